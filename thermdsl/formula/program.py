"""Formulas made ready for evaluation in a loop."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from thermdsl.formula.cases import Cases, CasesDiffer
from thermdsl.formula.graph import TIME, Apply, Formula, Leaf, Magnitude, in_order


class Program:
    """Several formulas as one flat list of steps. Call it in `np.errstate`.

    It takes a value for each of `leaves`, and then for each of the parts that were named as `given`.
    """

    def __init__(self, roots: Sequence[Magnitude], given: Sequence[Formula] = ()) -> None:
        nodes = _above(roots, given)
        self.leaves = list(dict.fromkeys(node for node in nodes if isinstance(node, Leaf)))
        slot_of_leaf = {leaf: slot for slot, leaf in enumerate(self.leaves)}
        slots = {id(node): slot_of_leaf[node] for node in nodes if isinstance(node, Leaf)}
        slots |= {id(node): slot for slot, node in enumerate(given, len(self.leaves))}
        self._constants: list[Any] = []

        def slot(value: Magnitude) -> int:
            if id(value) not in slots:
                slots[id(value)] = len(self.leaves) + len(given) + len(self._constants)
                self._constants.append(None if isinstance(value, Formula) else value)
            return slots[id(value)]

        self._steps: list[tuple[int, Callable[..., Any], list[int]]] = [
            (slot(node), node.operation.compute, [slot(operand) for operand in node.operands])
            for node in nodes
            if isinstance(node, Apply)
        ]
        self._results = [slot(root) for root in roots]

    def __call__(self, leaf_values: Iterable[Any]) -> list[Any]:
        values = [*leaf_values, *self._constants]
        for result, compute, operands in self._steps:
            values[result] = compute(*[values[operand] for operand in operands])
        return [values[result] for result in self._results]

    def at_times(self, times: Any) -> Any:
        """Formulas of time alone, one on each row."""
        table = np.empty((len(self._results), *np.shape(times)))
        with np.errstate(all="ignore"):
            for row, values in enumerate(self([times] * len(self.leaves))):
                table[row] = values
        return table


def _above(roots: Sequence[Magnitude], given: Sequence[Formula]) -> list[Formula]:
    """The parts that are still needed once the given ones are known, operands first."""
    needed, skipped, kept = set(map(id, roots)), set(map(id, given)), []
    for node in reversed(in_order(roots)):
        if id(node) in needed and id(node) not in skipped:
            kept.append(node)
            needed.update(map(id, node.operands if isinstance(node, Apply) else ()))
    return kept[::-1]


def shared(roots: Sequence[Magnitude]) -> list[Magnitude]:
    """The same formulas, in which parts that are written alike are one object."""
    kept: dict[Hashable, Formula] = {}
    twin: dict[int, Formula] = {}
    for node in in_order(roots):
        if isinstance(node, Apply):
            operands = tuple(twin.get(id(operand), operand) for operand in node.operands)
            key = (node.operation, *(x if isinstance(x, float | int) else (id(x),) for x in operands))
            twin[id(node)] = kept.setdefault(key, Apply(node.operation, operands))
        else:
            twin[id(node)] = kept.setdefault(node, node)
    return [twin.get(id(root), root) for root in roots]


def signals(roots: Sequence[Magnitude]) -> list[Formula]:
    """The largest parts of the formulas that are one number depending on time alone."""
    nodes = in_order(roots)
    timed: set[int] = set()
    for node in nodes:
        if node is TIME or (
            isinstance(node, Apply)
            and all(id(x) in timed if isinstance(x, Formula) else np.ndim(x) == 0 for x in node.operands)
        ):
            timed.add(id(node))
    used = [x for node in nodes if isinstance(node, Apply) and id(node) not in timed for x in node.operands]
    return list({id(x): x for x in (*roots, *used) if id(x) in timed}.values())


def count_cases(values: Sequence[Magnitude]) -> int:
    """How many cases the values, or the numbers in their formulas, are for; 0 if they are plain."""
    operands = [x for node in in_order(values) if isinstance(node, Apply) for x in node.operands]
    return max((len(value) for value in (*values, *operands) if isinstance(value, Cases)), default=0)


def require_one_case(values: Sequence[Magnitude]) -> None:
    if cases := count_cases(values):
        raise CasesDiffer(np.arange(cases))
