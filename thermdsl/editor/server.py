"""The language server: each request of the protocol, passed to the module that answers it."""

import asyncio
from collections.abc import Callable
from typing import Any

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer

from thermdsl.diagnostics import ModelError, Source
from thermdsl.editor import completion, navigation, reporting
from thermdsl.editor.outline import outline
from thermdsl.editor.session import Session
from thermdsl.editor.snapshot import Snapshot
from thermdsl.syntax.formatter import format_source
from thermdsl.version import __version__

# Whole texts, because pygls applies partial edits by Python's idea of a line, which counts a form feed as a line end.
SERVER = LanguageServer("thermdsl", __version__, lsp.TextDocumentSyncKind.Full)
SESSION = Session(SERVER)


@SERVER.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
@SERVER.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
@SERVER.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def _changed(params: Any) -> None:
    SESSION.changed(params.text_document.uri)


@SERVER.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
def _saved(params: Any) -> None:
    SESSION.refresh()


@SERVER.feature(lsp.SHUTDOWN)
def _shutdown(params: None) -> None:
    for file in SESSION.files.values():
        file.close()
    SESSION.solver.stop()


async def _about_file(params: Any, question: Callable[[Snapshot], Any]) -> Any:
    file = SESSION.files.get(params.text_document.uri)
    return await SESSION.ask(question, file.snapshot) if file else None


async def _about_place(params: Any, question: Callable[[Snapshot, int], Any]) -> Any:
    return await _about_file(params, lambda snapshot: question(snapshot, snapshot.positions.offset(params.position)))


@SERVER.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=[".", "("]))
async def _completion(params: lsp.CompletionParams) -> Any:
    return await _about_place(params, completion.complete)


@SERVER.feature(lsp.TEXT_DOCUMENT_SIGNATURE_HELP, lsp.SignatureHelpOptions(trigger_characters=["(", ","]))
async def _signature_help(params: lsp.SignatureHelpParams) -> Any:
    return await _about_place(params, completion.signature_at)


@SERVER.feature(lsp.TEXT_DOCUMENT_HOVER)
async def _hover(params: lsp.HoverParams) -> Any:
    return await _about_place(params, navigation.hover)


@SERVER.feature(lsp.TEXT_DOCUMENT_DEFINITION)
async def _definition(params: lsp.DefinitionParams) -> Any:
    return await _about_place(params, navigation.definition)


@SERVER.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
async def _outline(params: lsp.DocumentSymbolParams) -> Any:
    return await _about_file(
        params, lambda snapshot: outline(snapshot.model.program.main.statements, snapshot.positions)
    )


@SERVER.feature(lsp.TEXT_DOCUMENT_FORMATTING)
async def _formatting(params: lsp.DocumentFormattingParams) -> Any:
    return await _about_file(params, _formatting_edits)


def _formatting_edits(snapshot: Snapshot) -> list[lsp.TextEdit]:
    text = snapshot.job.text
    try:
        tidy = format_source(Source("", text))
    except ModelError:
        return []
    line_end = "\r\n" if "\r\n" in snapshot.buffer.text else "\n"
    return (
        [] if tidy == text else [lsp.TextEdit(snapshot.positions.between(0, len(text)), tidy.replace("\n", line_end))]
    )


@SERVER.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, lsp.CodeActionOptions(code_action_kinds=[lsp.CodeActionKind.QuickFix]))
def _quick_fixes(params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    file = SESSION.files.get(params.text_document.uri)
    return reporting.quick_fixes(file.remarks, file.snapshot, params.range) if file else []


@SERVER.feature(lsp.TEXT_DOCUMENT_INLAY_HINT)
async def _inlay_hints(params: lsp.InlayHintParams) -> list[lsp.InlayHint]:
    """Waits for the solve. If an edit comes first, there are none."""
    if (file := SESSION.files.get(params.text_document.uri)) is None:
        return []
    await asyncio.wait([file.work])
    return reporting.inlay_hints(file.hints, file.snapshot, params.range)
