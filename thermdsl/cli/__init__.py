"""The `thermdsl` command. Each subcommand is the `command` of a module here, loaded only when it is used."""

import gc
import os
import pkgutil
import sys
from importlib import import_module

import click

from thermdsl.version import __version__

COMMANDS = ("run", "check", "matrix", "fmt", "diff", "report", "export", "materials", "examples", "lsp")

_INTERRUPTED = 130
_PIPE_CLOSED = 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        present = {module.name for module in pkgutil.iter_modules(__path__)}
        return [name for name in COMMANDS if name in present]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name.endswith(".therm"):
            raise click.UsageError(f"Say what to do with the model: thermdsl run {cmd_name}", ctx)
        command: click.Command | None = (
            import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None
        )
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except KeyboardInterrupt:
            click.echo("\nInterrupted.", err=True)
            ctx.exit(_INTERRUPTED)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it ends
            ctx.exit(_PIPE_CLOSED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="thermdsl", message="%(prog)s %(version)s")
def thermdsl() -> None:
    """Solve thermal circuits written in .therm files."""


def main() -> None:
    # A model is a great many small objects that all live to the end, so looking for garbage often is wasted time.
    gc.set_threshold(500_000, 20, 100)
    # Cores are shared out by case. Threads in BLAS would fight over them, and make round-off depend on their number.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    try:
        thermdsl(prog_name="thermdsl")
    except OSError as failure:
        click.echo(f"error: {failure.strerror or failure}", err=True)
        sys.exit(2)
    except Exception as fault:
        if sys.flags.dev_mode:
            raise
        click.echo(f"error: thermdsl has a fault of its own ({fault!r}). Please report it, with the model.", err=True)
        sys.exit(2)
    finally:
        gc.freeze()  # spares a last collection at exit
