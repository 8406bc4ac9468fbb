"""Materials."""

from typing import NamedTuple

from thermdsl.diagnostics import Span, error
from thermdsl.formula.graph import Magnitude, is_known
from thermdsl.model.accepts import Accepts, ListOf, Measure
from thermdsl.model.arguments import Arguments, Given
from thermdsl.model.library import Kind, Parameter, Results
from thermdsl.model.model import Model
from thermdsl.model.settings import Nudge
from thermdsl.model.sheets import Line, Shown
from thermdsl.model.things import Thing
from thermdsl.model.values import Quantity, Value
from thermdsl.units.dimension import CONDUCTIVITY, DENSITY, NUMBER, SPECIFIC_HEAT, Dimension

K = Measure(
    CONDUCTIVITY,
    positive=True,
    varies=True,
    plausible=(1e-3, 5e3),
    slip="insulation has about 0.03 W/(m·K) and copper 400; check the unit's prefix",
    has_local_temperature=True,
)
_DENSITY = Measure(DENSITY, positive=True, plausible=(0.05, 25e3), slip="air has 1.2 kg/m³ and steel 7800")
_CP = Measure(SPECIFIC_HEAT, positive=True, plausible=(50, 2e4), slip="most solids have 400 to 2000 J/(kg·K)")
_MU = Measure(NUMBER, positive=True, infinite=True, plausible=(0.5, 1e30), slip="still air has 1, and solids more")


class Stuff(NamedTuple):
    """What a layer or a region is made of. `k` is a list, one value an axis, only in a grid."""

    name: str
    k: Magnitude | list[Magnitude]
    density: Magnitude | None = None
    cp: Magnitude | None = None
    mu: Magnitude | None = None

    @property
    def heat_capacity(self) -> Magnitude | None:
        """In J/(m³·K)."""
        return None if self.density is None or self.cp is None else self.density * self.cp


class Conductivities:
    """The materials whose `k` has been `read`, and what a `sensitivity` does to each."""

    def __init__(self, model: Model) -> None:
        self.read: dict[Material, None] = {}
        self.nudges = {one.name: one.value for one in model.settings if isinstance(one.value, Nudge)}


class Material(Thing):
    @property
    def k(self) -> Magnitude | list[Magnitude]:
        conductivities, k = self.model.shared(Conductivities), self.arguments["k"]
        conductivities.read[self] = None
        if nudge := conductivities.nudges.get(f"{self.name}.k"):
            return list(map(nudge.applied, k)) if isinstance(k, list) else nudge.applied(k)
        return k

    @property
    def stuff(self) -> Stuff:
        return Stuff(self.name, self.k, *(self.arguments[name] for name in ("density", "cp", "mu")))

    def show(self, label: str, span: Span) -> list[Shown]:
        lines: list[Shown] = []
        for name in self.arguments.given:
            value = _property(self, name, span)
            parts = enumerate(value, 1) if isinstance(value, list) else [(0, value)]
            for axis, part in parts:
                shown = part if is_known(part.magnitude) else self.arguments.span_of(name).text
                lines.append(Line(f"{label}.{name}[{axis}]" if axis else f"{label}.{name}", shown))
        return lines


class _Conductivities(Accepts):
    has_local_temperature = True
    wanted, example, dimensions = K.wanted, K.example, K.dimensions

    def convert(self, value: Value, given: Given) -> Magnitude | list[Magnitude]:
        return (ListOf(K) if isinstance(value, list) else K).convert(value, given)


class MaterialOrConductivity(_Conductivities):
    """Gives `Stuff`."""

    wanted = "a material or a conductivity"

    def convert(self, value: Value, given: Given) -> Stuff:
        if isinstance(value, Material):
            return value.stuff
        if not isinstance(value, Quantity | list):
            raise self.refuse(value, given)
        return Stuff("", super().convert(value, given))


MATERIAL = Kind(
    "material",
    "what layers and regions are made of",
    (
        Parameter(
            "k",
            "the thermal conductivity; it may use the local temperature `T`, and in a grid list a value for each axis",
            _Conductivities(),
            synonyms=("conductivity", "lambda", "λ", "thermal_conductivity", "kappa"),
        ),
        Parameter("density", "needed to store heat", _DENSITY, None, ("rho", "ρ", "mass")),
        Parameter(
            "cp", "the specific heat, needed to store heat", _CP, None, ("c", "specific_heat", "c_p", "capacity")
        ),
        Parameter("mu", "the vapour resistance factor", _MU, None, ("μ", "µ", "vapour_resistance")),
    ),
    thing=Material,
    stands_in=("model", "group", "grid"),
    synonyms=("mat", "substance"),
)


def _property(material: Material, name: str, span: Span) -> Value:
    size = material.k if name == "k" else material.arguments[name]
    if size is None:
        hint = f"add `{name} = {MATERIAL.by_name[name].accepts.example}` to it"
        raise error("missing-argument", f"{material.label} has no `{name}`", span, hint)
    dimension: Dimension = MATERIAL.by_name[name].accepts.dimensions[0]
    return [Quantity(one, dimension) for one in size] if isinstance(size, list) else Quantity(size, dimension)


RESULTS = Results()
for _parameter in MATERIAL.parameters:
    RESULTS.add(Material, _parameter.name, "as it was given", synonyms=_parameter.synonyms)(
        lambda material, asked: _property(material, asked.signature.name, asked.span)
    )


@RESULTS.add(Quantity, "k", "a bare conductivity serves as a material, so it is its own `k`")
def _own_conductivity(quantity: Quantity, asked: Arguments) -> Quantity:
    if quantity.dimension != CONDUCTIVITY:
        raise error("wrong-type", "only a material or a conductivity has `k`", asked.span, "check the unit")
    return quantity


ENTRIES = [MATERIAL, *RESULTS]
