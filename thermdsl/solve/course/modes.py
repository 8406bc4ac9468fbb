"""A linear network as independent modes, each of which fades at its own rate.

With capacities C and conductances K, all is built on A = K + shift·C, which is regular even with massless nodes or
no fixed temperature. Its inverse is decomposed, and not A itself, so that the slow modes keep all their digits
however stiff the network.
"""

import math
from typing import NamedTuple

import numpy as np

from thermdsl.network.arrays import Floats, Indexes
from thermdsl.solve.course.inputs import Inputs
from thermdsl.solve.equations import Equations
from thermdsl.solve.failures import NotConverged
from thermdsl.solve.jacobian import DENSE_NODES, Jacobian

_ALL_MODES_AT_MOST = 2500
# Up to this size, accuracy far past the tolerance costs next to nothing.
_CHEAP_NODES = 2500
_BASIS_VALUES = 60_000_000
_BLOCK_VALUES = 2_000_000
# A mode this much faster than the slowest is lost in round-off, and follows its inputs at once.
_INSTANT = 1e-14
_SHIFT_RATIO = 100
# What one more solve at every shift leaves of the error, at worst: the Blaschke product on the square roots.
_ROUND_GAIN = 0.25


class Modes(NamedTuple):
    """T = reference + inputs @ static + amplitudes @ shapes, by merged node.

    Each amplitude a follows a' = -rate·a + (shift·inputs - inputs') @ coupling, and starts where the amplitudes would
    have to be, `initial`, if all inputs were zero. `noise` is the relative error from leaving modes out.
    """

    shift: float
    reference: float
    static: Floats
    static_flow: Floats
    rates: Floats
    shapes: Floats
    coupling: Floats
    initial: Floats
    noise: float


def find_modes(equations: Equations, inputs: Inputs, start: Floats, shift: float, tolerance: float) -> Modes | None:
    """None if the network is both too large for all its modes, and driven in too many ways for a few to do."""
    network, free, capacity = equations.network, equations.unknown, equations.capacity
    entries = equations.jacobian(np.zeros(network.size), 0.0)
    conductance = Jacobian(entries, free, network.size, network.axes)
    reference = float(start.mean())
    static, static_flow = _static(equations, inputs, conductance, shift, reference)
    basis = None
    accuracy = tolerance / 30 if len(free) > _CHEAP_NODES else min(tolerance / 30, 1e-8)
    if len(free) > DENSE_NODES:
        massless = np.flatnonzero(capacity[free] == 0)
        following = Jacobian(entries, free[massless], network.size, network.axes)
        seeds = np.vstack([static, start - reference])[:, free]
        basis = _krylov(conductance, following, massless, capacity[free], seeds, shift, accuracy)
        if basis is None and len(free) > _ALL_MODES_AT_MOST:
            return None
    shapes = np.zeros((len(free if basis is None else basis), network.size))
    shapes[:, free] = np.eye(len(free)) if basis is None else basis
    noise = 0.0 if basis is None else accuracy / 10
    del basis
    shapes = _orthonormal(equations, shapes, shift)
    lags, mixes = np.linalg.eigh((shapes * capacity) @ shapes.T)
    slow = lags > _INSTANT * lags.max(initial=0)
    lags, shapes = lags[slow], mixes[:, slow].T @ shapes
    coupling, initial = (values * capacity @ shapes.T / lags for values in (static, start - reference))
    rates = np.maximum(1 / lags - shift, 0)
    return Modes(shift, reference, static, static_flow, rates, shapes, coupling, initial, noise)


