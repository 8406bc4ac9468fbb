"""Shares cases between this process and helpers, which are started only once there proves to be work for them.

They are plain subprocesses: `multiprocessing` would run a user's script again in each, or fork among its threads.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from thermdsl.interpreter.options import Options
from thermdsl.interpreter.studies.parcels import fetch, pack_orders, pack_program, unpack_replies
from thermdsl.interpreter.studies.work import Order, Result, work
from thermdsl.model.program import Program

# Each helper needs this many seconds of work to repay its start.
WORTH_A_HELPER = 0.8
# A helper that is silent for this many seconds, and for ten times as long as a case takes, is not waited for.
PATIENCE = 30.0
_LOOK_EVERY = 0.05
# A request holds as many cases as take about this long, so that sending them costs little beside doing them.
_REQUEST_SECONDS = 0.2
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def spread(
    program: Program, count: int, order_at: Callable[[int], Order], options: Options
) -> Generator[tuple[int, Result], None, None]:
    """Each case's place and result, as they are finished. What a helper fails to do is done here."""
    pool = _Pool(program, count, order_at, options)
    quiet = Options(pictures=options.pictures, jobs=1)
    try:
        pool.start()
        while pool.unfinished:
            place, result = pool.next()
            if place in pool.unfinished:
                yield place, result or work(program, order_at(place), quiet)
                pool.unfinished.remove(place)
    finally:
        pool.stop()


class _Pool:
    def __init__(self, program: Program, count: int, order_at: Callable[[int], Order], options: Options) -> None:
        self.unfinished = set(range(count))
        self._count = count
        self._program, self._order_at, self._options = program, order_at, options
        self._jobs = min(options.jobs or cores(), count)
        self._waiting = deque(range(count))
        self._replies: SimpleQueue[tuple[int, Result | None]] = SimpleQueue()
        self._stopped = threading.Event()
        self._starting = threading.Lock()
        self._helpers: list[subprocess.Popen[bytes]] = []
        self._threads = [threading.Thread(target=self._help, args=(n,), daemon=True) for n in range(1, self._jobs)]
        self._began = time.monotonic()

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        with self._starting:
            self._stopped.set()
        for helper in self._helpers:
            helper.kill()
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join(PATIENCE)

    def next(self) -> tuple[int, Result | None]:
        """A helper's result, or else a case to do here."""
        taken = self._take(1) if self._replies.empty() else []
        if taken:
            return taken[0], None
        try:
            return self._replies.get(timeout=max(PATIENCE, 10 * self._jobs * self._seconds_a_case()))
        except Empty:
            self._waiting.extend(sorted(self.unfinished))
            return self.next()

    def _take(self, most: int) -> list[int]:
        taken: list[int] = []
        with suppress(IndexError):
            while len(taken) < most:
                taken.append(self._waiting.popleft())
        return taken

    def _seconds_a_case(self) -> float:
        return (time.monotonic() - self._began) / max(self._count - len(self.unfinished), 1)

    def _help(self, number: int) -> None:
        while self._seconds_a_case() * len(self._waiting) < number * WORTH_A_HELPER or len(self._waiting) < number:
            if self._stopped.wait(_LOOK_EVERY):
                return
        owed: list[int] = []
        # Whatever went wrong with a helper, its cases come back here, where a true fault is seen and reported.
        with suppress(Exception):
            with self._starting:
                if self._stopped.is_set():
                    return
                self._helpers.append(helper := start_helper())
            with helper:
                try:
                    self._keep_busy(helper, owed)
                finally:
                    helper.kill()
        for place in owed:
            self._replies.put((place, None))

    def _keep_busy(self, helper: "subprocess.Popen[bytes]", owed: list[int]) -> None:
        assert helper.stdin is not None and helper.stdout is not None
        pickle.load(helper.stdout)
        program, size = pack_program(self._program), 1
        while True:
            owed += [] if owed else self._take(max(min(size, len(self._waiting) // (2 * self._jobs)), 1))
            if not owed:
                return
            sent, began = list(owed), time.monotonic()
            pickle.dump((program, pack_orders([self._order_at(place) for place in sent], self._options)), helper.stdin)
            helper.stdin.flush()
            for place, reply in zip(sent, unpack_replies(pickle.load(helper.stdout), self._program), strict=True):
                if not (isinstance(reply, Path) and fetch(self._program, reply)):
                    owed.remove(place)
                    self._replies.put((place, None if isinstance(reply, Path) else reply))
            program = pack_program(self._program) if owed else b""
            size = size * 2 if time.monotonic() - began < _REQUEST_SECONDS else max(size // 2, 1)


def start_helper() -> "subprocess.Popen[bytes]":
    """It finds its modules where this process does, and never in the current folder."""
    package = Path(__file__).parents[3]
    search = os.pathsep.join(dict.fromkeys([*(folder for folder in sys.path if folder), str(package)]))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "thermdsl.interpreter.studies.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **_ONE_THREAD, "PYTHONPATH": search},
    )
