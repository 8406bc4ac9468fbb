"""`thermdsl diff`."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from thermdsl.cli.common import digits_option, report_on, set_option, show_diagnostics, style_for, units_option
from thermdsl.cli.progress import progress_bar
from thermdsl.cli.revisions import Revision
from thermdsl.interpreter.changes import changes_between
from thermdsl.interpreter.driver import run_model
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.records import Report
from thermdsl.model.program import Files, on_disk
from thermdsl.output.changes import render


@click.command("diff")
@click.argument("file")
@click.argument("other", required=False)
@click.option("--rev", metavar="REVISION", help="The git revision to compare with.  [default: HEAD]")
@set_option
@click.option("--format", "form", type=click.Choice(["text", "markdown"], case_sensitive=False), default="text")
@units_option
@digits_option
def command(
    file: str, other: str | None, rev: str | None, settings: Sequence[str], form: str, units: str, digits: int | None
) -> None:
    """Show how FILE's results differ from OTHER's, or from its own at a git revision.

    FILE is the new side. Exits with 0 if no result differs, 1 if one does, or 2 on an error.
    """
    if other is not None and rev is not None:
        raise click.UsageError("Give OTHER or --rev, not both.")

    def solved(name: str, files: Files, side: str) -> Report:
        with progress_bar() as progress:
            report = report_on(name, settings, lambda model: run_model(model, Options(progress)), files)
        if report.has_errors:
            click.echo(f"{side} cannot be solved:\n", err=True)
            show_diagnostics(Report(report.file, diagnostics=report.diagnostics))
            sys.exit(2)
        return report

    new = solved(file, on_disk, file)
    if other is not None:
        old, names = solved(other, on_disk, other), (other, file)
    else:
        names = (rev or "HEAD", "now")
        revision = Revision(names[0], Path(file))
        old = solved(file, revision, f"{file} at {names[0]}") if revision.has(Path(file)) else Report(file)
    changes, same = changes_between(old, new)
    sys.stdout.write(render(changes, same, names, form, style_for(sys.stdout, units, digits)))
    sys.exit(1 if changes else 0)
