"""One version of an open file, and what the compiler makes of it."""

import re
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from lsprotocol import types as lsp
from pygls.uris import from_fs_path, to_fs_path

from thermdsl.diagnostics import Source, Span
from thermdsl.editor.positions import Positions
from thermdsl.editor.solving import Job, program_of
from thermdsl.interpreter.driver import compile_model
from thermdsl.model.model import Model
from thermdsl.model.program import Program
from thermdsl.syntax.decoding import plain_line_ends
from thermdsl.syntax.scanner import scan
from thermdsl.syntax.token import Token


class Buffer(NamedTuple):
    uri: str
    text: str
    version: int | None

    @property
    def path(self) -> Path | None:
        place = to_fs_path(self.uri) if self.uri.startswith("file:") else None
        return Path(place) if place else None


class Snapshot:
    """`model` is worked out on first use, and only ever in the server's one compiling thread."""

    def __init__(self, buffer: Buffer, others: list[Buffer], encoding: str) -> None:
        self.buffer = buffer
        self.positions = Positions(re.sub("\r\n?", "\n", buffer.text), encoding)
        unsaved = {str(other.path): other.text for other in others if other.path}
        self.job = Job(plain_line_ends(self.positions.text), str(buffer.path or ""), unsaved)
        self._compiling: Program | None = None
        self._is_stale = False

    @cached_property
    def model(self) -> Model:
        program = self._compiling = program_of(self.job)
        program.is_abandoned |= self._is_stale
        model = compile_model(program)
        self._compiling = None
        return model

    def abandon(self) -> None:
        """Cuts a compile short, so that a newer version need not wait for it. The model is then incomplete."""
        self._is_stale = True
        if program := self._compiling:
            program.is_abandoned = True

    @property
    def source(self) -> Source:
        return self.model.program.main.source

    @cached_property
    def tokens(self) -> list[Token]:
        return scan(self.source)

    def reads(self, path: Path) -> bool:
        """Whether the model is known to import the file, or to take data from it."""
        return "model" in vars(self) and any(
            same.resolve() == path.resolve() for same in [*self.model.program.files_read]
        )

    def location(self, span: Span) -> lsp.Location | None:
        if span.source is self.source:
            return lsp.Location(self.buffer.uri, self.positions.range(span))
        uri = span.source.path and from_fs_path(str(span.source.path.resolve()))
        return lsp.Location(uri, Positions(span.source.text, self.positions.encoding).range(span)) if uri else None
