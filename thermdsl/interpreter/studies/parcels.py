"""Packs cases for another process, which may have none of the model's files, and unpacks what comes back."""

import io
import pickle
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from thermdsl import limits
from thermdsl.diagnostics import Source
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.studies.work import Order, Result, work
from thermdsl.model import levels
from thermdsl.model.program import Program

# The evaluator knows this level by identity.
_DIFFERENCE = "difference"


class _FileWanted(Exception):
    """A case reads a file that the model as written does not."""


class _Packer(pickle.Pickler):
    def persistent_id(self, value: Any) -> Any:
        if type(value) is Source:
            return value.name, value.text
        return _DIFFERENCE if value is levels.DIFFERENCE else None


class _Unpacker(pickle.Unpickler):
    """Spans come out pointing into the receiver's own sources."""

    def __init__(self, data: bytes, program: Program) -> None:
        super().__init__(io.BytesIO(data))
        self._sources = {(source.name, source.text): source for source in program.sources}

    def persistent_load(self, identity: Any) -> Any:
        return levels.DIFFERENCE if identity == _DIFFERENCE else self._sources.setdefault(identity, Source(*identity))


def pack(value: object) -> bytes:
    buffer = io.BytesIO()
    _Packer(buffer, pickle.HIGHEST_PROTOCOL).dump(value)
    return buffer.getvalue()


def pack_program(program: Program) -> bytes:
    """Its text, and every file that it has read."""
    source = program.main.source
    files = {path: data for path, data in list(program.files_read.items()) if data is not None}
    return pack((source.name, source.text, (source.path or Path(source.name)).absolute(), files))


def pack_orders(orders: Sequence[Order], options: Options) -> bytes:
    return pack((orders, options.pictures))


@lru_cache(maxsize=1)
def _program(parcel: bytes) -> Program:
    name, text, path, files = pickle.loads(parcel)

    def read(wanted: Path, most: int) -> bytes:
        if wanted not in files:
            raise _FileWanted(wanted)
        data: bytes = files[wanted][:most]
        return data

    return Program(Source(name, text, path), read)


def fill_orders(program_parcel: bytes, orders_parcel: bytes) -> bytes:
    """What a worker does. For each order it gives the result, or the path of a file that it lacks."""
    program = _program(program_parcel)
    orders, pictures = _Unpacker(orders_parcel, program).load()
    replies: list[Result | Path] = []
    for order in orders:
        try:
            replies.append(work(program, order, Options(pictures=pictures, jobs=1)))
        except _FileWanted as wanted:
            replies.append(wanted.args[0])
    return pack(replies)


def unpack_replies(parcel: bytes, program: Program) -> list[Result | Path]:
    replies: list[Result | Path] = _Unpacker(parcel, program).load()
    return replies


def fetch(program: Program, path: Path) -> bool:
    """Reads a file for the program's next parcel. If it cannot, the case should be run here, to say why."""
    try:
        if program.files_read.get(path) is None:
            data = program.files(path, limits.DATA_FILE_BYTES + 1)
            if len(data) > limits.DATA_FILE_BYTES:
                return False
            program.files_read[path] = data
    except (OSError, ValueError):
        return False
    return True
