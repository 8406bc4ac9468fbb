"""What a parameter accepts: each checks a value and converts it to what the code wants."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Any

from thermdsl.diagnostics import ModelError, error, warning
from thermdsl.formula.graph import TIME, Formula, Magnitude, substitute
from thermdsl.model import budgets
from thermdsl.model.arguments import Given
from thermdsl.model.leaves import LOCAL_TEMPERATURE, Probe
from thermdsl.model.mistakes import likely_unit, wrong_dimension
from thermdsl.model.scopes import Family
from thermdsl.model.suggestions import closest, listed
from thermdsl.model.temperatures import as_absolute, as_difference
from thermdsl.model.values import Quantity, Range, Truth, Value, describe, show, show_quantity
from thermdsl.units.dimension import NUMBER, TEMPERATURE, Dimension
from thermdsl.units.display import quantity_name, usual_units


class Accepts:
    """Anything, unchanged. `wanted` and `example` serve messages, and `dimensions` an editor's list of units."""

    has_local_temperature = False
    words: tuple[str, ...] = ()

    @property
    def wanted(self) -> str:
        return "any value"

    @property
    def example(self) -> str:
        return "..."

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        return ()

    def convert(self, value: Value, given: Given) -> Any:
        return value

    def refuse(self, value: Value, given: Given, hint: str = "") -> ModelError:
        message = f"`{given.name}` needs {self.wanted}; this is {describe(value)}"
        return error("wrong-type", message, given.span, hint or f"give {self.wanted} here")


ANYTHING = Accepts()


@dataclass(frozen=True)
class Instance(Accepts):
    """A value of one class, unchanged: `Instance(Node, "a node")`."""

    of: type | tuple[type, ...]
    noun: str

    @property
    def wanted(self) -> str:
        return self.noun

    def convert(self, value: Value, given: Given) -> Any:
        if not isinstance(value, self.of):
            raise self.refuse(value, given)
        return value


QUANTITY = Instance(Quantity, "a number")
CONDITION = Instance(Truth, "a condition")
TEXT = Instance(str, "a string in quotes")


class Flag(Accepts):
    wanted = "`true` or `false`"

    def convert(self, value: Value, given: Given) -> bool:
        if not isinstance(value, Truth) or isinstance(value.magnitude, Formula):
            raise self.refuse(value, given)
        return bool(value.magnitude)


@dataclass(frozen=True)
class Choice(Accepts):
    words: tuple[str, ...]

    @property
    def wanted(self) -> str:
        return listed([f'"{word}"' for word in self.words], "or")

    def convert(self, value: Value, given: Given) -> str:
        if not isinstance(value, str):
            raise self.refuse(value, given)
        if value not in self.words:
            near = closest(value or " ", self.words) or next(filter(value.lower().startswith, self.words), None)
            hint = f'write "{near}"' if near else "write one of these"
            raise error("impossible-value", f"`{given.name}` must be {self.wanted}", given.span, hint)
        return value


