"""Evaluates a network's laws and their derivatives.

Here nodes are on the last axis of an array, so that a law's own arrays broadcast over several times at once.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from thermdsl.formula.derivatives import derivative
from thermdsl.formula.graph import TIME, Apply, Formula, Magnitude, in_order, leaves
from thermdsl.formula.program import Program, signals
from thermdsl.network.arrays import Floats, Indexes, Law
from thermdsl.network.readings import Blends, Extreme, Temperature, Temperatures, TemperatureSum

# A mean over many cells that feeds many cells would fill the matrix, so it is kept apart.
_MOST_COUPLINGS = 200_000


class Entries(NamedTuple):
    """A sparse matrix, in which entries at one place add up."""

    rows: Indexes
    columns: Indexes
    values: Floats


class Coupling(NamedTuple):
    """A matrix of rank one: the values at `where` rise by `slopes` with a weighted sum of the `nodes`' temperatures."""

    where: Indexes
    slopes: Floats
    nodes: Indexes
    weights: Floats


def joined(parts: Sequence[Entries]) -> Entries:
    nothing = Entries(np.zeros(0, int), np.zeros(0, int), np.zeros(0))
    return Entries(*map(np.concatenate, zip(nothing, *parts, strict=True)))


class Scatter:
    """Sums values by their places, along the last axis."""

    def __init__(self, places: Indexes, size: int) -> None:
        self._places = places
        self._size = size
        self._flat: Any = places

    def __call__(self, values: Floats) -> Any:
        if values.ndim > 1 and values.size > len(self._flat):
            self._flat = (np.arange(len(values))[:, None] * self._size + self._places).ravel()
        rows = len(values) if values.ndim > 1 else 1
        sums = np.bincount(self._flat[: values.size], values.ravel(), rows * self._size)
        return sums.astype(float, copy=False).reshape(*values.shape[:-1], self._size)


class Laws:
    """Laws of one sort, added to the constants in `base`. `node_of` takes the nodes that they read to merged ones."""

    def __init__(self, laws: Sequence[Law], base: Floats, node_of: Indexes) -> None:
        self.base = base
        self._laws = _batched(laws)
        self._signals = Program(timed := signals([law.formula for law in self._laws]))
        self._rest = Program([law.formula for law in self._laws], given=timed)
        self._time: Any = None
        self._timed_values: Floats | None = None
        self._where = np.concatenate([np.zeros(0, int), *(law.where for law in self._laws)])
        self._scatter = Scatter(self._where, len(base))
        self._ends = np.cumsum([len(law.where) for law in self._laws]).tolist()
        self._nodes = {leaf: node_of[_nodes_of(leaf)] for leaf in self._rest.leaves}
        self.nodes_read = np.concatenate([np.zeros(0, int), *map(np.ravel, self._nodes.values())])

    def __call__(self, temperature: Floats, time: Any) -> Floats:
        """`temperature` has a row for each of the times in the column `time`."""
        if not self._laws:
            return self.base[None]
        if time is self._time and self._timed_values is not None:
            return self._timed_values
        values = np.empty((len(temperature), len(self._where)))
        for law, end, result in zip(self._laws, self._ends, self.each(temperature, time), strict=True):
            values[:, end - len(law.where) : end] = result
        totals: Floats = self.base + self._scatter(values)
        self._timed_values = None if len(self.nodes_read) else totals
        return totals

    def each(self, temperature: Floats, time: Any) -> list[Any]:
        if time is not self._time:  # Newton's method comes back to the same times
            self._time, self._signal_values = time, self._signals([time] * len(self._signals.leaves))
            self._timed_values = None
        return self._rest([*(self._read(leaf, temperature, time) for leaf in self._rest.leaves), *self._signal_values])

    def slopes(self, temperature: Floats, time: float) -> Entries:
        """The derivative of each value by each node's temperature. The `couplings` are left out."""
        parts = []
        for where, leaf, slope in self._by_leaf(temperature, time):
            if not _is_wide(where, leaf):
                nodes, weights = self._gradient(leaf, temperature)
                entries = np.broadcast_arrays(where[:, None], nodes, slope[:, None] * weights)
                parts.append(Entries(*(x.ravel() for x in entries)))
        return joined(parts)

    def couplings(self, temperature: Floats, time: float) -> list[Coupling]:
        found = self._by_leaf(temperature, time)
        return [
            Coupling(where, x, self._nodes[leaf], leaf.weights) for where, leaf, x in found if _is_wide(where, leaf)
        ]

    def _by_leaf(self, temperature: Floats, time: float) -> Iterator[tuple[Indexes, Any, Floats]]:
        """Each law's derivative by each of its leaves. One with no finite value counts as zero."""
        pairs, program = self._derivatives
        results = program(self._read(leaf, temperature[None], time) for leaf in program.leaves)
        for (where, leaf), result in zip(pairs, results, strict=True):
            slope = np.zeros(len(where)) + np.ravel(result)
            yield where, leaf, np.where(np.isfinite(slope), slope, 0)

    @cached_property
    def _derivatives(self) -> tuple[list[tuple[Indexes, Any]], Program]:
        pairs = [(law, leaf) for law in self._laws for leaf in leaves([law.formula]) if leaf is not TIME]
        program = Program([derivative(law.formula, leaf) for law, leaf in pairs])
        return [(law.where, leaf) for law, leaf in pairs], program

    def _read(self, leaf: Any, temperature: Floats, time: Any) -> Any:
        if leaf is TIME:
            return time
        if isinstance(leaf, TemperatureSum):
            return temperature[:, self._nodes[leaf]] @ leaf.weights[:, None]
        if isinstance(leaf, Extreme):
            return leaf.pick((temperature[:, self._nodes[leaf]] * _weights_of(leaf)).sum(axis=-1).T)[:, None]
        return temperature.take(self._nodes[leaf], axis=1)

    def _gradient(self, leaf: Any, temperature: Floats) -> tuple[Any, Any]:
        """Nodes and weights: a column if each value has its own node, and a row if all share them."""
        nodes = self._nodes[leaf]
        if isinstance(leaf, TemperatureSum):
            return nodes[None], leaf.weights[None]
        if isinstance(leaf, Extreme):
            samples = (temperature[nodes] * _weights_of(leaf)).sum(axis=-1)
            picked = [(samples == leaf.pick(samples)).argmax()]
            return nodes[picked], _weights_of(leaf)[picked]
        return nodes[:, None], 1.0


