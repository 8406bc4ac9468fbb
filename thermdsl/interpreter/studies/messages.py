"""Reports what went wrong in cases: once for each place, with the inputs of the first case that it happened in."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from thermdsl.diagnostics import Diagnostic, Note
from thermdsl.interpreter.studies.blocks import Study
from thermdsl.interpreter.studies.cases import Batch
from thermdsl.interpreter.studies.inputs import with_case
from thermdsl.interpreter.studies.tasks import spot

_MOST_NAMED = 3


def report_cases(study: Study, batches: Sequence[Batch], name: Callable[[int], str]) -> None:
    alike: dict[object, list[tuple[Batch, Diagnostic]]] = {}
    for batch in batches:
        for diagnostic in batch.result.diagnostics:
            alike.setdefault(_identity(diagnostic), []).append((batch, diagnostic))
    for (batch, diagnostic), *others in alike.values():
        same = [other for other, said in others if other is not batch and said.message == diagnostic.message]
        if same and len(same) + 1 == sum(len(one.cases) for one in batches):  # it has nothing to do with the case
            report_case(study, [diagnostic], "")
            continue
        more = np.setdiff1d(np.concatenate([batch.cases, *(other.cases for other, _ in others)]), [batch.first])
        if len(more):
            named = "; ".join(name(case) for case in more[:_MOST_NAMED])
            rest = f"; and {len(more) - _MOST_NAMED:,} more" if len(more) > _MOST_NAMED else ""
            diagnostic = diagnostic._replace(notes=(*diagnostic.notes, Note(study.span, f"also with {named}{rest}")))
        report_case(study, [diagnostic], name(batch.first))


def report_case(study: Study, diagnostics: Iterable[Diagnostic], case: str) -> None:
    """A place has its say once. So a warning is not repeated, and a second study's error is shown at that study."""
    model = study.model
    known = set(map(_identity, model.diagnostics))
    for diagnostic in diagnostics:
        if _identity(diagnostic) in known:
            if diagnostic.severity == "warning":
                continue
            diagnostic = diagnostic._replace(span=study.span, notes=(Note(diagnostic.span, "found here"),), fixes=())
        message = with_case(case, diagnostic.message) if case else diagnostic.message
        model.note(diagnostic._replace(message=message), model.top)


def _identity(diagnostic: Diagnostic) -> object:
    return diagnostic.severity, diagnostic.code, spot(diagnostic.span)
