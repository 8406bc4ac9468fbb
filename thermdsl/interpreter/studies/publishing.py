"""Turns gathered answers into records: for each statement, one table of all the cases."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from thermdsl.diagnostics import Span
from thermdsl.interpreter.answers import records_of
from thermdsl.interpreter.records import Column, Heading, Record, Scalar, Table, Verdict, display_of
from thermdsl.interpreter.regimes import Regime
from thermdsl.interpreter.run import Run
from thermdsl.interpreter.studies.answers import Answer, by_statement
from thermdsl.interpreter.studies.tasks import spot
from thermdsl.model.actions import Print
from thermdsl.model.sheets import Line
from thermdsl.model.values import Quantity


class _Piece(NamedTuple):
    """Some rows of a table. `spans` has the item that each column comes from, if the items are the columns."""

    answer: Answer
    table: Table
    spans: Sequence[Span] = ()


def publish(answers: list[Answer], run: Run) -> None:
    for same in by_statement(answers):
        run.model.attempt(run.model.top, _publish, same, run)


def _publish(answers: list[Answer], run: Run) -> None:
    first = answers[0]
    if first.role == "assert":
        run.report.assertions.append(_verdict(answers))
        return
    records = _tables(answers, run) if first.keys else list(_records(first, run))
    if first.role == "print":
        run.report.results += records
    else:
        from thermdsl.interpreter.studies.plots import draw

        draw(records, run)


def _verdict(answers: list[Answer]) -> Verdict:
    failed = [answer for answer in answers if answer.verdict and not answer.verdict.passed]
    verdict = min(failed or answers, key=lambda answer: [key.cases[0] for key in answer.keys]).verdict
    assert verdict is not None
    if not (failed and failed[0].keys):
        return verdict
    count, total = (sum(answer.rows for answer in some) for some in (failed, answers))
    return verdict._replace(detail=f"{verdict.detail} (it fails in {count:,} of {total:,} cases)")


def _records(answer: Answer, run: Run) -> Iterator[Record]:
    """Those of one case."""
    regime = Regime()
    regime.name = answer.regime
    plain: Any = [part for part in answer.parts if not isinstance(part[1], Table)]
    records = records_of(Print(answer.span, run.model.top, plain), lambda outcome: outcome, regime)
    records += [table for _, table in answer.parts if isinstance(table, Table)]
    yield from sorted(records, key=lambda record: record.span.start)


def _tables(answers: list[Answer], run: Run) -> list[Record]:
    """Single values make one table. Each history or table makes a long one, with the swept values in every row."""
    slots: dict[object, list[Any]] = {}
    for answer in answers:
        singles = [(span, line) for span, line in answer.parts if isinstance(line, Line) and answer.rows > 1]
        columns = [_column_of_cases(line, answer.rows) for _, line in singles]
        spans = [span for span, _ in singles]
        others = [part for part in answer.parts if not (isinstance(part[1], Line) and answer.rows > 1)]
        seen: Counter[object] = Counter()
        for record in _records(answer._replace(parts=others), run):
            if isinstance(record, Scalar):
                errors = None if record.error is None else [record.error]
                columns.append(Column(record.label, [record.value], record.display, errors, [record.proven]))
                spans.append(record.span)
                slots.setdefault("singles", [])
            else:
                seen[where := (spot(record.span), type(record))] += 1
                piece = record if isinstance(record, Heading) else _Piece(answer, record)
                slots.setdefault((where, seen[where]), []).append(piece)
        if columns:
            slots.setdefault("singles", []).append(_Piece(answer, Table(spans[0], "", columns, keys=0), spans))
    return [pieces[0] if isinstance(pieces[0], Heading) else _joined(pieces) for pieces in slots.values()]


def _column_of_cases(line: Line, rows: int) -> Column:
    if isinstance(line.value, str):
        return Column(line.label, [line.value] * rows)
    if isinstance(line.value.magnitude, tuple):  # an estimate that no swept value bears on
        value, error, proven = line.value.magnitude
    else:
        value, error, proven = line.value.magnitude, None, False
    if not isinstance(line.value, Quantity):
        return Column(line.label, ["undecided"] * rows if error else np.broadcast_to(value, rows).astype(bool).tolist())
    values = np.broadcast_to(value, rows).astype(float).tolist()
    errors = None if error is None else [error] * rows
    return Column(line.label, values, display_of(line.value, line.unit), errors, [proven] * rows)


def _joined(pieces: list[_Piece]) -> Table:
    """One under another, in the order of the cases, with blanks where a case lacks a column."""
    named = _named_alike(pieces)
    heads = {name: column for columns in named for name, column in columns.items()}
    lengths = [len(piece.table.columns[0].values) for piece in pieces]
    # A table that is the same in many cases is repeated for each.
    repeats = [1 if piece.spans else piece.answer.rows for piece in pieces]
    sizes = [length * times for length, times in zip(lengths, repeats, strict=True)]

    def stretched(values_of: Any) -> list[Any]:
        lists = [values_of(piece.answer) for piece in pieces]
        return [
            one for values, size in zip(lists, sizes, strict=True) for one in values for _ in range(size // len(values))
        ]

    keys = pieces[0].answer.keys
    order = np.lexsort([stretched(lambda answer, at=at: answer.keys[at].cases) for at in reversed(range(len(keys)))])

    def in_order(values: list[Any]) -> list[Any]:
        return [values[row] for row in order.tolist()]

    def stacked(name: object, field: str) -> list[Any]:
        lists = [getattr(columns.get(name), field, None) for columns in named]
        filled = [[None] * length if one is None else list(one) for one, length in zip(lists, lengths, strict=True)]
        return in_order([one for values, times in zip(filled, repeats, strict=True) for one in values * times])

    swept = [
        column._replace(values=in_order(stretched(lambda answer, a=at, b=place: answer.keys[a].columns[b].values)))
        for at, key in enumerate(keys)
        for place, column in enumerate(key.columns)
    ]
    columns = []
    for name, head in heads.items():
        same = [columns[name] for columns in named if name in columns]
        display = next((column.display for column in same if column.display), None)
        column = Column(head.label, stacked(name, "values"), display)
        if any(one.errors is not None for one in same):
            column = column._replace(errors=stacked(name, "errors"), proven=list(map(bool, stacked(name, "proven"))))
        columns.append(column)
    first = pieces[0].table
    notes = list(dict.fromkeys(note for piece in pieces for note in piece.table.notes))
    own = first.label if all(piece.table.label == first.label for piece in pieces) else first.span.text
    label = "sweep" if first.label in ("", pieces[0].answer.regime) else f"sweep: {own}"
    return Table(first.span, label, [*swept, *columns], notes, len(swept) + first.keys)


def _named_alike(pieces: list[_Piece]) -> list[dict[object, Column]]:
    """Each piece's columns, by names that are equal where the columns belong together.

    A loop's variable is filled in in labels, so an item's label may change with the case. It is then left as written.
    """
    labels: dict[Span, set[str]] = {}
    for piece in pieces:
        counts = Counter(piece.spans)
        for span, column in zip(piece.spans, piece.table.columns, strict=False):
            is_part = counts[span] > 1 or column.label.startswith((f"{span.text}[", f"{span.text}."))
            labels.setdefault(span, set()).update([] if is_part else [column.label])
    named = []
    for piece in pieces:
        columns: dict[object, Column] = {}
        for place, column in enumerate(piece.table.columns):
            span = piece.spans[place] if piece.spans else piece.table.span
            if len(labels.get(span, ())) > 1:
                column = column._replace(label=span.text)
            display = column.display and column.display[:2]
            name = (spot(span), column.label, display if piece.spans else None)
            columns[name if name not in columns else (name, place)] = column
        named.append(columns)
    return named
