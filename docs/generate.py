"""Writes the reference pages from the table of kinds, the list of codes and the limits: `python docs/generate.py`."""

import inspect
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from docs import standard_library
from thermdsl import limits
from thermdsl.circuit.elements import COMMON
from thermdsl.diagnostics.codes import CODES
from thermdsl.interpreter.library import LIBRARY
from thermdsl.model.library import REQUIRED, Kind, Parameter, Result, Signature
from thermdsl.units.display import plain_unit

FOLDER = Path(__file__).parent / "reference"
NOTICE = "<!-- Written by docs/generate.py. Change the source, not this page. -->"
PLACES = {"model": "at the top level", "group": "in a group", "grid": "in a grid", "analysis": "in an analysis"}


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def sentence(summary: str) -> str:
    return f"{summary[0].upper()}{summary[1:]}."


def call(signature: Signature) -> str:
    names = [parameter.name for parameter in signature.parameters if parameter not in COMMON]
    names += ["..."] * bool(signature.rest) + ["name = ..."] * bool(signature.any_name)
    return f"{signature.name}({', '.join(names)})"


def arguments(parameters: Iterable[Parameter]) -> str:
    def row(parameter: Parameter) -> list[str]:
        notes = ["required"] * (parameter.default is REQUIRED) + ["by name only"] * parameter.by_name_only
        return [f"`{parameter.name}`", parameter.accepts.wanted, parameter.summary, ", ".join(notes)]

    return table(["Argument", "Takes", "Meaning", ""], map(row, parameters))


def kind_section(kind: Kind) -> str:
    own = [one for one in (*kind.parameters, kind.rest, kind.any_name) if one and one not in COMMON]
    where = " or ".join(PLACES[context] for context in kind.stands_in)
    traits = " It is an element." * kind.thing.is_element + " It takes a block." * bool(kind.opens)
    parts = [f"### `{call(kind)}`", f"{sentence(kind.summary)} It stands {where}.{traits}"]
    return "\n\n".join(parts + [arguments(own)] * bool(own))


def result_row(result: Result) -> list[str]:
    unit = plain_unit(result.dimension, result.absolute, "si").symbol if result.dimension else ""
    return [f"`{call(result) if result.is_called else result.name}`", unit, result.summary]


def owner_title(owner: type) -> str:
    kinds = [f"`{kind.name}`" for kind in LIBRARY.kinds if issubclass(kind.thing, owner)]
    if len(kinds) > 6:
        return "any element"
    return ", ".join(dict.fromkeys(kinds)) or getattr(owner, "noun", "a number")


def language_page() -> str:
    parts = ["# Kinds, results and functions", NOTICE, "## Kinds", "Every element also takes these:", arguments(COMMON)]
    parts += [kind_section(kind) for kind in LIBRARY.kinds]
    parts.append("## Results")
    for owner in dict.fromkeys(result.of for result in LIBRARY.results):
        rows = [result_row(result) for result in LIBRARY.results if result.of is owner]
        parts += [f"### Of {owner_title(owner)}", table(["Result", "Unit", "Meaning"], rows)]
    functions = [[f"`{call(function)}`", function.summary] for function in LIBRARY.functions.values()]
    constants = [[f"`{constant.name}`", constant.summary] for constant in LIBRARY.constants.values()]
    parts += ["## Functions", table(["Function", "Gives"], functions), "## Constants", table(["Name", "Is"], constants)]
    return "\n\n".join(parts) + "\n"


def stated_limits() -> list[list[str]]:
    comments = dict(re.findall(r"^(\w+) = .*  # (.*)$", inspect.getsource(limits), re.MULTILINE))
    return [[comments[name], f"{size:,}"] for name, size in vars(limits).items() if name.isupper()]


def diagnostics_page() -> str:
    parts = [
        "# Diagnostics and limits",
        NOTICE,
        "## Codes",
        "Each error and warning has a code, which stays the same from release to release. Its wording may change.",
        table(["Code", "Meaning"], [[f"`{code}`", meaning] for code, meaning in CODES.items()]),
        "## Limits",
        "A model that passes one of these is refused with the code `limit`.",
        table(["What", "At most"], stated_limits()),
    ]
    return "\n\n".join(parts) + "\n"


PAGES = {"kinds.md": language_page, "diagnostics.md": diagnostics_page}
PAGES["std.md"] = lambda: standard_library.page(NOTICE, table)

if __name__ == "__main__":
    for name, page in PAGES.items():
        (FOLDER / name).write_text(page(), "utf-8")
