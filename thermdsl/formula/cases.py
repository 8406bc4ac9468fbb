"""One number for each of many cases, usable by code that was written for a single number."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


class CasesDiffer(Exception):
    """The cases would take different paths. Run those with equal `groups` together, apart from the rest."""

    def __init__(self, groups: NDArray[Any]) -> None:
        super().__init__()
        self.groups = groups


class Cases(np.ndarray[Any, Any]):
    """Arithmetic runs on all cases at once. A branch or a `float()` works only while they all agree."""

    def _common(self) -> Any:
        values = np.asarray(self)
        if (values != values.flat[0]).any():
            raise CasesDiffer(values)
        return values.flat[0]

    def __bool__(self) -> bool:
        return bool(self.astype(bool, copy=False)._common())  # type: ignore[attr-defined]

    def __float__(self) -> float:
        return float(self._common())

    def __int__(self) -> int:
        return int(self._common())

    def __format__(self, spec: str) -> str:
        return format(np.asarray(self).flat[0], spec)

    def _never_in_place(self, other: Any) -> Any:
        return NotImplemented

    # `total += x` must rebind, as it does for a float, and not change an array that others hold.
    __iadd__ = __isub__ = __imul__ = __itruediv__ = _never_in_place


def as_magnitude(values: Any) -> Any:
    """A NumPy result as a plain float or bool, or as `Cases` if it has an axis."""
    array = np.asarray(values)
    return array.view(Cases) if array.ndim else array.item()
