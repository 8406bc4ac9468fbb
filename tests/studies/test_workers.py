"""Cases in other processes: helpers of our own, and a dask cluster on the loopback address."""

import os
import pickle
import signal
import socket
import sys
import threading
import time
from contextlib import contextmanager

import pytest

from tests.support import command, compiled
from thermdsl.interpreter.driver import run_model
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.studies import cluster, processes
from thermdsl.interpreter.studies.parcels import pack_program
from thermdsl.output import diagnostics, json
from thermdsl.output.style import Style

MODEL = """
import "parts.therm" as parts
P = 10 W; log_file = "one.csv"; shell = parts.thin
data log(log_file)
node j(heat = P + log.power, capacity = 1 J/K) -> resistance(1 mm / shell.k / 1 cm²) -> node air(T = 20 °C)
sweep(shell = [parts.thin, parts.thick], log_file = ["one.csv", "two.csv", "lost.csv"], P = [1, -1e4, 2] W) {
  transient(10 s, initial = 20 °C, every = 5 s) { print j.T, max(j.T); assert j.T < 35 °C }
}
sample(12, P = normal(P, 1 W)) { transient(10 s, initial = 20 °C) { print stdev(max(j.T)) / mean(mean(P)) } }
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("model")
    (folder / "parts.therm").write_text("material thin(k = 1 W/mK); material thick(k = 0.5 W/mK)", encoding="utf-8")
    for name, power in (("one", 1), ("two", 2)):
        (folder / f"{name}.csv").write_text(f"time [s],power [W]\n0,0\n10,{power}\n", encoding="utf-8")
    return folder


def all_output(folder, **options):
    report = run_model(compiled(MODEL, folder), Options(**options))
    return json.render(report, Style()) + diagnostics.render(report, Style())


@pytest.fixture(scope="module")
def alone(folder):
    output = all_output(folder, jobs=1)
    assert all(words in output for words in ("there is no file `lost.csv`", "P = -10000 W", "it first fails", "stdev"))
    return output


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "waited for a minute"
        time.sleep(0.005)


@pytest.fixture
def helped(monkeypatch):
    """Makes this process wait for its helper, so that the helper is sure to get cases. Gives those started."""
    started = []
    start_helper, take = processes.start_helper, processes._Pool._take
    monkeypatch.setattr(processes, "WORTH_A_HELPER", 0)
    monkeypatch.setattr(processes, "start_helper", lambda: started.append(start_helper()) or started[-1])

    def take_slowly(pool, most):
        if threading.current_thread() is threading.main_thread():
            wait_until(lambda: not (pool._replies.empty() and pool._threads[0].is_alive()))
            return [] if not pool._replies.empty() else take(pool, most)
        return take(pool, most)

    monkeypatch.setattr(processes._Pool, "_take", take_slowly)
    return started


def test_the_output_is_the_same_to_the_last_digit_when_a_helper_does_the_work(folder, alone, helped, monkeypatch):
    work, here = processes.work, []
    monkeypatch.setattr(processes, "work", lambda *given: here.append(1) or work(*given))
    assert all_output(folder, jobs=2) == alone
    assert len(here) <= 6  # only those whose file is missing
    assert [helper.poll() is not None for helper in helped] == [True, True]


def test_the_cases_of_a_lost_helper_are_done_here(folder, alone, helped):
    def lose_helper(what, part):
        if part and helped:
            helped[-1].kill()

    assert all_output(folder, jobs=2, progress=lose_helper) == alone
    assert helped


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs a way to freeze a process")
def test_the_cases_of_a_frozen_helper_are_done_here(folder, alone, monkeypatch):
    frozen = []

    def start_frozen():
        frozen.append(start_helper())
        frozen[-1].stdout.peek(1)
        frozen[-1].send_signal(signal.SIGSTOP)
        return frozen[-1]

    def take(pool, most):
        if threading.current_thread() is threading.main_thread():
            wait_until(lambda: len(pool._waiting) < pool._count or not pool._threads[0].is_alive())
        return plain_take(pool, most)

    start_helper, plain_take = processes.start_helper, processes._Pool._take
    monkeypatch.setattr(processes, "start_helper", start_frozen)
    monkeypatch.setattr(processes, "WORTH_A_HELPER", 0)
    monkeypatch.setattr(processes, "PATIENCE", 0.1)
    monkeypatch.setattr(processes._Pool, "_take", take)
    monkeypatch.setattr(processes._Pool, "_seconds_a_case", lambda pool: 0)
    assert all_output(folder, jobs=2) == alone
    assert [helper.wait(60) for helper in frozen] == [-signal.SIGKILL] * 2


def test_an_interruption_leaves_no_helper_and_no_thread(folder, helped):
    def interrupt(what, part):
        if helped:
            raise KeyboardInterrupt

    threads = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        all_output(folder, jobs=2, progress=interrupt)
    assert [helper.poll() is not None for helper in helped] == [True]
    assert set(threading.enumerate()) <= threads


class _LongCase:
    def __reduce__(self):
        return time.sleep, (600,)


def test_a_busy_helper_ends_with_whoever_started_it():
    with processes.start_helper() as helper:
        try:
            pickle.dump((pack_program(compiled("").program), pickle.dumps(_LongCase())), helper.stdin)
            helper.stdin.close()
            assert helper.wait(60) == 0
        finally:
            helper.kill()


def test_progress_counts_the_cases(folder):
    steps = []
    all_output(folder, jobs=1, progress=lambda what, part: steps.append((what, part)))
    assert ("sweep: 18 of 18", 1) in steps
    assert steps[-1] == ("sample: 12 of 12", 1)


@contextmanager
def start_cluster(workers, folder):
    running = pytest.importorskip("distributed").LocalCluster(
        host="127.0.0.1",
        n_workers=workers,
        threads_per_worker=1,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(folder),
        memory_limit=0,  # or a worker pauses for good on a machine that is short of memory
        death_timeout=60,
    )
    try:
        yield running
    finally:
        running.close(timeout=60)


@pytest.fixture(scope="module")
def local_cluster(tmp_path_factory):
    with start_cluster(2, tmp_path_factory.mktemp("dask")) as running:
        yield running


def test_a_cluster_needs_none_of_the_files_and_survives_the_loss_of_a_worker(folder, alone, local_cluster):
    from distributed import Client

    lost = []
    with Client(local_cluster, set_as_default=False) as client:
        client.run(_hide, str(folder))
        nanny = next(iter(local_cluster.workers.values()))

        def lose_worker(what, part):
            if part and not lost:
                lost.append(nanny.pid)
                nanny.close_gracefully()  # it would start another, and closing a cluster meanwhile can hang
                os.kill(lost[0], 9)

        assert all_output(folder, cluster=local_cluster.scheduler_address, progress=lose_worker) == alone
        wait_until(lambda: len(client.nthreads()) == 1)


def _hide(folder):
    def refuse(event, arguments):
        if event == "open" and str(arguments[0]).startswith(folder):
            raise PermissionError(arguments[0])

    sys.addaudithook(refuse)


def test_workers_of_another_version_are_refused(folder, local_cluster, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.0")
    assert "the cluster could not work a case out: it has thermdsl" in all_output(
        folder, cluster=local_cluster.scheduler_address
    )


def test_a_cluster_without_workers_is_given_up(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "SECONDS_WITHOUT_WORKERS", 0.1)
    with start_cluster(0, tmp_path) as empty:
        assert "the cluster has had no worker" in all_output(folder, cluster=empty.scheduler_address)


def test_a_scheduler_that_is_lost_midway_is_reported(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    receive = cluster._Requests.receive
    with start_cluster(0, tmp_path) as doomed:
        monkeypatch.setattr(cluster._Requests, "receive", lambda self: [doomed.close(60), receive(self)][1])
        assert "error[cluster]" in all_output(folder, cluster=doomed.scheduler_address)


def test_an_address_where_no_scheduler_answers(folder, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        output = all_output(folder, cluster=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert "error[cluster]: no dask scheduler answers at this address" in output


def test_without_dask_the_message_names_the_extra(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "install thermdsl's `cluster` extra" in all_output(folder, cluster="unused")


def test_the_command_takes_both_flags(local_cluster):
    model = "P = 1 W\nnode j(heat = P) -> radiation(1, area = 1 m²) -> node sky(T = 0 K)\n"
    model += "sweep(P = [1, 16] W) { assert kelvin(j.T)^4 * std.sigma * 1 m² == P ± 1e-6 W }"
    for flags in (["--jobs", "2"], ["--cluster", local_cluster.scheduler_address]):
        done = command("run", "-", *flags, input=model)
        assert (done.returncode, done.stdout, done.stderr) == (0, "The assertion holds.\n", "")
