"""`thermdsl materials`."""

import re
import sys
from collections.abc import Sequence
from typing import Any

import click

from thermdsl.building.catalogue import Entry, chapter
from thermdsl.circuit.materials import MATERIAL
from thermdsl.cli.common import style_for, units_option
from thermdsl.diagnostics import Source, Span
from thermdsl.interpreter.driver import compile_model
from thermdsl.interpreter.records import Column, Display, Report, Table
from thermdsl.model.program import Program
from thermdsl.model.suggestions import closest
from thermdsl.output import text

_NOTE = "Design values for buildings, read second-hand from EN 12524 and ASHRAE. Prefer a product's data sheet."


@click.command("materials")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@units_option
def command(words: Sequence[str], units: str) -> None:
    """List the standard library's materials, or those that match every WORD."""
    listed = [(entry, group.comment) for group in chapter("materials.therm").groups for entry in group.entries]
    wanted = [part for word in words for part in word.casefold().removeprefix("std.").replace("_", " ").split()]

    def matching(with_groups: bool) -> list[Entry]:
        texts = ((entry, f"{entry.name} {entry.remark} {group * with_groups}".casefold()) for entry, group in listed)
        return [entry for entry, about in texts if all(word in about for word in wanted)]

    # "concrete" should not bring all masonry with it, but "insulation" names only a group.
    found = matching(with_groups=False) or matching(with_groups=True)
    if not found:
        known = re.findall(r"[^\W_]+", " ".join(f"{entry.name} {entry.remark} {group}" for entry, group in listed))
        near = closest(wanted[-1], known) if len(wanted) == 1 else None
        hint = f"Did you mean {near.lower()}?" if near else "Leave out the words to see them all."
        raise click.UsageError(style_for(sys.stderr).safe(f"No material matches {' '.join(words)}. {hint}"))
    sys.stdout.write(text.render(Report("std", [_table(found)]), style_for(sys.stdout, units.lower())))


def _table(entries: list[Entry]) -> Table:
    source = Source("std", "")
    library: Any = compile_model(Program(source)).standard_library().block
    materials = [library.find(entry.name).get() for entry in entries]
    columns = [Column("name", [f"std.{entry.name}" for entry in entries])]
    for parameter in MATERIAL.parameters:
        values = [material.arguments[parameter.name] for material in materials]
        columns.append(Column(parameter.name, values, Display(parameter.accepts.dimensions[0])))
    columns.append(Column("note", [entry.remark for entry in entries]))
    return Table(Span(source, 0, 0), "materials", columns, [_NOTE])
