"""Parts a formula into what one draw can measure and what has to wait for all of them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from thermdsl.diagnostics import Span, error
from thermdsl.formula.graph import Apply, Formula, Leaf, Magnitude, fold, is_known, leaves
from thermdsl.model.actions import Analysis, analyses_around
from thermdsl.model.leaves import Reduction, leaves_within
from thermdsl.model.scopes import Scope

_OF_DRAWS_ALONE = ("stdev", "percentile")
_OF_EITHER = ("min", "max", "mean")


@dataclass(eq=False)
class Measured(Leaf):
    """`value` is a magnitude until the case is solved, and its outcome afterwards."""

    value: Any


@dataclass(eq=False)
class OverDraws(Leaf):
    """`key` is the same in every draw. `sample` is the span of the block that it belongs to."""

    key: tuple[str, int, int]
    name: str
    span: Span
    sample: Span
    operand: Formula
    argument: float | None


class _Owners:
    """A reduction belongs to the innermost block that can take it, and that those inside it have not used up."""

    def __init__(self, scope: Scope) -> None:
        self._blocks = [block for block in analyses_around(scope) if block.reduces]
        self.has_sample = not all(block.runs_in_time for block in self._blocks)

    def of(self, reduction: Reduction) -> Analysis:
        used = self._used_by(reduction.operand)
        for block in self._blocks:
            fits = reduction.name in _OF_EITHER or (reduction.name in _OF_DRAWS_ALONE) != block.runs_in_time
            if fits and block not in used:
                return block
        over, kind = ("draws", "sample") if reduction.name in _OF_DRAWS_ALONE else ("time", "transient")
        message = f"`{reduction.name}` has no {over} to run over here"
        raise error("misplaced", message, reduction.span, f"put it in a `{kind}`, around a value that runs over {over}")

    def _used_by(self, operand: Magnitude) -> set[Analysis]:
        used = [
            {self.of(leaf), *self._used_by(leaf.operand)} if isinstance(leaf, Reduction) else set()
            for leaf in leaves([operand])
        ]
        return set.intersection(*used) if used else set()

    def reduce_draws(self, magnitudes: list[Magnitude]) -> bool:
        inside = leaves_within(magnitudes) if self.has_sample else []
        return any([not self.of(leaf).runs_in_time for leaf in inside if isinstance(leaf, Reduction)])  # noqa: C419 (each is checked)


def reduces_draws(magnitudes: list[Magnitude], scope: Scope) -> bool:
    return _Owners(scope).reduce_draws(magnitudes)


def check_reductions(magnitude: Magnitude, scope: Scope) -> None:
    for leaf in leaves_within([magnitude]):
        if isinstance(leaf, Reduction) and leaf.name in _OF_DRAWS_ALONE:
            _Owners(scope).of(leaf)
    parted(magnitude, scope)


def parted(magnitude: Magnitude, scope: Scope) -> Formula:
    """The same as a formula in `Measured` and `OverDraws` alone."""
    owners = _Owners(scope)
    seen: Counter[Span] = Counter()

    def part(whole: Magnitude, at: Reduction | None) -> Any:
        def wrapped(piece: Magnitude) -> Formula:
            return Measured(piece if at is None or is_known(piece) else Reduction("at", piece, at.span, at.argument))

        def of_leaf(leaf: Any) -> Any:
            if not owners.reduce_draws([leaf]):
                return wrapped(leaf)
            return _at(leaf) if owners.of(leaf).runs_in_time else _over_draws(leaf, at)

        def of_operation(operation: Any, *operands: Magnitude) -> Formula:
            return Apply(operation, tuple(one if isinstance(one, Formula) else Measured(one) for one in operands))

        return fold(whole, of_leaf, of_operation) if owners.reduce_draws([whole]) else wrapped(whole)

    def _at(leaf: Reduction) -> Any:
        """Picking one time and reducing over draws can be done in either order."""
        if leaf.name != "at" or owners.reduce_draws([leaf.argument]):
            message = f"`{leaf.name}` over time cannot be taken of a result of all the draws"
            hint = "put the time block inside the `sample`, and reduce over time first, as in `mean(max(x))`"
            raise error("misplaced", message, leaf.span, hint)
        return part(leaf.operand, leaf)

    def _over_draws(leaf: Reduction, at: Reduction | None) -> OverDraws:
        seen[leaf.span] += 1
        key = leaf.span.source.name, leaf.span.start, seen[leaf.span]
        argument = None if leaf.argument is None else float(leaf.argument)
        return OverDraws(key, leaf.name, leaf.span, owners.of(leaf).span, part(leaf.operand, at), argument)

    formula: Formula = part(magnitude, None)
    return formula


def measured_in(formula: Formula) -> Iterator[Measured]:
    for leaf in leaves([formula]):
        if isinstance(leaf, OverDraws):
            yield from measured_in(leaf.operand)
        elif isinstance(leaf, Measured):
            yield leaf
