"""Keeps each open file compiled and solved, without ever keeping the editor waiting.

The event loop only passes messages. One thread compiles and answers questions about models, and another process solves.
"""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer

from thermdsl.editor.remarks import Remark, remark_of
from thermdsl.editor.reporting import diagnostic_of
from thermdsl.editor.snapshot import Buffer, Snapshot
from thermdsl.editor.solving import Solver

Answer = TypeVar("Answer")
_PAUSE_BEFORE_SOLVING_SECONDS = 0.2
# The compiler goes as deep here as it may in a main thread.
_STACK_BYTES = 64 * 1024 * 1024


@dataclass
class OpenFile:
    snapshot: Snapshot
    remarks: list[Remark] = field(default_factory=list)
    hints: list[tuple[int, str, str]] = field(default_factory=list)
    work: asyncio.Task[None] = field(init=False)

    def close(self) -> None:
        self.work.cancel()
        self.snapshot.abandon()


class Session:
    def __init__(self, server: LanguageServer) -> None:
        threading.stack_size(_STACK_BYTES)
        self.server = server
        self.files: dict[str, OpenFile] = {}
        self.solver = Solver()
        self._compiler = ThreadPoolExecutor(1)

    async def ask(self, question: Callable[..., Answer], *arguments: object) -> Answer:
        return await asyncio.get_running_loop().run_in_executor(self._compiler, question, *arguments)

    def changed(self, uri: str) -> None:
        """Starts again on a file that was opened, edited or closed, and on those that read it."""
        path = Buffer(uri, "", None).path
        readers = [other for other, file in self.files.items() if other != uri and path and file.snapshot.reads(path)]
        for one in (uri, *readers):
            self._restart(one, is_edited=one == uri)

    def refresh(self) -> None:
        """Starts again on every file, since something on the disk may have changed."""
        for uri in list(self.files):
            self._restart(uri, is_edited=False)

    def _restart(self, uri: str, is_edited: bool) -> None:
        if old := self.files.pop(uri, None):
            old.close()
        workspace = self.server.workspace
        buffers = [Buffer(one.uri, one.source, one.version) for one in workspace.text_documents.values()]
        if (buffer := next((one for one in buffers if one.uri == uri), None)) is None:
            self.server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, []))
            return
        encoding = lsp.PositionEncodingKind(workspace.position_encoding).value
        file = self.files[uri] = OpenFile(Snapshot(buffer, [one for one in buffers if one is not buffer], encoding))
        file.work = asyncio.create_task(self._work_on(file, is_edited))

    async def _work_on(self, file: OpenFile, is_edited: bool) -> None:
        remarks = await self.ask(_compile, file.snapshot)
        self._publish(file, remarks)
        if not any(remark.severity == "error" for remark in remarks):
            await asyncio.sleep(_PAUSE_BEFORE_SOLVING_SECONDS)
            if answer := await self.solver.solve(file.snapshot.job):
                file.hints = answer["hints"]
                self._publish(file, [Remark(*remark) for remark in answer["remarks"]])
        # After an edit, the editor asks for hints by itself.
        workspace = self.server.client_capabilities.workspace
        if not is_edited and workspace and workspace.inlay_hint and workspace.inlay_hint.refresh_support:
            self.server.workspace_inlay_hint_refresh(None)

    def _publish(self, file: OpenFile, remarks: list[Remark]) -> None:
        file.remarks, buffer = remarks, file.snapshot.buffer
        diagnostics = [diagnostic_of(remark, file.snapshot) for remark in remarks]
        self.server.text_document_publish_diagnostics(
            lsp.PublishDiagnosticsParams(buffer.uri, diagnostics, buffer.version)
        )


def _compile(snapshot: Snapshot) -> list[Remark]:
    return [remark_of(diagnostic, snapshot.source) for diagnostic in snapshot.model.diagnostics]
