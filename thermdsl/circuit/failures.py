"""Puts a solver's failure in the model's own words."""

from collections.abc import Callable, Iterable
from typing import Any

from thermdsl.circuit.assembly import Assembly
from thermdsl.diagnostics import Diagnostic, ModelError, Span, error
from thermdsl.model.suggestions import listed
from thermdsl.solve import failures
from thermdsl.solve.failures import SolveFailure

_MOST_GROUPS = 10


def name_nodes(assembly: Assembly, nodes: Iterable[int]) -> tuple[str, Span]:
    """The nodes as a phrase, and where the first of them is declared. Joints go by an element beside them."""
    wanted = set(map(int, nodes))
    named = [junction.node for junction, index in assembly.junctions.items() if index in wanted]
    named.sort(key=lambda node: (not node.is_active, node.span.source.name, node.span.start))
    found = [(node.label, node.span) for node in named]
    for patch in assembly.patches:
        if (index := min((node for node in wanted if node in patch.nodes), default=None)) is not None:
            found.append((patch.name(index), patch.span))
    if not found:
        wires = [wire for wire in assembly.wires.values() if {wire.first, wire.last, *wire.cuts} & wanted]
        inner = [wire for wire in wires if not wire.place.children] or list(assembly.wires.values())
        found = [(f"the end of {wire.place.element.label}", wire.place.span) for wire in inner[:1]]
    if not found:
        return "the network", Span(assembly.model.program.main.source, 0, 0)
    return listed(list(dict.fromkeys(name for name, _ in found))), found[0][1]


def _floating(assembly: Assembly, failure: failures.Floating) -> ModelError:
    hint = "add a chain to a node that is held at a temperature, as in `node ambient(T = 20 °C)`"
    if all(any(group[-1] in patch.nodes for patch in assembly.patches) for group in failure.groups[:_MOST_GROUPS]):
        hint = "join that solid to a held node with a `surface` or `air`, or cut it away with `void`"
    groups = [name_nodes(assembly, group) for group in failure.groups[:_MOST_GROUPS]]
    return ModelError(
        Diagnostic("error", "floating", f"no path leads from {names} to a fixed temperature", span, hint)
        for names, span in groups
    )


def _shorted(assembly: Assembly, failure: failures.Shorted) -> ModelError:
    names, span = name_nodes(assembly, failure.nodes)
    place = assembly.link_places.get(failure.link)
    message = f"zero resistance joins {names}, which are held at fixed temperatures"
    return error("short-circuit", message, place.span if place else span, "give it some resistance, or free one node")


def _bad_law(assembly: Assembly, failure: failures.BadLaw) -> ModelError:
    names, span = name_nodes(assembly, failure.nodes)
    hint = "check its formula at these temperatures; a power or a root of a difference needs `abs(...)`"
    if failure.link is None:
        return error("arithmetic", f"the heat or temperature given for {names} has no finite value", span, hint)
    problem = "a negative conductance" if failure.value < 0 else "no finite conductance"
    if failure.value < 0:
        hint = "its formula is used outside the range where it is positive; limit it with `max(...)`"
    elif failure.value > 0:
        hint = "a resistance that changes must stay above zero; give it a very small value instead"
    return _impossible_link(assembly, failure, failure.link, problem, hint)


def _out_of_range(assembly: Assembly, failure: failures.OutOfRange) -> ModelError:
    hint = "its formula is used outside the range where it holds; limit it with `max(...)` or `min(...)`"
    return _impossible_link(assembly, failure, failure.link, failure.fault, hint)


def _impossible_link(assembly: Assembly, failure: SolveFailure, link: int, problem: str, hint: str) -> ModelError:
    names, span = name_nodes(assembly, failure.nodes)
    place = assembly.link_places.get(link)
    subject = place.element.label if place else f"the path at {names}"
    return error("impossible-value", f"{subject} has {problem} at the solution", place.span if place else span, hint)


def _about_nodes(code: str, message: str, hint: str) -> Callable[[Assembly, SolveFailure], ModelError]:
    def explain_nodes(assembly: Assembly, failure: SolveFailure) -> ModelError:
        names, span = name_nodes(assembly, failure.nodes)
        return error(code, message.format(names), span, hint)

    return explain_nodes


_EXPLAINERS: dict[type, Callable[[Assembly, Any], ModelError]] = {
    failures.Floating: _floating,
    failures.Shorted: _shorted,
    failures.BadLaw: _bad_law,
    failures.OutOfRange: _out_of_range,
    failures.Chatter: _about_nodes(
        "no-convergence",
        "a value that jumps with the temperature of {} switches itself on and off, and never comes to rest",
        "give the switch a narrow band, as in `interpolate(room.T, [19.9, 20.1] °C, [1000, 0] W)`",
    ),
    failures.Drowned: _about_nodes(
        "no-convergence",
        "the conductances around {} differ too much to solve: the weakest are lost in round-off",
        "bring extreme values within a factor of 1e12 of the rest; `k = 1e9 W/mK` is as good as a perfect conductor",
    ),
    failures.NotConverged: _about_nodes(
        "no-convergence",
        "no solution was found in which heat balances at {}",
        "look for a value that is far too large or small, or a law that jumps",
    ),
    failures.Runaway: _about_nodes(
        "runaway",
        "thermal runaway: there is no stable temperature for {}",
        "its heat rises faster with temperature than its cooling; lower the heat or the resistance",
    ),
    failures.BelowAbsoluteZero: _about_nodes(
        "impossible-value",
        "{} would fall below absolute zero",
        "more heat is drawn than can reach it; check the sign and size of `heat`",
    ),
}


def explain(assembly: Assembly, failure: SolveFailure) -> ModelError:
    explainer = next(
        _EXPLAINERS[sort] for sort in (*type(failure).__mro__, failures.NotConverged) if sort in _EXPLAINERS
    )
    return explainer(assembly, failure)
