"""The `transient` and `periodic` blocks."""

from dataclasses import replace
from typing import Any

from thermdsl import limits
from thermdsl.circuit.assembly import Lowering
from thermdsl.circuit.layout import owner_of
from thermdsl.circuit.nodes import Node
from thermdsl.diagnostics import error
from thermdsl.formula.graph import is_known
from thermdsl.interpreter.options import Options
from thermdsl.model.accepts import Measure
from thermdsl.model.actions import Analysis, Print, analyses_around
from thermdsl.model.library import Kind, Parameter
from thermdsl.model.sheets import Line
from thermdsl.units.dimension import NUMBER, TEMPERATURE, TIME


class OverTime(Analysis):
    reduces = True
    runs_in_time = True

    @property
    def is_periodic(self) -> bool:
        return self.kind.name == "periodic"

    @property
    def duration(self) -> float:
        return float(self.arguments["period" if self.is_periodic else "duration"])

    def validate(self) -> None:
        for outer in analyses_around(self.scope):
            if outer.runs_in_time:
                message = f"a `{self.kind.name}` cannot stand inside a `{outer.kind.name}`"
                raise error("misplaced", message, self.span, "put the two blocks one after the other")
        if "every" in self.arguments and self.duration > self.arguments["every"] * limits.LIST_ITEMS:
            message = f"this would print more than {limits.LIST_ITEMS:,} rows"
            hint = "lengthen `every`: it spaces the rows, and never changes their accuracy"
            raise error("limit", message, self.arguments.span_of("every"), hint)

    def run(self, run: Any) -> None:
        from thermdsl.interpreter.time.regime import TimeRegime

        replace(run, regime=TimeRegime.of(self, run.options)).answer(self.actions or [self._all_temperatures()])

    def check(self) -> None:
        from thermdsl.interpreter.answers import needs_of
        from thermdsl.interpreter.time.regime import TimeRegime

        regime = TimeRegime.of(self, Options())
        actions = self.actions or [self._all_temperatures()]
        if needs := [need for action in actions for need in needs_of(action, regime) if not is_known(need)]:
            regime.check(Lowering(self.model), needs)

    def _all_temperatures(self) -> Print:
        """What a block with nothing in it shows."""
        nodes = [thing for thing in self.model.things if isinstance(thing, Node) and thing.name]
        nodes = [node for node in nodes if not owner_of(node.scope.block)]
        return Print(self.span, self.scope, [(self.span, Line(f"{x.name}.T", x.result("T", x.span))) for x in nodes])


_LENGTH = Measure(TIME, least=1e-15, most=1e18, positive=True)
_EVERY = Parameter(
    "every",
    "the time between printed rows; it never changes accuracy",
    Measure(TIME, positive=True),
    None,
    ("step", "dt", "interval", "timestep"),
    by_name_only=True,
)
_TOLERANCE = Parameter(
    "tolerance",
    "the error allowed, as a part of the temperature span reached so far",
    Measure(NUMBER, least=1e-8, most=0.1),
    1e-4,
    ("tol", "accuracy", "rtol"),
    by_name_only=True,
)

ENTRIES = [
    Kind(
        "transient",
        "results run over time, from a given start",
        (
            Parameter("duration", "how long it runs", _LENGTH, synonyms=("time", "until", "end", "length", "t")),
            Parameter(
                "initial",
                "the starting temperature of all that has none of its own; without it, the steady state",
                Measure(TEMPERATURE, absolute=True),
                None,
                ("T0", "start", "T", "init"),
            ),
            _EVERY,
            _TOLERANCE,
        ),
        thing=OverTime,
        stands_in=("model", "analysis"),
        opens="analysis",
        synonyms=("simulate", "tran", "dynamic", "unsteady"),
    ),
    Kind(
        "periodic",
        "results run over one period of the settled cycle",
        (
            Parameter("period", "the time after which every input repeats", _LENGTH, synonyms=("duration",)),
            _EVERY,
            _TOLERANCE,
        ),
        thing=OverTime,
        stands_in=("model", "analysis"),
        opens="analysis",
        synonyms=("cycle", "cyclic", "harmonic"),
    ),
]
