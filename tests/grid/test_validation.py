"""The table of docs/validation/grids.md: each published value within its tolerance, and ours as the page gives it."""

import pytest

from tests.support import ROOT, results


def example(name):
    return (
        (ROOT / "examples" / f"{name}.therm").read_text(encoding="utf-8").partition("\nprint")[0].partition("\nfor")[0]
    )


MODELS = {
    **{f"ISO 10211 case {case}": example(f"iso10211_case{case}") for case in (1, 2, 3, 4)},
    "NAFEMS T4": """
        node hot(T = 100 °C); node fluid(T = 0 °C)
        grid plate(x = 0..0.6 m, y = 0..1 m) {
          region(52 W/mK); surface(hot, y = 0)
          surface(fluid, x = 0.6 m, film = 750 W/m²K); surface(fluid, y = 1 m, film = 750 W/m²K)
        }""",
    "NAFEMS axisymmetric": """
        node cold(T = 273.15 K)
        grid ring(r = 0.02..0.1 m, z = 0..0.14 m) {
          region(52 W/mK); surface(cold, z = 0); surface(cold, z = 0.14 m); surface(cold, r = 0.1 m)
          surface(flux = 5e5 W/m², r = 0.02 m, z = 0.04..0.1 m)
        }""",
    "NAFEMS T2": """
        node hot(T = 1000 K); node space(T = 300 K)
        grid bar(x = 0..0.1 m, y = 0..0.01 m) {
          region(55.6 W/mK); surface(hot, x = 0); surface(space, x = 0.1 m, emissivity = 0.98)
        }""",
    "NAFEMS T3": """
        material steel(k = 35 W/mK, density = 7200 kg/m³, cp = 440.5 J/kgK)
        node cold(T = 0 °C); node driven(T = 0 °C + 100 K * sin(pi * time / 40 s))
        grid bar(x = 0..0.1 m, y = 0..0.02 m) { region(steel); surface(cold, x = 0); surface(driven, x = 0.1 m) }""",
}
PAGE = (ROOT / "docs" / "validation" / "grids.md").read_text(encoding="utf-8")
ROWS = [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in PAGE.splitlines() if line.startswith("| ")]


def measured(case, rows):
    asked = "print " + ", ".join(f"{row[1]} as {row[2]}" for row in rows)
    return results(f"{MODELS[case]}\n" + (f"transient(32 s) {{ {asked} }}" if "at(" in asked else asked))


def test_every_row_has_a_model():
    assert {row[0] for row in ROWS[1:]} == set(MODELS)


@pytest.mark.parametrize("case", MODELS)
def test_the_page_is_true(case):
    rows = [row for row in ROWS if row[0] == case]
    for (_, label, _, published, allowed, ours, error, sort), found in zip(rows, measured(case, rows), strict=True):
        assert abs(found["value"] - float(published)) <= float(allowed), label
        assert abs(found["value"] - float(ours)) <= float(error), label
        assert found["error"] <= 2 * float(error), label
        assert found["proven"] == (sort == "proven"), label
