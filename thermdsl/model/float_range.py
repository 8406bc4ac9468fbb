"""Refuses a calculation whose inputs are numbers, but whose working is too large or too small for one."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from thermdsl.diagnostics import Span, error


@contextmanager
def within_float_range(what: str, span: Span) -> Iterator[None]:
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            yield
    except ArithmeticError:
        message = f"{what} cannot be worked out, since a value in it is far too large or too small"
        raise error("arithmetic", message, span, "check its sizes and units; write `0` or `inf` for a limit") from None
