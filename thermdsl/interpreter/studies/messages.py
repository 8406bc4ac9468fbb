"""Reports what went wrong in cases: once for each place, with the inputs of the first case that it happened in."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from thermdsl.diagnostics import Diagnostic, Note, Span
from thermdsl.interpreter.studies.cases import Batch
from thermdsl.interpreter.studies.inputs import with_case
from thermdsl.interpreter.studies.tasks import spot
from thermdsl.model.model import Model

_MOST_NAMED = 3


def report_cases(model: Model, batches: Sequence[Batch], name: Callable[[int], str], study: Span) -> None:
    alike: dict[object, list[tuple[Batch, Diagnostic]]] = {}
    for batch in batches:
        for diagnostic in batch.result.diagnostics:
            alike.setdefault(_identity(diagnostic), []).append((batch, diagnostic))
    for (batch, diagnostic), *others in alike.values():
        more = np.sort(np.concatenate([batch.cases[1:], *(other.cases for other, _ in others)]))
        if len(more):
            named = "; ".join(name(case) for case in more[:_MOST_NAMED])
            rest = f"; and {len(more) - _MOST_NAMED:,} more" if len(more) > _MOST_NAMED else ""
            diagnostic = diagnostic._replace(notes=(*diagnostic.notes, Note(study, f"also with {named}{rest}")))
        report_case(model, [diagnostic], name(batch.first))


def report_case(model: Model, diagnostics: Iterable[Diagnostic], case: str) -> None:
    """What the model says already, whatever the case, is not said again."""
    known = set(map(_identity, model.diagnostics))
    for diagnostic in diagnostics:
        if _identity(diagnostic) not in known:
            model.note(diagnostic._replace(message=with_case(case, diagnostic.message)), model.top)


def _identity(diagnostic: Diagnostic) -> object:
    return diagnostic.severity, diagnostic.code, spot(diagnostic.span)
