"""Results as one JSON document."""

import json
import re
from typing import Any

from thermdsl.diagnostics import Diagnostic, Span
from thermdsl.interpreter.records import Column, Heading, Record, Report, Scalar, Table, Verdict
from thermdsl.output.numbers import convert, converted, unit_for
from thermdsl.output.style import Style

FORMAT = 1

_STRING_OR_INFINITY = re.compile(r'"(?:[^"\\]|\\.)*"|Infinity')


def render(report: Report, style: Style) -> str:
    document = {
        "format": FORMAT,
        "file": report.file,
        "results": [_place(record.span, report) | _result(record, style) for record in report.results],
        "assertions": [_place(verdict.span, report) | _verdict(verdict) for verdict in report.assertions],
        "diagnostics": [_diagnostic(diagnostic) for diagnostic in report.diagnostics],
    }
    return dump(document, style)


def dump(document: dict[str, Any], style: Style) -> str:
    """On one line. JSON has no infinity, but every reader takes 1e999 for it."""
    text = json.dumps(document, ensure_ascii=False)
    if text.encode(style.encoding, "ignore").decode("utf-8", "ignore") != text:
        text = json.dumps(document)
    if "Infinity" in text:
        text = _STRING_OR_INFINITY.sub(lambda match: "1e999" if match[0] == "Infinity" else match[0], text)
    return f"{text}\n"


def _place(span: Span, report: Report) -> dict[str, Any]:
    return {"line": span.line} | ({} if span.source.name == report.file else {"file": span.source.name})


def _result(record: Record, style: Style) -> dict[str, Any]:
    if isinstance(record, Heading):
        return {"text": record.text}
    return {"label": record.label} | (_scalar(record, style) if isinstance(record, Scalar) else _table(record, style))


def _scalar(scalar: Scalar, style: Style) -> dict[str, Any]:
    if scalar.display is None or isinstance(scalar.value, str):
        return {"value": scalar.value, "unit": ""}
    unit = unit_for(scalar.display, style.system)
    plain = {"value": convert(scalar.value, unit), "unit": unit.symbol}
    return plain if scalar.error is None else plain | {"error": scalar.error / unit.scale, "proven": scalar.proven}


def _table(table: Table, style: Style) -> dict[str, Any]:
    headings, values, errors, proven = zip(*(_column(column, style) for column in table.columns), strict=True)
    document: dict[str, Any] = {"columns": headings, "rows": list(zip(*values, strict=True))}
    if any(column.errors is not None for column in table.columns):
        document |= {"errors": list(zip(*errors, strict=True)), "proven": list(zip(*proven, strict=True))}
    return document | ({"notes": list(table.notes)} if table.notes else {})


def _column(column: Column, style: Style) -> tuple[dict[str, str], list[Any], list[Any], list[Any]]:
    if column.display is None:
        values = [value if value is None or isinstance(value, str) else bool(value) for value in column.values]
        return {"label": column.label, "unit": ""}, values, [None] * len(values), [None] * len(values)
    unit = unit_for(column.display, style.system)
    numbers, errors = converted(column, unit)
    proven = [None if error is None else bool(column.proven and column.proven[row]) for row, error in enumerate(errors)]
    return {"label": column.label, "unit": unit.symbol}, numbers, errors, proven


def _verdict(verdict: Verdict) -> dict[str, Any]:
    extras = {"message": verdict.message, "detail": verdict.detail}
    return {"text": verdict.text, "passed": verdict.passed} | {key: text for key, text in extras.items() if text}


def _diagnostic(diagnostic: Diagnostic) -> dict[str, Any]:
    fields = ("severity", "code", "message", "hint", "file", "line", "column")
    notes = [
        {"message": note.message, "file": note.span.source.name, "line": note.span.line, "column": note.span.column}
        for note in diagnostic.notes
    ]
    return {name: getattr(diagnostic, name) for name in fields} | ({"notes": notes} if notes else {})
