import codecs

import pytest
from click.testing import CliRunner

from thermdsl.cli import thermdsl


def fmt(*arguments, **options):
    return CliRunner().invoke(thermdsl, ["fmt", *map(str, arguments)], catch_exceptions=False, **options)


@pytest.mark.parametrize(("mark", "encoding"), [(b"", "cp1252"), (codecs.BOM_UTF16_LE, "utf-16-le")])
def test_keeps_encoding_line_ends_permissions_and_links(tmp_path, mark, encoding):
    real, link = tmp_path / "außen wand.therm", tmp_path / "link.therm"
    real.write_bytes(mark + "a=20°C\r\nb=1\r\n".encode(encoding))
    real.chmod(0o640)
    link.symlink_to(real)
    assert fmt(link).exit_code == 0
    assert real.read_bytes() == mark + "a = 20 °C\r\nb = 1\r\n".encode(encoding)
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o640
    assert sorted(tmp_path.iterdir()) == [real, link]


def test_check_changes_nothing(tmp_path):
    (tmp_path / "tidy.therm").write_text("a = 1\n")
    assert fmt("--check", tmp_path).exit_code == 0
    (tmp_path / "untidy.therm").write_text("a=1\n")
    outcome = fmt("--check", tmp_path)
    assert (outcome.exit_code, outcome.stdout) == (1, f"would format {tmp_path / 'untidy.therm'}\n")
    assert (tmp_path / "untidy.therm").read_text() == "a=1\n"


@pytest.mark.parametrize(("data", "said"), [(b"a=(1\n", "never closed"), (b"\0\1\2\3", "not text")])
def test_a_bad_file_is_untouched_and_the_others_are_formatted(tmp_path, data, said):
    bad, good = tmp_path / "bad.therm", tmp_path / "good.therm"
    bad.write_bytes(data)
    good.write_text("a=1")
    outcome = fmt(bad, tmp_path / "missing.therm", good)
    assert outcome.exit_code == 2 and said in outcome.stderr and "missing.therm" in outcome.stderr
    assert (bad.read_bytes(), good.read_text()) == (data, "a = 1\n")


def test_standard_input():
    assert fmt("-", input="a=1").stdout == "a = 1\n"
