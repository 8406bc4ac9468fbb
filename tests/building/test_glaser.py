from itertools import pairwise
from math import exp, inf, log

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.support import codes, results, values

RATE = "print wall.glaser.condensation"
LIGHT = [(0.019, 0.127, 50), (0.001, 1000, 2000), (0.16, 0.04, 1), (0.019, 0.127, 100)]


def saturation(t):
    return 610.5 * exp(17.269 * t / (237.3 + t) if t >= 0 else 21.875 * t / (265.5 + t))


def wall_of(layers, inside=(20, 0.5), outside=(-5, 0.8)):
    solids = "; ".join(f"solid l{at}({d} m, {k} W/mK, {mu})" for at, (d, k, mu) in enumerate(layers))
    return f"""define solid(d, k, mu) {{ material stuff(k, mu = mu); layer(stuff, d) }}
    series wall {{ film(0.13 m²K/W); {solids}; film(0.04 m²K/W) }}
    node inside(T = {inside[0]} °C, humidity = {inside[1]}) -> wall ->
    node outside(T = {outside[0]} °C, humidity = {outside[1]})
    """


def by_sampling(layers, inside, outside, samples=2000):
    """The lower convex hull of many points, by Andrew's chain: the rate, the hull, and the layers' edges in sd."""
    resistances = np.cumsum([0.13, *(d / k for d, k, _ in layers), 0.04])
    faces = inside[0] + (outside[0] - inside[0]) * resistances[:-1] / resistances[-1]
    edges = np.cumsum([0, *(d * mu for d, _, mu in layers)])
    places = np.unique(np.concatenate([np.linspace(*ends, samples) for ends in pairwise(edges)]))
    points = [[place, saturation(t)] for place, t in zip(places, np.interp(places, edges, faces), strict=True)]
    for end, (t, humidity) in ((0, inside), (-1, outside)):
        points[end][1] = min(points[end][1], humidity * saturation(t))
    hull = []
    for x, y in points:
        while len(hull) > 1 and (y - hull[-1][1]) * (hull[-1][0] - hull[-2][0]) <= (hull[-1][1] - hull[-2][1]) * (
            x - hull[-1][0]
        ):
            hull.pop()
        hull.append((x, y))
    x, y = np.array(hull).T
    slopes = np.diff(y) / np.diff(x)
    return 2e-10 * (slopes[-1] - slopes[0]), (x, y), edges


def test_a_light_wall_with_a_retarder():
    model = """material inner(k = 0.127 W/mK, mu = 50); material outer(k = 0.127 W/mK, mu = 100)
    material wool(k = 0.04 W/mK, mu = 1)
    series wall {
      film(0.25 m²K/W); layer(inner, 19 mm); membrane(2 m); layer(wool, 160 mm); layer(outer, 19 mm); film(std.Rse)
    }
    node inside(T = 20 °C, humidity = 50 %) -> wall -> node outside(T = -5 °C, humidity = 80 %)
    """
    plane = saturation(-5 + 25 * (0.04 + 0.019 / 0.127) / (4.29 + 0.038 / 0.127))
    by_hand = 2e-10 * ((0.5 * saturation(20) - plane) / 3.11 - (plane - 0.8 * saturation(-5)) / 1.9)
    assert values(model + RATE) == approx([by_hand], rel=1e-12)
    assert by_hand * 90 * 86400 == approx(0.26933, abs=5e-5)
    (place,) = results(model + "print wall.glaser")[1]["rows"]
    assert place == ["between wool and outer", approx(0.179), None, approx(by_hand, rel=1e-9)]


LAYERS = st.lists(st.tuples(st.floats(0.01, 0.3), st.floats(0.03, 2), st.floats(1, 100)), min_size=1, max_size=5)
AIR = st.tuples(st.integers(-25, 35), st.floats(0.3, 0.95))


