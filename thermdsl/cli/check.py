"""`thermdsl check`."""

import sys
from collections.abc import Sequence

import click

from thermdsl.cli.common import report_on, set_option, show_diagnostics, strict_option, style_for
from thermdsl.interpreter.driver import check_model
from thermdsl.output import json


@click.command("check")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@set_option
@click.option("--format", "form", type=click.Choice(["text", "json"], case_sensitive=False), default="text")
@strict_option
def command(files: Sequence[str], settings: Sequence[str], form: str, strict: bool) -> None:
    """Report errors and warnings, without solving. Exits with 2 on an error."""
    style = style_for(sys.stdout)
    status = 0
    for file in files:
        report = report_on(file, settings, check_model)
        if form == "json":
            sys.stdout.write(json.render(report, style))
        else:
            show_diagnostics(report)
        status = max(status, report.exit_status(strict))
    sys.exit(status)
