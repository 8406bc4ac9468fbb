import re

import pytest
from pytest import approx

from tests.support import ROOT, values

PAGE = (ROOT / "docs" / "validation" / "circuits.md").read_text("utf-8")
ROWS = re.findall(r"^\| `(\w+)` \| `(.+?)` \| .+? \| (\S+) \| (\S+) \| (\S+) \|$", PAGE, re.MULTILINE)


@pytest.mark.parametrize(("example", "result", "reference", "ours", "unit"), ROWS)
def test_a_row_of_the_validation_page(example, result, reference, ours, unit):
    [value] = values(f'import "{example}.therm"\nprint {result} as {unit}', ROOT / "examples")
    assert value == approx(float(reference), abs=0.5 * 10.0 ** -len(reference.partition(".")[2]))
    assert f"{value:.6g}" == ours


def test_every_row_is_read():
    assert len(ROWS) == PAGE.count("\n| `")
