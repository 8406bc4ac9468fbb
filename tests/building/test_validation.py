"""Checks both columns of the table in docs/validation/building.md."""

import re

import pytest
from pytest import approx

from tests.support import ROOT, results

PAGE = (ROOT / "docs" / "validation" / "building.md").read_text("utf-8")
ROWS = re.findall(r"^\| (.+?) \| `(.+?)` \| .+? \| ([\d.]+) \| ([\d.]+) \| (.*?) ?\|$", PAGE, re.MULTILINE)
SOLID = (
    "define solid(d, k, density, cp) { material stuff(k * 1 W/mK, density * 1 kg/m³, cp * 1 J/kgK); layer(stuff, d) }"
)


def example(name):
    lines = (ROOT / "examples" / f"{name}.therm").read_text("utf-8").split("\n")
    return "\n".join(line for line in lines if not line.startswith(("print", "assert")))


MODELS = {
    "Irish timber frame": """series wall {
      film(std.Rsi); layer(0.25 W/mK, 13 mm)
      parallel { layer(0.12 W/mK, 150 mm, share = 15 %); layer(0.023 W/mK, 150 mm) }
      layer(0.13 W/mK, 12 mm); std.air_gap(50 mm); layer(0.77 W/mK, 102 mm); film(std.Rse)
    }""",
    "200 mm of concrete": f"{SOLID}\nseries wall {{ film(std.Rsi); solid(0.2 m, 1.8, 2400, 1000); film(std.Rse) }}",
    "Heavy wall of five layers": f"""{SOLID}
    series wall {{
      film(std.Rsi); solid(0.3 m, 1.8, 2400, 1000); solid(0.1 m, 0.034, 70, 700); solid(0.08 m, 0.35, 750, 840)
      solid(0.12 m, 0.8, 1800, 840); solid(0.02 m, 0.9, 1400, 840); film(std.Rse)
    }}""",
    "Timber frame example": example("timber_frame_wall"),
    "Balcony example": example("balcony"),
}


def last_digit(number):
    return 0.5 * 10.0 ** -len(number.partition(".")[2])


def test_every_row_is_read():
    assert len(ROWS) == PAGE.count("\n| ") - 1
    assert {row[0] for row in ROWS} == set(MODELS)


@pytest.mark.parametrize(("case", "asked", "reference", "ours", "unit"), ROWS)
def test_a_row(case, asked, reference, ours, unit):
    (found,) = results(f"{MODELS[case]}\nprint {asked}{unit and f' as {unit}'}")
    for stated in (reference, ours):
        assert found["value"] == approx(float(stated), abs=last_digit(stated) + found.get("error", 0))
