"""What a formula comes to when one number does not say it all."""

from typing import Any, NamedTuple

from numpy.typing import NDArray


class Estimate(NamedTuple):
    """The true value is within `error` of `value`: certainly if `proven`, and by our best judgement if not."""

    value: float
    error: float
    proven: bool


class History(NamedTuple):
    """Values at times in seconds, with their unproven errors where a grid's mesh gives them any."""

    times: NDArray[Any]
    values: NDArray[Any]
    errors: NDArray[Any] | None = None
