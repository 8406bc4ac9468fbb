"""`sensitivity(x)`: central differences, with steps long enough to stand clear of the solver's own error."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from thermdsl.circuit.materials import Conductivities, Material
from thermdsl.diagnostics import Span, error
from thermdsl.formula.graph import TIME, is_known, leaves
from thermdsl.formula.outcomes import Estimate
from thermdsl.interpreter.run import Run
from thermdsl.interpreter.studies.cases import run_cases
from thermdsl.interpreter.studies.functions import Sensitivity
from thermdsl.interpreter.studies.gathering import require_one_setting
from thermdsl.interpreter.studies.inputs import Nudges
from thermdsl.interpreter.studies.singles import has_mesh, single_values
from thermdsl.interpreter.studies.tasks import Address, Task, blocks_from, surveys_at
from thermdsl.model.actions import Action, Analysis, analyses_around
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.model import Model
from thermdsl.model.settings import top_level_values
from thermdsl.model.sheets import Cell, Sheet
from thermdsl.model.suggestions import quoted
from thermdsl.model.values import Quantity, show_quantity
from thermdsl.units.dimension import CONDUCTIVITY, NUMBER, TEMPERATURE
from thermdsl.units.reader import read_unit

# As a part of the input: on a mesh, over time, and otherwise. A temperature moves by 20 K times as much.
_MESH_STEP, _TIME_STEP, _EXACT_STEP = 0.05, 0.01, 0.001
_KELVINS = 20
_ROUND_OFF = 1e-12


class _Input(NamedTuple):
    """A material's `k` has no `value`."""

    name: str
    span: Span
    value: Quantity | None
    text: str

    @property
    def in_kelvins(self) -> bool:
        return self.value is not None and _counts_in_kelvins(self.value)

    @property
    def whole_size(self) -> float:
        """Its size if it could be a count, and otherwise zero."""
        value = self.value
        is_plain = value is not None and is_known(value.magnitude) and value.dimension == NUMBER and not value.unit
        return value.magnitude if value and is_plain and float(value.magnitude).is_integer() else 0.0


class _Trial(NamedTuple):
    """`move` is how far the input was moved, in kelvins or in percent. `value` is NaN if the model then fails."""

    move: float
    value: float
    error: float


def _counts_in_kelvins(quantity: Quantity) -> bool:
    return quantity.dimension == TEMPERATURE and quantity.level.sort != "difference"


def sensitivity_sheet(survey: Sensitivity, action: Action, run: Run) -> Sheet:
    require_one_setting(run.model)
    study = _Study(survey, action, run)
    x, subject = survey.of.get(), f"`{survey.of.span.text}`"
    in_kelvins = _counts_in_kelvins(x)
    if not in_kelvins and not study.base.error < abs(study.base.value) < np.inf:
        message = f"{subject} is zero or infinite here, so a change in it is no percentage of it"
        raise error("arithmetic", message, survey.of.span, "ask at other values, or for another result")
    scale = 1.0 if in_kelvins else study.base.value
    slopes = {one.name: study.slope(one) for one in study.inputs}
    rows: list[list[Cell]] = []
    for one in sorted(study.inputs, key=lambda one: _rank(slopes[one.name])):
        change = None
        if slope := slopes[one.name]:
            size = slope.value / scale + 0.0
            magnitude = Estimate(size, slope.error / abs(scale), False) if slope.error else size
            change = Quantity(
                magnitude, TEMPERATURE if in_kelvins else NUMBER, unit=read_unit("K" if in_kelvins else "%")
            )
        rows.append([one.name, one.text, "1 K" if one.in_kelvins else "1 %", change])
    stuck = [name for name, slope in slopes.items() if slope is None]
    notes = [f"The model has no answer if only {quoted(stuck, 'or')} is changed.".replace("`", "")] if stuck else []
    return Sheet(survey.label, ["input", "value", "raised by", f"change in {survey.of.span.text}"], rows, notes)


def _rank(slope: Estimate | None) -> float:
    """Largest first. Those that are equal but for round-off stay in the model's order."""
    return 1 if slope is None else -float(f"{abs(slope.value):.5g}")


