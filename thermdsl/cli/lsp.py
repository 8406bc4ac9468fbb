"""`thermdsl lsp`."""

import click


@click.command("lsp")
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)  # editors add it unasked
def command() -> None:
    """Serve an editor over standard input and output, by the Language Server Protocol."""
    from thermdsl.editor.server import SERVER

    SERVER.start_io()
