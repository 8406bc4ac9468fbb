"""Conjugate gradients with a classical algebraic multigrid cycle (Ruge and Stüben, 1987), on PyAMG's kernels.

PyAMG's own driver copies each level's matrix several times over, and does not say when it fails to converge.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pyamg import amg_core
from scipy.sparse import csr_array

from thermdsl.network.arrays import Floats, Indexes
from thermdsl.solve.sparse import sparse_factor

_COARSEST = 1500
_STRONG = 0.25
_MOST_STEPS = 200
# Past this fall in the residual, its recurrence no longer follows the true one.
_DEEPEST_FALL = 1e-13

# Given the solution so far, its residual and the last step's largest change: is it close enough?
Goal = Callable[[Floats, Floats, float], bool]


class Stalled(Exception):
    """The iteration does not converge."""


class _Level(NamedTuple):
    matrix: Any
    interpolation: Any
    restriction: Any


class Multigrid:
    """Solves with a symmetric, positive definite CSR matrix whose entries off the diagonal are negative."""

    def __init__(self, matrix: Any, axes: int) -> None:
        self._matrix = matrix
        self._levels: list[_Level] = []
        while matrix.shape[0] > _COARSEST:
            interpolation = _interpolation(matrix, thorough=axes < 3)
            if not 0 < interpolation.shape[1] < 0.9 * matrix.shape[0]:
                break
            restriction = interpolation.T.tocsr()
            self._levels.append(_Level(matrix, interpolation, restriction))
            matrix = restriction @ (matrix @ interpolation)
        self._solve_coarsest = sparse_factor(matrix)

    def __call__(self, heat: Floats, goal: Goal | None = None) -> Floats:
        """Raises `Stalled`, and never returns a poor solution."""
        rise, direction, residual = np.zeros_like(heat), np.zeros_like(heat), heat.copy()
        start = previous = 0.0
        for _ in range(_MOST_STEPS):
            guess = self._cycle(residual)
            energy = float(residual @ guess)
            if not 0 <= energy < np.inf:
                break
            if energy <= start * _DEEPEST_FALL**2:
                return rise
            direction *= energy / previous if previous else 0
            direction += guess
            start, previous = start or energy, energy
            response = self._matrix @ direction
            length = energy / (direction @ response)
            rise += np.multiply(direction, length, out=guess)
            residual -= np.multiply(response, length, out=response)
            if goal and goal(rise, residual, max(guess.max(), -guess.min())):
                return rise
        raise Stalled

    def _cycle(self, heat: Floats, depth: int = 0) -> Floats:
        """A forward sweep before and a backward one after keep the cycle symmetric."""
        if depth == len(self._levels):
            return self._solve_coarsest(heat)
        matrix, interpolation, restriction = self._levels[depth]
        rise = np.zeros_like(heat)
        amg_core.gauss_seidel(*_arrays(matrix), rise, heat, 0, len(heat), 1)
        residual = matrix @ rise
        rise += interpolation @ self._cycle(restriction @ np.subtract(heat, residual, out=residual), depth + 1)
        amg_core.gauss_seidel(*_arrays(matrix), rise, heat, len(heat) - 1, -1, -1)
        return rise


def _arrays(matrix: Any) -> tuple[Indexes, Indexes, Floats]:
    return matrix.indptr, matrix.indices, matrix.data


def _strong_links(matrix: Any) -> Any:
    starts, columns, values = (np.empty_like(array) for array in _arrays(matrix))
    amg_core.classical_strength_of_connection_min(matrix.shape[0], _STRONG, *_arrays(matrix), starts, columns, values)
    strong = csr_array((values[: starts[-1]], columns[: starts[-1]], starts), shape=matrix.shape)
    np.minimum(strong.data, 0, out=strong.data)  # drops the diagonal
    strong.eliminate_zeros()
    return strong


def _coarse_nodes(strong: Any, thorough: bool) -> Indexes:
    size = strong.shape[0]
    reverse = csr_array((np.ones(strong.nnz, bool), strong.indices, strong.indptr), shape=strong.shape).tocsc()
    coarse = np.empty(size, np.int32)
    pattern = strong.indptr, strong.indices
    amg_core.rs_cf_splitting(size, *pattern, reverse.indptr, reverse.indices, np.zeros_like(coarse), coarse)
    if thorough:
        amg_core.rs_cf_splitting_pass2(size, *pattern, coarse)
    # On flat cells the first pass leaves nodes with no coarse neighbour, whose errors no coarser level could mend.
    coarse[(strong @ coarse == 0) & (np.diff(strong.indptr) > 0)] = 1
    return coarse


def _interpolation(matrix: Any, thorough: bool) -> Any:
    """Direct interpolation. The `thorough` choice of coarse nodes pays in 2D, and fills the matrices in 3D."""
    size = matrix.shape[0]
    strong = _strong_links(matrix)
    coarse = _coarse_nodes(strong, thorough)
    starts = np.empty_like(matrix.indptr)
    amg_core.rs_direct_interpolation_pass1(size, strong.indptr, strong.indices, coarse, starts)
    columns, weights = np.empty(starts[-1], np.int32), np.empty(starts[-1])
    amg_core.rs_direct_interpolation_pass2(size, *_arrays(matrix), *_arrays(strong), coarse, starts, columns, weights)
    return csr_array((weights, columns, starts), shape=(size, int(coarse.sum())))
