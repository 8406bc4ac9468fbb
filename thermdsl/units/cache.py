"""The user's own cache folder, which holds what is slow to build at every start."""

import os
import zlib
from pathlib import Path

import platformdirs


def cache_file(name: str, built_from: str) -> Path | None:
    """Where to keep something made from the text `built_from`, or None if no folder is safe from other users."""
    try:
        folder = platformdirs.user_cache_path("thermdsl", appauthor=False)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    if os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        return None
    return folder / f"{zlib.crc32(built_from.encode()):08x}-{name}"
