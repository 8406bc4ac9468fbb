"""Answers `plot` actions."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from thermdsl.building.glaser import Glaser
from thermdsl.diagnostics import ModelError
from thermdsl.formula.graph import Magnitude
from thermdsl.grid.things import Grid
from thermdsl.interpreter.answers import Outcomes, needs_of, records_of
from thermdsl.interpreter.pictures.charts import pictures_of
from thermdsl.interpreter.pictures.circuits import CircuitSketch
from thermdsl.interpreter.pictures.review import is_layered
from thermdsl.interpreter.pictures.sketches import Sketch
from thermdsl.interpreter.pictures.walls import WallSketch
from thermdsl.interpreter.records import Picture
from thermdsl.model.actions import Item, Plot, all_actions, analyses_around
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.model import Model

if TYPE_CHECKING:
    from thermdsl.interpreter.run import Run


class Plotting:
    """A block's plots. In the steady state they share its one solve, by adding `needs` to the block's own."""

    def __init__(self, run: Run, plots: list[Plot]) -> None:
        self.run = run
        self.sketches: dict[Plot, list[Sketch]] = {plot: [] for plot in plots}
        for plot in plots:
            for item in plot.subjects:
                run.model.attempt(plot.scope, self._sketch, plot, item)
        needs = [need for plot in plots for need in needs_of(plot, run.regime)]
        needs += [need for sketches in self.sketches.values() for sketch in sketches for need in sketch.needs]
        regime = run.regime.for_plots()
        self.needs: list[Magnitude] = needs if regime is run.regime else []
        self._own_outcomes = None if regime is run.regime else replace(run, regime=regime).measure(needs)

    def _sketch(self, plot: Plot, item: Item) -> None:
        sketches = self.sketches[plot]
        if isinstance(item.value, Grid):
            from thermdsl.interpreter.pictures.grids import sketch_of_grid

            sketches.append(sketch_of_grid(item, self.run))
        elif isinstance(item.value, Glaser) or is_layered(item.value):
            over = next((block for block in analyses_around(plot.scope) if block.runs_in_time), None)
            sketches.append(WallSketch(item, over))
        elif not any(isinstance(sketch, CircuitSketch) and sketch.serves(item) for sketch in sketches):
            sketches.append(CircuitSketch(item))

    def answer(self, plot: Plot, outcome_of: Outcomes) -> None:
        outcome_of = self._own_outcomes or outcome_of
        pictures: list[Picture] = []
        for sketch in self.sketches.pop(plot):
            self.run.model.attempt(plot.scope, lambda one: pictures.append(one.picture(outcome_of)), sketch)
        try:
            pictures += pictures_of(records_of(plot, outcome_of, self.run.regime))
        finally:
            self.run.report.pictures += titled(plot, pictures)


def titled(plot: Plot, pictures: list[Picture]) -> list[Picture]:
    """A string among a plot's items is its title."""
    if not plot.title:
        return pictures
    alone = len(pictures) == 1
    return [replace(one, label=plot.title if alone else f"{plot.title}: {one.label}") for one in pictures]


def geometries(model: Model) -> list[Picture]:
    """Of the grids that a model with mistakes plots, since a picture helps to find those."""
    plots = [action for action in all_actions(model.actions) if isinstance(action, Plot)]
    pictures: list[Picture] = []
    for plot in plots:
        for item in (item for item in plot.subjects if isinstance(item.value, Grid)):
            from thermdsl.interpreter.pictures.grids import geometry_of

            try:
                pictures += titled(plot, [geometry_of(item)])
            except (AlreadyReported, ModelError):
                continue
    return pictures
