"""Writes the files that a command makes, and never over one that a model reads."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

import click

from thermdsl.interpreter.records import Picture
from thermdsl.model.program import Files, Program
from thermdsl.output.files import distinct_paths, file_word, write_atomically
from thermdsl.output.style import Style


class NotSaved(click.ClickException):
    exit_code = 2

    def show(self, file: object = None) -> None:
        click.echo(f"error: {self.message}", err=True)


def inputs_of(program: Program) -> list[Path]:
    main = program.main.source.path
    return [*([main] if main else []), *program.files_read]


def save(files: Mapping[Path, bytes], inputs: Iterable[Path]) -> None:
    """Checks them all before it writes any, and says where each went."""
    inputs = list(inputs)
    for path in files:
        _require_replaceable(path, inputs)
    sys.stdout.flush()
    for path, data in files.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, data)
        except (OSError, RuntimeError) as failure:
            reason = (getattr(failure, "strerror", None) or "its links run in a circle").lower()
            raise NotSaved(f"`{path}` cannot be written: {reason}; choose another place") from None
        click.echo(f"Wrote {path}", err=True)


def _require_replaceable(path: Path, inputs: list[Path]) -> None:
    if not path.exists():
        return
    if not path.is_file():
        raise NotSaved(f"`{path}` is {'a folder' if path.is_dir() else 'not an ordinary file'}; choose another name")
    if path.resolve().suffix == ".therm" or any(other.exists() and path.samefile(other) for other in inputs):
        raise NotSaved(f"`{path}` is a model or a file that one reads, so it is left alone; choose another name")


class Album:
    """Saves pictures as FOLDER/MODEL-LABEL.FORM, numbering any that would share a name."""

    def __init__(self, folder: Path, form: str, style: Style, models: Iterable[str]) -> None:
        self.folder, self.form, self.style = folder, form, style
        self._inputs = [Path(model) for model in models]
        self._taken: set[str] = set()

    def noting(self, disk: Files) -> Files:
        """The same disk, with each file that is read from it kept from harm."""

        def read(path: Path, most: int) -> bytes:
            self._inputs.append(path)
            return disk(path, most)

        return read

    def add(self, file: str, pictures: list[Picture]) -> None:
        if not pictures:
            return
        from thermdsl.output.plots import render

        stem = file_word(Path(file).stem) or "model"
        names = [f"{stem}-{file_word(picture.label) or 'plot'}.{self.form}" for picture in pictures]
        paths = distinct_paths([self.folder / name for name in names], self._taken)
        save(
            {path: render(one, self.style, self.form) for path, one in zip(paths, pictures, strict=True)}, self._inputs
        )
