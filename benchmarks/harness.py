"""Times whole processes in turn, so that a change in the machine's load falls on all of them alike."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
THERMDSL = [sys.executable, "-m", "thermdsl"]


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def time_once(command: list[str | Path]) -> Timing:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, stdin=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"{command} exited with {process.returncode}")
        output.seek(0)
        return Timing(seconds, usage.ru_maxrss / 1024, output.read())


def time_in_turn(*commands: list[str | Path], rounds: int = 5) -> list[Timing]:
    """Each command's median run."""
    compileall.compile_dir(ROOT / "thermdsl", quiet=2)  # as an installed package is, and as the peers are
    runs = [[time_once(command) for command in commands] for _ in range(rounds)]
    return [sorted(timings)[len(timings) // 2] for timings in zip(*runs, strict=True)]


def print_ratio(what: str, ours: float, peer: float, at_most: float, unit: str = "s") -> None:
    verdict = "met" if ours / peer <= at_most else "MISSED"
    print(f"{what}: {ours:.3g} {unit} / {peer:.3g} {unit} = {ours / peer:.2f} (at most {at_most:.2f}: {verdict})")
