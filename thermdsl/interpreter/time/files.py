"""`data` and `weather`: values over time from a file."""

from __future__ import annotations

from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from thermdsl.diagnostics import Source, error
from thermdsl.formula.graph import TIME, Apply, Magnitude, in_order
from thermdsl.model.accepts import TEXT, Measure
from thermdsl.model.arguments import Arguments
from thermdsl.model.levels import DIFFERENCE, LEVEL_OF_UNIT
from thermdsl.model.library import Kind, Parameter, Results
from thermdsl.model.model import Model
from thermdsl.model.things import Thing
from thermdsl.model.values import Quantity, show
from thermdsl.syntax.decoding import NotText, decode_text
from thermdsl.units import dimension as of

if TYPE_CHECKING:
    from thermdsl.readers.series import Series


class _FromFile(Thing):
    """Files are read, and their tables built, once for all the workings-out of a program."""

    def validate(self) -> None:
        self.contents  # noqa: B018 (reading it finds its mistakes)

    def read(self, source: Source) -> Any:
        raise TypeError(f"{type(self).__name__} does not say how it is read")

    @property
    def period(self) -> float | None:
        return None

    @cached_property
    def contents(self) -> Any:
        program, written, span = self.model.program, self.arguments["file"], self.arguments.span_of("file")
        path, shown = program.locate(written, span)
        if (type(self), path) not in program.cache:
            try:
                text = decode_text(program.read(written, span))
            except NotText:
                hint = "save it as CSV" if isinstance(self, Data) else "unpack it, and name the .epw file"
                raise error("unreadable-file", f"`{written}` is not a text file", span, hint) from None
            # One source for all attempts, so that a fault in it is told once.
            source: Any = program.cache.setdefault((Source, path), Source(shown, text, path))
            program.cache[type(self), path] = self.read(source)
        return program.cache[type(self), path]

    def column(self, name: str) -> Quantity:
        from thermdsl.formula.tables import held, interpolated

        cache: Any = self.model.program.cache
        if (key := (self.contents, name, self.period)) not in cache:
            series: Series = self.contents.series(name)
            table = (held if series.held else interpolated)(series.times, series.values, self.period)
            cache[key] = Apply(table, (TIME,)), series.unit
        formula, unit = cache[key]
        self.model.shared(_tables)[formula.operation] = self
        if unit is None:
            return Quantity(formula, of.NUMBER, DIFFERENCE)
        return Quantity(formula, unit.dimension, LEVEL_OF_UNIT[unit.temperature])


class Data(_FromFile):
    def read(self, source: Source) -> Any:
        from thermdsl.readers.log import Log

        return Log(source)

    def validate(self) -> None:
        times = self.contents.times
        if self.period is not None and times[-1] - times[0] > self.period * (1 + 1e-12):
            message = f"the data covers {show(times[-1] - times[0], of.TIME)}, which is longer than `repeat`"
            raise error("impossible-value", message, self.arguments.span_of("repeat"), "keep one cycle in the file")

    @property
    def period(self) -> float | None:
        return float(self.arguments["repeat"]) if "repeat" in self.arguments else None

    def part(self, name: str) -> Quantity | None:
        return self.column(name) if name in self.contents.names else None

    def part_names(self) -> list[str]:
        return list(self.contents.names)


class Weather(_FromFile):
    def read(self, source: Source) -> Any:
        from thermdsl.readers import weather

        return weather.Weather(source)

    @property
    def period(self) -> float:
        return float(self.contents.period)


def _tables(model: Model) -> dict[Any, _FromFile]:
    return {}


def data_in(model: Model, formulas: list[Magnitude]) -> list[Data]:
    """The data, of the kind that comes to an end, that the formulas use."""
    sources = (model.shared(_tables).get(node.operation) for node in in_order(formulas) if isinstance(node, Apply))
    return list(dict.fromkeys(source for source in sources if isinstance(source, Data) and source.period is None))


def _field(name: str, weather: Weather, asked: Arguments) -> Magnitude:
    return weather.column(name).magnitude


RESULTS = Results()
for _name, _summary, _dimension, _synonyms in (
    ("T", "the dry-bulb temperature", of.TEMPERATURE, ("temperature", "dry_bulb", "temp")),
    ("humidity", "the relative humidity", of.NUMBER, ("rh", "RH")),
    ("solar", "the global radiation on a horizontal surface", of.HEAT_FLUX, ("sun", "ghi", "GHI", "radiation")),
    ("wind", "the wind speed", of.SPEED, ("wind_speed", "speed")),
):
    RESULTS.add(Weather, _name, _summary, _dimension, absolute=_name == "T", synonyms=_synonyms)(partial(_field, _name))

_FILE = Parameter("file", "its path, from the folder of the model", TEXT, synonyms=("path",))
_REPEAT = Parameter(
    "repeat", "the period after which it starts again", Measure(of.TIME, positive=True), None, ("period",)
)

ENTRIES = [
    Kind(
        "data",
        "a CSV file whose first column is time; a dot reaches each other column",
        (_FILE, _REPEAT),
        thing=Data,
        synonyms=("csv", "log", "table"),
    ),
    Kind("weather", "an EPW weather file, which repeats", (_FILE,), thing=Weather, synonyms=("epw", "climate")),
    *RESULTS,
]
