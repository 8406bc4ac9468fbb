"""Sparse LU, set up for a symmetric matrix that needs no pivoting, and the sizes at which multigrid takes over."""

from collections.abc import Callable
from typing import Any

from scipy.sparse.linalg import splu

from thermdsl.network.arrays import Floats

# By the number of axes, with 0 for a circuit: the most unknowns at which LU is the quicker, and is bearable.
_LU_IS_QUICKER = {0: 200_000, 2: 15_000, 3: 3_000}
_LU_IS_BEARABLE = {0: 1_000_000, 2: 1_000_000, 3: 100_000}


def lu_is_quicker(size: int, axes: int) -> bool:
    return size <= _LU_IS_QUICKER[axes]


def lu_is_bearable(size: int, axes: int) -> bool:
    return size <= _LU_IS_BEARABLE[axes]


def sparse_factor(matrix: Any) -> Callable[[Floats], Floats]:
    factor = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    solve: Callable[[Floats], Floats] = factor.solve
    return solve
