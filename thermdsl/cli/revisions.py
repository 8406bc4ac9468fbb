"""Reads a model's files as they were at a git revision."""

import os
import subprocess
from pathlib import Path

import click

from thermdsl.model.program import on_disk


class NoRevision(click.ClickException):
    exit_code = 2


class Revision:
    """Stands in for the disk. What git does not keep (outside the repository, or ignored) is read as it is now."""

    def __init__(self, name: str, file: Path) -> None:
        self.top = next(folder for folder in file.resolve().parents if folder.is_dir())
        found = self._git("rev-parse", "--show-toplevel")
        if found.returncode:
            raise NoRevision(f"{file} is not in a git repository. To compare two files, name both.")
        self.top = Path(os.fsdecode(found.stdout.rstrip(b"\n")))
        commit = self._git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{commit}}")
        if commit.returncode:
            raise NoRevision(f"The repository has no revision {name}.")
        self.commit = commit.stdout.decode().strip()

    def __call__(self, path: Path, most: int) -> bytes:
        path = path.parent.resolve() / path.name
        if not path.is_relative_to(self.top):
            return on_disk(path, most)
        inside = path.relative_to(self.top).as_posix()
        answer = self._git("cat-file", "--batch", "--follow-symlinks", feed=os.fsencode(f"{self.commit}:{inside}\n"))
        header, _, content = answer.stdout.partition(b"\n")
        if header.split()[1:2] == [b"blob"] and not header.endswith(b"missing"):
            return content[:-1][:most]
        if header.startswith(b"symlink") or self._git("check-ignore", "--quiet", "--", inside).returncode == 0:
            return on_disk(path, most)
        raise FileNotFoundError

    def has(self, path: Path) -> bool:
        try:
            self(path.absolute(), 0)
        except OSError:
            return False
        return True

    def _git(self, *arguments: str, feed: bytes = b"") -> subprocess.CompletedProcess[bytes]:
        try:
            return subprocess.run(["git", *arguments], cwd=self.top, input=feed, capture_output=True, check=False)
        except FileNotFoundError:
            raise NoRevision("git is not installed. To compare two files, name both.") from None
