"""Tables of values, and reductions over time."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from thermdsl.diagnostics import error
from thermdsl.formula.graph import apply, is_known, leaves
from thermdsl.model.accepts import ANYTHING, CONDITION, QUANTITY, ListOf, Measure
from thermdsl.model.arguments import Arguments
from thermdsl.model.arithmetic import comparable, in_product
from thermdsl.model.functions import reduced, site_of
from thermdsl.model.leaves import Reduction
from thermdsl.model.library import Function, Parameter
from thermdsl.model.values import Quantity, Truth, show_quantity
from thermdsl.units.dimension import TIME


def _table(is_held: bool, arguments: Arguments) -> Quantity:
    from thermdsl.formula.tables import held, interpolated

    x, values = arguments["x"], arguments["values"]
    points = _points(arguments, is_held)
    dimension, level = comparable(values, site_of(arguments), "mix")
    make: Callable[..., Any] = partial(held if is_held else interpolated, points, period=_period(arguments, points))
    # A value that is not one plain number, such as one that follows a temperature, scales a table of its own.
    sizes = [value.magnitude for value in values]
    plain = [float(size) if isinstance(size, float | int) else 0.0 for size in sizes]
    if not np.isfinite(plain).all():
        raise error(
            "impossible-value", "a table's values must be finite", arguments.span_of("values"), "use a large one"
        )
    total = apply(make(plain), x.magnitude)
    for place, size in enumerate(sizes):
        if not isinstance(size, float | int):
            total = total + size * apply(make(np.arange(len(sizes)) == place), x.magnitude)
    return Quantity(total, dimension, level)


def _points(arguments: Arguments, is_held: bool) -> list[float]:
    listed, span = arguments["points"], arguments.span_of("points")
    comparable(
        [arguments["x"], *listed],
        site_of(arguments)._replace(expression=arguments.given["points"].expression),
        "compare",
    )
    if len(listed) != len(arguments["values"]):
        message = f"there are {len(listed)} points but {len(arguments['values'])} values"
        raise error("conflicting-arguments", message, arguments.span_of("values"), "give one value for each point")
    if not all(is_known(point.magnitude) and np.isfinite(point.magnitude).all() for point in listed):
        raise error("not-constant", "the points must be finite and known before solving", span, "give fixed values")
    for before, after in pairwise(listed):
        if after.magnitude < before.magnitude:
            message = f"the points must rise, but {show_quantity(after)} follows {show_quantity(before)}"
            hint = "list when each value starts, not how long it lasts" if is_held else "put them in order"
            raise error("impossible-value", message, span, hint)
    return [float(point.magnitude) for point in listed]


def _period(arguments: Arguments, points: list[float]) -> float | None:
    if "repeat" not in arguments:
        return None
    given = arguments.given["repeat"]
    dimension = comparable([arguments["x"], *arguments["points"]], site_of(arguments), "compare")[0]
    period = float(Measure(dimension, positive=True).convert(given.get(), given))
    if points[-1] - points[0] > period * (1 + 1e-12):
        message = f"the points cover more than the {show_quantity(given.get())} after which they repeat"
        raise error("impossible-value", message, given.span, "list one cycle only, or lengthen `repeat`")
    return period


def _at(arguments: Arguments) -> Quantity | Truth:
    given, x = arguments.given["time"], arguments["x"]
    moment = given.get()
    # Its value may come from another reduction, so only its dimension is checked here.
    Measure(TIME).convert(Quantity(0.0, moment.dimension, moment.level, moment.unit, moment.fits_any), given)
    if not all(isinstance(leaf, Reduction) for leaf in leaves([moment.magnitude])):
        raise error(
            "not-constant", "`at` needs one time; this runs over time itself", given.span, "write `at(10 s, ...)`"
        )
    if isinstance(x, Truth):
        return Truth(Reduction("at", x.magnitude, arguments.span, moment.magnitude))
    return reduced("at", QUANTITY.convert(x, arguments.given["x"]), arguments, moment.magnitude)


def _integral(arguments: Arguments) -> Quantity:
    x: Quantity = arguments["x"]
    in_product(x, site_of(arguments))
    return Quantity(Reduction("integral", x.magnitude, arguments.span), x.dimension.times(TIME))


def _time_of(name: str, arguments: Arguments) -> Quantity:
    return Quantity(Reduction(arguments.signature.name, arguments[name].magnitude, arguments.span), TIME)


_X = Parameter("x", "a value that runs over time", QUANTITY)
_TABLE = (
    Parameter("x", "`time`, a temperature or any other variable", QUANTITY),
    Parameter("points", "values of `x`, rising", ListOf(QUANTITY), synonyms=("times", "at")),
    Parameter("values", "one for each point", ListOf(QUANTITY), synonyms=("y",)),
    Parameter("repeat", "the period after which the table starts again", QUANTITY, None, ("period", "every", "cycle")),
)

ENTRIES = [
    Function(
        "interpolate",
        "straight lines between listed values, and the end values outside them",
        _TABLE,
        call=partial(_table, False),
        synonyms=("interp", "ramp", "table", "lookup", "pwl"),
    ),
    Function(
        "hold",
        "each listed value from its point until the next",
        _TABLE,
        call=partial(_table, True),
        synonyms=("step", "pulse", "schedule", "square"),
    ),
    Function(
        "at",
        "the value of `x` at one time",
        (Parameter("time", "since the start", QUANTITY), Parameter("x", _X.summary, ANYTHING)),
        call=_at,
        synonyms=("final", "value_at"),
    ),
    Function("integral", "the integral of `x` over time", (_X,), call=_integral, synonyms=("integrate", "energy")),
    Function(
        "time_of_max",
        "the first time at which `x` is greatest",
        (_X,),
        call=partial(_time_of, "x"),
        synonyms=("argmax",),
    ),
    Function(
        "when",
        "the first time at which the condition holds",
        (Parameter("condition", "a comparison that runs over time", CONDITION),),
        call=partial(_time_of, "condition"),
        synonyms=("time_to", "until"),
    ),
]