class _Study:
    def __init__(self, survey: Sensitivity, action: Action, run: Run) -> None:
        self._run, self._span = run, survey.of.span
        block = next(iter(analyses_around(action.scope)), None)
        self._task = _task(survey, block, run.model)
        self.inputs = _inputs(run.model, block)
        if not self.inputs:
            hint = "give the inputs names, as in `d = 100 mm`, or declare a `material`"
            raise error("misplaced", "the model has no top-level value or material to vary", self._span, hint)
        self.base = self._try([(self.inputs[0], 0.0)], must_work=True)[0]
        in_time = any(around.runs_in_time for around in blocks_from(block))
        self._step = _MESH_STEP if self.base.error or has_mesh(run.model) else _TIME_STEP if in_time else _EXACT_STEP
        self._trials = self._both_ways(self.inputs, self._steps)
        counts = [one for one in self.inputs if one.whole_size > 0 and not self._trials[one.name]]
        self._trials |= self._both_ways(counts, _steps_of_one)

    def _steps(self, one: _Input) -> tuple[float, float]:
        step = self._step * (_KELVINS if one.in_kelvins else 1)
        return -step, step

    def _both_ways(self, inputs: Sequence[_Input], steps: Any) -> dict[str, list[_Trial]]:
        moves = [(one, step) for one in inputs for step in steps(one)]
        trials: dict[str, list[_Trial]] = {one.name: [] for one in inputs}
        for (one, _), trial in zip(moves, self._try(moves) if moves else [], strict=True):
            trials[one.name] += [trial] if np.isfinite(trial.value) else []
        return trials

    def _try(self, moves: list[tuple[_Input, float]], must_work: bool = False) -> list[_Trial]:
        """One case for each move, which is in kelvins or else the logarithm of a factor."""
        nudges = []
        for name, one in {one.name: one for one, _ in moves}.items():
            steps = np.array([step if moved.name == name else 0.0 for moved, step in moves])
            nudges.append(Nudges(name, one.span, steps if one.in_kelvins else np.exp(steps), one.in_kelvins))
        model, found = self._run.model, np.full((2, len(moves)), np.nan)
        batches = run_cases(model, nudges, self._task, self._run.options, "sensitivity")
        for batch in batches:
            if not batch.result.failed:
                found[:, batch.cases] = np.concatenate(single_values(batch, self._span))
            for diagnostic in batch.result.diagnostics if must_work else ():
                model.note(diagnostic, model.top)
        if sum(len(batch.cases) for batch in batches) < len(moves) or (must_work and batches[0].result.failed):
            raise AlreadyReported
        sizes = [step if one.in_kelvins else 100 * np.expm1(step) for one, step in moves]
        return [_Trial(*trial) for trial in zip(sizes, *found.tolist(), strict=True)]

    def slope(self, one: _Input) -> Estimate | None:
        """For each kelvin or percent. It has an error on a mesh, and where the slopes on the two sides differ."""
        trials = self._trials[one.name]
        if not trials:
            return None
        low, *_, high = sorted([*trials, self.base])
        if abs(high.value - low.value) <= _ROUND_OFF * abs(self.base.value):
            return Estimate(0.0, 0.0, False)
        slope = (high.value - low.value) / (high.move - low.move)
        doubt = (high.error + low.error) / (high.move - low.move)
        sides = [(trial.value - self.base.value) / trial.move for trial in trials]
        usual = max(abs(slope), abs(self.base.value) / 1e4)
        if len(sides) == 1:
            doubt += abs(slope) * self._step
        elif abs(sides[0] - sides[1]) > 2 * doubt + min(200 * self._step, 0.5) * usual:
            doubt += abs(sides[0] - sides[1]) / 2
        elif doubt:  # a mesh's long step cuts across the curve; this covers any power of the input up to the fifth
            doubt += abs(sides[0] - sides[1]) * self._step
        return Estimate(slope, doubt, False)


def _steps_of_one(one: _Input) -> list[float]:
    return [float(np.log(size / one.whole_size)) for size in (one.whole_size - 1, one.whole_size + 1) if size > 0]


def _task(survey: Sensitivity, block: Analysis | None, model: Model) -> Task:
    address = Address.of(block) if block else None
    if survey.of.scope in (model.top, block.body if block else None):
        return Task(address, expression=survey.of.expression)
    same = [one.of for one in surveys_at(block.actions if block else model.actions, survey.of.span)]
    return Task(address, survey=Address(survey.of.span, same.index(survey.of)))


def _inputs(model: Model, block: Analysis | None) -> list[_Input]:
    """Values that are results of the solve are left out, and so are those that a sample around draws."""
    drawn = {name for around in blocks_from(block) if around.reduces for name in around.arguments.freely_named()}
    inputs = []
    for name, entry in top_level_values(model.top).items():
        value = entry.get()
        if (
            isinstance(value, Quantity)
            and name not in drawn
            and all(leaf is TIME for leaf in leaves([value.magnitude]))
        ):
            text = show_quantity(value) if is_known(value.magnitude) else "over time"
            inputs.append(_Input(name, entry.span, value, text))
    main = model.program.main.source
    own = [thing for thing in model.things if isinstance(thing, Material) and thing.span.source is main]
    for material in {one.name: one for one in [*own, *model.shared(Conductivities).read] if one.name}.values():
        k = material.arguments["k"]
        is_number = not isinstance(k, list) and is_known(k)
        text = show_quantity(Quantity(k, CONDUCTIVITY)) if is_number else material.arguments.span_of("k").text
        inputs.append(_Input(f"{material.name}.k", material.span, None, " ".join(text.split())))
    return inputs
