"""Solves with a matrix that need not be symmetric, and tells whether it describes a stable state."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from thermdsl.network.arrays import Floats, Indexes
from thermdsl.network.connectivity import components
from thermdsl.solve.laws import Entries

# Takes one right-hand side, or one on each row. A singular matrix gives NaN.
Solve: TypeAlias = Callable[[Any], Any]

DENSE_NODES = 400
# Past this, a factor of a three-dimensional mesh fills in too much.
_DIRECT_NODES_3D = 12_000
_CLOSE = 1e-6


class Jacobian:
    """The rows and columns of `nodes`, out of entries over `size` nodes."""

    def __init__(self, entries: Entries, nodes: Indexes, size: int, axes: int, dense_nodes: int = DENSE_NODES) -> None:
        place = np.full(size, -1)
        place[nodes] = np.arange(len(nodes))
        rows, columns = place[entries.rows], place[entries.columns]
        kept = (rows >= 0) & (columns >= 0)
        self.size = count = len(nodes)
        self._dense = count <= dense_nodes
        self._iterative = axes == 3 and count > _DIRECT_NODES_3D
        self.matrix: Any
        if self._dense:
            sums = np.bincount(rows[kept] * count + columns[kept], entries.values[kept], count * count)
            self.matrix = sums.astype(float, copy=False).reshape(count, count)
        else:
            from scipy.sparse import coo_array

            places = (rows[kept].astype(np.int32), columns[kept].astype(np.int32))
            self.matrix = coo_array((entries.values[kept], places), shape=(count, count)).tocsr()

    @property
    def is_cooperative(self) -> bool:
        """Whether warming one node never cools another."""
        return bool((self.matrix > 0).sum() == (self.matrix.diagonal() > 0).sum())

    def factor(self, diagonal: Any) -> Solve:
        """Of the matrix with this added to its diagonal, which may be complex."""
        matrix = self._shifted(diagonal)
        try:
            if self._dense:
                inverse = np.linalg.inv(matrix).T
                return lambda heat: heat @ inverse
            return _multigrid(matrix) if self._iterative else _direct(matrix)
        except (np.linalg.LinAlgError, RuntimeError):
            return lambda heat: heat * np.nan

    def is_stable(self, diagonal: Floats, solve: Solve) -> bool:
        """Whether no disturbance grows steadily, whatever the capacities. `solve` is the factor with `diagonal`.

        Where warming one node never cools another, that is so exactly if heat added everywhere warms every node
        (the matrix is then an M-matrix). Otherwise no eigenvalue may be real and negative. A large matrix has too many
        to find, but an odd number of such makes its determinant negative.
        """
        rise = solve(np.ones(self.size))
        if not np.isfinite(rise).all():
            return False
        if self.is_cooperative:
            return bool((rise > 0).all())
        if not self._dense:
            return bool(rise.sum() > 0) and (self._iterative or _has_positive_determinant(self._shifted(diagonal)))
        matrix = self._shifted(diagonal)
        rates = np.linalg.eigvals(matrix / np.abs(matrix).sum(axis=1, keepdims=True))
        return not ((rates.imag == 0) & (rates.real < -1e-14)).any()

    def _shifted(self, diagonal: Any) -> Any:
        if self._dense:
            return self.matrix + np.diag(diagonal)
        from scipy.sparse import diags_array

        return self.matrix + diags_array(diagonal)


def with_feedback(solve: Solve, heats: Floats, weights: Floats) -> Solve | None:
    """Where each row of `heats` is added for each kelvin of the sum with that row of `weights` (Woodbury's identity).

    None if that feedback makes it unstable.
    """
    rises = solve(heats)
    left = np.eye(len(heats)) - weights @ rises.T
    if not np.isfinite(left).all() or any(x.imag == 0 and x.real <= 0 for x in np.linalg.eigvals(left)):
        return None
    further = weights.T @ np.linalg.inv(left).T

    def solve_with(heat: Any) -> Any:
        rise = solve(heat)
        return rise + rise @ further @ rises

    return solve_with


def _lu(matrix: Any) -> Any:
    from scipy.sparse.linalg import splu

    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=1e-3, options={"SymmetricMode": True})


def _direct(matrix: Any) -> Solve:
    factor = _lu(matrix)
    return lambda heat: factor.solve(heat.T).T


def _has_positive_determinant(matrix: Any) -> bool:
    factor, size = _lu(matrix), matrix.shape[0]
    swaps = size - len(np.unique(components(size, factor.perm_r, factor.perm_c)))
    return bool((swaps + (factor.U.diagonal() < 0).sum()) % 2 == 0)


def _multigrid(matrix: Any) -> Solve:
    """Its solutions are close enough for callers that iterate, as all do."""
    is_plain = not np.iscomplexobj(matrix) and abs(matrix - matrix.T).max() <= 1e-14 * abs(matrix).max()
    solve_one = _conjugate_gradients(matrix) if is_plain else _stabilised_gradients(matrix)
    return lambda heat: np.array([solve_one(row) for row in heat.reshape(-1, heat.shape[-1])]).reshape(heat.shape)


def _conjugate_gradients(matrix: Any) -> Solve:
    from thermdsl.solve.multigrid import Multigrid, Stalled

    multigrid = Multigrid(matrix, 3)

    def solve(heat: Any) -> Any:
        try:
            return multigrid(heat, lambda rise, _, change: change <= _CLOSE * np.abs(rise).max())
        except Stalled:
            return heat * np.nan

    return solve


def _stabilised_gradients(matrix: Any) -> Solve:
    """BiCGSTAB, with classical multigrid on the sum of the real and imaginary parts as its preconditioner."""
    from pyamg import ruge_stuben_solver
    from scipy.sparse import csr_matrix
    from scipy.sparse.linalg import LinearOperator, bicgstab

    cycle = ruge_stuben_solver(csr_matrix(matrix.real + matrix.imag), max_coarse=300, coarse_solver="splu")
    real = cycle.aspreconditioner().matvec

    def precondition(heat: Any) -> Any:
        return real(heat.real.copy()) + 1j * real(heat.imag.copy()) if np.iscomplexobj(heat) else real(heat)

    preconditioner = LinearOperator(matrix.shape, precondition, dtype=matrix.dtype)

    def solve(heat: Any) -> Any:
        size = np.abs(heat).max() or 1.0
        rise, failed = bicgstab(matrix, heat / size, rtol=_CLOSE, maxiter=200, M=preconditioner)
        return rise * (np.nan if failed else size)

    return solve
