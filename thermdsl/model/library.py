"""The table of kinds, functions and results. Checking, messages, editors and the reference page all read it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from thermdsl.model.levels import ABSOLUTE, DIFFERENCE
from thermdsl.model.values import Quantity, Value
from thermdsl.units.dimension import Dimension

if TYPE_CHECKING:
    from thermdsl.model.accepts import Accepts
    from thermdsl.model.arguments import Arguments
    from thermdsl.model.scopes import Context
    from thermdsl.model.things import Thing

REQUIRED: Any = object()


@dataclass(frozen=True)
class Parameter:
    """`default` is what the code gets when the argument is left out. `synonyms` are only suggested, never taken."""

    name: str
    summary: str
    accepts: Accepts
    default: Any = REQUIRED
    synonyms: tuple[str, ...] = ()
    by_name_only: bool = False
    excludes: str | None = None


@dataclass(frozen=True)
class Signature:
    """`rest` takes any further unnamed arguments, and `any_name` those with names of the model's choosing."""

    name: str
    summary: str
    parameters: tuple[Parameter, ...] = ()
    rest: Parameter | None = field(default=None, kw_only=True)
    any_name: Parameter | None = field(default=None, kw_only=True)
    synonyms: tuple[str, ...] = field(default=(), kw_only=True)

    @cached_property
    def by_name(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self.parameters}

    @cached_property
    def in_order(self) -> list[Parameter]:
        return [parameter for parameter in self.parameters if not parameter.by_name_only]

    @cached_property
    def required(self) -> list[Parameter]:
        return [parameter for parameter in self.parameters if parameter.default is REQUIRED]


@dataclass(frozen=True, kw_only=True)
class Kind(Signature):
    """Declares a `thing`. It may stand in the contexts `stands_in`, and takes a block if it `opens` one."""

    thing: type[Thing]
    stands_in: tuple[Context, ...] = ("model",)
    opens: Context | None = None


@dataclass(frozen=True, kw_only=True)
class Function(Signature):
    call: Callable[[Arguments], Value]


@dataclass(frozen=True)
class Constant:
    name: str
    summary: str
    value: Value


@dataclass(frozen=True, kw_only=True)
class Result(Signature):
    """What `thing.name` gives, or `thing.name(...)` if it has parameters.

    With a `dimension`, `read` returns an SI magnitude (kelvin if `absolute`). Without one it returns a value.
    """

    of: type
    read: Callable[[Any, Arguments], Any]
    dimension: Dimension | None = None
    absolute: bool = False

    @property
    def is_called(self) -> bool:
        return bool(self.parameters or self.rest)

    def value(self, owner: Value, asked: Arguments) -> Value:
        found = self.read(owner, asked)
        if self.dimension is None:
            return found
        return Quantity(found, self.dimension, ABSOLUTE if self.absolute else DIFFERENCE)


Reader = TypeVar("Reader", bound=Callable[..., Any])


class Results(list[Result]):
    """A module's results: `@RESULTS.add(Node, "Q", "the heat that it supplies", POWER)`."""

    def add(
        self, of: type, name: str, summary: str, dimension: Dimension | None = None, **details: Any
    ) -> Callable[[Reader], Reader]:
        def register(read: Reader) -> Reader:
            self.append(Result(name, summary, of=of, read=read, dimension=dimension, **details))
            return read

        return register


class Library:
    def __init__(self, entries: Iterable[object]) -> None:
        self.entries = tuple(entries)
        self.kinds = [entry for entry in self.entries if isinstance(entry, Kind)]
        self.functions = {entry.name: entry for entry in self.entries if isinstance(entry, Function)}
        self.constants = {entry.name: entry for entry in self.entries if isinstance(entry, Constant)}
        self.results = [entry for entry in self.entries if isinstance(entry, Result)]
        self.standard_parameters = {entry.name: entry for entry in self.entries if isinstance(entry, Parameter)}
        # Two kinds may share a name if they stand in different contexts, as `contact` does.
        self.kind_named = {kind.name: kind for kind in reversed(self.kinds)}
        self.kind_in = {(context, kind.name): kind for kind in self.kinds for context in kind.stands_in}
        self._results_of: dict[type, dict[str, Result]] = {}

    def results_of(self, thing: type) -> dict[str, Result]:
        if thing not in self._results_of:
            lineage = reversed(thing.__mro__)
            self._results_of[thing] = {one.name: one for base in lineage for one in self.results if one.of is base}
        return self._results_of[thing]


def synonyms_of(entries: Iterable[Signature | Parameter]) -> dict[str, str]:
    return {synonym: entry.name for entry in entries for synonym in entry.synonyms}
