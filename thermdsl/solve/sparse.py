"""Sparse LU, set up for a symmetric matrix that needs no pivoting."""

from collections.abc import Callable
from typing import Any

from scipy.sparse.linalg import splu

from thermdsl.network.arrays import Floats


def sparse_factor(matrix: Any) -> Callable[[Floats], Floats]:
    factor = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    solve: Callable[[Floats], Floats] = factor.solve
    return solve
