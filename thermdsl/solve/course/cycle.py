"""The settled cycle: whether the inputs have one, and how a nonlinear network's is found."""

from collections.abc import Callable, Iterable

import numpy as np

from thermdsl.formula import operations as op
from thermdsl.formula.graph import Apply, Formula, in_order
from thermdsl.formula.pieces import windows
from thermdsl.formula.program import Program, signals
from thermdsl.formula.tables import Table
from thermdsl.network.arrays import Floats, Indexes, Law, Network
from thermdsl.solve.course.stepping import Stepper
from thermdsl.solve.failures import NotConverged, NotRepeating, Runaway
from thermdsl.solve.jacobian import Jacobian
from thermdsl.solve.laws import joined

_LATER_PERIODS = (1, 2, 3, 7, 100)
_HORIZON = 1e5
_MOST_CYCLES = 60
_REMEMBERED = 6
_JACOBIANS = 12


def require_repeating(network: Network, period: float) -> None:
    driven: list[tuple[Law, Indexes]] = [
        *((law, network.fixed[law.where]) for law in network.held_laws),
        *((law, law.where) for law in network.heat_laws),
        *((law, np.r_[network.first[law.where], network.second[law.where]]) for law in network.conductance_laws),
    ]
    checked: set[int] = set()
    for law, nodes in driven:
        for signal in signals([law.formula]):
            if id(signal) not in checked and (time := _first_difference(signal, period)) is not None:
                raise NotRepeating(np.unique(nodes)).at(time)
            checked.add(id(signal))


def _first_difference(signal: Formula, period: float) -> float | None:
    """Compares the first period with some later ones, and with whatever happens only once, however late."""
    program = Program([signal])
    first = _middles([signal], 0, period)
    later = np.concatenate(
        [
            *(first + count * period for count in _LATER_PERIODS),
            _middles([signal], period, 2 * period),
            _middles(_never_repeating(signal), period, _HORIZON * period),
        ]
    )
    values, usual = program.at_times(first)[0], program.at_times(later % period)[0]
    allowed = (1e-6 * np.ptp(values) + 1e-12 * np.abs(values).max()) * np.maximum(later / period / 100, 1)
    differing = later[np.abs(program.at_times(later)[0] - usual) > allowed]
    return float(differing.min()) if len(differing) else None


def _middles(formulas: list[Formula], start: float, end: float) -> Floats:
    """A time in each piece, off its middle so that no symmetry hides a difference."""
    edges = [window[:-1] + 0.382 * np.diff(window) for window in windows(formulas, start, end, 1e-3)]
    return np.concatenate(edges)


def _never_repeating(signal: Formula) -> list[Formula]:
    repeating: set[int] = set()
    nodes = in_order([signal])
    for node in nodes:
        if isinstance(node, Apply) and (
            node.operation in (op.SIN, op.COS, op.TAN, op.MOD)
            or (isinstance(node.operation, Table) and node.operation.period)
            or any(id(operand) in repeating for operand in node.operands)
        ):
            repeating.add(id(node))
    return [node for node in nodes if id(node) not in repeating]


def settled_start(
    start: Floats, stepper_from: Callable[[Floats], Stepper], cycle: Callable[[], Iterable[Floats]], period: float
) -> Floats:
    """The temperatures that one cycle brings back, by shooting with Anderson's acceleration.

    A mode of rate r is left with exp(-r·period) of its error by a cycle, so the drift understates that error by
    1 - exp(-r·period). One steady solve makes up for that within 30 %, for all modes at once, however slow.
    """
    tried: list[tuple[Floats, Floats]] = []
    for _ in range(_MOST_CYCLES):
        stepper = stepper_from(start)
        equations = stepper.equations
        unknown, network = equations.unknown, equations.network
        seen = [(0.0, start)]
        for _ in stepper.steps(cycle()):
            if stepper.time >= seen[-1][0] + period / _JACOBIANS:
                seen.append((stepper.time, stepper.temperature))
        parts = [equations.jacobian(temperature, time) for time, temperature in seen]
        entries = joined([part._replace(values=part.values / len(parts)) for part in parts])
        jacobian = Jacobian(entries, unknown, network.size, network.axes)
        stored = equations.capacity[unknown] / period
        drift = (stepper.temperature - start)[unknown]
        for inertia in (1e-12, 1e-4, 1e-2, 1.0, 1e2, 1e4):
            solve = jacobian.factor(inertia * stored + 1e-100)
            if jacobian.is_stable(inertia * stored + 1e-100, solve):
                break
        error = np.where(stored > 0, drift + solve(stored * drift), 0)
        if np.abs(error).max(initial=0) <= stepper.tolerance * max(stepper.reach.span, 1e-3):
            return stepper.temperature
        tried = [*tried[-_REMEMBERED:], (start[unknown] + error, error)] if inertia == 1e-12 else []
        move = (_anderson(tried) if tried else start[unknown] + error) - start[unknown]
        start = np.where(equations.capacity > 0, start, stepper.temperature)
        start[unknown] += np.where(stored > 0, np.clip(move, -start[unknown] / 2, start[unknown] / 2 + 10), 0)
    raise (NotConverged if inertia == 1e-12 else Runaway)(unknown[np.abs(error) >= np.abs(error).max() / 2])


def _anderson(tried: list[tuple[Floats, Floats]]) -> Floats:
    """The mix of the corrected starts whose errors best cancel."""
    corrected, errors = (np.array(part) for part in zip(*tried, strict=True))
    mix = np.linalg.lstsq(np.diff(errors, axis=0).T, errors[-1], rcond=1e-6)[0]
    best: Floats = corrected[-1] - mix @ np.diff(corrected, axis=0)
    return best