def _is_wide(where: Indexes, leaf: Any) -> bool:
    return isinstance(leaf, TemperatureSum) and len(leaf.nodes) * len(where) > _MOST_COUPLINGS


def _nodes_of(leaf: Any) -> Any:
    if isinstance(leaf, Extreme):
        return leaf.samples.nodes.reshape(len(leaf.samples.nodes), -1)
    return [leaf.node] if isinstance(leaf, Temperature) else leaf.nodes


def _weights_of(leaf: Extreme) -> Floats:
    return leaf.samples.weights if isinstance(leaf.samples, Blends) else np.ones((len(leaf.samples.nodes), 1))


def _batched(laws: Sequence[Law]) -> list[Law]:
    """Single laws that differ only in their numbers and nodes, as a loop makes them, become one law over arrays."""
    alike: dict[Hashable, list[tuple[Law, list[Formula]]]] = {}
    for index, law in enumerate(laws):
        nodes = in_order([law.formula])
        shape = _shape(nodes) if len(law.where) == 1 else None
        alike.setdefault(shape or index, []).append((law, nodes))
    return [_as_one(group) if len(group) > 1 else group[0][0] for group in alike.values()]


def _shape(nodes: list[Formula]) -> Hashable:
    place = {id(node): index for index, node in enumerate(nodes)}
    shape: list[Hashable] = []
    for node in nodes:
        if isinstance(node, Apply):
            if any(isinstance(operand, np.ndarray) for operand in node.operands):
                return None
            shape.append((node.operation, *(place.get(id(operand)) for operand in node.operands)))
        elif node is TIME or isinstance(node, Temperature):
            shape.append(node is TIME)
        else:
            return None
    return tuple(shape)


def _as_one(group: list[tuple[Law, list[Formula]]]) -> Law:
    built: dict[int, Magnitude] = {}
    twins: Any
    for twins in zip(*(nodes for _, nodes in group), strict=True):
        first = twins[0]
        if isinstance(first, Apply):
            columns = zip(*(twin.operands for twin in twins), strict=True)
            operands = (
                built[id(x[0])] if id(x[0]) in built else x[0] if len(set(x)) == 1 else np.array(x) for x in columns
            )
            built[id(first)] = Apply(first.operation, tuple(operands))
        else:
            built[id(first)] = first if first is TIME else Temperatures(np.array([twin.node for twin in twins]))
    return Law(np.concatenate([law.where for law, _ in group]), built[id(group[0][0].formula)])
