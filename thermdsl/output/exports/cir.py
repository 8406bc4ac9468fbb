"""A SPICE deck for `ngspice -b`, in which a volt is a degree Celsius and an ampere is a watt."""

import re
from collections.abc import Iterator
from math import inf
from pathlib import Path

import numpy as np

from thermdsl.circuit.assembly import Assembly
from thermdsl.diagnostics import Span, error
from thermdsl.interpreter.matrix import node_names
from thermdsl.interpreter.measuring import assemble_settled
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.regimes import steady_state
from thermdsl.model.model import Model
from thermdsl.network.arrays import Law
from thermdsl.output.exports.expressions import Inexpressible, expression
from thermdsl.output.exports.subject import laws_of, refusal, refuse_all, warn_of_analyses
from thermdsl.output.style import Style
from thermdsl.units.dimension import ZERO_CELSIUS
from thermdsl.version import __version__

_LONGEST_NAME = 60
_HEADING = """\
* Volts are degrees Celsius, amperes are watts, ohms are K/W and farads are J/K.
* It is for the steady state. Of what stores heat, only the nodes' own capacities are sure to be here.
* It prints t_NAME, each node's temperature, and q_NAME, the heat that each fixed node supplies.
.options reltol=1e-9 vntol=1e-9 abstol=1e-12 pivtol=1e-30"""


def files(model: Model, path: Path, options: Options) -> dict[Path, bytes]:
    assembly = assemble_settled(model)
    if not assembly.network.size:
        start = Span(model.program.main.source, 0, 0)
        raise error("not-exported", "the model has no circuit to export", start, "connect its nodes with `->`")
    text = "".join(f"{line}\n" for line in _Deck(assembly).lines())
    warn_of_analyses(model, ".cir")
    return {path: text.encode("ascii")}