def _static(
    equations: Equations, inputs: Inputs, conductance: Jacobian, shift: float, reference: float
) -> tuple[Floats, Floats]:
    """The rises and flows that each input causes through A. Flows are summed pass by pass, to keep their digits."""
    network, free = equations.network, equations.unknown
    grounding = shift * equations.capacity
    solve = conductance.factor(grounding[free])
    rise = np.zeros((len(inputs.held), network.size))
    rise[:, network.fixed] = inputs.held
    rise[0, network.fixed] -= reference
    flow, heat = network.conductance * equations.across(rise), equations.merged_heat(inputs.heat)
    for passes in range(12):
        change = np.zeros_like(rise)
        change[:, free] = solve((heat + equations.inflow(flow) - grounding * rise)[:, free])
        rise += change
        flow += network.conductance * equations.across(change)
        unsettled = ~(np.abs(change) <= 1e-12 * np.abs(rise).max(axis=1, keepdims=True))
        if passes > 1 and not unsettled.any():
            return rise, flow
    raise NotConverged(np.flatnonzero(unsettled.any(axis=0)))


def _orthonormal(equations: Equations, shapes: Floats, shift: float) -> Floats:
    """Mixes the rows so that they are orthonormal under A, by repeated Cholesky QR.

    The products are taken from differences across links, which a very large conductance does not spoil.
    """
    network = equations.network
    block = _BLOCK_VALUES // max(len(shapes), 1)
    for _ in range(6):
        gram = (shapes * (shift * equations.capacity)) @ shapes.T
        for begin in range(0, len(network.first), block):
            links = slice(begin, begin + block)
            across = shapes[:, network.first[links]] - shapes[:, network.second[links]]
            gram += (across * network.conductance[links]) @ across.T
        if np.abs(gram - np.eye(len(gram))).max(initial=0) < 1e-9:
            break
        gram[np.diag_indices(len(gram))] *= 1 + 2e-16 * (len(gram) + 10)
        shapes = np.linalg.solve(np.linalg.cholesky(gram), shapes)
    return shapes


def _krylov(
    conductance: Jacobian,
    following: Jacobian,
    massless: Indexes,
    capacity: Floats,
    seeds: Floats,
    shift: float,
    accuracy: float,
) -> Floats | None:
    """A few patterns that hold the response to the seeds at every speed: a rational Krylov space (Ruhe).

    Its shifts span the network's rates, and the solves at each are enough for the accuracy whatever the network.
    """
    massive = capacity > 0
    if not massive.any():
        return np.zeros((0, len(capacity)))
    rates = 2 * conductance.matrix.diagonal()[massive] / capacity[massive]
    slowest = shift or _slowest_rate(conductance, capacity)
    count = math.ceil(math.log(np.clip(rates.max() / slowest, 2, 1 / _INSTANT), _SHIFT_RATIO)) + 1
    shifts = np.geomspace(slowest, np.clip(rates.max(), 2 * slowest, slowest / _INSTANT), count)
    rounds = math.ceil(math.log(accuracy, _ROUND_GAIN))
    follow = following.factor(np.zeros(len(massless)))
    basis = np.empty((min(len(capacity) // 2, _BASIS_VALUES // len(capacity)), len(capacity)))
    size = 0

    def extend(vectors: Floats) -> Floats:
        nonlocal size
        before = size
        for vector in vectors[: len(basis) - size]:
            length = np.linalg.norm(vector)
            for _ in range(2):
                if len(massless):
                    vector[massless] -= follow((conductance.matrix @ vector)[massless])
                vector = vector - basis[:size] @ vector @ basis[:size]
            if not np.isfinite(length):
                raise NotConverged([])
            if np.linalg.norm(vector) > 1e-11 * length:
                basis[size] = vector / np.linalg.norm(vector)
                size += 1
        return basis[before:size]

    first = extend(seeds)
    if len(first) * (1 + rounds * len(shifts)) > len(basis):
        return None
    for rate in shifts:
        solve, latest = conductance.factor(rate * capacity), first
        for _ in range(rounds):
            latest = extend(solve(latest * capacity)) if len(latest) else latest
    return basis[:size]


def _slowest_rate(conductance: Jacobian, capacity: Floats) -> float:
    """A lower bound: no mode lags by more than the rise that heating each node by its capacity causes."""
    return float(1 / conductance.factor(0 * capacity)(capacity).max())
