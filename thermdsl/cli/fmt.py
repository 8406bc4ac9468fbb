"""`thermdsl fmt`."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from thermdsl import limits
from thermdsl.cli.common import style_for
from thermdsl.diagnostics import ModelError, Source
from thermdsl.output.diagnostics import render_diagnostic
from thermdsl.output.files import write_atomically
from thermdsl.syntax.decoding import NotText, decode_saved
from thermdsl.syntax.formatter import format_source

_WOULD_CHANGE, _FAILED = 1, 2


@click.command("fmt")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--check", is_flag=True, help="Change nothing, and exit with 1 if a file would change.")
def command(files: Sequence[str], check: bool) -> None:
    """Lay out models in the standard way. A folder means the .therm files in it; - is standard input."""
    sys.exit(max((_format_or_report(file, check) for given in files for file in _models_in(given)), default=0))


def _models_in(given: str) -> list[str]:
    if given == "-" or not os.path.isdir(given):  # noqa: PTH112 (Path's raises on a name that is too long)
        return [given]
    found = sorted(Path(given).rglob("*.therm"))
    return [str(path) for path in found if not any(part.startswith(".") for part in path.relative_to(given).parts)]


def _format_or_report(file: str, check: bool) -> int:
    try:
        return _format(file, check)
    except ModelError as mistake:
        style = style_for(sys.stderr)
        sys.stderr.write("\n".join(render_diagnostic(diagnostic, style) for diagnostic in mistake.diagnostics))
    except BrokenPipeError:
        raise
    except (OSError, NotText) as failure:
        click.echo(f"error: cannot format {file}: {getattr(failure, 'strerror', None) or failure}", err=True)
    return _FAILED


def _format(file: str, check: bool) -> int:
    data = _read(file)
    saved = decode_saved(data)
    formatted = saved.encode(format_source(Source("<stdin>" if file == "-" else file, saved.text)))
    if file == "-" and not check:
        sys.stdout.buffer.write(formatted)
    elif formatted != data and check:
        click.echo(f"would format {file}")
        return _WOULD_CHANGE
    elif formatted != data:
        if not os.access(file, os.W_OK):
            raise OSError("it is read-only")
        write_atomically(Path(file), formatted)
        click.echo(f"formatted {file}")
    return 0


def _read(file: str) -> bytes:
    if file == "-":
        data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    elif Path(file).exists() and not Path(file).is_file():
        raise OSError("it is not a plain file")
    else:
        with Path(file).open("rb") as opened:
            data = opened.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        raise OSError(f"it is past the limit of {limits.FILE_BYTES:,} bytes")
    return data
