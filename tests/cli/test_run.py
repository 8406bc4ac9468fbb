import csv
import io
import json
import os
import pty
import signal
import subprocess
import sys

import pytest
from pytest import approx

from tests.support import ROOT, command

WALL = ROOT / "examples" / "three_layer_wall.therm"
SLAB = "d = 100 mm\nwarm = 20 °C\nlayer slab(1 W/mK, d)\nprint slab.U\n"


def test_the_wall():
    done = command("run", WALL)
    assert (done.returncode, done.stderr) == (0, "")
    assert "17.323 W\n" in done.stdout
    assert "\x1b" not in done.stdout


@pytest.mark.parametrize(
    ("model", "flags", "status"),
    [
        ("print 1\nassert 1 < 2", [], 0),
        ("print 1\nassert 1 > 2", [], 1),
        ("print 1 m + 1 s", [], 2),
        ("material m(k = 1e-6 W/mK)\nprint m.k", [], 0),
        ("material m(k = 1e-6 W/mK)\nprint m.k", ["--strict"], 2),
    ],
)
def test_exit_status(model, flags, status):
    assert command("run", *flags, "-", input=model).returncode == status


def test_settings_units_and_json():
    done = command(
        "run", "-", "--set", "d=4 in", "--set", "warm = 70 °F", "--units", "us", "--format", "json", input=SLAB
    )
    [result] = json.loads(done.stdout)["results"]
    btu_per_hour_foot_degree = 1055.05585262 / 3600 / 0.3048 * 1.8
    assert result == {
        "line": 4,
        "label": "slab.U",
        "value": approx(3 / btu_per_hour_foot_degree),
        "unit": "Btu/(h·ft²·°F)",
    }


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("d=80", "a length"),
        ("dd=1 m", "`d`"),
        ("d", "a name and a value"),
        ("warm=5 Δ°C", "absolute"),
        ("d=0,1 m", "0.1"),
    ],
)
def test_a_bad_setting_is_refused(setting, words):
    done = command("run", "-", "--set", setting, input=SLAB)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


def test_json_is_one_document_a_file_even_with_errors(tmp_path):
    done = command("run", "--format", "json", WALL, tmp_path / "missing.therm", tmp_path)
    wall, missing, folder = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, done.stderr) == (2, "")
    assert (wall["format"], wall["results"][0]["value"]) == (1, approx(17.323, abs=0.0005))
    assert [one["diagnostics"][0]["code"] for one in (missing, folder)] == ["unreadable-file"] * 2


def test_csv_is_unrounded_unless_digits_are_asked_for():
    outputs = [
        command("run", "-", "--format", "csv", *flags, input="print 2 m / 3").stdout for flags in ([], ["--digits", 2])
    ]
    assert [list(csv.reader(io.StringIO(text)))[1] for text in outputs] == [
        ["2 m / 3", repr(2 / 3), "m"],
        ["2 m / 3", "0.67", "m"],
    ]


def test_check_finds_a_floating_node_and_prints_no_result():
    done = command("check", "-", input="node a(heat = 1 W) -> resistance(1 K/W) -> node b\nprint a.T, b.T")
    assert (done.returncode, done.stdout) == (2, "")
    assert "<stdin>:1:1" in done.stderr
    assert command("check", WALL).returncode == 0


def test_matrix_in_full_and_as_entries():
    chain = "node n[0](T = 10 °C)\nfor i in 1..{} {{ n[i - 1] -> resistance(0.5 K/W) -> node n[i] }}\nprint n"
    full = command("matrix", "-", input=chain.format(2)).stdout.splitlines()
    assert [line.split() for line in full[-2:]] == [["n[1]", "4", "-2", "20"], ["n[2]", "-2", "2", "0"]]
    entries = [line.split() for line in command("matrix", "-", input=chain.format(30)).stdout.splitlines()]
    assert ["n[29]", "n[30]", "-2"] in entries
    assert entries[-1] == ["n[1]", "20"]


def test_an_ascii_terminal():
    done = command("run", WALL, env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0
    assert done.stdout.isascii()
    assert "W/(m2*K)" in done.stdout
    document = command("run", WALL, "--format", "json", env={"PYTHONIOENCODING": "ascii"}).stdout
    assert json.loads(document)["results"][1]["unit"] == "W/(m²·K)"


def test_a_closed_pipe_ends_it_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "thermdsl", "run", WALL], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize(("no_colour", "coloured"), [("", True), ("1", False)])
def test_colour_on_a_terminal(no_colour, coloured):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "NO_COLOR": no_colour, "TERM": "xterm"}
    subprocess.run([sys.executable, "-m", "thermdsl", "run", WALL], stdout=theirs, env=environment, check=True)
    shown = os.read(ours, 65536)
    os.close(ours), os.close(theirs)
    assert (b"\x1b[" in shown) is coloured


def test_a_small_circuit_loads_no_heavy_library():
    imports = command("run", WALL, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "thermdsl.solve.linear" in loaded
    assert not loaded & {"scipy.sparse", "scipy.optimize", "pyamg", "matplotlib", "rich", "jinja2", "pygls"}


def test_watch_follows_an_import_and_stops_at_ctrl_c(tmp_path):
    (tmp_path / "size.therm").write_text("size = 1 m")
    (tmp_path / "model.therm").write_text('import "size.therm"\nprint size as m')
    line = [sys.executable, "-m", "thermdsl", "run", "--watch", "model.therm"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(line, cwd=tmp_path, preexec_fn=lambda: signal.alarm(60), **pipes) as watcher:
        assert watcher.stdout.readline() == "size = 1 m\n"
        (tmp_path / "next.therm").write_text("size = 22 m")
        (tmp_path / "next.therm").replace(tmp_path / "size.therm")
        assert watcher.stdout.readline() == "size = 22 m\n"
        watcher.send_signal(signal.SIGINT)
        assert "Traceback" not in watcher.communicate()[1]
    assert watcher.returncode == 130


def test_examples_are_listed_and_copied_but_never_over_a_file(tmp_path):
    assert "three_layer_wall" in command("examples").stdout
    (tmp_path / "stud_wall.therm").write_text("mine")
    assert command("examples", "--copy", tmp_path).returncode == 0
    assert (tmp_path / "stud_wall.therm").read_text() == "mine"
    assert (tmp_path / WALL.name).read_bytes() == WALL.read_bytes()


def test_a_model_with_nothing_to_show_says_so():
    empty, plain = command("run", "--strict", "-", input="# soon\n"), command("run", "--strict", "-", input="d = 1 m")
    assert (empty.returncode, empty.stdout) == (2, "") and "this model is empty" in empty.stderr
    assert (plain.returncode, plain.stdout) == (0, "") and "has no `print`" in plain.stderr
