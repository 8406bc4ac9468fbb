"""The built-in functions and constants that belong to no one subject."""

from collections.abc import Callable
from functools import partial, reduce
from math import inf, pi

from thermdsl import limits
from thermdsl.diagnostics import error
from thermdsl.formula import operations as op
from thermdsl.formula.graph import TIME, apply, is_known
from thermdsl.formula.operations import Operation
from thermdsl.model import arithmetic, budgets
from thermdsl.model.accepts import ANYTHING, CONDITION, QUANTITY, ListOf, Measure, RangeOf
from thermdsl.model.arguments import Arguments
from thermdsl.model.arithmetic import Site, comparable, compute
from thermdsl.model.expressions import as_quantity
from thermdsl.model.leaves import Reduction
from thermdsl.model.library import Constant, Function, Parameter
from thermdsl.model.scopes import Family
from thermdsl.model.temperatures import as_absolute, as_difference
from thermdsl.model.values import Quantity, Truth, Value, absolute_temperature, describe
from thermdsl.syntax import tree
from thermdsl.units import dimension as dimensions
from thermdsl.units.dimension import NUMBER, TEMPERATURE

_X = Parameter("x", "a value", QUANTITY)
_VALUES = Parameter("values", "numbers, or lists of them", ANYTHING)


def site_of(arguments: Arguments) -> Site:
    return Site(tree.Invalid(arguments.span), arguments.scope)


def _of_plain_number(operation: Operation, domain: str, arguments: Arguments) -> Quantity:
    x: Quantity = arguments["x"]
    if x.dimension != NUMBER:
        raise arithmetic.plain_number_needed(f"the argument of `{operation.name}`", x, arguments.span_of("x"))
    return Quantity(compute(operation, arguments.span, x.magnitude, domain=domain))


def _plain(operation: Operation, summary: str, domain: str = "", synonyms: tuple[str, ...] = ()) -> Function:
    call = partial(_of_plain_number, operation, domain)
    return Function(operation.name, summary, (_X,), call=call, synonyms=synonyms)


def _sqrt(arguments: Arguments) -> Quantity:
    x: Quantity = arguments["x"]
    arithmetic.in_product(x, site_of(arguments))
    root = compute(op.SQRT, arguments.span, x.magnitude, domain="a negative number has no square root")
    return Quantity(root, x.dimension.power(0.5))


def _abs(arguments: Arguments) -> Quantity:
    x: Quantity = arguments["x"]
    as_difference(x, arguments.span, arguments.scope, "`abs` needs a difference")
    return Quantity(apply(op.ABS, x.magnitude), x.dimension)


def _mod(arguments: Arguments) -> Quantity:
    site = site_of(arguments)
    x, period = arithmetic.alike(arguments["x"], arguments["period"], site, "take the remainder of")
    arithmetic.divide(x, period, site)
    return Quantity(compute(op.MOD, site.span, x.magnitude, period.magnitude), x.dimension)


def _quantities(arguments: Arguments) -> list[Quantity]:
    quantities = []
    for given in arguments.rest:
        value = given.get()
        items = ListOf(QUANTITY).convert(value, given) if isinstance(value, list | Family) else [value]
        quantities += [as_quantity(item, given.expression) for item in items]
    if not quantities:
        name = arguments.signature.name
        raise error("missing-argument", f"`{name}` needs at least one value", arguments.span, f"write `{name}(a, b)`")
    return quantities


def reduced(name: str, x: Quantity, arguments: Arguments, argument: object = None) -> Quantity:
    """`x` brought to one value of its own dimension, over time or over draws."""
    dimension, level = comparable([x], site_of(arguments), "compare")
    return Quantity(Reduction(name, x.magnitude, arguments.span, argument), dimension, level, fits_any=x.fits_any)


def _or_reduction(combine: Callable[[list[Quantity], Site], Quantity], arguments: Arguments) -> Quantity:
    quantities = _quantities(arguments)
    if len(arguments.rest) == 1 and isinstance(arguments.rest[0].get(), Quantity):
        return reduced(arguments.signature.name, quantities[0], arguments)
    return combine(quantities, site_of(arguments))


def _extreme(operation: Operation, quantities: list[Quantity], site: Site) -> Quantity:
    dimension, level = comparable(quantities, site, "compare")
    return Quantity(reduce(partial(apply, operation), [one.magnitude for one in quantities]), dimension, level)


def _total(quantities: list[Quantity], site: Site) -> Quantity:
    return reduce(lambda total, one: arithmetic.add(total, one, site), quantities)


def _mean(quantities: list[Quantity], site: Site) -> Quantity:
    dimension, level = comparable(quantities, site, "average")
    return Quantity(sum(one.magnitude / len(quantities) for one in quantities), dimension, level)


def _if(arguments: Arguments) -> Value:
    condition = arguments["condition"].magnitude
    if is_known(condition):  # the other branch may have no value
        return arguments["then" if condition else "otherwise"]
    one, other = arguments["then"], arguments["otherwise"]
    if isinstance(one, Truth) and isinstance(other, Truth):
        return Truth(apply(op.SELECT, condition, one.magnitude, other.magnitude))
    if not (isinstance(one, Quantity) and isinstance(other, Quantity)):
        message = f"choosing between {describe(one)} and {describe(other)} needs a condition known before solving"
        raise error("not-constant", message, arguments.span, "choose between numbers instead")
    dimension, level = comparable([one, other], site_of(arguments), "choose between")
    return Quantity(apply(op.SELECT, condition, one.magnitude, other.magnitude), dimension, level)


