"""Runs again whenever a file that the last run read has changed."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from thermdsl.model.program import Files, on_disk

# Polling a handful of files costs nothing, and unlike notifications it works on network drives and in containers.
_POLL_SECONDS = 0.15


def keep_running(run: Callable[[Files], object]) -> NoReturn:
    stamps: dict[Path, object] = {}

    def watched_disk(path: Path, most: int) -> bytes:
        stamps.setdefault(path, _stamp(path))  # before reading, so that no change slips between
        return on_disk(path, most)

    while True:
        stamps.clear()
        if sys.stdout.isatty():
            sys.stdout.write("\x1b[2J\x1b[H")
        run(watched_disk)
        sys.stdout.flush()
        print(
            f"\nWatching {len(stamps)} {'file' if len(stamps) == 1 else 'files'}. Ctrl-C stops.",
            file=sys.stderr,
            flush=True,
        )
        while all(_stamp(path) == stamp for path, stamp in stamps.items()):
            time.sleep(_POLL_SECONDS)
        time.sleep(_POLL_SECONDS / 3)  # an editor may save in two steps


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
