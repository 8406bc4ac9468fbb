"""Writes the standard library's reference page from its .therm files."""

import re
from collections.abc import Callable, Iterable, Sequence

from thermdsl.building.catalogue import Entry, Group, chapters

Tabulate = Callable[[Sequence[str], Iterable[Sequence[str]]], str]

INTRODUCTION = """\
Every model can use these names with no import. The library is written in the language itself, in `thermdsl/std/`.
`thermdsl materials WORD` searches the materials. [Building checks](../building.md) shows them in use.
Each kind's formula is shown so that it can be checked. Of the names in it, a model may rely only on the arguments and a
fin's `efficiency`.

The figures of standards and handbooks were read second-hand, in the open sources named here. Check those that a
decision rests on against the standard itself."""


def material_row(entry: Entry) -> list[str]:
    k, density, cp, *mu = re.findall(r"(?:\(|, )(?:mu = )?([\w.]+)", entry.code)
    return [f"`std.{entry.name}`", k, density, cp, "".join(mu), entry.remark]


def definition(group: Group) -> list[str]:
    (entry,) = group.entries
    head, *body, _ = entry.code.split("\n")
    limits = re.findall(r'assert (.*), "', entry.code)
    code = "\n".join(line.removeprefix("  ") for line in body if not line.startswith("  assert"))
    needs = "".join(f" It needs `{limit}`." for limit in limits)
    return [
        f"### `std.{head.removeprefix('define ').removesuffix(' {')}`",
        group.comment + needs,
        f"```therm fragment\n{code}\n```",
    ]


def group_parts(group: Group, table: Tabulate) -> list[str]:
    first = group.entries[0].code
    if first.startswith("define "):
        return definition(group)
    if first.startswith("material "):
        headings = ["Name", "k, W/(m·K)", "density, kg/m³", "cp, J/(kg·K)", "mu", "Note"]
        return [f"### {group.comment.removesuffix('.')}", table(headings, map(material_row, group.entries))]
    rows = [[f"`std.{entry.name}`", entry.code.partition(" = ")[2], entry.remark] for entry in group.entries]
    return [group.comment, table(["Name", "Value", "Meaning"], rows)]


def page(notice: str, table: Tabulate) -> str:
    parts = ["# The standard library", notice, INTRODUCTION]
    for chapter in chapters():
        parts += [f"## {chapter.title}", chapter.introduction]
        parts += [part for group in chapter.groups for part in group_parts(group, table)]
    return "\n\n".join(filter(None, parts)) + "\n"
