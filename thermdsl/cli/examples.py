"""`thermdsl examples`."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from thermdsl.cli.common import style_for
from thermdsl.model.suggestions import closest
from thermdsl.resources import shipped_folder


@click.command("examples")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option(
    "--copy", "folder", type=click.Path(file_okay=False, path_type=Path), metavar="DIR", help="Copy them here."
)
def command(names: Sequence[str], folder: Path | None) -> None:
    """List the example models, print those named, or copy them. No file is ever replaced."""
    home = shipped_folder("examples")
    examples = {path.stem: path for path in sorted(home.glob("*.therm"))}
    chosen = [_find(name.removesuffix(".therm"), examples) for name in names]
    style = style_for(sys.stdout)
    if folder is not None:
        _copy(chosen or list(examples.values()), home, folder)
    elif chosen:
        lines = "\n".join(path.read_text("utf-8") for path in chosen).splitlines()
        sys.stdout.writelines(f"{style.safe(line)}\n" for line in lines)
    else:
        wide = max(map(len, examples))
        for name, path in examples.items():
            click.echo(f"{name:{wide}}  {style.safe(path.read_text('utf-8').splitlines()[0].lstrip('# '))}")
        click.echo("\nTo have them in a folder of your own: thermdsl examples --copy examples")


def _find(name: str, examples: dict[str, Path]) -> Path:
    if name not in examples:
        near = closest(name or " ", examples)
        raise click.UsageError(f"There is no example {name}." + (f" Did you mean {near}?" if near else ""))
    return examples[name]


def _copy(models: list[Path], home: Path, folder: Path) -> None:
    """With the data files that the models name."""
    texts = "".join(path.read_text("utf-8") for path in models)
    named = [path for path in sorted(home.rglob("*")) if f'"{path.relative_to(home).as_posix()}"' in texts]
    for path in dict.fromkeys(models + named):
        target = folder / path.relative_to(home)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with target.open("xb") as file:
                file.write(path.read_bytes())
        except FileExistsError:
            click.echo(f"kept {target}, which is already there")
        else:
            click.echo(f"wrote {target}")