class _Deck:
    """`words` holds the named nodes' names, as SPICE can have them."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly, self.network = assembly, assembly.network
        self.names = node_names(assembly)
        self.names |= {node: "fixed" for node in self.network.fixed.tolist() if node not in self.names}
        self.words = _distinct_words(self.names)
        self.nodes = [
            f"t_{self.words[node]}" if node in self.words else f"j{node}" for node in range(self.network.size)
        ]
        self.laws = self._write_laws()

    def _write_laws(self) -> dict[int, list[str]]:
        written, refusals = {}, []
        for law, culprit in laws_of(self.assembly):
            try:
                written[id(law)] = [expression(law.formula, at, self._voltage) for at in range(len(law.where))]
            except Inexpressible as reason:
                refusals.append(refusal(culprit, str(reason), ".cir", "give it a constant value for the export"))
        refuse_all(refusals)
        return written

    def _voltage(self, node: int) -> str:
        return f"v({self.nodes[node]})"

    def _each(self, laws: tuple[Law, ...]) -> Iterator[tuple[int, str]]:
        for law in laws:
            yield from zip(law.where.tolist(), self.laws.get(id(law), ()), strict=True)

    def lines(self) -> Iterator[str]:
        # A model that has no steady state is refused here, with our own reasons.
        temperatures = steady_state(self.assembly).temperature - ZERO_CELSIUS
        yield f"* {_remark(Path(self.assembly.model.program.main.source.name).name)}, from thermdsl {__version__}"
        yield _HEADING
        if self.assembly.patches:
            yield "* A grid is here as its cell network, which alone gives the lower bound on its conductance."
        for node in self.assembly.junctions.values():
            if node in self.words and self.words[node] != self.names[node]:
                yield f"* {self.nodes[node]} is {_remark(self.names[node])}"
        for title, lines in (("Fixed temperatures", self._held()), ("Elements", self._links()), ("Heat", self._heat())):
            if written := list(lines):
                yield from (f"* {title}", *written)
        if self.laws:
            yield "* Laws can have several solutions. The search starts at the stable one."
            free = np.setdiff1d(range(self.network.size), self.network.fixed).tolist()
            yield from (f".nodeset {self._voltage(node)}={temperatures[node]:.4g}" for node in free)
        yield from self._control()

    def _held(self) -> Iterator[str]:
        laws = dict(self._each(self.network.held_laws))
        for place, (node, kelvin) in enumerate(zip(self.network.fixed.tolist(), self.network.held, strict=True)):
            word, level = self.words[node], f"{round(kelvin - ZERO_CELSIUS, 11):.15g}"
            yield f"V_{word} {self.nodes[node]} {f'h{node}' if place in laws else 0} {level}"
            if place in laws:
                yield f"BV{node} h{node} 0 V={laws[place]}"

    def _links(self) -> Iterator[str]:
        """A short is a source of no volts. One that closes a loop of them is needless, and SPICE would refuse it."""
        network, joined = self.network, dict[int, int]()
        laws = dict(self._each(network.conductance_laws))
        arrays = (array.tolist() for array in (network.first, network.second, network.conductance))
        for link, (first, second, conductance) in enumerate(zip(*arrays, strict=True)):
            ends, place = f"{self.nodes[first]} {self.nodes[second]}", self.assembly.link_places.get(link)
            note = f" ; {_remark(place.element.label)}" if place else ""
            if first == second:
                continue
            if link in laws:
                yield f"B{link} {ends} I=({self._voltage(first)}-{self._voltage(second)})*{laws[link]}{note}"
            elif 0 < conductance < inf:
                yield f"R{link} {ends} {1 / conductance:.15g}{note}"
            elif conductance and (one := _leader(joined, first)) != (other := _leader(joined, second)):
                joined[one] = other
                yield f"V{link} {ends} 0{note}"

    def _heat(self) -> Iterator[str]:
        network = self.network
        for node in np.flatnonzero(network.heat).tolist():
            yield f"I{node} 0 {self.nodes[node]} {network.heat[node]:.15g}"
        for number, (node, law) in enumerate(self._each(network.heat_laws)):
            yield f"BI{number} 0 {self.nodes[node]} I={law}"
        for node in np.flatnonzero(network.capacity).tolist():
            yield f"C{node} {self.nodes[node]} 0 {network.capacity[node]:.15g}"

    def _control(self) -> Iterator[str]:
        yield from (".control", "set numdgt=12", "op")
        own = set(self.assembly.junctions.values())
        yield from (f"print {self.nodes[node]}" for node in self.words if node in own)
        for word in (self.words[node] for node in self.network.fixed.tolist()):
            yield from (f"let q_{word} = -i(V_{word})", f"print q_{word}")
        yield from ("quit", ".endc", ".end")


def _leader(joined: dict[int, int], node: int) -> int:
    while node in joined:
        joined[node] = joined.get(joined[node], joined[node])
        node = joined[node]
    return node


def _distinct_words(names: dict[int, str]) -> dict[int, str]:
    """SPICE ignores case and reads only ASCII. A name that it can take as it is has the first claim."""
    words: dict[int, str] = {}
    taken: dict[str, int] = {}
    wanted = {node: _word(name) for node, name in names.items()}
    for node in sorted(names, key=lambda node: wanted[node] != names[node]):
        word = wanted[node]
        while word in taken:
            taken[wanted[node]] += 1
            word = f"{wanted[node]}_{taken[wanted[node]]}"
        words[node], taken[word] = word, 1
    return {node: words[node] for node in names}


def _word(name: str) -> str:
    plain = Style(encoding="ascii").safe(name.casefold()).replace("-", "m")
    return re.sub(r"[^a-z0-9_]+", "_", plain.lower())[:_LONGEST_NAME].strip("_") or "node"


def _remark(text: str) -> str:
    """Nothing in it can end a comment, join the next line to it, or be run."""
    escaped = Style().safe(text.replace("`", "")).encode("ascii", "backslashreplace").decode().replace("\\", "%")
    return re.sub(r"[^\w .,%()\[\]-]", "_", escaped)[:200]