def _temperature(arguments: Arguments, name: str) -> Quantity:
    x: Quantity = arguments[name]
    if x.dimension != TEMPERATURE:
        message = f"`{arguments.signature.name}` needs a temperature; this is {describe(x)}"
        raise error("wrong-dimension", message, arguments.span_of(name), "check the unit")
    return x


def _kelvin(arguments: Arguments) -> Quantity:
    temperature = _temperature(arguments, "T")
    as_absolute(temperature, arguments.span_of("T"), arguments.scope)
    return Quantity(temperature.magnitude, TEMPERATURE)


def _absolute(arguments: Arguments) -> Quantity:
    x = _temperature(arguments, "x")
    if x.level.sort != "absolute":
        as_difference(x, arguments.span_of("x"), arguments.scope, "`absolute` needs kelvins")
    if is_known(x.magnitude) and x.magnitude < 0:
        raise error("impossible-value", "this is below absolute zero", arguments.span, "check its sign")
    return absolute_temperature(x.magnitude)


def _steps(arguments: Arguments) -> list[Quantity]:
    low, high = arguments["range"]
    count = round(float(arguments["count"]))
    arguments.scope.model.spend(budgets.LIST_ITEMS, count, arguments.span, arguments.scope)
    span = compute(op.SUBTRACT, arguments.span, high.magnitude, low.magnitude)
    compute(op.MULTIPLY, arguments.span, span, 0.0, domain="give the range finite ends")
    sizes = [low.magnitude + span * (step / (count - 1)) for step in range(count - 1)]
    return [Quantity(size, high.dimension, high.level, high.unit or low.unit) for size in (*sizes, high.magnitude)]


_POSITIVE = "a logarithm needs a positive number"
_OVER = "of several values or a list; of one value, over time or draws"

ENTRIES = [
    Constant("pi", "3.14159...", Quantity(pi)),
    Constant("inf", "infinity, of any dimension", Quantity(inf, fits_any=True)),
    Constant("true", "a condition that holds", Truth(True)),
    Constant("false", "a condition that does not hold", Truth(False)),
    Constant("time", "the time since an analysis began; 0 in the steady state", Quantity(TIME, dimensions.TIME)),
    Function("sqrt", "the square root", (_X,), call=_sqrt),
    _plain(op.EXP, "e to the power of `x`"),
    _plain(op.LN, "the natural logarithm", _POSITIVE, ("log",)),
    _plain(op.LOG10, "the logarithm to base 10", _POSITIVE, ("lg",)),
    _plain(op.SIN, "the sine of an angle, in radians or with a unit"),
    _plain(op.COS, "the cosine of an angle"),
    _plain(op.TAN, "the tangent of an angle"),
    _plain(op.SINH, "the hyperbolic sine"),
    _plain(op.COSH, "the hyperbolic cosine"),
    _plain(op.TANH, "the hyperbolic tangent"),
    _plain(op.ACOSH, "the inverse hyperbolic cosine", "`acosh` needs a number of 1 or more", ("arccosh", "arcosh")),
    Function("abs", "the size of `x`, without its sign", (_X,), call=_abs),
    Function("min", f"the least {_OVER}", rest=_VALUES, call=partial(_or_reduction, partial(_extreme, op.MIN))),
    Function("max", f"the greatest {_OVER}", rest=_VALUES, call=partial(_or_reduction, partial(_extreme, op.MAX))),
    Function(
        "mean", f"the mean {_OVER}", rest=_VALUES, call=partial(_or_reduction, _mean), synonyms=("average", "avg")
    ),
    Function(
        "sum",
        "the total of several values or a list",
        rest=_VALUES,
        call=lambda arguments: _total(_quantities(arguments), site_of(arguments)),
        synonyms=("total",),
    ),
    Function("mod", "what is left of `x` after whole periods", (_X, Parameter("period", "", QUANTITY)), call=_mod),
    Function(
        "if",
        "one value where the condition holds, and another where it does not",
        (Parameter("condition", "", CONDITION), Parameter("then", "", ANYTHING), Parameter("otherwise", "", ANYTHING)),
        call=_if,
    ),
    Function(
        "kelvin",
        "an absolute temperature as a number of kelvins that can be multiplied",
        (Parameter("T", "an absolute temperature", QUANTITY),),
        call=_kelvin,
    ),
    Function("absolute", "kelvins counted from absolute zero, as a temperature", (_X,), call=_absolute),
    Function(
        "steps",
        "a list of evenly spaced values, with both ends",
        (
            Parameter("range", "the first and the last value", RangeOf(QUANTITY)),
            Parameter("count", "how many", Measure(NUMBER, least=2, most=limits.LIST_ITEMS, whole=True)),
        ),
        call=_steps,
        synonyms=("linspace", "range"),
    ),
]
