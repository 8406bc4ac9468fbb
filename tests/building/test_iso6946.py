from itertools import product
from math import prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.support import codes, results, values

LIMITS = "print wall.iso6946.R_upper, wall.iso6946.R_lower"


def test_the_timber_frame_of_the_irish_guidance_document():
    model = """series wall {
      film(std.Rsi); layer(0.25 W/mK, 13 mm)
      parallel { layer(0.12 W/mK, 150 mm, share = 15 %); layer(0.023 W/mK, 150 mm) }
      layer(0.13 W/mK, 12 mm); std.air_gap(50 mm); layer(0.77 W/mK, 102 mm); film(std.Rse)
    }
    print wall.iso6946.R_upper, wall.iso6946.R_lower, wall.iso6946.U"""
    assert values(model) == approx([5.029418, 4.621449, 0.207235], abs=1e-6)


def test_the_lower_limit_slices_inside_a_branch_and_the_circuit_does_not():
    model = """parallel wall {
      layer(0.1 W/mK, 100 mm, share = 20 %)
      series { layer(0.025 W/mK, 50 mm); layer(0.25 W/mK, 50 mm) }
    }
    print wall.R_value, wall.iso6946.R_lower"""
    assert values(model) == approx([1 / (0.2 / 1 + 0.8 / 2.2), 0.05 / 0.04 + 0.05 / 0.22])


def test_films_inside_the_branches_are_slices_of_their_own():
    model = f"""parallel wall {{
      series(share = 25 %) {{ film(0.1 m²K/W); layer(0.1 W/mK, 100 mm); film(0.04 m²K/W) }}
      series {{ film(0.2 m²K/W); layer(0.05 W/mK, 100 mm); film(0.04 m²K/W) }}
    }}
    {LIMITS}"""
    assert values(model) == approx([1 / (0.25 / 1.14 + 0.75 / 2.24), 1 / (2.5 + 3.75) + 0.1 / 0.0625 + 0.04])


def test_a_bridge_inside_a_branch():
    model = f"""parallel wall {{
      layer(0.1 W/mK, 100 mm, share = 20 %)
      series {{ layer(0.05 W/mK, 60 mm); parallel {{ layer(0.1 W/mK, 40 mm, share = 25 %); layer(0.04 W/mK, 40 mm) }} }}
    }}
    {LIMITS}"""
    assert values(model) == approx([1 / (0.2 / 1 + 0.2 / 1.6 + 0.6 / 2.2), 0.06 / 0.06 + 0.04 / 0.064])


@pytest.mark.parametrize("bridges", [2, 9, 12])
def test_any_number_of_bridged_layers(bridges):
    layers = [[(0.05 + 0.01 * at, 0.3 + 0.02 * at), (0.95 - 0.01 * at, 0.5 + 0.03 * at)] for at in range(bridges)]
    written = "\n".join(
        f"parallel {{ resistance({one} m²K/W, share = {part}); resistance({other} m²K/W) }}"
        for (part, one), (_, other) in layers
    )
    upper = 1 / sum(prod(part for part, _ in path) / sum(size for _, size in path) for path in product(*layers))
    lower = sum(1 / sum(part / size for part, size in layer) for layer in layers)
    assert values(f"series wall {{ {written} }}\n{LIMITS}") == approx([upper, lower], rel=1e-12)


def test_forty_bridged_layers_follow_the_binomial_distribution():
    from math import comb

    model = "series wall { for i in 1..40 { parallel { resistance(1 m²K/W, share = 50 %); resistance(2 m²K/W) } } }\n"
    upper = 1 / sum(comb(40, thick) / 2**40 / (40 + thick) for thick in range(41))
    assert values(model + LIMITS) == approx([upper, 40 / 0.75], rel=1e-12)
    assert "too many to list" in results(model + "print wall.iso6946")[1]["notes"][0]


STUD, BAY = "layer(0.13 W/mK, 100 mm", "layer(0.04 W/mK, 100 mm"
SAME_WALLS = {
    "percentages": f"series wall {{ film(std.Rsi); parallel {{ {STUD}, share = 10 %); {BAY}) }} }}",
    "widths and counts": f"""series wall(count = 3) {{
        film(std.Rsi); parallel {{ {STUD}, share = 30 mm, count = 2); {BAY}, share = 540 mm) }} }}""",
    "areas": f"series wall(area = 20 m²) {{ film(std.Rsi); parallel {{ {STUD}, area = 2 m²); {BAY}) }} }}",
    "areas on the parts": f"""series wall {{
        film(std.Rsi, area = 20 m²); parallel {{ {STUD}, area = 2 m²); {BAY}, area = 18 m²) }} }}""",
    "a copied define": f"""define frame(part) {{ parallel {{ {STUD}, share = part); series {{ {BAY}) }} }} }}
        series original {{ series {{ film(std.Rsi); node surface; membrane(2 m) }}; frame(10 %) }}
        original wall(area = 3 m²)""",
    "a film in two parts": f"""series wall {{ parallel {{ film(5 W/m²K); film(1 / std.Rsi - 5 W/m²K) }}
        parallel {{ {STUD}, share = 10 %); {BAY}); layer(50 W/mK, 100 mm, share = 0 %) }} }}""",
}


@pytest.mark.parametrize("spelling", SAME_WALLS)
def test_one_wall_however_it_is_written(spelling):
    upper, lower = 1 / (0.1 / (0.13 + 0.1 / 0.13) + 0.9 / 2.63), 0.13 + 0.1 / 0.049
    assert values(f"{SAME_WALLS[spelling]}\n{LIMITS}") == approx([upper, lower])


def test_the_warning_starts_at_a_ratio_of_one_and_a_half():
    wall = (
        "series wall {{ film(1 m²K/W); parallel {{ resistance(0.001 m²K/W, share = 50 %); resistance({} m²K/W) }} }}\n"
    )
    assert codes(wall.format(1.99) + "print wall.iso6946.U") == []
    assert codes(wall.format(2.03) + "print wall.iso6946.U") == ["method-limit"]


def test_branches_that_cannot_be_sliced_are_taken_whole_with_a_warning():
    model = f"parallel wall {{ {STUD}, share = 10 %); series {{ layer(0.04 W/mK, 60 mm); resistance(0.18 m²K/W) }} }}\n"
    assert codes(model + LIMITS) == ["method-limit"]
    assert values(model + LIMITS)[1] == approx(1 / (0.13 + 0.9 / 1.68))


BRANCH = st.tuples(st.floats(0.05, 0.95), st.floats(0.02, 2), st.floats(0.02, 2))


@settings(max_examples=30)
@given(st.lists(st.lists(BRANCH, min_size=1, max_size=3), min_size=1, max_size=3))
def test_the_circuit_lies_between_the_limits(bridges):
    written = "\n".join(
        "parallel { "
        + "; ".join(
            f"series(share = {at} m) {{ layer({k1} W/mK, {cut} * 10 cm); layer({k2} W/mK, (1 - {cut}) * 10 cm) }}"
            for at, (cut, k1, k2) in enumerate(bridge, 1)
        )
        + " }"
        for bridge in bridges
    )
    upper, lower, circuit = values(f"series wall {{ film(std.Rsi); {written} }}\n{LIMITS}, wall.R_value")
    assert lower * (1 - 1e-9) <= circuit <= upper * (1 + 1e-9)
