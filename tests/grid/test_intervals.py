import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from thermdsl.formula import operations as op
from thermdsl.formula.graph import Apply, Leaf, evaluate
from thermdsl.formula.intervals import estimate, propagate
from thermdsl.formula.outcomes import Estimate
from thermdsl.formula.tables import held, interpolated

X, Y = Leaf(), Leaf()
TABLES = [make([0, 1, 2], [1, -2, 3], period) for make in (held, interpolated) for period in (None, 2.5)]
UNARY = [
    op.NEGATE,
    op.ABS,
    op.SQRT,
    op.EXP,
    op.LN,
    op.LOG10,
    op.SIN,
    op.COS,
    op.TAN,
    op.COSH,
    op.TANH,
    op.ACOSH,
    *TABLES,
]
BINARY = [op.ADD, op.SUBTRACT, op.MULTIPLY, op.DIVIDE, op.POWER, op.MOD, op.MIN, op.MAX]
FORMULAS = [
    *(Apply(operation, (X,)) for operation in UNARY),
    *(Apply(operation, (X, Y)) for operation in BINARY),
    *(Apply(op.POWER, (X, power)) for power in (2.0, 3.0, -1.0, -2.0, 0.5)),
    Apply(op.SELECT, (Apply(op.LESS, (X, Y)), X * X, -Y)),
    Apply(
        op.SELECT, (Apply(op.AND, (Apply(op.LESS, (X, 0.5)), Apply(op.NOT, (Apply(op.AT_MOST, (Y, 0.0)),)))), 1.0, 2.0)
    ),
]
bands = st.builds(Estimate, st.floats(-4, 4), st.floats(0, 2), st.just(True))


@given(bands, bands)
def test_the_band_holds_every_value_that_the_operands_allow(x, y):
    steps = np.linspace(-1, 1, 41)
    samples = {X: x.value + x.error * steps[:, None], Y: y.value + y.error * steps}
    for formula in FORMULAS:
        found = propagate(formula, {X: x, Y: y}.get)
        possible = np.asarray(evaluate(formula, samples.get), float)
        if np.isfinite(found.value):
            worst = np.abs(possible[~np.isnan(possible)] - found.value).max()
            assert worst <= found.error * (1 + 1e-9) + 1e-12, formula.operation


def test_the_band_is_no_wider_than_it_must_be():
    found = {X: Estimate(2.0, 0.1, True), Y: Estimate(3.0, 0.2, True)}
    assert estimate(X * Y - 1, found) == (5, pytest.approx(2.1 * 3.2 - 6), True)


def test_one_unproven_error_makes_the_result_unproven():
    found = {X: Estimate(2.0, 0.1, True), Y: Estimate(3.0, 0.2, False)}
    assert not estimate(X + Y, found).proven
    assert estimate(Apply(op.SELECT, (Apply(op.LESS, (X, 9.0)), X, Y)), found).proven
    assert not estimate(Apply(op.Operation("unknown", np.cbrt), (X,)), found).proven


@pytest.mark.parametrize(
    ("limit", "expected"), [(1.8, (False, 0)), (1.95, (False, 1)), (2.05, (True, 1)), (2.2, (True, 0))]
)
def test_a_condition_is_undecided_while_its_limit_is_in_the_band(limit, expected):
    assert estimate(Apply(op.LESS, (X, limit)), {X: Estimate(2.0, 0.1, True)})[:2] == expected


def test_plain_values_stay_plain():
    assert estimate(X + 1, {X: 2.0}) == 3
