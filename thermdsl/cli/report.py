"""`thermdsl report`."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from thermdsl.cli.common import digits_option, report_on, set_option, show_diagnostics, strict_option, units_option
from thermdsl.cli.progress import progress_bar
from thermdsl.cli.saving import inputs_of, save
from thermdsl.interpreter.driver import run_model
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.records import Report
from thermdsl.model.actions import Plot, all_actions
from thermdsl.model.model import Model
from thermdsl.output.style import Style


@click.command("report")
@click.argument("file")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), metavar="OUT", help="By default FILE's name, as .html."
)
@set_option
@units_option
@digits_option
@strict_option
def command(
    file: str, output: Path | None, settings: Sequence[str], units: str, digits: int | None, strict: bool
) -> None:
    """Write a calculation to hand in, as one HTML file.

    Exits with 0, or 1 if an assertion fails. On an error it writes nothing, and exits with 2.
    """
    output = output or Path(f"{'report' if file == '-' else Path(file).stem}.html")
    if output.suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter("it must end in .html; for a PDF, print that from a browser.", param_hint="OUT")
    pages: list[tuple[str, list[Path]]] = []

    def make(model: Model) -> Report:
        with progress_bar() as progress:
            options = Options(progress, pictures=True)
            report = run_model(model, options)
            if report.exit_status(strict) != 2:
                pages.append((_page(model, report, options, Style(units, digits)), inputs_of(model.program)))
        return report

    report = report_on(file, settings, make)
    show_diagnostics(report)
    for page, inputs in pages:
        save({output: page.encode()}, inputs)
    sys.exit(report.exit_status(strict))


def _page(model: Model, report: Report, options: Options, style: Style) -> str:
    from thermdsl.editor.lexer import ThermLexer
    from thermdsl.interpreter.pictures.defaults import default_pictures
    from thermdsl.output.report import render

    if not any(isinstance(action, Plot) for action in all_actions(model.actions)):
        report.pictures = default_pictures(model, report, options)
    return render(model, report, style, ThermLexer())
