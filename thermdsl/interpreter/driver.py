"""The stages from a parsed program to a report."""

from collections.abc import Callable, Sequence

from thermdsl.circuit.assembly import Lowering
from thermdsl.circuit.failures import explain
from thermdsl.circuit.review import review_circuit
from thermdsl.circuit.tables import overview
from thermdsl.diagnostics import Span, error
from thermdsl.formula.graph import Magnitude
from thermdsl.interpreter.answers import needs_of
from thermdsl.interpreter.library import LIBRARY
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.records import Report
from thermdsl.interpreter.regimes import STEADY
from thermdsl.interpreter.run import Run
from thermdsl.interpreter.studies.blocks import Study
from thermdsl.model.actions import Analysis, Plot, Print, all_actions, analyses_around
from thermdsl.model.elaboration import elaborate
from thermdsl.model.lazy import PastLimit
from thermdsl.model.leaves import Probe, leaves_within
from thermdsl.model.model import Model
from thermdsl.model.program import Program
from thermdsl.model.settings import Setting
from thermdsl.model.sheets import Shown
from thermdsl.network.connectivity import cut_off
from thermdsl.solve.failures import Floating, SolveFailure
from thermdsl.solve.shorts import Merger


def compile_model(
    program: Program, settings: Sequence[Setting] = (), *, keep_references: bool = False, asking: bool = True
) -> Model:
    """Never raises for a mistake in the model: see its `failed` and `diagnostics`."""
    model = Model(program, LIBRARY, settings)
    if keep_references:
        model.references = {}
    elaborate(model, _review, asking)
    return model


def _review(model: Model) -> None:
    for plot in (action for action in all_actions(model.actions) if isinstance(action, Plot)):
        from thermdsl.interpreter.pictures.review import review_plot

        model.attempt(plot.scope, review_plot, plot)
    review_circuit(model)


def run_model(model: Model, options: Options) -> Report:
    run = Run(model, Report(model.program.main.source.name), options)
    if model.failed and options.pictures:
        from thermdsl.interpreter.pictures.plotting import geometries

        run.report.pictures += geometries(model)
    run.report.diagnostics = do_with_model(
        model, _print_all_if_nothing_is_printed, lambda _: run.answer(model.actions)
    ).diagnostics
    return run.report


def check_model(model: Model) -> Report:
    """All the mistakes that can be found without solving."""
    return do_with_model(model, _print_all_if_nothing_is_printed, _check_network, _check_analyses)


def do_with_model(model: Model, *stages: Callable[[Model], object]) -> Report:
    """Does each stage while the model has no error. The report holds the diagnostics alone."""
    main = model.program.main.source
    try:
        for stage in stages:
            if not model.failed:
                model.attempt(model.top, stage, model)
    except PastLimit:
        pass
    except MemoryError:
        hint = "use fewer cells, rows or cases, or a larger `tolerance`"
        model.report(error("limit", "this model needs more memory than there is", Span(main, 0, 0), hint), model.top)
    return Report(main.name, diagnostics=model.diagnostics)


def _print_all_if_nothing_is_printed(model: Model) -> None:
    if any(isinstance(action, Print | Analysis) for action in all_actions(model.actions)):
        return
    span = Span(model.program.main.source, 0, 0)
    shown: list[Shown] = [*overview(model)]
    shown += [
        part
        for thing in model.things
        if thing.is_in_overview
        for part in thing.show(thing.name or thing.kind.name, span)
    ]
    model.actions.insert(0, Print(span, model.top, [(span, part) for part in shown]))


def _check_analyses(model: Model) -> None:
    for action in all_actions(model.actions):
        if isinstance(action, Study) or (isinstance(action, Analysis) and not analyses_around(action.scope)):
            model.attempt(action.scope, action.check)


def _check_network(model: Model) -> None:
    probes: dict[Magnitude, bool] = {}
    for action in all_actions(model.actions):
        is_steady = not any(analysis.runs_in_time for analysis in analyses_around(action.scope))
        for leaf in leaves_within(needs_of(action, STEADY)):
            if isinstance(leaf, Probe) and leaf.needs_circuit:
                probes[leaf] = probes.get(leaf, False) or (is_steady and leaf.needs_solution)
    if not probes:
        return
    assembly = Lowering(model).assemble()
    try:
        Merger(assembly.network)
        if any(probes.values()) and (floating := cut_off(assembly.network, assembly.network.fixed)):
            raise Floating(floating)
    except SolveFailure as failure:
        raise explain(assembly, failure) from None
