"""A model's files, each read and parsed once however often the model is worked out."""

import os
import stat
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeAlias

from thermdsl import limits
from thermdsl.diagnostics import ModelError, Source, Span, error
from thermdsl.resources import PACKAGE
from thermdsl.syntax import tree
from thermdsl.syntax.decoding import NotText, decode_text
from thermdsl.syntax.parser import parse

# Gives a file's first so many bytes, or raises OSError.
Files: TypeAlias = Callable[[Path, int], bytes]

STANDARD_FOLDER = PACKAGE / "std"


def on_disk(path: Path, most: int) -> bytes:
    mode = path.stat().st_mode
    if not (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):  # a pipe or a device might never end
        raise OSError(0, "it is not an ordinary file")
    with path.open("rb") as file:
        return file.read(most)


class Program:
    """`files` can stand in for the disk: a git revision, an editor's buffers, or files sent to a worker.

    An editor sets `is_abandoned`, from any thread, to end the work on a text that has changed since.
    """

    def __init__(self, source: Source, files: Files = on_disk) -> None:
        self.files = files
        self.is_abandoned = False
        self.main = parse(source)
        self.files_read: dict[Path, bytes | None] = {}
        self.cache: dict[object, object] = {}
        self._modules: dict[Path, tree.Module] = {}

    @classmethod
    def load(cls, path: Path, files: Files = on_disk, name: str | None = None) -> "Program":
        name = name or str(path)
        data = _read(files, path, name, Span(Source(name, ""), 0, 0), limits.FILE_BYTES)
        return cls(source_of(data, name, path), files)

    @property
    def sources(self) -> list[Source]:
        return [module.source for module in (self.main, *self._modules.values())]

    def locate(self, written: str, span: Span) -> tuple[Path, str]:
        """The file that a model names at `span`, and the name to show for it."""
        written = written.replace("\\", "/")
        source = span.source
        folder = source.path.parent if source.path else Path()
        shown = os.path.normpath(Path(source.name).parent / written) if source.path else written
        return (folder / written).absolute(), shown

    def read(self, written: str, span: Span, most: int = limits.DATA_FILE_BYTES) -> bytes:
        path, _ = self.locate(written, span)
        if (data := self.files_read.setdefault(path, None)) is None:
            data = self.files_read[path] = _read(self.files, path, written, span, most)
        return data

    def imported(self, written: str, span: Span) -> tuple[Path, tree.Module]:
        """The module, and a path that is the same however the file is reached."""
        path, shown = self.locate(written, span)
        if path.parent == STANDARD_FOLDER:
            return path, standard_module(path.name)
        data = self.read(written, span, limits.FILE_BYTES)
        identity = path.resolve()
        if identity not in self._modules:
            self._modules[identity] = parse(source_of(data, shown, path, span))
        return identity, self._modules[identity]


@cache
def standard_module(name: str) -> tree.Module:
    path = STANDARD_FOLDER / name
    return parse(source_of(path.read_bytes(), f"std/{name}", path))


def source_of(data: bytes, name: str, path: Path | None, span: Span | None = None) -> Source:
    span = span or Span(Source(name, ""), 0, 0)
    if len(data) > limits.FILE_BYTES:
        raise _too_large(name, span, limits.FILE_BYTES)
    try:
        return Source(name, decode_text(data), path)
    except NotText:
        message = f"`{name}` is not a text file in UTF-8, UTF-16 or Windows-1252"
        raise error("unreadable-file", message, span, "save the model as plain text in UTF-8") from None


def _read(files: Files, path: Path, name: str, span: Span, most: int) -> bytes:
    try:
        data = files(path, most + 1)
    except FileNotFoundError:
        hint = "a path starts from the folder of the file that names it" if span.source.text else "check the path"
        raise error("unreadable-file", f"there is no file `{name}`", span, hint) from None
    except IsADirectoryError:
        raise error("unreadable-file", f"`{name}` is a folder", span, "name a file in it") from None
    except (OSError, ValueError) as failure:
        reason = (getattr(failure, "strerror", None) or "this is not a valid path").lower()
        raise error("unreadable-file", f"`{name}` cannot be read: {reason}", span, "check the path") from None
    if len(data) > most:
        raise _too_large(name, span, most)
    return data


def _too_large(name: str, span: Span, most: int) -> ModelError:
    hint = "check that it is the right file; `for` and `define` make a model shorter"
    return error("limit", f"`{name}` is larger than the limit of {most // 1_000_000} MB", span, hint)
