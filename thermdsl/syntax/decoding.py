"""Turns a file's bytes into text, however an editor saved them."""

import codecs
import re
from typing import NamedTuple

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
# °, ², ³, ± or · in UTF-8, which no one types in Windows-1252.
_UTF8_SIGN = re.compile(b"\xc2[\xb0-\xb3\xb7]")
# The degree sign and its like in GBK or EUC-KR, outside comments and strings.
_EAST_ASIAN_SIGN = re.compile('^[^#"“\n]*[¡©§][\xa1-\xff]', re.MULTILINE)


class NotText(ValueError):
    """The bytes are no text in any encoding that is read."""


class Saved(NamedTuple):
    """A file's text with plain line feeds, and how to save it again as it was."""

    text: str
    encoding: str
    mark: bytes
    line_end: str

    def encode(self, text: str) -> bytes:
        return self.mark + text.replace("\n", self.line_end).encode(self.encoding)


def decode_text(data: bytes) -> str:
    """UTF-8, UTF-16 or Windows-1252, with or without a byte order mark, and with every line end made a line feed."""
    return decode_saved(data).text


def decode_saved(data: bytes) -> Saved:
    mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
    for encoding in [_MARKS[mark]] if mark else _likely_encodings(data):
        try:
            # DOS tools end a file with Ctrl-Z.
            text = data[len(mark) :].decode(encoding, _errors(data, encoding)).removesuffix("\x1a")
        except UnicodeDecodeError:
            continue
        if not _CONTROL.search(text) and not (encoding == "cp1252" and _EAST_ASIAN_SIGN.search(text)):
            first_end = re.search("\r\n?|\n", text)
            return Saved(plain_line_ends(text), encoding, mark, first_end[0] if first_end else "\n")
    raise NotText("it is not text in UTF-8, UTF-16 or Windows-1252")


def plain_line_ends(text: str) -> str:
    return re.sub("\r{0,2}\n|[\r\x85\u2028\u2029]", "\n", text)


def _errors(data: bytes, encoding: str) -> str:
    """A UTF-8 file stays UTF-8 if a few bytes were pasted into it from Windows-1252."""
    return "thermdsl-cp1252" if encoding == "utf-8" and _UTF8_SIGN.search(data) else "strict"


def _as_cp1252(failure: UnicodeError) -> tuple[str, int]:
    assert isinstance(failure, UnicodeDecodeError)
    return failure.object[failure.start : failure.end].decode("cp1252"), failure.end


codecs.register_error("thermdsl-cp1252", _as_cp1252)


def _likely_encodings(data: bytes) -> list[str]:
    if b"\0" not in data:
        return ["utf-8", "cp1252"]
    # In UTF-16, each of the many ASCII characters has a zero in the same half.
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) < max(len(data) // 20, 4 * min(even, odd)):
        return []
    return ["utf-16-be" if even > odd else "utf-16-le"]
