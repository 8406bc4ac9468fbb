"""`thermdsl matrix`."""

import sys
from collections.abc import Sequence

import click

from thermdsl.cli.common import digits_option, report_on, set_option, show_diagnostics, style_for
from thermdsl.interpreter.driver import do_with_model
from thermdsl.interpreter.matrix import system_of
from thermdsl.model.model import Model
from thermdsl.output.matrix import render


@click.command("matrix")
@click.argument("file")
@set_option
@digits_option
def command(file: str, settings: Sequence[str], digits: int | None) -> None:
    """Print [U] and [Q] of [U][T] = [Q], with node names."""

    def write(model: Model) -> None:
        sys.stdout.writelines(render(system_of(model), style_for(sys.stdout, digits=digits)))

    report = report_on(file, settings, lambda model: do_with_model(model, write))
    show_diagnostics(report)
    sys.exit(report.exit_status())