@settings(max_examples=40)
@given(LAYERS, AIR, AIR)
def test_random_walls_agree_with_a_sampled_hull(layers, inside, outside):
    rate, hull, edges = by_sampling(layers, inside, outside)
    pressures, *places, total, _ = results(wall_of(layers, inside, outside) + "print wall.glaser")
    assert total["value"] == approx(rate, rel=3e-3, abs=1e-12)
    assert [row[5] for row in pressures["rows"][2:-2]] == approx(np.interp(edges[1:-1], *hull), rel=1e-5)
    assert sum(row[-1] for table in places for row in table["rows"]) == approx(total["value"], rel=1e-4, abs=1e-16)


def test_a_zone_lies_between_the_two_tangents():
    layers, inside, outside = [(0.4, 0.2, 6)], (20, 0.85), (-15, 0.9)
    rate, (touching, _), _ = by_sampling(layers, inside, outside, samples=40_000)
    (zone,) = results(wall_of(layers, inside, outside) + "print wall.glaser")[1]["rows"]
    assert zone[1:] == [approx(touching[1] / 6, abs=2e-5), approx(touching[-2] / 6, abs=2e-5), approx(rate, rel=1e-7)]


def test_several_planes_each_have_their_rate():
    layers = [(0.1, 0.04, 1), (0.01, 0.2, 20), (0.05, 0.04, 1), (0.01, 0.2, 500)]
    _, (x, y), _ = by_sampling(layers, (20, 0.6), (-5, 0.8))
    rows = results(wall_of(layers, (20, 0.6)) + "print wall.glaser")[1]["rows"]
    assert [row[0] for row in rows] == ["between l0 and l1", "between l2 and l3"]
    assert [row[-1] for row in rows] == approx(2e-10 * np.diff(np.diff(y) / np.diff(x)), rel=1e-7)


@pytest.mark.parametrize("tight", [[0], [1], [3], [1, 3], [0, 1, 2, 3]])
@pytest.mark.parametrize(("inside", "outside"), [((20, 0.5), (-5, 0.8)), ((18, 0.4), (35, 0.9))])
def test_a_tight_layer_is_the_limit_of_a_very_dense_one(tight, inside, outside):
    def layers(mu):
        return [(d, k, mu if at in tight else own) for at, (d, k, own) in enumerate(LIGHT)]

    *_, total, _ = printed = results(wall_of(layers(inf), inside, outside) + "print wall.glaser")
    assert total["value"] == approx(by_sampling(layers(1e11), inside, outside, 200)[0], rel=1e-4, abs=1e-14)
    assert sum(row[-1] for table in printed[1:-2] for row in table["rows"]) == approx(total["value"], rel=1e-6, abs=0)


def test_a_dry_wall_has_a_rate_of_exactly_zero():
    assert values(wall_of(LIGHT[::-1], (20, 0.3), (10, 0.5)) + RATE) == [0]


def test_a_wet_surface_warns_and_has_a_humidity_above_one():
    model = wall_of([(0.2, 2, 80)], (20, 0.8))
    assert codes(model + RATE) == ["method-limit"]
    surface = 20 - 25 * 0.13 / 0.27
    assert values(model + "print wall.glaser.surface_humidity") == approx([0.8 * saturation(20) / saturation(surface)])


WALL = "film(std.Rsi); layer(std.mineral_wool, 100 mm); std.air_gap(20 mm); layer(std.osb, 20 mm); film(std.Rse)"
INSIDE, OUTSIDE = "node inside(T = 20 °C, humidity = 50 %)", "node outside(T = -5 °C, humidity = 80 %)"
CONNECTIONS = {
    "a chain": f"{INSIDE} -> series wall {{ {WALL} }} -> {OUTSIDE}",
    "nodes in the series": f"series wall {{ {INSIDE}; {WALL}; {OUTSIDE} }}",
    "a branch of the envelope": f"""series wall(area = 9 m²) {{ series {{ {WALL} }} }}
        {INSIDE} -> parallel {{ wall; conductance(3 W/K) }} -> {OUTSIDE}""",
    "a copy with a count": f"series plan {{ {WALL} }}\n{INSIDE} -> plan wall(area = 2 m², count = 3) -> {OUTSIDE}",
    "a free room": f"""node(T = 45 °C) -> conductance(wall.G) -> node room(humidity = 50 %)
        room -> series wall(area = 5 m²) {{ {WALL} }} -> {OUTSIDE}""",
    "a law of time": f"""{INSIDE} -> series wall {{ {WALL} }} ->
        node outside(T = -5 °C + time * 1 K/h, humidity = 80 %)""",
}


