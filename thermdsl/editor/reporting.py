"""Diagnostics, quick fixes and results, in the protocol's terms."""

from pathlib import Path

from lsprotocol import types as lsp
from pygls.uris import from_fs_path

from thermdsl.editor.remarks import Remark
from thermdsl.editor.snapshot import Snapshot

_SEVERITIES = {"error": lsp.DiagnosticSeverity.Error, "warning": lsp.DiagnosticSeverity.Warning}


def diagnostic_of(remark: Remark, snapshot: Snapshot) -> lsp.Diagnostic:
    related = [
        lsp.DiagnosticRelatedInformation(_place(snapshot, path, line, column), message)
        for path, line, column, message in remark.notes
    ]
    return lsp.Diagnostic(
        snapshot.positions.between(remark.start, remark.end),
        remark.message,
        severity=_SEVERITIES[remark.severity],
        code=remark.code or None,
        source="thermdsl",
        related_information=related or None,
    )


def _place(snapshot: Snapshot, path: str, line: int, column: int) -> lsp.Location:
    uri = from_fs_path(str(Path(path).resolve())) if path else None
    position = lsp.Position(line, column)
    return lsp.Location(uri or snapshot.buffer.uri, lsp.Range(position, position))


def quick_fixes(remarks: list[Remark], snapshot: Snapshot, wanted: lsp.Range) -> list[lsp.CodeAction]:
    """The fixes of each diagnostic that touches the range."""
    positions = snapshot.positions
    first, last = positions.offset(wanted.start), positions.offset(wanted.end)
    return [
        lsp.CodeAction(
            _title(positions.text[start:end], text),
            kind=lsp.CodeActionKind.QuickFix,
            diagnostics=[diagnostic_of(remark, snapshot)],
            is_preferred=len(remark.fixes) == 1,
            edit=lsp.WorkspaceEdit({snapshot.buffer.uri: [lsp.TextEdit(positions.between(start, end), text)]}),
        )
        for remark in remarks
        if remark.start <= last and first <= remark.end
        for start, end, text in remark.fixes
    ]


def _title(old: str, new: str) -> str:
    return f"Remove {old}" if not new else f"{'Write' if old else 'Insert'} {new.strip()}"


def inlay_hints(hints: list[tuple[int, str, str]], snapshot: Snapshot, wanted: lsp.Range) -> list[lsp.InlayHint]:
    positions = snapshot.positions
    first, last = positions.offset(wanted.start), positions.offset(wanted.end)
    return [
        lsp.InlayHint(positions.position(offset), label, tooltip=markdown(fenced(details, "text")), padding_left=True)
        for offset, label, details in hints
        if first <= offset <= last
    ]


def markdown(text: str) -> lsp.MarkupContent:
    return lsp.MarkupContent(lsp.MarkupKind.Markdown, text)


def fenced(text: str, language: str = "therm") -> str:
    """The fence is longer than any run of backticks in the text, so a model's own text stays text."""
    fence = "```"
    while fence in text:
        fence += "`"
    return f"{fence}{language}\n{text}\n{fence}"
