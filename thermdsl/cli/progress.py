"""A progress bar on standard error, for work that takes long enough to want one."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_QUIET_SECONDS = 0.7


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float | None], None]]:
    """It appears only on a terminal, and leaves nothing behind."""
    started = time.monotonic()
    bar: Any = None

    def show(what: str, part: float | None) -> None:
        nonlocal bar
        if bar is None:
            if time.monotonic() - started < _QUIET_SECONDS or not sys.stderr.isatty():
                return
            bar = stack.enter_context(_new_bar())
            bar.add_task("", total=None)
        bar.update(bar.task_ids[0], description=what, completed=part or 0, total=None if part is None else 1)

    with ExitStack() as stack:
        yield show


def _new_bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
