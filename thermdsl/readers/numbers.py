"""Numbers in a table's cells, whichever decimal mark and digit grouping its country uses."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from thermdsl.network.arrays import Floats
from thermdsl.readers.series import BadCell

_AS_MEANT = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": " ", "'": " "})
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_MISSING = re.compile(r"|-+|#?n/?a|nan|null|none|#.*[!?]", re.IGNORECASE)


def _number(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} ][0-9]{{2,3}})*[{grouping} ][0-9]{{3}}"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?")


_WITH_MARK = {".": _number(".", ","), ",": _number(",", ".")}


def _plain(cell: str) -> str:
    return cell if cell.isascii() and "'" not in cell else cell.translate(_AS_MEANT).strip()


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(_plain(cell)) for pattern in _WITH_MARK.values())


def shown_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if ("," in cell or "." in cell) and not _EITHER.fullmatch(plain := _plain(cell)):
            marks = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(plain)]
            if len(marks) == 1:
                return marks[0]
    return None


def read_numbers(cells: Sequence[str], mark: str | None, delimiter: str) -> Floats:
    """`mark` is the decimal mark that the file has shown, if any."""
    if mark is None:
        # Spreadsheets use semicolons where the comma is the decimal mark, and there a point may group digits.
        doubtful, mark = (".", ",") if delimiter == ";" else (",", ".")
        for index, cell in enumerate(cells):
            if _EITHER.fullmatch(_plain(cell)) and cell[-4] in doubtful:
                whole, rest = cell[:-4], cell[-3:]
                message = f"`{cell}` could be {whole}.{rest} or {whole}{rest}"
                raise BadCell(index, message, f"write `{cell}0` if it is a fraction, or `{whole}{rest}` if it is not")
    pattern = _WITH_MARK[mark]
    to_python = str.maketrans({" ": None, ",": None, ".": None} | {mark: "."})
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        if not pattern.fullmatch(plain := _plain(cell)):
            raise _why_not(index, cell, mark)
        values[index] = float(plain.translate(to_python))
    for index in np.flatnonzero(~np.isfinite(values))[:1].tolist():
        raise BadCell(index, f"`{cells[index]}` is too large")
    return values


def _why_not(index: int, cell: str, mark: str) -> BadCell:
    if _MISSING.fullmatch(cell):
        return BadCell(index, "a value is missing", "fill it in, or delete the row")
    if is_number(cell):
        return BadCell(index, f"`{cell}` does not use the decimal mark `{mark}` as other rows do", "use one throughout")
    if any(pattern.match(_plain(cell)) for pattern in _WITH_MARK.values()):
        hint = "give the number alone: a column's unit belongs in its header, as in `power [W]`"
    else:
        hint = "put a number in its place, or delete the row"
    return BadCell(index, f"`{cell}` is not a number", hint)
