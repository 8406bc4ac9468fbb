"""Gathers a network from single circuit elements and from whole arrays of grid cells."""

from collections.abc import Callable
from typing import Any

import numpy as np

from thermdsl.formula.cases import Cases, CasesDiffer
from thermdsl.formula.graph import Formula, Magnitude
from thermdsl.network.arrays import Floats, Indexes, Law, Network, sum_at


class _Column:
    """Values in the order added. Single ones wait in a list, which is far quicker than an array for each."""

    def __init__(self, dtype: type) -> None:
        self.dtype = dtype
        self.chunks: list[Any] = [[]]
        self.size = 0

    def append(self, value: Magnitude) -> None:
        self.chunks[-1].append(value)
        self.size += 1

    def extend(self, values: Any, count: int) -> None:
        self.chunks += [np.broadcast_to(np.asarray(values, self.dtype), count), []]
        self.size += count

    def cases(self) -> int:
        singles = (value for chunk in self.chunks if isinstance(chunk, list) for value in chunk)
        return next((len(value) for value in singles if isinstance(value, Cases)), 0)

    def array(self, cases: int = 0) -> Any:
        if not cases:
            return np.concatenate([np.asarray(chunk, self.dtype) for chunk in self.chunks])
        table = np.empty((self.size, cases))
        for row, value in enumerate(value for chunk in self.chunks for value in chunk):
            table[row] = value
        return table


class NetworkBuilder:
    """Wherever a value is taken, a formula in time and temperatures will do; it becomes a law."""

    def __init__(self) -> None:
        self.size = 0
        self.axes = 0
        self._first, self._second, self._conductance = _Column(np.int32), _Column(np.int32), _Column(float)
        self._heated, self._heat = _Column(np.int32), _Column(float)
        self._storing, self._capacity = _Column(np.int32), _Column(float)
        self._fixed, self._held = _Column(np.int32), _Column(float)
        self._started, self._initial = _Column(np.int32), _Column(float)
        self._conductance_laws: list[Law] = []
        self._heat_laws: list[Law] = []
        self._held_laws: list[Law] = []

    @property
    def link_count(self) -> int:
        return self._first.size

    def add_nodes(self, count: int = 1) -> int:
        """Returns the first new node's index."""
        self.size += count
        return self.size - count

    def link(self, first: int, second: int, conductance: Magnitude) -> int:
        index = self.link_count
        self._first.append(first)
        self._second.append(second)
        self._conductance.append(_constant_part(conductance, index, self._conductance_laws))
        return index

    def link_many(self, first: Indexes, second: Indexes | int, conductance: Floats | Formula) -> range:
        links = range(self.link_count, self.link_count + len(first))
        self._first.extend(first, len(links))
        self._second.extend(second, len(links))
        self._conductance.extend(_constant_part(conductance, links, self._conductance_laws), len(links))
        return links

    def add_heat(self, node: int, heat: Magnitude) -> None:
        self._heated.append(node)
        self._heat.append(_constant_part(heat, node, self._heat_laws))

    def add_heat_many(self, nodes: Indexes, heat: Floats | Formula) -> None:
        self._heated.extend(nodes, len(nodes))
        self._heat.extend(_constant_part(heat, nodes, self._heat_laws), len(nodes))

    def add_capacity(self, node: int, capacity: Magnitude) -> None:
        self._storing.append(node)
        self._capacity.append(capacity)

    def add_capacity_many(self, nodes: Indexes, capacity: Floats) -> None:
        self._storing.extend(nodes, len(nodes))
        self._capacity.extend(capacity, len(nodes))

    def hold(self, node: int, temperature: Magnitude) -> None:
        self._held.append(_constant_part(temperature, self._fixed.size, self._held_laws))
        self._fixed.append(node)

    def start_at(self, node: int, temperature: Magnitude) -> None:
        self._started.append(node)
        self._initial.append(temperature)

    def build(self, bind: Callable[[Formula], Magnitude] = lambda formula: formula) -> Network:
        """`bind` turns the caller's own leaves into readings, now that every node has an index."""
        cases = max(map(_Column.cases, (self._conductance, self._heat, self._capacity, self._held, self._initial)))
        if cases and self.axes:
            raise CasesDiffer(np.arange(cases))

        def bound(laws: list[Law]) -> tuple[Law, ...]:
            return tuple(Law(law.where, bind(law.formula)) for law in laws)

        return Network(
            size=self.size,
            first=self._first.array(),
            second=self._second.array(),
            conductance=self._conductance.array(cases),
            heat=sum_at(self._heated.array(), self._heat.array(cases), self.size),
            capacity=sum_at(self._storing.array(), self._capacity.array(cases), self.size),
            fixed=self._fixed.array(),
            held=self._held.array(cases),
            started=self._started.array(),
            initial=self._initial.array(cases),
            conductance_laws=bound(self._conductance_laws),
            heat_laws=bound(self._heat_laws),
            held_laws=bound(self._held_laws),
            axes=self.axes,
        )


def _constant_part(value: Magnitude, where: Any, laws: list[Law]) -> Magnitude:
    if not isinstance(value, Formula):
        return value
    laws.append(Law(np.atleast_1d(where), value))
    return 0.0
