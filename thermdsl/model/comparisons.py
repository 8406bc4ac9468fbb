"""Comparisons, which never turn on round-off."""

from functools import partial, reduce

from thermdsl.diagnostics import error
from thermdsl.formula import operations as op
from thermdsl.formula.graph import TIME, Apply, Magnitude, apply, is_known, leaves
from thermdsl.model.arithmetic import Site, alike, comparable
from thermdsl.model.temperatures import as_difference
from thermdsl.model.values import Quantity, Truth, Value, describe
from thermdsl.units.dimension import NUMBER, TEMPERATURE

ROUND_OFF = 1e-10
_MOST_TERMS = 1000


def compare(operator: str, left: Value, right: Value, tolerance: Value | None, site: Site) -> Truth:
    is_equality = operator in ("==", "!=")
    if tolerance is not None and not (is_equality and isinstance(tolerance, Quantity)):
        message = "`±` takes a number, and goes only with `==` or `!=`"
        raise error("misplaced", message, site.span, "write `a == b ± 1 %`, or move the limit itself")
    if not (isinstance(left, Quantity) and isinstance(right, Quantity)):
        return _compare_others(operator, left, right, site)
    dimension, level = comparable([left, right], site, "compare")
    one, other = left.magnitude, right.magnitude
    sides = (Quantity(one, dimension, level, left.unit), Quantity(other, dimension, level, right.unit))
    if not is_equality:
        lower, upper = (one, other) if operator[0] == "<" else (other, one)
        return Truth(_ordered(lower, upper, strictly=len(operator) == 1), sides)
    slack = _round_off(_terms(one) + _terms(other))
    if tolerance is not None:
        slack = slack + _slack(tolerance, sides[1], site)
    within = apply(op.AND, apply(op.AT_MOST, one, other + slack), apply(op.AT_MOST, other, one + slack))
    return Truth(within if operator == "==" else apply(op.NOT, within), sides)


def _compare_others(operator: str, left: Value, right: Value, site: Site) -> Truth:
    if operator in ("==", "!=") and type(left) is type(right):
        if isinstance(left, Truth):
            unlike = apply(op.SELECT, left.magnitude, apply(op.NOT, right.magnitude), right.magnitude)
            return Truth(unlike if operator == "!=" else apply(op.NOT, unlike))
        if isinstance(left, str):
            return Truth((left == right) == (operator == "=="))
    hint = "compare two numbers, such as `wall.U` and a limit; join two comparisons with `and`"
    raise error("wrong-type", f"cannot compare {describe(left)} and {describe(right)}", site.span, hint)


def _ordered(lower: Magnitude, upper: Magnitude, strictly: bool) -> Magnitude:
    operation = op.LESS if strictly else op.AT_MOST
    # A switch in time must come exactly when it is written.
    known = [] if TIME in leaves([lower, upper]) else [side for side in (lower, upper) if is_known(side)]
    if not known:
        return apply(operation, lower, upper)
    slack = _round_off(known) * (-1 if strictly else 1)
    return apply(operation, lower, upper + slack) if is_known(upper) else apply(operation, lower - slack, upper)


def _round_off(terms: list[Magnitude]) -> Magnitude:
    sizes = [apply(op.ABS, term) for term in terms if not (is_known(term) and abs(term) == float("inf"))]
    return reduce(partial(apply, op.MAX), sizes, 0.0) * ROUND_OFF


def _terms(magnitude: Magnitude) -> list[Magnitude]:
    """What a sum adds up, since `a.Q + b.Q == 0` has the round-off of the flows and not of their total."""
    terms, pending = list[Magnitude](), [magnitude]
    while pending and len(terms) < _MOST_TERMS:
        part = pending.pop()
        if isinstance(part, Apply) and part.operation in (op.ADD, op.SUBTRACT, op.NEGATE):
            pending.extend(part.operands)
        else:
            terms.append(part)
    return terms


def _slack(tolerance: Quantity, target: Quantity, site: Site) -> Magnitude:
    size = tolerance.magnitude
    unit = tolerance.unit
    if unit and unit.offset:  # `± 0.5 °C` is a difference
        size = size - unit.offset
    elif tolerance.dimension == TEMPERATURE:
        as_difference(tolerance, site.span, site.scope, "a tolerance is a difference")
    if is_known(size) and size < 0:
        raise error("impossible-value", "a tolerance must be positive or zero", site.span, "leave out its sign")
    if tolerance.dimension == NUMBER and unit is not None and unit.symbol == "%":
        if target.level.sort == "absolute":
            message = "a percentage of an absolute temperature depends on the scale, so it has no meaning"
            raise error("temperature-mix", message, site.span, "give the tolerance as a difference, such as `± 0.1 K`")
        return size * apply(op.ABS, target.magnitude)
    alike(Quantity(0.0, target.dimension), tolerance, site, "compare")
    return size
