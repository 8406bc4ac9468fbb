"""Each expected value is a closed form, worked out here."""

from math import inf, log, pi

import pytest
from pytest import approx

from tests.support import results, values

ENDS = "node hot(T = 100 °C); node cold(T = 0 °C)\n"


def test_contact_and_areas_that_change_along_a_chain():
    model = """
    node case(T = 70 °C) -> contact joint(42000 W/m²K, area = 8 cm²) ->
      series(area = 100 cm²) { layer(386 W/mK, 1 cm); film(25 W/m²K) } -> node air(T = 20 °C)
    print joint.Q, joint.dT, joint.q"""
    joint = 1 / (42000 * 8e-4)
    flow = 50 / (joint + 0.01 / 3.86 + 4)
    assert values(model) == approx([flow, flow * joint, flow / 8e-4], rel=1e-12)


def test_cylinder():
    model = """
    cylinder pipe(diameter = 5 cm, length = 2 m) {
      film(60 W/m²K); layer(80 W/mK, 2.5 mm); layer wool(0.05 W/mK, 3 cm); film outer(18 W/m²K)
    }
    node steam(T = 320 °C) -> pipe -> node air(T = 5 °C)
    print pipe.Q, pipe.outer.area, pipe.thickness, pipe.T(17.5 mm)"""
    parts = [1 / (60 * 0.025), log(27.5 / 25) / 80, log(57.5 / 27.5) / 0.05, 1 / (18 * 0.0575)]
    middle = 320 - 315 * (sum(parts[:2]) + log(42.5 / 27.5) / 0.05) / sum(parts)
    assert values(model) == approx([315 * 4 * pi / sum(parts), 4 * pi * 0.0575, 0.0325, middle], rel=1e-12)


def test_sphere_with_heat_flowing_against_the_arrow():
    model = """
    sphere tank(radius = 0.25 m) { layer(0.0017 W/mK, 25 mm); film(20 W/m²K) }
    node liquid(T = 77 K) -> tank -> node room(T = 300 K)
    print tank.Q"""
    resistance = (1 / 0.25 - 1 / 0.275) / (4 * pi * 0.0017) + 1 / (20 * 4 * pi * 0.275**2)
    assert values(model) == approx([-223 / resistance], rel=1e-12)


def test_a_parallel_in_a_cylinder_shares_its_circumference():
    model = """
    cylinder pipe(radius = 1 m, length = 1 m) {
      parallel { layer(1 W/mK, 1 m, share = 25 %); layer(3 W/mK, 1 m) }
      film outer(10 W/m²K)
    }
    print pipe.R, pipe.outer.area"""
    assert values(model) == approx([log(2) / (2 * pi * 2.5) + 1 / (40 * pi), 4 * pi], rel=1e-12)


def test_a_heated_slab_has_its_parabola():
    model = """
    series slab(area = 2 m²) { layer(75 W/mK, 50 mm, heat = 1.5e6 W/m³); layer(150 W/mK, 20 mm); film(1000 W/m²K) }
    node back -> slab -> node water(T = 30 °C)
    print back.T, slab.T(25 mm), slab.T(10 mm), slab.T(50 mm), slab.Q, slab.Q_to, water.Q"""
    assert values(model) == approx([140, 133.75, 139, 115, 0, 150e3, -150e3], rel=1e-12, abs=0)


@pytest.mark.parametrize(("shape", "power"), [("cylinder c(radius = 1 m, length = 3 m)", 1), ("sphere c(1 m)", 2)])
def test_a_heated_shell_has_its_exact_profile(shape, power):
    model = f"""{shape} {{ layer(2 W/mK, 2 m, heat = 60 W/m³) }}
    node inner -> c -> node outer(T = 0 °C); print inner.T, c.T(1 m)"""

    def exact(r):
        return 7.5 * (9 - r**2) - 15 * log(3 / r) if power == 1 else 5 * (9 - r**2) - 10 * (1 / r - 1 / 3)

    assert values(model) == approx([exact(1), exact(2)], rel=1e-12)


def test_heat_in_watts_is_each_copys_own():
    model = """
    node a -> layer plates(1 W/mK, 1 m, heat = 10 W, area = 1 m², count = 3) -> node b(T = 0 °C)
    print plates.Q_to, a.T, plates.T(0.5 m), plates.area"""
    assert values(model) == approx([30, 5, 3.75, 3])


def test_a_bridge():
    model = """node a; node b
    hot -> resistance(1 K/W) -> a -> resistance(4 K/W) -> cold
    hot -> resistance(2 K/W) -> b -> resistance(5 K/W) -> cold
    a -> resistance(3 K/W) -> b
    print R_between(hot, cold), hot.Q, R_between(a, a)"""
    assert values(ENDS + model) == approx([61 / 21, 2100 / 61, 0])


def test_equivalent_resistance_needs_no_fixed_node_and_may_be_infinite():
    model = """node a -> resistance(2 K/W) -> node b; node c -> resistance(1 K/W) -> node d
    print R_between(a, b), R_between(a, d)"""
    assert values(model) == [2, inf]


