"""The standard library's files, read for their comments."""

import re
from typing import NamedTuple

from thermdsl.model.program import STANDARD_FOLDER


class Entry(NamedTuple):
    """`code` is the whole statement, and `remark` the comment beside it."""

    name: str
    code: str
    remark: str


class Group(NamedTuple):
    """What stands between two blank lines."""

    comment: str
    entries: list[Entry]


class Chapter(NamedTuple):
    title: str
    introduction: str
    groups: list[Group]


_ENTRY = re.compile(r"^((?:material |define )?(\w+)(?:.*\{\n(?: .*\n)*\}|[^#\n]*?))(?: +# (.*))?$", re.MULTILINE)


def chapters() -> list[Chapter]:
    return [chapter(name) for name in re.findall(r'^import "(.*)"', _text("std.therm"), re.MULTILINE)]


def chapter(file: str) -> Chapter:
    head, *paragraphs = _text(file).split("\n\n")
    title, _, introduction = head.partition("\n")
    groups = [
        Group(_comment(text), [Entry(name, code, remark) for code, name, remark in _ENTRY.findall(text)])
        for text in paragraphs
    ]
    return Chapter(_comment(title), _comment(introduction), groups)


def _text(file: str) -> str:
    return (STANDARD_FOLDER / file).read_text("utf-8")


def _comment(text: str) -> str:
    return " ".join(re.findall(r"^# (.*)", text, re.MULTILINE))
