"""Choices about a run that change how it is done, and never what it gives."""

from collections.abc import Callable
from typing import NamedTuple


class Options(NamedTuple):
    """`progress` is told what is being done and, where that is known, which part of it is finished."""

    progress: Callable[[str, float | None], None] = lambda what, part: None
    pictures: bool = False  # whether `plot` is answered
    jobs: int | None = None  # the most processes for a study's cases, or else one for each core
    cluster: str | None = None  # a dask scheduler's address, to send them to instead