@pytest.mark.parametrize(
    ("branches", "conductance"),
    [
        ("conductance(1.2 W/m²K, area = 10 m²); conductance(0.2 W/m²K)", 20),
        ("conductance(1.2 W/m²K, area = 2 m², count = 5); conductance(0.2 W/m²K)", 20),
        ("conductance(1.2 W/m²K, share = 20 %); conductance(0.2 W/m²K, count = 4)", 20),
        ("conductance(1.2 W/m²K, share = 1 cm, count = 2); conductance(0.2 W/m²K, share = 8 cm)", 20),
        ("conductance(1 W/m²K, share = 10 %); conductance(2 W/m²K, area = 5 m²); conductance(0.1 W/m²K)", 19),
        ("film(2 W/m²K); film(5 W/m²K); conductance(0.2 W/m²K); conductance(3 W/K)", 363),
        ("series { resistance(1 m²K/W, area = 10 m²) }; conductance(0.2 W/m²K)", 18),
        ("series(share = 0 %) { film(1 W/m²K); film(1 W/m²K) }; conductance(0.2 W/m²K)", 10),
        ("series(count = 0) { resistance(1 K/W); resistance(1 K/W) }; conductance(0.2 W/m²K)", 10),
    ],
)
def test_branches_divide_the_area(branches, conductance):
    model = f"hot -> parallel facade(area = 50 m²) {{ {branches} }} -> cold; print facade.G, facade.Q, facade.U"
    assert values(ENDS + model) == approx([conductance, 100 * conductance, conductance / 50])


def test_a_parallel_of_own_areas_has_their_sum():
    model = "parallel p { conductance(1 W/m²K, area = 2 m²); conductance(4 W/m²K, area = 1 m²) }; print p.area, p.U"
    assert values(model) == approx([3, 2])


def test_u_needs_neither_area_nor_connection():
    model = """
    series wall { film(0.13 m²K/W); parallel { layer(1 W/mK, 1 m, share = 25 %); layer bay(0.5 W/mK, 1 m) } }
    print wall.U, wall.R_value, wall.bay.U"""
    assert values(model) == approx([1 / 1.73, 1.73, 0.5])


def test_a_copy_changes_only_what_it_names():
    model = """
    series wall(area = 2 m²) { layer core(1 W/mK, 1 m) }
    wall north(area = 20 m²); north twins(count = 2)
    hot -> north -> cold; hot -> twins -> cold
    print wall.G, north.core.Q, twins.core.Q, twins.area, hot.Q"""
    assert values(ENDS + model) == approx([2, 2000, 4000, 40, 6000])


def test_an_element_used_by_name_takes_the_area_of_its_place():
    model = """layer coat(1 W/mK, 1 m); hot -> series wall(area = 4 m²) { coat } -> cold
    print coat.R, coat.Q, wall.coat.area"""
    assert values(ENDS + model) == approx([0.25, 400, 4])


def test_zero_resistance_joins_nodes_and_still_has_a_flow():
    model = """
    node a(heat = 10 W) -> resistance short(0 K/W) -> node b -> resistance(2 K/W) -> node c(T = 20 °C)
    a -> conductance open(0 W/K) -> c
    print a.T, b.T, short.Q, open.R, open.dT"""
    assert values(model) == approx([40, 40, 10, inf, 20])


def test_flows_keep_their_digits_across_a_huge_conductance():
    model = """
    hot -> series wall(area = 1 m²) { film none(1e12 W/m²K); layer(0.001 W/mK, 1 m); film(1e12 W/m²K) } -> cold
    print wall.none.Q, wall.none.dT, cold.Q"""
    assert values(ENDS + model) == approx([0.1, 1e-13, -0.1], rel=1e-12, abs=0)


def test_a_node_in_a_series_takes_heat_and_connections():
    model = """
    hot -> series rod(count = 2) { resistance(1 K/W); node middle(heat = 5 W); resistance(1 K/W) } -> cold
    rod.middle -> resistance(0.25 K/W) -> cold
    print rod.middle.T, rod.Q, rod.Q_to"""
    assert values(ENDS + model) == approx([26.25, 147.5, 52.5])


def test_a_series_between_its_own_nodes_needs_no_chain():
    model = "series wall { node in_(T = 20 °C); resistance(4 K/W); node out(T = 0 °C) }; print wall.Q, wall.out.Q"
    assert values(model) == approx([5, -5])


def test_a_chain_inside_a_counted_definition_is_counted_too():
    model = """
    define tee() {
      node middle -> resistance(1 K/W) -> cold
      series { resistance(1 K/W); middle; resistance(1 K/W) }
    }
    hot -> tee(count = 3) -> cold
    print hot.Q"""
    assert values(ENDS + model) == approx([200])


def test_the_layer_table():
    model = "hot -> series wall(area = 2 m²) { film(1 W/m²K); layer core(1 W/mK, 3 m) } -> cold; print wall"
    [table] = results(ENDS + model)
    assert [(column["label"], column["unit"]) for column in table["columns"]] == [
        *[("element", ""), ("thickness", "m"), ("R", "K/W"), ("of total", "%")],
        *[("Q", "W"), ("T_from", "°C"), ("T_to", "°C")],
    ]
    assert table["rows"] == [
        approx(["film", None, 0.5, 25, 50, 100, 75]),
        approx(["core", 3, 1.5, 75, 50, 75, 0]),
        approx(["total", 3, 2, 100, 50, 100, 0]),
    ]


def test_a_model_with_no_print_shows_its_nodes_and_elements():
    nodes, elements = results(ENDS + "hot -> resistance r(1 K/W) -> node middle -> resistance(3 K/W) -> cold")
    assert nodes["rows"] == [approx(["hot", 100, 25]), approx(["cold", 0, -25]), approx(["middle", 75, None])]
    assert elements["rows"] == [approx(["r", 1, 25, 100, 75]), approx(["resistance (line 2)", 3, 25, 75, 0])]
