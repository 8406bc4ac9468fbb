"""A solution as HTML, for Jupyter."""

from collections.abc import Iterable, Sequence
from html import escape

from thermdsl.interpreter.records import Heading, Report, Table
from thermdsl.output.cells import notes_of, paragraphs, reading_of, tally, text_columns
from thermdsl.output.style import Style

_MOST_ROWS = 60


def as_html(report: Report) -> str:
    parts = []
    for part in paragraphs(report.results):
        if isinstance(part, Heading):
            parts.append(f"<h4>{escape(part.text)}</h4>")
        elif isinstance(part, Table):
            parts.append(_table(part))
        else:
            rows = [_row([one.label, *reading_of(one, Style())]) for one in part]
            parts.append(f"<table>{''.join(rows)}</table>")
    remarks = [tally(report.assertions)] if report.assertions else []
    remarks += [f"{one.message or one.text}: {one.detail}" for one in report.assertions if not one.passed]
    parts += _remarks([*remarks, *map(str, report.diagnostics)])
    # The classes keep MathJax from reading a `$` in the model's text as the start of a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(table: Table) -> str:
    columns = text_columns(table, Style())
    head = _row([f"{column.label} [{column.unit}]" if column.unit else column.label for column in columns], "th")
    rows = list(zip(*(column.cells for column in columns), strict=True))
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS // 2 : -_MOST_ROWS // 2] = [("…",) * len(columns)]
    body = f"<caption>{escape(table.label)}</caption><thead>{head}</thead><tbody>{''.join(map(_row, rows))}</tbody>"
    return "".join([f"<table>{body}</table>", *_remarks(notes_of(table))])


def _row(cells: Sequence[str], tag: str = "td") -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def _remarks(texts: Iterable[str]) -> list[str]:
    return [f"<p>{escape(text)}</p>" for text in texts]
