"""The grids' part of the table of kinds."""

from thermdsl import limits
from thermdsl.circuit.elements import SURFACE_COEFFICIENT
from thermdsl.circuit.materials import MaterialOrConductivity
from thermdsl.circuit.nodes import A_NODE
from thermdsl.grid import painters, things
from thermdsl.grid.results import RESULTS
from thermdsl.model.accepts import Measure, OneOf, RangeOf
from thermdsl.model.library import Kind, Parameter
from thermdsl.units.dimension import COEFFICIENT, HEAT_DENSITY, HEAT_FLUX, LENGTH, NUMBER, POWER, R_VALUE


def ranges(summary: str, or_plane: bool = False) -> tuple[Parameter, ...]:
    """A parameter for each axis that a grid may have."""
    ends = {axis: Measure(LENGTH, least=0 if axis == "r" else -1e9, most=1e9) for axis in "xyzr"}
    return tuple(
        Parameter(axis, summary.format(axis), RangeOf(end, or_plane), None, by_name_only=axis == "r")
        for axis, end in ends.items()
    )


def _named(name: str, summary: str, accepts: Measure | OneOf, default: object = None, *synonyms: str) -> Parameter:
    return Parameter(name, summary, accepts, default, synonyms, by_name_only=True)


VOLUME = ranges("its range along {}; without one, the grid's")
_FACES = ranges("a range along {}, or one value for a plane; without either, the grid's range", or_plane=True)
_NODE = Parameter("node", "the node that it exchanges heat with", A_NODE)
_EXCHANGE = (
    _named(
        "film",
        "a coefficient or its inverse; with neither this nor `emissivity`, the surface is at the node's temperature",
        SURFACE_COEFFICIENT,
        None,
        *("h", "alpha", "α", "htc", "Rs", "Rsi", "Rse"),
    ),
    _named(
        "lining",
        "a thin resistance between the film and the solid; the surface temperature is on its room side",
        OneOf(Measure(R_VALUE, least=0, varies=True), Measure(COEFFICIENT, positive=True, infinite=True, varies=True)),
        None,
        *("R", "insulation", "resistance"),
    ),
    _named(
        "emissivity",
        "for radiation between the surface and the node",
        Measure(NUMBER, least=0, most=1, varies=True),
        0.0,
        *("epsilon", "ε", "e"),
    ),
)

GRID = Kind(
    "grid",
    "a solid in 2D, in 3D or around an axis, painted in boxes and meshed until its results are accurate",
    (
        *ranges("its range along {}"),
        _named("length", "of a 2D grid, along the third axis", Measure(LENGTH, positive=True), 1.0, "depth", "width"),
        Parameter(
            "cell",
            "the largest cell of a fixed mesh, which gives the textbook network and no error",
            Measure(LENGTH, positive=True),
            None,
            ("dx", "mesh", "size", "spacing", "cells", "cell_size"),
            by_name_only=True,
            excludes="tolerance",
        ),
        Parameter(
            "tolerance",
            "the error to reach, as a part of the largest heat flow or the temperature span: 0.1 %, in 3D 0.25 %",
            Measure(NUMBER, positive=True, least=1e-7, most=1, plausible=(0, 0.0999), slip="write it with `%`"),
            None,
            ("tol", "accuracy", "error"),
            by_name_only=True,
            excludes="cell",
        ),
        _named(
            "max_cells",
            "the size at which refinement stops with a warning",
            Measure(NUMBER, least=1, most=limits.CELLS, whole=True),
            None,
            *("maxcells", "limit"),
        ),
    ),
    thing=things.Grid,
    opens="grid",
    synonyms=("mesh", "field", "domain"),
)

_HEAT = _named(
    "heat",
    "made evenly in what later paint leaves of it: in all, or for each unit of volume",
    OneOf(Measure(POWER, varies=True), Measure(HEAT_DENSITY, varies=True)),
    None,
    *("q", "Q", "power", "generation", "source"),
)
_MATERIAL = Parameter("material", "a material, or a bare conductivity", MaterialOrConductivity(), synonyms=("k", "λ"))
_FLUX = _named(
    "flux", "heat into the faces, beside whatever else they have", Measure(HEAT_FLUX, varies=True), 0.0, "q", "heat"
)
_H = Parameter("h", "a coefficient, or its inverse", SURFACE_COEFFICIENT, synonyms=("R", "film", "resistance"))


def painter(name: str, summary: str, thing: type[things.Painter], *parameters: Parameter, synonyms: str = "") -> Kind:
    return Kind(name, summary, parameters, thing=thing, stands_in=("grid",), synonyms=tuple(synonyms.split()))


ENTRIES = [
    GRID,
    painter("region", "a box of solid", things.Region, _MATERIAL, *VOLUME, _HEAT, synonyms="box block solid rectangle"),
    painter(
        "air",
        "a box of air, which exchanges heat with each face of solid that it touches",
        painters.Air,
        _NODE,
        *VOLUME,
        *_EXCHANGE,
        synonyms="fluid room",
    ),
    painter(
        "void",
        "a box cut out of the solid, which leaves adiabatic faces",
        painters.Void,
        *VOLUME,
        synonyms="hole cavity empty",
    ),
    painter(
        "surface",
        "the exposed faces of the solid that lie in a box",
        painters.Surface,
        Parameter("node", _NODE.summary, A_NODE, None),
        *_FACES,
        *_EXCHANGE,
        _FLUX,
        synonyms="face edge bc",
    ),
    painter("contact", "a resistance of no thickness, in a plane between solids", painters.Contact, _H, *_FACES),
    *RESULTS,
]
