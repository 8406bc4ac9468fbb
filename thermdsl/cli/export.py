"""`thermdsl export`."""

import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

import click

from thermdsl.cli.common import report_on, set_option, show_diagnostics, strict_option
from thermdsl.cli.progress import progress_bar
from thermdsl.cli.saving import inputs_of, save
from thermdsl.interpreter.driver import do_with_model
from thermdsl.interpreter.options import Options
from thermdsl.model.model import Model

ENDINGS = (".cir", ".mtx", ".vtr")


@click.command("export")
@click.argument("file")
@click.option("-o", "--output", type=click.Path(path_type=Path), required=True, metavar="OUT", help="Where to write.")
@set_option
@strict_option
def command(file: str, output: Path, settings: Sequence[str], strict: bool) -> None:
    """Write the model for SPICE (.cir), as a matrix (.mtx) or for ParaView (.vtr), by OUT's ending."""
    ending = output.suffix.lower()
    if ending not in ENDINGS:
        raise click.BadParameter("it must end in .cir, .mtx or .vtr.", param_hint="OUT")
    files: dict[Path, bytes] = {}
    inputs: list[Path] = []

    def make(model: Model) -> None:
        with progress_bar() as progress:
            files.update(import_module(f"thermdsl.output.exports{ending}").files(model, output, Options(progress)))
        inputs.extend(inputs_of(model.program))

    report = report_on(file, settings, lambda model: do_with_model(model, make))
    show_diagnostics(report)
    if status := report.exit_status(strict):
        sys.exit(status)
    save(files, inputs)
