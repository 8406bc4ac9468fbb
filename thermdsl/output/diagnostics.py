"""Errors, warnings and failed assertions, each with its line of source underlined."""

from thermdsl.diagnostics import Diagnostic, Note, Span
from thermdsl.interpreter.records import Report, Verdict
from thermdsl.output.style import Style, width

_WIDEST_LINE = 140
_MOST_FAILURES = 20


def render(report: Report, style: Style) -> str:
    failed = [verdict for verdict in report.assertions if not verdict.passed]
    blocks = [render_diagnostic(diagnostic, style) for diagnostic in report.diagnostics]
    blocks += [_failure(verdict, style) for verdict in failed[:_MOST_FAILURES]]
    return "\n".join(blocks)


def render_diagnostic(diagnostic: Diagnostic, style: Style) -> str:
    colour = "red" if diagnostic.severity == "error" else "yellow"
    title = f"{diagnostic.severity}[{diagnostic.code}]"
    last = ("hint", diagnostic.hint)
    return _block(title, diagnostic.message, diagnostic.span, diagnostic.notes, last, colour, style)


def _failure(verdict: Verdict, style: Style) -> str:
    return _block(
        "assertion failed", verdict.message or verdict.text, verdict.span, (), ("found", verdict.detail), "red", style
    )


def _block(
    title: str, message: str, span: Span, notes: tuple[Note, ...], last: tuple[str, str], colour: str, style: Style
) -> str:
    margin = " " * len(str(max(one.line for one in (span, *(note.span for note in notes)))))
    lines = [f"{style.paint(title, colour)}: {style.paint(style.safe(message), 'bold')}"]
    lines += _excerpt(span, "^", "", margin, colour, style)
    for note in notes:
        lines += _excerpt(note.span, "-", note.message, margin, "blue", style)
    if last[1]:
        lines.append(f"{margin} {style.paint(f'= {last[0]}:', 'blue')} {style.safe(last[1])}")
    return "".join(f"{line}\n" for line in lines)


def _excerpt(span: Span, mark: str, remark: str, margin: str, colour: str, style: Style) -> list[str]:
    arrow, bar = style.paint("-->", "blue"), style.paint("|", "blue")
    if not span.source.text:
        return []
    line, column = span.source.position(span.start)
    text = span.source.line_text(line)
    start, end = column - 1, column - 1 + span.end - span.start
    before, marked, after = (style.safe(part.replace("\t", "    ")) for part in _window(text, start, end))
    underline = style.paint(f"{mark * max(width(marked), 1)} {style.safe(remark)}".rstrip(), colour)
    return [
        f"{margin}{arrow} {style.safe(span.source.name)}:{line}:{column}",
        f"{style.paint(str(line).rjust(len(margin)), 'blue')} {bar} {before}{marked}{after}".rstrip(),
        f"{margin} {bar} {' ' * width(before)}{underline}",
    ]


def _window(text: str, start: int, end: int) -> tuple[str, str, str]:
    """The line's three parts, cut short around the marked one if the line is very long."""
    before, marked, after = text[:start], text[start:end], text[end:]
    if len(text) <= _WIDEST_LINE:
        return before, marked, after
    third = _WIDEST_LINE // 3
    before = before if len(before) <= third else f"...{before[-third:]}"
    if len(marked) > third:
        return before, marked[:third], "..."
    return before, marked, after if len(after) <= third else f"{after[:third]}..."
