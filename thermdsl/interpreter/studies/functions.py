"""Distributions, reductions over draws, and `sensitivity`."""

from dataclasses import dataclass
from math import inf
from typing import Any

from thermdsl.diagnostics import Span, error
from thermdsl.formula.graph import Magnitude, is_known
from thermdsl.interpreter.studies.blocks import require_single_values
from thermdsl.model.accepts import QUANTITY, Measure, RangeOf
from thermdsl.model.arguments import Arguments, Given
from thermdsl.model.functions import reduced
from thermdsl.model.library import Function, Parameter
from thermdsl.model.sheets import Sheet, Survey
from thermdsl.model.temperatures import sort_of
from thermdsl.model.values import Quantity
from thermdsl.units.dimension import NUMBER


@dataclass(frozen=True)
class Distribution:
    """A draw is `like` plus `width` times a standard normal number, or times a uniform one from 0 to 1."""

    like: Quantity
    width: Magnitude
    is_normal: bool

    noun = "a distribution for `sample`"


def _require_finite(size: Magnitude, span: Span) -> None:
    if not (is_known(size) and abs(size) < inf):
        raise error("not-constant", "this must be finite, and known before solving", span, "give a fixed value")


def _normal(arguments: Arguments) -> Distribution:
    mean: Quantity = arguments["mean"]
    _require_finite(mean.magnitude, arguments.span_of("mean"))
    given = arguments.given["sd"]
    _require_finite(given.get().magnitude, given.span)
    if mean.fits_any:
        mean = Quantity(mean.magnitude, given.get().dimension)
    return Distribution(mean, _deviation(given.get(), mean, given), is_normal=True)


def _deviation(sd: Quantity, mean: Quantity, given: Given) -> Magnitude:
    if sd.unit and sd.unit.offset:  # as after `±`, 2 °C is a difference
        sd = Quantity(sd.magnitude - sd.unit.offset, sd.dimension)
    elif _is_percentage(sd) and not _is_percentage(mean):
        if mean.level.sort == "absolute":
            message = "a percentage of an absolute temperature depends on the scale, so it has no meaning"
            raise error("temperature-mix", message, given.span, "give a difference, such as `2 K`")
        if mean.dimension == NUMBER:
            message = f"{given.span.text} could be a part of the mean, or a plain number like it"
            raise error("ambiguous-unit", message, given.span, "write both as plain numbers, or both with `%`")
        sd = Quantity(sd.magnitude * abs(mean.magnitude), mean.dimension)
    return Measure(mean.dimension, least=0).convert(sd, given)


def _is_percentage(quantity: Quantity) -> bool:
    return quantity.unit is not None and quantity.unit.symbol == "%"


def _uniform(arguments: Arguments) -> Distribution:
    low, high = arguments["range"]
    _require_finite(high.magnitude - low.magnitude, arguments.span_of("range"))
    like = Quantity(low.magnitude, high.dimension, high.level, high.unit or low.unit)
    return Distribution(like, high.magnitude - low.magnitude, is_normal=False)


def _stdev(arguments: Arguments) -> Quantity:
    spread = reduced("stdev", arguments["x"], arguments)
    return Quantity(spread.magnitude, spread.dimension, fits_any=spread.fits_any)


class Sensitivity(Survey):
    """`of` is the argument of `sensitivity(...)`."""

    of: Given

    def filled(self, run: Any, action: Any) -> Sheet:
        from thermdsl.interpreter.studies.sensitivity import sensitivity_sheet

        require_single_values([self.of.get().magnitude], self.of.span, action.scope)
        return sensitivity_sheet(self, action, run)


def _sensitivity(arguments: Arguments) -> Sensitivity:
    sort_of(arguments["x"], arguments.span_of("x"))
    survey = Sensitivity("", ["x"], [[arguments["x"]]])
    survey.of = arguments.given["x"]
    return survey


_X = Parameter("x", "a value that runs over draws", QUANTITY)

ENTRIES = [
    Function(
        "normal",
        "the normal distribution, for `sample`",
        (
            Parameter("mean", "the middle of the draws", QUANTITY),
            Parameter("sd", "the standard deviation, or a percentage of the mean", QUANTITY, synonyms=("sigma", "σ")),
        ),
        call=_normal,
        synonyms=("gauss", "gaussian"),
    ),
    Function(
        "uniform",
        "every value in a range equally likely, for `sample`",
        (Parameter("range", "the least and the most, as in `80..120 mm`", RangeOf(QUANTITY)),),
        call=_uniform,
        synonyms=("random", "rand"),
    ),
    Function("stdev", "the standard deviation over draws", (_X,), call=_stdev, synonyms=("sd", "stddev", "std")),
    Function(
        "percentile",
        "the value that this part of the draws lies below",
        (_X, Parameter("part", "such as `95 %`", Measure(NUMBER, least=0, most=1))),
        call=lambda arguments: reduced("percentile", arguments["x"], arguments, arguments["part"]),
        synonyms=("quantile", "median"),
    ),
    Function(
        "sensitivity",
        "a table of how much `x` changes with each top-level value and each material's `k`, largest first",
        (Parameter("x", "a result", QUANTITY),),
        call=_sensitivity,
    ),
]
