"""Polynomials through seven Chebyshev points of a panel, whose ends are at 0 and 1.

Values have the points on their last axis and the panels on the one before.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

DEGREE = 6
_ORDERS = np.arange(DEGREE + 1)
POINTS = (1 - np.cos(np.pi * _ORDERS / DEGREE)) / 2
# `values @ TO_POWERS` gives the coefficients of 1, s, s², ...
TO_POWERS = np.linalg.inv(POINTS[:, None] ** _ORDERS).T
# Clenshaw-Curtis weights.
WEIGHTS = np.array([9, 80, 144, 164, 144, 80, 9]) / 630
_TO_LAST_TERMS = np.linalg.inv(np.cos(np.outer(np.pi * _ORDERS / DEGREE, _ORDERS))).T[:, -2:]
_ROUND_OFF = 1e-13


def misfit(values: NDArray[Any]) -> Any:
    """The size of the last two Chebyshev terms, which is more than the polynomial's error."""
    terms = np.abs(values @ _TO_LAST_TERMS)
    return terms[..., 0] + terms[..., 1]


def extremes(values: NDArray[Any]) -> tuple[Any, Any]:
    """Each panel's least and greatest value. NumPy is slow to reduce a short last axis, so it is moved."""
    by_point = np.ascontiguousarray(np.moveaxis(values, -1, 0))
    return by_point.min(axis=0), by_point.max(axis=0)


def is_rough(values: NDArray[Any], widths: NDArray[Any], accuracy: float) -> Any:
    """Which panels of one function misfit by more than that part of their own range plus the usual swing.

    The usual swing is a mean over time, so that the foot of a tall, narrow pulse is not smeared over a long panel.
    """
    low, high = extremes(values)
    finite = np.isfinite(high - low)
    if not finite.any():
        return finite
    usable, shares = (values, widths) if finite.all() else (values[finite], widths[finite])
    shares = shares / shares.sum()
    swing = np.abs(usable - usable @ WEIGHTS @ shares) @ WEIGHTS @ shares
    return misfit(values) > accuracy * (high - low + swing) + _ROUND_OFF * np.maximum(high, -low)
