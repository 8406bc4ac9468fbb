"""[U][T] = [Q] as a textbook writes it: a row for each named free node and each cell, with temperatures in °C."""

from collections import defaultdict
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from thermdsl.circuit.assembly import Assembly
from thermdsl.circuit.failures import explain
from thermdsl.interpreter.measuring import assemble_settled
from thermdsl.interpreter.regimes import steady_state
from thermdsl.model.model import Model
from thermdsl.network.arrays import Floats, Indexes, Network, outflow
from thermdsl.network.matrix import conductance_matrix
from thermdsl.network.readings import read
from thermdsl.solve.failures import SolveFailure
from thermdsl.solve.shorts import Merger
from thermdsl.units.dimension import ZERO_CELSIUS


class System(NamedTuple):
    """`conductance` is a SciPy sparse array in W/K and `sources` is in W. Laws are taken `at_solution`."""

    conductance: Any
    sources: Floats
    names: list[str]
    at_solution: bool


def system_of(model: Model, assembly: Assembly | None = None) -> System:
    assembly = assembly or assemble_settled(model)
    network = frozen_network(assembly)
    try:
        merger = Merger(network)
    except SolveFailure as failure:
        raise explain(assembly, failure) from None
    merged = merger.merged
    fixed = set(merged.fixed.tolist())
    names: dict[int, str] = {}
    for node, name in node_names(assembly).items():
        row = node if merged is network else int(merger.node_of[node])
        if row not in fixed:
            names[row] = f"{names[row]} = {name}" if row in names else name
    rows = np.array(list(names), int)
    reduced = _without_joints(merged, np.concatenate([rows, merged.fixed]))
    celsius = np.zeros(reduced.size)
    celsius[reduced.fixed] = reduced.held - ZERO_CELSIUS
    flow = reduced.conductance * (celsius[reduced.first] - celsius[reduced.second])
    sources = (reduced.heat - outflow(reduced, flow))[rows]
    return System(conductance_matrix(reduced, rows), sources + 0.0, list(names.values()), bool(assembly.network.laws))


def frozen_network(assembly: Assembly) -> Network:
    """The network with each law replaced by its value in the steady state."""
    network = assembly.network
    if not network.laws:
        return network
    state = steady_state(assembly)
    arrays = {}
    for name in ("conductance", "heat", "held"):
        arrays[name] = getattr(network, name).copy()
        for law in getattr(network, f"{name}_laws"):
            np.add.at(arrays[name], law.where, read(law.formula, state))
    return network._replace(**arrays, conductance_laws=(), heat_laws=(), held_laws=())


def node_names(assembly: Assembly) -> dict[int, str]:
    """The named nodes in the order declared, then the cells. A node in several places is numbered."""
    order = {thing: position for position, thing in enumerate(assembly.model.things)}
    indexes = defaultdict(list)
    for junction in sorted(assembly.junctions, key=lambda one: order.get(one.node, 0)):
        if junction.node.name:
            indexes[junction.node.name].append(assembly.junctions[junction])
    names = {
        index: f"{name}#{number}" if len(same) > 1 else name
        for name, same in indexes.items()
        for number, index in enumerate(same, 1)
    }
    return names | {index: name for patch in assembly.patches for index, name in patch.rows().items()}


def _without_joints(network: Network, kept: Indexes) -> Network:
    """Removes every other node by the star-mesh transform, which adds conductances and never subtracts them."""
    is_joint = np.ones(network.size, bool)
    is_joint[kept] = False
    touched = is_joint[network.first] | is_joint[network.second]
    links: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))

    def join(one: int, other: int, conductance: float) -> None:
        if one != other and conductance:
            links[one][other] += conductance
            links[other][one] += conductance

    for link in zip(
        *(array[touched].tolist() for array in (network.first, network.second, network.conductance)), strict=True
    ):
        join(*link)
    heat = network.heat.copy()
    for joint in np.flatnonzero(is_joint).tolist():
        star = links.pop(joint, {})
        total = sum(star.values())
        for neighbour, conductance in star.items():
            del links[neighbour][joint]
            heat[neighbour] += heat[joint] * conductance / total
        for one, other in combinations(star, 2):
            join(one, other, star[one] * (star[other] / total))
    mesh = np.array([(one, other, size) for one in links for other, size in links[one].items() if one < other]).reshape(
        -1, 3
    )
    return network._replace(
        first=np.concatenate([network.first[~touched], mesh[:, 0].astype(int)]),
        second=np.concatenate([network.second[~touched], mesh[:, 1].astype(int)]),
        conductance=np.concatenate([network.conductance[~touched], mesh[:, 2]]),
        heat=heat,
    )
