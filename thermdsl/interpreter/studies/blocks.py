"""The blocks that vary top-level values, and the checks on their arguments. Their work is loaded only to run them."""

from math import inf, prod
from typing import Any

from thermdsl import limits
from thermdsl.diagnostics import Diagnostic, Note, Span, error
from thermdsl.formula.graph import Magnitude, leaves
from thermdsl.interpreter.answers import needs_of
from thermdsl.interpreter.regimes import STEADY
from thermdsl.interpreter.studies.reductions import check_reductions, measured_in, parted, reduces_draws
from thermdsl.model.actions import Analysis, all_actions, analyses_around, check_answerable
from thermdsl.model.arguments import Given
from thermdsl.model.leaves import Reduction
from thermdsl.model.scopes import Scope
from thermdsl.model.settings import fitted, settable
from thermdsl.model.values import Quantity, Value
from thermdsl.syntax import tree


class Study(Analysis):
    """`example` shows how a varied value is written."""

    example = ""

    @property
    def varied(self) -> dict[str, Given]:
        return self.arguments.freely_named()

    @property
    def is_set(self) -> bool:
        """Whether its model is one of its cases, and not the model as written."""
        own = {(given.span.source.name, given.span.start) for given in self.varied.values()}
        return any((one.span.source.name, one.span.start) in own for one in self.model.settings)

    def excuses(self, diagnostic: Diagnostic) -> bool:
        """Each case asks its questions anew, so they need no answer at the written value.

        That is not so for a sample, or for a block with a name, by which others can reach what it holds.
        """
        is_index = diagnostic.code == "unknown-name" and diagnostic.span.text.endswith("]")
        is_of_values = is_index or diagnostic.code in ("arithmetic", "impossible-value")
        return is_of_values and not (self.reduces or self.name or self.is_set)

    def check(self) -> None:
        """A misplaced reduction is no fault of any one case."""
        for action in all_actions(self.actions):
            for magnitude in needs_of(action, STEADY):
                check_reductions(magnitude, action.scope)

    def validate(self) -> None:
        if not self.varied:
            message = f"`{self.kind.name}` needs a value to vary"
            raise error("missing-argument", message, self.span, f"name a top-level value, as in `{self.example}`")
        for name, given in self.varied.items():
            self._check_name(name, given.span)

    def _check_name(self, name: str, span: Span) -> None:
        entry = settable(self.model.top, name, span)
        nearest = (self.body or self.scope).lookup(name)
        if nearest is not None and nearest is not entry:
            message = f"only a top-level value can be varied, and here `{name}` is another"
            raise error("bad-setting", message, span, "rename one of them", [Note(nearest.span, "declared here")])
        for outer in analyses_around(self.scope):
            if isinstance(outer, Study) and name in outer.varied:
                message = f"`{name}` is already varied by the `{outer.kind.name}` around this"
                notes = [Note(outer.varied[name].span, "varied here")]
                raise error("conflicting-arguments", message, span, "vary it in one of the two", notes)

    def fit(self, name: str, value: Value) -> Value:
        """The value as it stands in for the one written, which gives a bare 0 its dimension."""
        entry = settable(self.model.top, name, self.varied[name].span)
        return fitted(value, entry.get(), entry, self.varied[name].span)


class Sweep(Study):
    example = "d = [50, 100] mm"

    def validate(self) -> None:
        super().validate()
        for name, given in self.varied.items():
            values = given.get()
            for value in values[:1] if isinstance(values[0], Quantity) else values:
                self.fit(name, value)
        count = prod(len(given.get()) for given in self.varied.values())
        if count > limits.CASES:
            message = f"this makes {count:,} cases, past the limit of {limits.CASES:,}"
            raise error("limit", message, self.span, "use shorter lists, or `sample` the values")

    def run(self, run: Any) -> None:
        from thermdsl.interpreter.studies.sweep import run_sweep

        run_sweep(self, run)


class Sample(Study):
    example = "k = normal(0.04 W/mK, 0.002 W/mK)"
    reduces = True

    def validate(self) -> None:
        super().validate()
        for name, given in self.varied.items():
            self.fit(name, given.get().like)

    def run(self, run: Any) -> None:
        from thermdsl.interpreter.studies.gathering import gathered

        self.check()
        with gathered(run) as gathering:
            gathering.answer(self.actions)


class Search(Study):
    """Looks along one value's range. `watched` are the quantities that guide it."""

    example = "d = 1..500 mm"

    @property
    def watched(self) -> list[Quantity]:
        return [self.arguments["objective"]]

    @property
    def aim_span(self) -> Span:
        return self.arguments.span_of(self.kind.parameters[0].name)

    def validate(self) -> None:
        super().validate()
        (name, given), *others = self.varied.items()
        if others:
            hint = f"put it inside a `sweep` over `{others[0][0]}`"
            raise error("conflicting-arguments", f"`{self.kind.name}` varies one value", others[0][1].span, hint)
        low, high = (self.fit(name, end).magnitude for end in given.get())
        if not -inf < low < high < inf:
            message = "the range to search must be finite, and its ends must differ"
            raise error("impossible-value", message, given.span, "give the least and the most that could be")
        magnitudes = [side.magnitude for side in self.watched]
        for leaf in () if any(block.reduces for block in analyses_around(self.scope)) else leaves(magnitudes):
            if isinstance(leaf, Reduction):
                hint = f"put the `{self.kind.name}` inside its `transient`, `periodic` or `sample`, not around it"
                raise error("misplaced", f"`{leaf.name}` has no time or draws to run over here", leaf.span, hint)
        require_single_values(magnitudes, self.aim_span, self.scope)

    def run(self, run: Any) -> None:
        from thermdsl.interpreter.studies.optimum import run_optimum

        run_optimum(self, run)


class Find(Search):
    @property
    def watched(self) -> list[Quantity]:
        return list(self.arguments["goal"].sides)

    @property
    def goal(self) -> tree.Comparison:
        goal = self.arguments.given["goal"].expression
        if not (isinstance(goal, tree.Comparison) and goal.operator == "==" and self.arguments["goal"].sides):
            hint = "write `a == b`; to find where a limit is just met, make the two equal"
            raise error("wrong-type", "the goal of a `find` is that two numbers are equal", goal.span, hint)
        return goal

    def validate(self) -> None:
        if self.goal.tolerance is not None:
            message = "`find` meets its goal as closely as the model allows, so it takes no `±`"
            raise error("misplaced", message, self.goal.tolerance.span, "leave out the tolerance")
        super().validate()

    def run(self, run: Any) -> None:
        from thermdsl.interpreter.studies.find import run_find

        run_find(self, run)


def require_single_values(magnitudes: list[Magnitude], span: Span, scope: Scope) -> None:
    check_answerable(magnitudes, span, scope)
    in_time = any(analysis.runs_in_time for analysis in analyses_around(scope))
    pieces = [leaf.value for magnitude in magnitudes for leaf in measured_in(parted(magnitude, scope))]
    if in_time and any(not isinstance(leaf, Reduction) for leaf in leaves(pieces)):
        hint = "bring it to one value, as with `max(...)` or `at(time, ...)`"
        if reduces_draws(magnitudes, scope):
            hint = "the reduction here is over draws; put the time block inside the `sample`, and write `mean(max(x))`"
        raise error("no-single-value", "this is different at each time, and one value is needed", span, hint)