@pytest.mark.parametrize("connection", CONNECTIONS)
def test_the_climate_comes_from_the_nodes_at_the_ends(connection):
    rate, *_ = by_sampling([(0.1, 0.04, 1), (0.02, 0.02 / 0.175, 1), (0.02, 0.13, 30)], (20, 0.5), (-5, 0.8))
    *_, places, total, _ = results(f"{CONNECTIONS[connection]}\nprint wall.glaser")
    assert total["value"] == approx(rate, rel=1e-6)
    assert sum(row[-1] for row in places["rows"]) == approx(rate, rel=1e-5)


def test_the_rate_follows_a_climate_that_changes():
    model = wall_of(LIGHT).replace("series wall", "series wall(area = 1 m²)")
    model = model.replace("T = -5 °C", "T = hold(time, [0, 10, 40] d, [-10, 0, 15] °C)")
    rates = [by_sampling(LIGHT, (20, 0.5), (t, 0.8))[0] for t in (-10, 0, 15)]
    total = values(model + "transient(50 d) { print integral(wall.glaser.condensation) }")
    assert total == approx([np.dot(rates, [10, 30, 10]) * 86400], rel=1e-5)


@pytest.mark.parametrize(("t", "humidity"), [(20, 0.5), (20, 1), (5, 0.3), (-10, 0.8), (0, 1)])
def test_air_cooled_to_its_dew_point_is_saturated(t, humidity):
    (dew,) = values(f"node air(T = {t} °C, humidity = {humidity})\nprint air.dew_point")
    assert log(saturation(dew) / saturation(t)) == approx(log(humidity), abs=1e-12)


def test_a_law_may_use_the_dew_point_of_a_free_node():
    model = """node(T = 30 °C) -> resistance(1 K/W) -> node room(humidity = 50 %)
    room -> resistance(1 K/W) -> node(T = 10 °C)
    node mirror(T = room.dew_point)
    print mirror.T"""
    assert values(model) == approx([9.269], abs=1e-3)


@pytest.mark.parametrize(("coldest", "expected"), [(5, []), (-5, ["method-limit"])])
@pytest.mark.parametrize("ask", ["print integral(rate)", "assert rate < 1 kg/m²s"])
def test_a_surface_that_is_wet_at_some_time_warns(coldest, expected, ask):
    """The surface is 0.13/0.27 of the way to the outside, and the dew point is 12.0 °C: it is wet below 3.4 °C."""
    model = f"""series wall(area = 1 m²) {{ film(std.Rsi); layer(std.concrete, 200 mm); film(std.Rse) }}
    node(T = 20 °C, humidity = 60 %) -> wall -> node(T = {coldest} °C + (time / 1 h - 5)^2 * 0.3 K, humidity = 50 %)
    rate = wall.glaser.condensation
    transient(10 h) {{ {ask} }}"""
    assert codes(model) == expected


@pytest.mark.parametrize(("humidity", "expected"), [(0.5, []), (0.6, ["method-limit"])])
def test_a_wet_surface_in_a_free_room_warns(humidity, expected):
    """The room is at 20 °C and the surface at 10.4 °C, which is the dew point at 54 %."""
    model = f"""series wall(area = 0.27 m²) {{ film(std.Rsi); layer(std.concrete, 200 mm); film(std.Rse) }}
    node(heat = 20 W, humidity = {humidity}) -> wall -> node(T = 0 °C, humidity = 50 %)
    {RATE}"""
    assert codes(model) == expected


def test_the_table_gives_no_humidity_where_air_holds_no_vapour():
    table, *_ = results(wall_of(LIGHT, outside=(-272, 0.8)) + "print wall.glaser")
    assert table["rows"][0][-1] == approx(50)
    assert table["rows"][-1][-1] is None
