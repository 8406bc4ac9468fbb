"""The operations that formulas are made of. Each works on numbers and on arrays alike."""

from collections.abc import Callable
from typing import Any

import numpy as np

ROUND_OFF = 1e-13


class Operation:
    """An operation that carries data, such as a table, is a subclass."""

    def __init__(self, name: str, compute: Callable[..., Any]) -> None:
        self.name = name
        self.compute = compute

    def __repr__(self) -> str:
        return self.name


def _net(gain: Any, loss: Any) -> Any:
    difference = np.subtract(gain, loss)
    return np.where(np.abs(difference) < ROUND_OFF * np.abs(gain), 0.0, difference)


ADD = Operation("add", np.add)
SUBTRACT = Operation("subtract", np.subtract)
# A difference of two results, which is zero where only round-off is left of it.
NET = Operation("net", _net)
MULTIPLY = Operation("multiply", np.multiply)
DIVIDE = Operation("divide", np.divide)
POWER = Operation("power", np.float_power)
NEGATE = Operation("negate", np.negative)
MOD = Operation("mod", np.mod)
ABS = Operation("abs", np.abs)
MIN = Operation("min", np.minimum)
MAX = Operation("max", np.maximum)
SQRT = Operation("sqrt", np.sqrt)
EXP = Operation("exp", np.exp)
LN = Operation("ln", np.log)
LOG10 = Operation("log10", np.log10)
SIN = Operation("sin", np.sin)
COS = Operation("cos", np.cos)
TAN = Operation("tan", np.tan)
SINH = Operation("sinh", np.sinh)
COSH = Operation("cosh", np.cosh)
TANH = Operation("tanh", np.tanh)
ACOSH = Operation("acosh", np.arccosh)

# Every comparison is written with these two; `>` swaps its operands.
LESS = Operation("less", np.less)
AT_MOST = Operation("at_most", np.less_equal)
AND = Operation("and", np.logical_and)
OR = Operation("or", np.logical_or)
NOT = Operation("not", np.logical_not)
SELECT = Operation("select", np.where)
