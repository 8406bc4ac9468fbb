"""Nodes."""

from thermdsl.diagnostics import Span, error
from thermdsl.model.accepts import Instance, Measure
from thermdsl.model.library import Kind, Parameter
from thermdsl.model.sheets import Line, Shown
from thermdsl.model.things import Thing
from thermdsl.units.dimension import CAPACITY, NUMBER, POWER, TEMPERATURE


class Node(Thing):
    """Whatever attaches to a node other than by a chain, such as a grid's surface, sets `is_attached`."""

    is_attached = False
    is_read = False

    @property
    def is_fixed(self) -> bool:
        return "T" in self.arguments.given

    @property
    def is_active(self) -> bool:
        """Whether it is held, heated or stores heat."""
        return any(name != "humidity" for name in self.arguments.given)

    def validate(self) -> None:
        given = self.arguments.given
        for name in ("heat", "capacity", "initial") if "T" in given else ():
            if name in given:
                message = f"a node that is held at `T` cannot have `{name}`: it would have no effect"
                hint = "for a starting temperature write `initial`, not `T`" if name == "capacity" else "leave one out"
                raise error("conflicting-arguments", message, given[name].span, hint)

    def show(self, label: str, span: Span) -> list[Shown]:
        names = ["T", "Q"] if self.is_fixed else ["T"]
        return [Line(f"{label}.{name}", self.result(name, span)) for name in names]


A_NODE = Instance(Node, "a node")
_HOT = (0, 1e4)

NODE = Kind(
    "node",
    "a point with one temperature",
    (
        Parameter(
            "T",
            "the temperature that it is held at; without one it is free",
            Measure(TEMPERATURE, absolute=True, varies=True, plausible=_HOT),
            None,
            ("temperature", "temp", "t", "theta", "θ"),
        ),
        Parameter(
            "heat", "the heat put into it", Measure(POWER, varies=True), None, ("q", "Q", "power", "P", "source")
        ),
        Parameter(
            "capacity",
            "the heat that it stores for each kelvin",
            Measure(CAPACITY, least=0),
            None,
            ("C", "c", "mass", "capacitance", "heat_capacity"),
        ),
        Parameter(
            "initial",
            "its temperature when a `transient` starts",
            Measure(TEMPERATURE, absolute=True, plausible=_HOT),
            None,
            ("T0", "T_0", "start", "init"),
        ),
        Parameter(
            "humidity",
            "the relative humidity of its air",
            Measure(NUMBER, least=0, most=1, varies=True),
            None,
            ("rh", "RH", "phi", "φ"),
        ),
    ),
    thing=Node,
    stands_in=("model", "group", "grid"),
    synonyms=("point", "temperature", "source", "boundary", "capacitor", "mass"),
)