@dataclass(frozen=True)
class Measure(Accepts):
    """A quantity of one dimension, as its SI magnitude. It is a formula only if it `varies`.

    Outside `least..most` is an error, as is zero if it must be `positive`. Outside `plausible` is a warning, whose
    hint is the unit that it is `mistaken_for`, or another that would fit, or else `slip`. `noun` says whose it is.
    """

    dimension: Dimension
    absolute: bool = False
    least: float = -inf
    most: float = inf
    positive: bool = False
    infinite: bool = False
    whole: bool = False
    varies: bool = False
    plausible: tuple[float, float] | None = None
    slip: str = "check the unit"
    mistaken_for: tuple[str, ...] = ()
    noun: str = ""
    has_local_temperature: bool = False

    @property
    def wanted(self) -> str:
        if self.dimension == TEMPERATURE:
            return "an absolute temperature" if self.absolute else "a temperature difference"
        return "a whole number" if self.whole else quantity_name(self.dimension)

    @property
    def example(self) -> str:
        return "..." if self.dimension == NUMBER else f"... {'°C' if self.absolute else usual_units(self.dimension)[0]}"

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        return (self.dimension,)

    def convert(self, value: Value, given: Given) -> Magnitude:
        if type(value) is not Quantity:
            raise self.refuse(value, given)
        if value.dimension != self.dimension and (self.absolute or not value.fits_any):
            raise wrong_dimension(value, [self], given)
        if self.absolute:
            as_absolute(value, given.span, given.scope)
        elif self.dimension == TEMPERATURE:
            as_difference(value, given.span, given.scope, f"`{given.name}` needs a temperature difference")
        if isinstance(value.magnitude, Formula):
            return self._law(value.magnitude, given)
        self._check_size(value, given)
        return value.magnitude

    def _law(self, formula: Formula, given: Given) -> Magnitude:
        if not self.varies:
            message = f"`{given.name}` must be known before solving; this depends on temperatures, results or time"
            raise error("not-constant", message, given.span, "give a fixed value, or search for one with `find`")

        def in_temperatures(leaf: Formula) -> Magnitude:
            if leaf is TIME or (leaf is LOCAL_TEMPERATURE and self.has_local_temperature):
                return leaf
            if isinstance(leaf, Probe) and (plain := leaf.for_law()) is not None:
                return plain
            message = f"`{given.name}` may depend on node temperatures and on `time`, but on no other result"
            raise error("not-constant", message, given.span, "write it in terms of temperatures, such as `case.T`")

        return substitute(formula, in_temperatures)

    def _check_size(self, value: Quantity, given: Given) -> None:
        size = value.magnitude
        if (rule := self._broken_rule(size)) is not None:
            hint = likely_unit(value, self.least, self.most) if self.most < inf else None
            message = f"`{given.name}` {rule}; this is {show_quantity(value)}"
            hint = hint or (
                "it is negative: check its sign and its unit" if size < 0 else "check its size and its unit"
            )
            raise error("impossible-value", message, given.span, hint)
        if self.plausible and 0 < size < inf and not self.plausible[0] <= size <= self.plausible[1]:
            extreme = "small" if size < self.plausible[0] else "large"
            message = f"{show_quantity(value)} is very {extreme} for {self.noun or self.wanted}"
            hint = likely_unit(value, *self.plausible, self.mistaken_for) or self.slip
            given.scope.model.warn(warning("implausible-value", message, given.span, hint), given.scope)

    def _broken_rule(self, size: Magnitude) -> str | None:
        if self.absolute and size < -1e-9:
            return "cannot be below absolute zero"
        if self.positive and size <= 0:
            return "must be positive"
        if size < self.least:
            return f"must be at least {show(self.least, self.dimension)}" if self.least else "must be positive or zero"
        if size > self.most * (1 + 1e-12):
            return f"must be at most {show(self.most, self.dimension)}{' (100 %)' if self.most == 1 else ''}"
        if abs(size) == inf:
            return None if self.infinite else "must be finite"
        return "must be a whole number" if self.whole and abs((size + 0.5) % 1 - 0.5) > 1e-9 else None


class OneOf(Accepts):
    """One of several measures, as a `Quantity`. A bare 0 is taken as the first, unless that would be a guess."""

    def __init__(self, *measures: Measure, zero_is_ambiguous: bool = False) -> None:
        self.measures = {measure.dimension: measure for measure in measures}
        self.zero_is_ambiguous = zero_is_ambiguous

    @property
    def wanted(self) -> str:
        return listed([measure.wanted for measure in self.measures.values()], "or")

    @property
    def example(self) -> str:
        return self.measures[self.dimensions[0]].example

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        return tuple(self.measures)

    def convert(self, value: Value, given: Given) -> Quantity:
        if type(value) is not Quantity:
            raise self.refuse(value, given)
        measure = self.measures.get(value.dimension)
        if measure is None:
            if self.zero_is_ambiguous or not value.fits_any:
                raise wrong_dimension(value, list(self.measures.values()), given)
            measure = self.measures[self.dimensions[0]]
        return Quantity(measure.convert(value, given), measure.dimension, value.level, value.unit)


@dataclass(frozen=True)
class ListOf(Accepts):
    """A list of at least one item, each converted."""

    item: Accepts

    @property
    def wanted(self) -> str:
        return "a list" if self.item is ANYTHING else f"a list, each item {self.item.wanted}"

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        return self.item.dimensions

    def convert(self, value: Value, given: Given) -> list[Any]:
        if isinstance(value, Family):
            value = [member.get() for member in value.members.values()]
        if not isinstance(value, list):
            raise self.refuse(value, given, "write the items in square brackets, as in `[50, 100] mm`")
        if not value:
            raise error("impossible-value", f"`{given.name}` cannot be an empty list", given.span, "add an item")
        given.scope.model.spend(budgets.LIST_ITEMS, len(value), given.span, given.scope)
        return [self.item.convert(item, given) for item in value]


@dataclass(frozen=True)
class RangeOf(Accepts):
    """A range, as its two ends converted. With `or_single`, one value serves as both ends."""

    end: Accepts
    or_single: bool = False

    @property
    def wanted(self) -> str:
        return f"{self.end.wanted} or a range" if self.or_single else "a range"

    @property
    def example(self) -> str:
        return "low..high"

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        return self.end.dimensions

    def convert(self, value: Value, given: Given) -> tuple[Any, Any]:
        if self.or_single and isinstance(value, Quantity):
            value = Range(value, value)
        if not isinstance(value, Range):
            raise self.refuse(value, given, "write both ends, as in `0..2 m`")
        ends = self.end.convert(value.low, given), self.end.convert(value.high, given)
        low, high = value.low.magnitude, value.high.magnitude
        if low - high > 1e-12 * abs(low):
            message = f"this range runs backward, from {show_quantity(value.low)} to {show_quantity(value.high)}"
            raise error("impossible-value", message, given.span, "put the lower end first")
        return ends
