"""The user's own cache folder, which holds what is slow to build at every start."""

import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import platformdirs

from thermdsl.version import __version__


def cached(name: str, built_from: str, build: Callable[[], bytes]) -> bytes:
    """What `build` makes of the text `built_from`. A file starts with a checksum, so a damaged one is built again."""
    folder = _private_folder()
    if folder is None:
        return build()
    path = folder / f"{_checksum((__version__ + built_from).encode()).decode()}-{name}"
    with suppress(OSError):
        checksum, _, content = path.read_bytes().partition(b"\n")
        if checksum == _checksum(content):
            return content
    content = build()
    scratch = path.with_suffix(f".{os.getpid()}")
    with suppress(OSError):
        try:
            scratch.write_bytes(_checksum(content) + b"\n" + content)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    return content


def _checksum(content: bytes) -> bytes:
    return b"%08x" % zlib.crc32(content)


def _private_folder() -> Path | None:
    """None if other users could write to it, since the parser's tables are a pickle."""
    try:
        folder = platformdirs.user_cache_path("thermdsl", appauthor=False)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    if os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        return None
    return folder
