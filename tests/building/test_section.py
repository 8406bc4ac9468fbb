import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.support import checked, codes, command, results, values

STUD, BAY = "layer(0.11 W/mK, 10 cm, share = 5 cm)", "layer(0.034 W/mK, 10 cm, share = 60 cm)"
HALF_BAY = BAY.replace("60", "30")
CONNECTED = "node inside(T = 20 °C) -> wall -> node outside(T = -10 °C)\n"


def stud_wall(branches=f"{STUD}; {BAY}", arguments=""):
    return f"""series wall({arguments}) {{
      film(8.3 W/m²K); layer(0.17 W/mK, 9.5 mm); parallel {{ {branches} }}; layer(0.17 W/mK, 9.5 mm); film(34 W/m²K)
    }}\n"""


def agree(one, other):
    return abs(one["value"] - other["value"]) <= one["error"] + other["error"]


@pytest.mark.parametrize("branches", [f"{STUD}; {BAY}", f"{BAY}; {STUD}", f"{HALF_BAY}; {STUD}; {HALF_BAY}"])
def test_the_pattern_repeats_wherever_the_stud_is_written(branches):
    (found,) = results(stud_wall(branches) + "print wall.section.U")
    assert found["proven"]
    assert abs(found["value"] - 0.355808) <= found["error"] <= 0.001 * found["value"]


def test_a_section_can_be_refined_further_or_less():
    (found,) = results(stud_wall() + "print wall.section.refined(0.002 %).U")
    assert abs(found["value"] - 0.355808) - 1e-6 <= found["error"] <= 2e-5 * found["value"]
    assert codes(stud_wall() + "print wall.section.refined(0.002 %, max_cells = 50).U") == ["tolerance-missed"]


@settings(max_examples=15)
@given(st.floats(0.02, 50), st.floats(0.02, 1), st.integers(1, 200), st.floats(0.05, 2), st.integers(5, 100))
def test_a_section_lies_between_the_limits(stud, bay, width, lining, thickness):
    model = f"""series wall {{
      film(std.Rsi); layer({lining} W/mK, {thickness} mm)
      parallel {{ layer({stud} W/mK, 120 mm, share = {width} mm); layer({bay} W/mK, 120 mm, share = 400 mm) }}
      layer(0.13 W/mK, 12 mm); film(std.Rse)
    }}
    print wall.section.U, 1 / wall.iso6946.R_upper, 1 / wall.iso6946.R_lower"""
    section, least, most = results(model)
    assert least["value"] <= section["value"] + section["error"]
    assert section["value"] - section["error"] <= most["value"]


def test_a_steel_channel_agrees_with_a_grid_painted_by_hand():
    """The grid holds a stud between two half bays, so its adiabatic edges are far from it."""
    model = f"""series wall(area = 0.6 m²) {{
      film(std.Rsi); layer(std.plasterboard, 12 mm)
      parallel {{
        series(share = 40 mm) {{
          layer(std.steel, 1 mm)
          parallel {{ layer(std.steel, 88 mm, share = 1 mm); layer(std.mineral_wool, 88 mm, share = 39 mm) }}
          layer(std.steel, 1 mm)
        }}
        layer(std.mineral_wool, 90 mm, share = 560 mm)
      }}
      contact(0.1 m²K/W); layer(std.osb, 12 mm); resistance(0.2 m²K/W); film(std.Rse)
    }}
    {CONNECTED}
    grid drawn(x = 0..114 mm, y = -280..320 mm) {{
      region(std.plasterboard); region(std.mineral_wool, x = 12..102 mm); region(std.osb, x = 102..114 mm)
      region(std.steel, x = 12..102 mm, y = 0..40 mm); region(std.mineral_wool, x = 13..101 mm, y = 1..40 mm)
      contact(0.1 m²K/W, x = 102 mm)
      surface(inside, x = 0, film = std.Rsi); surface(outside, x = 114 mm, film = std.Rse, lining = 0.2 m²K/W)
    }}"""
    for asked in ("Q(inside)", "T_min(inside)", "T_max(outside)", "fRsi(inside, outside)", "T(50 mm, 20 mm)"):
        model += f"\nprint wall.section.{asked}, drawn.{asked}"
    printed = results(model)
    assert all(agree(*pair) for pair in zip(printed[::2], printed[1::2], strict=True))


def test_two_bridged_layers_are_laid_from_one_edge():
    def section(*layers):
        bridges = "; ".join(f"parallel {{ {branches} }}" for branches in layers)
        return results(f"series wall {{ film(std.Rsi); {bridges} }}\nprint wall.section.U")[0]

    frame = f"{STUD}; {BAY}"
    in_line = section(frame, frame)
    assert agree(in_line, section(frame.replace("10 cm", "20 cm")))
    assert section(frame, f"{HALF_BAY}; {STUD}; {HALF_BAY}")["value"] < 0.97 * in_line["value"]


def test_a_branch_with_a_count_repeats_its_own_pattern():
    (found,) = results(stud_wall(f"parallel(share = 65 cm, count = 5) {{ {STUD}; {BAY} }}") + "print wall.section.U")
    assert abs(found["value"] - 0.355808) <= found["error"]
    assert codes(stud_wall(f"{STUD}; {BAY}".replace("share", "count = 9, share")) + "print wall.section.U") != []


def test_a_plain_wall_is_exact():
    model = """series wall {
      film(std.Rsi); std.air_gap(25 mm); membrane(1 m); resistance(1 m²K/W); layer(1 W/mK, 0.2 m)
    }
    print wall.section.R_value"""
    assert values(model) == approx([1.51])


