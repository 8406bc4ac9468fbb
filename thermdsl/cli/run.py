"""`thermdsl run`."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from pathlib import Path

import click

from thermdsl.cli.common import (
    digits_option,
    report_on,
    set_option,
    show_diagnostics,
    strict_option,
    style_for,
    units_option,
)
from thermdsl.cli.progress import progress_bar
from thermdsl.cli.saving import Album
from thermdsl.diagnostics import Source, Span
from thermdsl.interpreter.driver import run_model
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.records import Heading, Report
from thermdsl.model.program import Files, on_disk
from thermdsl.output.style import Style

FORMATS = ("text", "json", "csv", "markdown")


@click.command("run")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@set_option
@click.option(
    "--format", "form", type=click.Choice(FORMATS, case_sensitive=False), default="text", help="Of the results."
)
@units_option
@digits_option
@click.option("--plots", type=click.Path(path_type=Path), default=".", metavar="DIR", help="Where `plot` writes.")
@click.option("--plot-format", type=click.Choice(["svg", "png"], case_sensitive=False), default="svg")
@click.option("--jobs", type=click.IntRange(1, 1024), metavar="N", help="Processes for a study. Default: one a core.")
@click.option("--cluster", metavar="ADDRESS", help="Send a study's cases to this dask scheduler.")
@strict_option
@click.option("--watch", is_flag=True, help="Run again whenever a file, or one that it reads, changes.")
def command(
    files: Sequence[str],
    settings: Sequence[str],
    form: str,
    units: str,
    digits: int | None,
    plots: Path,
    plot_format: str,
    jobs: int | None,
    cluster: str | None,
    strict: bool,
    watch: bool,
) -> None:
    """Solve models and print what they ask for. A FILE of - is standard input.

    Exits with 0, or 1 if an assertion fails, or 2 on an error.
    """
    style = style_for(sys.stdout, units, digits)

    def run_all(disk: Files) -> int:
        statuses: list[int] = []
        album = Album(plots, plot_format, style, files)
        for file in files:
            with progress_bar() as progress:
                options = Options(progress, pictures=True, jobs=jobs, cluster=cluster)
                report = report_on(file, settings, partial(run_model, options=options), album.noting(disk))
            _write(report, form, style, is_one_of_many=len(files) > 1, is_first=not statuses)
            album.add(file, report.pictures)
            statuses.append(report.exit_status(strict))
        return max(statuses)

    if watch:
        from thermdsl.cli.watching import keep_running

        if "-" in files:
            raise click.UsageError("--watch needs a file, not standard input.")
        keep_running(run_all)
    sys.exit(run_all(on_disk))


def _write(report: Report, form: str, style: Style, is_one_of_many: bool, is_first: bool) -> None:
    if form == "text" and report == Report(report.file):
        sys.stderr.write(f"{report.file} has no `print`, and no node or element to show.\n")
    if is_one_of_many and form != "json":
        report.results.insert(0, Heading(Span(Source(report.file, ""), 0, 0), report.file))
        sys.stdout.write("" if is_first else "\n")
    sys.stdout.write(import_module(f"thermdsl.output.{form}").render(report, style))
    if form != "json":
        show_diagnostics(report)
