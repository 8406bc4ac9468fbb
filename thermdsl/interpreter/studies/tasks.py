"""Names what is to be answered, in a way that holds in another working-out of the model or another process."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple, TypeAlias

from thermdsl.diagnostics import Span, error
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.regimes import STEADY, Regime
from thermdsl.interpreter.studies.blocks import Sample, Search, Study
from thermdsl.interpreter.studies.functions import Sensitivity
from thermdsl.interpreter.studies.reductions import reduces_draws
from thermdsl.interpreter.time.analyses import OverTime
from thermdsl.model.actions import Action, Analysis, Plot, Print, analyses_around
from thermdsl.model.model import Model
from thermdsl.model.sheets import Line, Shown, Survey
from thermdsl.model.values import Quantity
from thermdsl.syntax import tree

# A file's name and an offset in it. Unlike a span, it is equal wherever the file was parsed.
Spot: TypeAlias = tuple[str, int]


def spot(span: Span) -> Spot:
    return span.source.name, span.start


class Address(NamedTuple):
    """Where something is written, and which of those that a loop or a `define` makes there it is."""

    span: Span
    number: int

    @classmethod
    def of(cls, block: Analysis) -> "Address":
        return cls(block.span, _blocks_at(block.model, block.span).index(block))

    def block_in(self, model: Model) -> Analysis:
        blocks = _blocks_at(model, self.span)
        self.require_among(len(blocks))
        return blocks[self.number]

    def require_among(self, count: int) -> None:
        if self.number >= count:
            message = "the loop that this stands in no longer reaches it"
            raise error("misplaced", message, self.span, "move it out of the loop whose length is varied")


def _blocks_at(model: Model, span: Span) -> list[Analysis]:
    return [thing for thing in model.things if isinstance(thing, Analysis) and spot(thing.span) == spot(span)]


class Task(NamedTuple):
    """The actions of a block, or of the top level; or only one `stretch` of them; or one of these in their place:

    the `aim` of a search, an `expression` in the block's own scope, or the subject of a `survey` in it.
    """

    block: Address | None
    stretch: int | None = None
    aim: bool = False
    expression: tree.Expression | None = None
    survey: Address | None = None

    @property
    def is_whole_block(self) -> bool:
        return self == Task(self.block)

    def actions(self, model: Model, block: Analysis | None) -> list[Action]:
        scope = block.body if block and block.body else model.top
        if self.aim:
            assert isinstance(block, Search)
            return [Print(block.span, scope, _lines(block.aim_span, block.watched))]
        if self.expression is not None:
            span = self.expression.span
            return [Print(span, scope, _lines(span, [scope.evaluate(self.expression)]))]
        actions = _ask(model, block)
        if self.survey is not None:
            surveys = surveys_at(actions, self.survey.span)
            self.survey.require_among(len(surveys))
            subject = surveys[self.survey.number].of
            return [Print(subject.span, scope, _lines(subject.span, [subject.get()]))]
        if self.stretch is not None:
            actions = [action for part in stretches(actions)[self.stretch : self.stretch + 1] for action in part]
        _ask_within(actions)
        return actions


def _lines(span: Span, values: Iterable[Quantity]) -> list[tuple[Span, Shown]]:
    return [(span, Line(span.text, value)) for value in values]


def surveys_at(actions: list[Action], span: Span) -> list[Sensitivity]:
    parts = [shown for action in actions for _, shown in getattr(action, "shown", ())]
    return [part for part in parts if isinstance(part, Sensitivity) and spot(part.of.span) == spot(span)]


def _ask(model: Model, block: Analysis | None) -> list[Action]:
    model.ask(block)
    actions = block.actions if block else model.actions
    for plot in (action for action in actions if isinstance(action, Plot)):
        from thermdsl.interpreter.pictures.review import review_plot

        model.attempt(plot.scope, review_plot, plot)
    return actions


def _ask_within(actions: list[Action]) -> None:
    """What a sweep or a search asks is left for its own cases, since it may have no answer at the written value."""
    for block in actions:
        if not (isinstance(block, Analysis) and block.model.attempt(block.scope, _check, block)):
            continue
        if isinstance(block, Sample) or not isinstance(block, Study):
            _ask_within(_ask(block.model, block))


def _check(block: Analysis) -> None:
    block.arguments.work_out()
    block.validate()


def stretches(actions: list[Action]) -> list[list[Action]]:
    """A sample's actions, cut wherever they change from being done in each draw to making draws of their own."""
    return [list(stretch) for _, stretch in groupby(actions, makes_own_draws)]


def makes_own_draws(action: Action) -> bool:
    """Whether this, in a sample, needs all of the draws for each of its cases."""
    if isinstance(action, Search):
        return reduces_draws([side.magnitude for side in action.watched], action.scope)
    if isinstance(action, Analysis):
        return not isinstance(action, Sample)
    return any(isinstance(shown, Survey) for _, shown in getattr(action, "shown", ()))


def blocks_from(block: Analysis | None) -> list[Analysis]:
    """The block and those around it, innermost first."""
    return [block, *analyses_around(block.scope)] if block else []


def undrawn_sample(block: Analysis | None) -> Sample | None:
    return next((one for one in blocks_from(block) if isinstance(one, Sample) and not one.is_set), None)


def regime_in(block: Analysis | None, options: Options) -> Regime:
    """Made anew for each case, since a run's length or start may be what is varied."""
    for around in blocks_from(block):
        if isinstance(around, OverTime):
            from thermdsl.interpreter.time.regime import TimeRegime

            _check(around)
            return TimeRegime.of(around, options)
    return STEADY
