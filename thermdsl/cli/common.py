"""What the subcommands share: options, reading the model, and writing to the terminal."""

import os
import sys
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TextIO

import click

from thermdsl import limits
from thermdsl.diagnostics import ModelError, Source, Span, error, warning
from thermdsl.interpreter.driver import compile_model
from thermdsl.interpreter.records import Report
from thermdsl.model.model import Model
from thermdsl.model.program import Files, Program, on_disk, source_of
from thermdsl.model.settings import Setting
from thermdsl.output import diagnostics
from thermdsl.output.style import Style
from thermdsl.syntax.parser import parse_expression

set_option = click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help='Replace a top-level value: --set "d=80 mm".'
)
units_option = click.option(
    "--units", type=click.Choice(["si", "us"], case_sensitive=False), default="si", help="For results without `as`."
)
digits_option = click.option("--digits", type=click.IntRange(1, 17), metavar="N", help="Significant digits to show.")
strict_option = click.option("--strict", is_flag=True, help="Fail on warnings too.")


def style_for(stream: TextIO, units: str = "si", digits: int | None = None) -> Style:
    colour = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return Style(units, digits, colour, stream.encoding or "utf-8")


def load_program(file: str, files: Files = on_disk) -> Program:
    """`-` is standard input."""
    if file != "-":
        return Program.load(Path(file), files, file)
    return Program(source_of(sys.stdin.buffer.read(limits.FILE_BYTES + 1), "<stdin>", None), files)


def read_setting(text: str) -> Setting:
    name, equals, value = text.partition("=")
    source = Source("--set", value.strip())
    if not (equals and name.strip() and source.text):
        whole = Span(Source("--set", text), 0, len(text))
        raise error("bad-setting", "`--set` needs a name and a value", whole, 'write it as `--set "thickness=80 mm"`')
    return Setting(
        unicodedata.normalize("NFC", name.strip()), parse_expression(source), Span(source, 0, len(source.text))
    )


def report_on(file: str, settings: Sequence[str], work: Callable[[Model], Report], files: Files = on_disk) -> Report:
    """What `work` makes of the model, or why it cannot be read."""
    try:
        model = compile_model(load_program(file, files), [read_setting(text) for text in settings])
    except ModelError as mistake:
        return Report(file, diagnostics=list(mistake.diagnostics))
    main = model.program.main
    if not (main.statements or main.diagnostics):
        hint = "check that it is the right file; `thermdsl examples` lists models to start from"
        model.warn(warning("empty-model", "this model is empty", Span(main.source, 0, 0), hint), model.top)
    return work(model)


def show_diagnostics(report: Report) -> None:
    text = diagnostics.render(report, style_for(sys.stderr))
    if text:
        sys.stdout.flush()
        sys.stderr.write(f"\n{text}" if report.results or report.assertions else text)