def test_films_inside_the_branches_cover_their_own_strips():
    strip = "series(share = 1 km) {{ film({} m²K/W); layer(1 W/mK, 10 mm); film(std.Rse) }}"
    model = f"parallel wall {{ {strip.format(0.1)}; {strip.format(0.45)} }}\nprint wall.section.U"
    assert values(model) == approx([(1 / 0.15 + 1 / 0.5) / 2], rel=1e-3)


def test_it_needs_no_area_between_held_nodes():
    model = stud_wall() + CONNECTED + "print wall.section.U, wall.section.T_min(inside), wall.section"
    assert codes(model) == checked(model).diagnostics == []


def test_it_follows_a_free_node_and_draws_no_heat_from_it():
    model = stud_wall(arguments="area = 10 m²") + "node room(heat = 100 W) -> wall -> node outside(T = 0 °C)\n"
    room, flow, section, rise = values(model + "print room.T, wall.Q, wall.section.Q(room), 100 W * wall.R")
    assert (room, flow) == approx((rise, 100))
    assert section == approx(0.355808 * 10 * rise, rel=1e-3)


WALL = """series wall {
  film(std.Rsi); layer(std.brick, 100 mm); contact(0.3 m²K/W); std.air_gap(20 mm); membrane(5 m)
  series { layer(std.eps, 80 mm); layer(std.steel, 0 mm) }; parallel { film(20 W/m²K); film(5 W/m²K) }
}
node inside(T = 20 °C); node outside(T = 0 °C)
"""


@pytest.mark.parametrize(
    ("axes", "paint", "near", "far"),
    [
        ("x = 0..0.2 m, y = 0..2 m", "x = 0", "x = 0", "x = 0.2 m"),
        ("x = 0..2 m, y = 1..1.2 m", "y = 1 m, reverse = true", "y = 1.2 m", "y = 1 m"),
        ("x = 0..2 m, y = 0..1 m, z = -0.2..0 m", "z = -0.2 m, x = 0..2 m", "z = -0.2 m", "z = 0"),
    ],
)
def test_a_painted_wall_has_its_own_u(axes, paint, near, far):
    model = f"""{WALL}grid plain({axes}) {{
      layers painted(wall, {paint}); surface(inside, {near}, film = std.Rsi); surface(outside, {far}, film = std.Rse)
    }}
    print plain.L(inside, outside), plain.painted.T_max"""
    resistance = 0.13 + 0.1 / 0.78 + 0.3 + 0.175 + 0.08 / 0.0355 + 0.04
    assert values(model) == approx([2 / resistance, 20 - 20 * 0.13 / resistance])


def test_reverse_puts_the_last_layer_first():
    model = f"""{WALL}grid plain(x = 0..0.2 m, y = 0..1 m) {{
      layers(wall, x = 0, reverse = true); surface(outside, x = 0); surface(inside, x = 0.2 m)
    }}
    print plain.T(80 mm, 0)"""
    assert values(model) == approx([20 * (0.08 / 0.0355) / (0.1 / 0.78 + 0.475 + 0.08 / 0.0355)])


def test_a_bridged_layer_is_blended_with_a_warning():
    model = f"""{stud_wall()}node inside(T = 20 °C); node outside(T = 0 °C)
    grid plain(x = 0..wall.thickness, y = 0..1 m) {{
      layers(wall, x = 0); surface(inside, x = 0, film = 8.3 W/m²K); surface(outside, x = 119 mm, film = 34 W/m²K)
    }}
    print plain.psi(inside, outside, minus = wall.U * 1 m)"""
    assert values(model) == approx([0], abs=1e-9)
    assert codes(model) == ["method-limit"]


def test_a_painted_layer_keeps_its_heat_and_its_law():
    model = """material warm(k = 0.04 W/mK * (1 + (T - 0 °C) / 100 K))
    series wall(area = 1 m²) { layer(warm, 100 mm); layer(1 W/mK, 100 mm, heat = 500 W/m³) }
    node inside(T = 80 °C) -> wall -> node outside(T = 0 °C)
    grid plain(x = 0..0.2 m, y = 0..1 m) { layers(wall, x = 0); surface(inside, x = 0); surface(outside, x = 0.2 m) }
    print plain.Q(inside), wall.Q"""
    painted, circuit = values(model)
    assert painted == approx(circuit, rel=2e-3)


def test_a_section_is_no_part_of_the_circuits_matrix(tmp_path):
    path = tmp_path / "wall.therm"
    path.write_text(f"{stud_wall(arguments='area = 1 m²')}node room(heat = 5 W) -> wall -> node(T = 0 °C)\n", "utf-8")
    without = command("matrix", path).stdout
    path.write_text(path.read_text("utf-8") + "print wall.section.T_min(room)", "utf-8")
    assert "room" in without
    assert command("matrix", path).stdout == without


def test_a_plain_section_follows_its_wall_over_time():
    model = """series wall(area = 1 m²) { film(std.Rsi); layer(std.brick, 100 mm); std.air_gap(20 mm); film(std.Rse) }
    node inside(T = 20 °C) -> wall -> node outside(T = 0 °C + 10 K * sin(2 * pi * time / 24 h))
    periodic(24 h) { print min(wall.section.T_min(inside)), min(wall.T(0)) }"""
    section, circuit = values(model)
    assert section == approx(circuit, abs=0.03)
    assert codes(model) == []
