"""Results as Markdown tables."""

import re
from collections.abc import Sequence

from thermdsl.interpreter.records import Heading, Report, Table, Verdict
from thermdsl.output.cells import TextColumn, notes_of, paragraphs, reading_of, text_columns
from thermdsl.output.style import Style

_MARKUP = re.compile(r"[\\`*_\[\]<>|&~$#!@]|(?<=\w):(?=//)|(?<=www)\.")


def render(report: Report, style: Style) -> str:
    blocks = []
    for part in paragraphs(report.results):
        if isinstance(part, Heading):
            blocks.append(f"### {escape(part.text, style)}\n")
        elif isinstance(part, Table):
            blocks += [f"**{escape(part.label, style)}**\n", table(text_columns(part, style), style)]
            blocks += [f"{escape(note, style)}\n" for note in notes_of(part)]
        else:
            labels = TextColumn("Result", "", [scalar.label for scalar in part], is_numeric=False)
            values = TextColumn("Value", "", [str(reading_of(scalar, style)) for scalar in part], is_numeric=True)
            blocks.append(table([labels, values], style))
    if report.assertions:
        texts = TextColumn("Assertion", "", [verdict.text for verdict in report.assertions], is_numeric=False)
        blocks.append(table([texts, TextColumn("Outcome", "", list(map(_outcome, report.assertions)), False)], style))
    return "\n".join(blocks)


def _outcome(verdict: Verdict) -> str:
    return "holds" if verdict.passed else ": ".join(filter(None, ["FAILS", verdict.message, verdict.detail]))


def escape(text: str, style: Style) -> str:
    """Keeps the user's text as text: no links, HTML or emphasis. Leading spaces still indent."""
    text = style.safe(text)
    body = text.lstrip(" ")
    return "&nbsp;" * (len(text) - len(body)) + _MARKUP.sub(r"\\\g<0>", body)


def table(columns: Sequence[TextColumn], style: Style) -> str:
    headings = [f"{column.label} ({column.unit})" if column.unit else column.label for column in columns]
    rows = [
        [escape(cell, style) for cell in row] for row in [headings, *zip(*(one.cells for one in columns), strict=True)]
    ]
    rows.insert(1, ["---:" if column.is_numeric else "---" for column in columns])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)
