"""Names files safely, and writes them so that a failure never leaves half of one."""

import os
import re
import shutil
from pathlib import Path


def write_atomically(path: Path, data: bytes) -> None:
    """Follows a link, and keeps the permissions of the file that it replaces."""
    path = path.resolve()
    partial = path.with_name(f".{path.name[:100]}.{os.getpid()}.part")
    try:
        with partial.open("xb") as file:
            file.write(data)
        if path.exists():
            shutil.copymode(path, partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def file_word(text: str) -> str:
    """The text's first letters and digits, which are safe in a file's name on any system."""
    return re.sub(r"\W+", "-", text)[:50].encode()[:100].decode(errors="ignore").strip("-")


def distinct_paths(paths: list[Path], taken: set[str]) -> list[Path]:
    """Numbers those whose names are `taken`, in any case, and adds them all to that."""
    found = []
    for wanted in paths:
        path, number = wanted, 1
        while path.name.casefold() in taken:
            number += 1
            path = wanted.with_stem(f"{wanted.stem}-{number}")
        taken.add(path.name.casefold())
        found.append(path)
    return found
