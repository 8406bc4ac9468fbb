"""The part of the table of kinds that concerns studies."""

from functools import partial

from thermdsl import limits
from thermdsl.diagnostics import error
from thermdsl.formula.graph import is_known
from thermdsl.interpreter.studies import functions
from thermdsl.interpreter.studies.blocks import Find, Sample, Search, Sweep
from thermdsl.model.accepts import ANYTHING, CONDITION, QUANTITY, Accepts, Instance, ListOf, Measure, RangeOf
from thermdsl.model.arguments import Given
from thermdsl.model.arithmetic import Site, comparable
from thermdsl.model.library import Kind, Parameter
from thermdsl.model.things import Thing
from thermdsl.model.values import Quantity, Range, Truth, Value
from thermdsl.units.dimension import NUMBER


class _Alternatives(Accepts):
    """A list, or a range of whole numbers as in `for`. Numbers are brought to one dimension, level and unit."""

    wanted = "a list"
    example = "[...]"

    def convert(self, value: Value, given: Given) -> list[Value]:
        items = _whole_numbers(value, given) if isinstance(value, Range) else ListOf(ANYTHING).convert(value, given)
        if not all(map(_is_settled, items)):
            hint = "list plain values or named things; to choose among inputs that vary, sweep a number and use `if`"
            raise error("not-constant", "the values to sweep must be known before solving", given.span, hint)
        if not any(isinstance(item, Quantity) for item in items):
            return items
        items = ListOf(QUANTITY).convert(items, given)
        dimension, level = comparable(items, Site(given.expression, given.scope), "list")
        unit = next((item.unit for item in items if item.unit), None)
        fits_any = all(item.fits_any for item in items)
        return [Quantity(item.magnitude, dimension, level, unit, fits_any) for item in items]


def _is_settled(value: Value) -> bool:
    if isinstance(value, Quantity | Truth):
        return is_known(value.magnitude)
    if isinstance(value, list):
        return all(_is_settled(item) and not isinstance(item, Thing) for item in value)
    return bool(value.name) if isinstance(value, Thing) else isinstance(value, str | Range)


def _whole_numbers(value: Range, given: Given) -> list[Value]:
    low, high = (float(end.magnitude) for end in RangeOf(QUANTITY).convert(value, given))
    if value.high.dimension != NUMBER or value.high.unit or not (low.is_integer() and high.is_integer()):
        hint = f"say how many values, as in `steps({given.span.text}, 10)`"
        raise error("wrong-type", "a range in `sweep` must run between whole numbers", given.span, hint)
    if high - low >= limits.CASES:
        raise error("limit", f"this passes the limit of {limits.CASES:,} cases", given.span, "use a smaller range")
    return [Quantity(float(number)) for number in range(int(low), int(high) + 1)]


_study = partial(Kind, stands_in=("model", "analysis"), opens="analysis")
_RANGE = Parameter("name", "a top-level value, and the range to search", RangeOf(QUANTITY))

ENTRIES = [
    _study(
        "sweep",
        "every combination of the listed values, the first name changing slowest; each `print` gives one table",
        any_name=Parameter("name", "a top-level value, and the list of what it is to be", _Alternatives()),
        thing=Sweep,
        synonyms=("vary", "scan", "parametric"),
    ),
    _study(
        "find",
        "the model at the value that meets the goal",
        (Parameter("goal", "two numbers that are to be equal: `a == b`", CONDITION),),
        any_name=_RANGE,
        thing=Find,
        synonyms=("solve", "goal_seek", "seek", "root"),
    ),
    *(
        _study(
            name,
            f"the model at the value that makes a result {extreme}",
            (Parameter("objective", f"the result that is to be {extreme}", QUANTITY),),
            any_name=_RANGE,
            thing=Search,
            synonyms=synonyms,
        )
        for name, extreme, synonyms in (
            ("maximize", "greatest", ("maximise",)),
            ("minimize", "least", ("minimise", "optimize", "optimise")),
        )
    ),
    _study(
        "sample",
        "results run over random draws",
        (
            Parameter("count", "how many draws", Measure(NUMBER, least=2, most=limits.CASES, whole=True)),
            Parameter(
                "seed",
                "the same seed gives the same draws",
                Measure(NUMBER, least=0, most=1e9, whole=True),
                0,
                by_name_only=True,
            ),
        ),
        any_name=Parameter(
            "name",
            "a top-level value, and what it is drawn from",
            Instance(functions.Distribution, "`normal(mean, sd)` or `uniform(range)`"),
        ),
        thing=Sample,
        synonyms=("monte_carlo", "montecarlo", "random", "uncertainty"),
    ),
    *functions.ENTRIES,
]
