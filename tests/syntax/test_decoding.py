import codecs
import gzip
import random

import pytest

from thermdsl.syntax.decoding import NotText, decode_saved, decode_text

TEXT = "node außen(T = 20 °C)\n# “m²” – €\n\nprint außen.T"
FORMS = [
    (b"", "utf-8"),
    (codecs.BOM_UTF8, "utf-8"),
    (b"", "cp1252"),
    (b"", "utf-16-le"),
    (b"", "utf-16-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("mark", "encoding"), FORMS)
def test_each_form_gives_the_text_and_can_be_saved_again(mark, encoding, line_end):
    data = mark + TEXT.replace("\n", line_end).encode(encoding)
    assert decode_text(data) == TEXT
    assert decode_saved(data).encode(TEXT) == data


def test_a_stray_byte_does_not_garble_utf8():
    assert decode_text(b"# caf\xe9\n" + "a = 20 °C".encode()) == "# café\na = 20 °C"


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "cp949"])
def test_other_code_pages_are_refused(encoding):
    with pytest.raises(NotText, match="UTF-8"):
        decode_text("a = 20 °C".encode(encoding))


def test_an_empty_file_is_text():
    assert decode_text(b"") == ""


@pytest.mark.parametrize(
    "data",
    [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", gzip.compress(b"node a", mtime=0), bytes(64), random.Random(0).randbytes(4000)],
    ids=["png", "gzip", "zeros", "noise"],
)
def test_binary_is_refused(data):
    with pytest.raises(NotText):
        decode_text(data)
