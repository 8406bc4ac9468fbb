from math import pi, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.support import codes, results, values

OMEGA = 2 * pi / 86400
NAMES = ["Y_ii", "Y_ee", "Y_ie", "decrement", "time_lag", "kappa_i", "kappa_e"]
HEAVY = [(0.3, 1.8, 2400, 1000), (0.1, 0.034, 70, 700), (0.08, 0.35, 750, 840), (0.12, 0.8, 1800, 840)]
HEAVY += [(0.02, 0.9, 1400, 840)]


def wall_of(layers):
    solids = "; ".join(f"solid({d} m, {k} W/mK, {density} kg/m³, {cp} J/kgK)" for d, k, density, cp in layers)
    return f"""define solid(d, k, density, cp) {{ material stuff(k, density, cp); layer(stuff, d) }}
    series wall(area = 1 m²) {{ film(std.Rsi); {solids}; film(std.Rse) }}\n"""


def dynamic(wall):
    return dict(
        zip(NAMES, values(f"{wall}\nprint " + ", ".join(f"wall.iso13786.{name}" for name in NAMES)), strict=True)
    )


def test_example_1_of_the_standard():
    found = dynamic(wall_of([(0.2, 1.8, 2400, 1000)]))
    assert [found[name] for name in NAMES[:3]] == approx([5.70, 11.59, 1.83], abs=0.005)
    assert (found["decrement"], found["time_lag"] / 3600) == approx((0.5136, 5.676), abs=0.001)
    assert (found["kappa_i"], found["kappa_e"]) == approx((86170, 170870), abs=10)


def test_a_lag_of_over_twelve_hours():
    found = dynamic(wall_of(HEAVY))
    assert (found["decrement"], found["time_lag"] / 3600) == approx((0.03239, 17.854), rel=1e-3)


def by_matrices(layers, omega):
    matrix = np.array([[1, -0.13], [0, 1]], complex)
    for d, k, density, cp in layers:
        g = np.sqrt(1j * omega * density * cp / k)
        matrix = (
            np.array([[np.cosh(g * d), -np.sinh(g * d) / (k * g)], [-k * g * np.sinh(g * d), np.cosh(g * d)]]) @ matrix
        )
    return np.array([[1, -0.04], [0, 1]]) @ matrix


LAYERS = st.lists(
    st.tuples(st.floats(0.001, 0.4), st.floats(0.03, 50), st.floats(10, 8000), st.floats(400, 2000)),
    min_size=1,
    max_size=4,
)


@settings(max_examples=25)
@given(LAYERS)
def test_random_walls_agree_with_the_transfer_matrices(layers):
    (z11, z12), (_, z22) = by_matrices(layers, OMEGA)
    # The phase is followed up from the steady state, so it cannot skip a turn.
    phases = [np.angle(-by_matrices(layers, OMEGA * step**2)[0, 1]) for step in np.linspace(1e-3, 1, 60)]
    resistance = 0.17 + sum(d / k for d, k, *_ in layers)
    expected = [z11 / z12, z22 / z12, 1 / z12, resistance / z12, np.unwrap(phases)[-1] / OMEGA]
    expected += [(z11 - 1) / z12 / OMEGA, (z22 - 1) / z12 / OMEGA]
    assert list(dynamic(wall_of(layers)).values()) == approx(np.abs(expected), rel=1e-7)


def test_a_very_thick_layer_is_a_half_space():
    wall = "material lead_foam(0.001 W/mK, 20000 kg/m³, 10000 J/kgK)\nlayer wall(lead_foam, 2 m)"
    found, depth = dynamic(wall), sqrt(2 * 0.001 / (OMEGA * 2e8))
    assert found["Y_ii"] == approx(sqrt(OMEGA * 0.001 * 2e8))
    assert (found["Y_ie"], found["time_lag"]) == (0, approx((2 / depth - pi / 4) / OMEGA))


def test_a_massless_wall_passes_the_wave_as_it_is():
    found = dynamic("series wall { film(std.Rsi); std.air_gap(25 mm); std.air_gap(0 mm); layer(1 W/mK, 0 m) }")
    assert list(found.values()) == approx([1 / 0.31] * 3 + [1, 0, 0, 0], abs=1e-12)


@pytest.mark.parametrize("layers", [HEAVY, [(0.0125, 0.25, 900, 1000), (0.2, 0.04, 160, 2100), (0.1, 0.78, 1760, 800)]])
def test_a_periodic_run_gives_the_same(layers):
    wave = "T = 20 °C + 1 K * cos(2 * pi * time / 24 h)"
    run = f"""{wall_of(layers)}wall other()
    node room(T = 20 °C) -> wall -> node swinging({wave})
    node heated({wave}) -> other -> node steady(T = 20 °C)
    periodic(24 h) {{
      print max(other.q), max(-wall.Q_to), max(-wall.q), time_of_max(-wall.q)
      print max(other.Q - other.Q_to), max(wall.Q - wall.Q_to)
    }}"""
    found = dynamic(wall_of(layers))
    expected = [found[name] for name in ("Y_ii", "Y_ee", "Y_ie", "time_lag")]
    assert values(run) == approx([*expected, found["kappa_i"] * OMEGA, found["kappa_e"] * OMEGA], rel=2e-3)


FRAMED = """series wall {
  film(std.Rsi); parallel { layer stud(std.softwood, 140 mm, share = 15 %); layer bay(std.mineral_wool, 140 mm) }
  std.air_gap(20 mm); film(std.Rse)
}
"""


@pytest.mark.parametrize(("path", "material"), [("", "mineral_wool"), (".through(wall.stud)", "softwood")])
def test_a_bridged_wall_is_followed_along_one_path(path, material):
    plain = f"series wall {{ film(std.Rsi); layer(std.{material}, 140 mm); resistance(0.175 m²K/W); film(std.Rse) }}"
    model = f"{FRAMED}print wall.iso13786{path}.time_lag"
    assert values(model) == approx([dynamic(plain)["time_lag"]])
    assert codes(model) == ([] if path else ["method-limit"])


def test_the_table_states_the_path_and_the_air_in_place_of_a_warning():
    notes = " ".join(results(f"{FRAMED}print wall.iso13786")[0]["notes"])
    assert "through bay" in notes
    assert "air_gap is taken as massless" in notes
    assert codes(f"{FRAMED}print wall.iso13786") == []


@pytest.mark.parametrize("thickness", [1e300, 1e-300])
def test_a_layer_too_extreme_to_work_out_is_refused(thickness):
    assert "arithmetic" in codes(wall_of([(thickness, 1.8, 2400, 1000)]) + "print wall.iso13786")
