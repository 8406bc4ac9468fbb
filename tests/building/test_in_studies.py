"""Many cases are worked out at once, and must give what each gives alone."""

import pytest
from pytest import approx

from tests.support import run, values

WALL = """material sheathing(0.13 W/mK, 650 kg/m³, 1700 J/kgK, mu = mu)
series wall {
  film(std.Rsi); layer(std.plasterboard, 12.5 mm); membrane(sd)
  parallel {
    layer(std.softwood, 140 mm, share = stud)
    series(share = 400 mm) { layer(std.mineral_wool, 140 mm - gap); std.air_gap(gap) }
  }
  layer(sheathing, board); film(std.Rse)
}
node inside(T = 20 °C, humidity = humidity) -> wall -> node outside(T = cold, humidity = 80 %)
"""
CASES = {
    "gap": ["0 mm", "3 mm", "40 mm", "100 mm"],
    "stud": ["0 mm", "45 mm", "500 mm"],
    "board": ["0 mm", "12 mm", "20 mm"],
    "sd": ["0 m", "0.1 m", "2 m", "inf * 1 m"],
    "mu": ["1", "30", "200", "inf"],
    "humidity": ["20 %", "50 %", "99 %"],
    "cold": ["-20 °C", "0 °C", "20 °C", "35 °C"],
}
ASKED = ["iso6946.U", "iso13786.time_lag", "iso13786.kappa_i", "glaser.condensation", "glaser.surface_humidity"]


def model(**changes):
    return WALL + "".join(f"{name} = {changes.get(name, cases[1])}\n" for name, cases in CASES.items())


@pytest.mark.parametrize("name", CASES)
def test_a_sweep_gives_what_each_case_gives(name):
    asked = [*ASKED, "section.U"] if name == "stud" else ASKED
    prints = "\n".join(f"print wall.{one}" for one in asked)
    alone = [values(model(**{name: case}) + prints) for case in CASES[name]]
    swept = values(f"{model()}sweep({name} = [{', '.join(CASES[name])}]) {{\n{prints}\n}}")
    assert swept == approx([case[at] for at in range(len(asked)) for case in alone], rel=1e-9, abs=0)


def test_find_gives_the_humidity_at_which_a_surface_wets():
    goal = "find(wall.glaser.surface_humidity == 100 %, humidity = 10..100 %) { print inside.dew_point }"
    (resistance,) = values(model() + "print wall.iso13786.decrement / wall.iso13786.Y_ie")
    assert values(model() + goal)[-1] == approx(20 - 20 * 0.13 / resistance)


def test_a_sweep_names_the_case_whose_surface_is_wet():
    """The surface is at 4.5 °C against a dew point of 3.5 °C with 50 W, and at 13.5 against 24 °C with 150 W."""
    (warning,) = run("""P = 10 W
    series wall(area = 1 m²) { film(std.Rsi); layer(std.concrete, 100 mm); film(std.Rse) }
    node(heat = P, humidity = 60 %) -> wall -> node(T = 0 °C, humidity = 80 %)
    sweep(P = [10, 50, 150] W) { print wall.glaser.condensation }""")["diagnostics"]
    assert warning["message"].startswith("with P = 150 W: water forms on the inside surface")
