"""Each argument and result of grids, on cases with exact answers."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.sparse.linalg import spsolve

from tests.support import ROOT, codes, compiled, results, run, seen, values
from thermdsl.interpreter.driver import run_model
from thermdsl.interpreter.matrix import system_of
from thermdsl.interpreter.options import Options

NODES = "node hot(T = 20 °C); node cold(T = 0 °C)\n"
SQUARE = "grid g(x = 0..1 m, y = 0..1 m{}) {{ {} }}\n"
ENDS = "surface(hot, x = 0); surface(cold, x = 1 m)"
BRIDGED = f"region(1 W/mK); region(9 W/mK, x = 0..0.5 m, y = 0..0.5 m); {ENDS}"


def square(block, asked, arguments=""):
    return NODES + SQUARE.format(arguments and f", {arguments}", block) + f"print {asked}"


def radiating_face():
    def surplus(face):
        return (293.15 - face) / 1.5 - 0.9 * 5.670374419e-8 * (face**4 - 273.15**4) - 2 * (face - 273.15)

    return brentq(surplus, 273.15, 293.15) - 273.15


EXACT = {
    "films, either way up": (
        "region(2 W/mK); surface(hot, x = 0, film = 4 W/m²K); surface(cold, x = 1 m, film = 0.25 m²K/W)",
        "g.Q(hot), g.Q(cold), g.T_min(hot), g.T_max(cold), g.L(hot, cold), g.fRsi(hot, cold), g.fRsi(cold, hot)",
        [20, -20, 15, 5, 1, 0.75, 0.75],
    ),
    "a surface's temperature is on the room side of its lining": (
        "region(1 W/mK); surface(hot, x = 0, film = 1 W/m²K, lining = 2 m²K/W)\n"
        "surface(cold, x = 1 m, lining = 1 m²K/W)",
        "g.Q(hot), g.T_min(hot), g.T(0, 0), g.T(1 m, 0), g.T_max(cold)",
        [4, 16, 8, 4, 0],
    ),
    "a contact": (
        f"region(1 W/mK); contact(1 W/m²K, x = 0.5 m); {ENDS}",
        "g.Q(hot), g.T(0.499999999 m, 0), g.T(0.500000001 m, 1 m)",
        [10, 15, 5],
    ),
    "a perfect contact": (f"region(1 W/mK); contact(0 m²K/W, x = 0.5 m); {ENDS}", "g.Q(hot), g.T(0.5 m, 0)", [20, 10]),
    "a later region crosses a contact": (
        f"region(1 W/mK); contact(0 W/m²K, x = 0.5 m); void(y = 0.4..0.5 m); region(1 W/mK, y = 0..0.4 m); {ENDS}",
        "g.Q(hot)",
        [8],
    ),
    "a surface wins over air, whichever comes first": (
        "surface(cold, x = 0.5 m); region(1 W/mK); air(hot, x = 0.5..9 m, film = 3 W/m²K); surface(hot, x = 0)",
        "g.Q(hot)",
        [40],
    ),
    "a flux adds to a film": (
        "region(1 W/mK); surface s(hot, x = 0, film = 1 W/m²K); surface sun(flux = 10 W/m², x = 0)\n"
        "surface(cold, x = 1 m)",
        "g.s.T_mean, g.s.Q, g.sun.Q, g.sun.T_max, g.Q(cold)",
        [15, 5, 10, 15, -15],
    ),
    "a held surface takes up its flux": (
        f"region(1 W/mK); {ENDS}; surface(flux = 7 W/m², x = 0)",
        "g.Q(hot), hot.Q, g.Q(cold)",
        [13, 13, -20],
    ),
    "heat in watts goes to what is left of a region": (
        "region all(1 W/mK, heat = 8 W); void(y = 0.5..1 m); surface(cold, x = 0)",
        "g.Q(cold), g.T(1 m, 0), g.all.T_min",
        [-8, 8, 0],
    ),
    "solids that touch only at a corner": (
        f"void(); region(1 W/mK, x = 0..0.5 m, y = 0..0.5 m); region(1 W/mK, x = 0.5..1 m, y = 0.5..1 m); {ENDS}",
        "g.Q(hot), g.L(hot, cold), g.T(0.4 m, 0.4 m)",
        [0, 0, 20],
    ),
    "an enormous film": (
        "region(0.04 W/mK); surface(hot, x = 0, film = 1e12 W/m²K); surface(cold, x = 1 m, film = 1e12 W/m²K)",
        "g.Q(hot), g.Q(cold)",
        [0.8, -0.8],
    ),
    "radiation beside a film, behind a lining": (
        "region(1 W/mK); surface(hot, x = 0)\n"
        "surface(cold, x = 1 m, film = 2 W/m²K, lining = 0.5 m²K/W, emissivity = 0.9)",
        "g.T_max(cold), g.L(hot, cold)",
        [radiating_face(), (20 - radiating_face()) / 1.5 / 20],
    ),
    "named groups, loops and round-off": (
        "define bar(at) { region part(2 W/mK, x = at..at + 0.1 m) }\n"
        f"for i in 0..9 {{ bar b[i](i * 0.1 m) }}; {ENDS}",
        "g.Q(hot), g.b[2].part.T_mean, g.b[2].part.T_max, g.T(y = 0, x = 0.1 m + 0.2 m)",
        [40, 15, 16, 14],
    ),
}


@pytest.mark.parametrize("mesh", ["", "cell = 0.1 m"])
@pytest.mark.parametrize("case", EXACT)
def test_one_dimensional_flow_is_exact_on_any_mesh(case, mesh):
    block, asked, expected = EXACT[case]
    assert values(square(block, asked, mesh)) == pytest.approx(expected, rel=1e-7, abs=1e-7)


def test_solids_that_touch_only_along_an_edge_do_not_conduct():
    block, _, _ = EXACT["solids that touch only at a corner"]
    assert values(square(block, "g.L(hot, cold)", "z = 0..1 m")) == pytest.approx([0], abs=1e-12)


def test_a_pipe_has_its_logarithm():
    pipe = "grid g(r = 1..3 m, z = 0..2 m) { region(1 W/mK); surface(hot, r = 1 m); surface(cold, r = 3 m) }\n"
    expected = [80 * np.pi / np.log(3), 20 * np.log(1.5) / np.log(3)]
    assert values(NODES + pipe + "print g.Q(hot), g.T(2 m, 1 m)") == pytest.approx(expected)


def test_length_scales_flows_and_not_psi():
    asked = "g.Q(hot), g.psi(hot, cold, minus = 0.25 W/mK), g.chi(hot, cold, minus = 1 W/K)"
    assert values(square(f"region(1 W/mK); {ENDS}", asked, "length = 3 m")) == pytest.approx([60, 0.75, 2])


def test_what_psi_leaves_out_may_be_another_grids_result():
    plain = SQUARE.format("", f"region(1 W/mK); {ENDS}").replace("grid g", "grid plain")
    (psi,) = results(plain + square(f"region(3 W/mK); {ENDS}", "g.psi(hot, cold, minus = plain.L(hot, cold) / 1 m)"))
    assert (psi["value"], psi["proven"]) == (pytest.approx(2), True)


def test_grids_and_a_circuit_are_one_network():
    model = NODES + (
        "node a; node b; a -> resistance(1 K/W) -> b\n"
        "grid one(x = 0..1 m, y = 0..1 m) { region(1 W/mK); surface(hot, x = 0); surface(a, x = 1 m) }\n"
        "grid two(x = 0..1 m, y = 0..1 m, z = 0..1 m) { region(0.5 W/mK); surface(b, z = 0); surface(cold, z = 1 m) }\n"
        "print a.T, b.T, one.Q(hot), two.Q(b), one.L(hot, a), R_between(hot, cold)"
    )
    assert values(model) == pytest.approx([15, 10, 5, 5, 1, 4])


def test_an_argument_may_follow_a_grids_temperature():
    heater = "node tip(heat = 6 W - (g.T(1 m, 0) - 0 °C) * 2 W/K)\n"
    assert values(
        heater + square("region(1 W/mK); surface(cold, x = 0); surface(tip, x = 1 m)", "tip.T")
    ) == pytest.approx([2])


def test_a_regions_heat_may_follow_its_own_temperature_until_it_runs_away():
    """A slab cooled on one face has a mean rise of q L² / 3k."""
    model = "leak = 3 W + (g.die.T_mean - 0 °C) * GAIN W/K\n" + square(
        "region die(1 W/mK, heat = leak); surface(cold, x = 0)", "g.die.T_mean"
    )
    (mean,) = results(model.replace("GAIN", "2"))
    assert abs(mean["value"] - 3) <= mean["error"] < 0.01
    assert codes(model.replace("GAIN", "4").replace("node hot(T = 20 °C); ", "")) == ["runaway"]


BESIDE = "node free -> resistance(1 K/W) -> cold\nhot -> resistance r(2 K/W) -> cold\n"


@pytest.mark.parametrize(
    ("block", "asked", "proven"),
    [
        (BRIDGED, "g.Q(hot), hot.Q, g.L(hot, cold), sqrt(g.Q(hot) / 1 W) + r.Q / 1 W", True),
        (BRIDGED, "g.T(0.5 m, 0.5 m), g.Q(hot) * (g.T(0.5 m, 0) - cold.T)", False),
        (BRIDGED, "r.Q, free.T, g.cells", None),
        (BRIDGED + "; surface(free, x = 1 m)", "g.Q(hot), cold.Q, g.L(hot, free)", True),
        (BRIDGED + "; surface(free, x = 1 m)", "g.Q(free), free.T", False),
        (BRIDGED + "; region(1 W/mK, x = 0.9..1 m, heat = 1 W)", "g.Q(hot), hot.Q", False),
        (BRIDGED + "; region(1 W/mK, x = 0.9..1 m, heat = 1 W)", "g.L(hot, cold)", True),
        (BRIDGED + "; surface(cold, x = 1 m, emissivity = 0.9)", "g.Q(hot), g.L(hot, cold)", False),
        (BRIDGED + "; surface s(hot, x = 0, y = 0..0.2 m)", "g.s.Q", False),
    ],
)
def test_only_what_the_proof_covers_is_marked_proven(block, asked, proven):
    assert {result.get("proven") for result in results(BESIDE + square(block, asked))} == {proven}


def test_a_separate_nonlinear_circuit_does_not_cost_the_proof():
    circuit = "node lamp(heat = 5 W) -> radiation(0.9, area = 1 m²) -> cold\n"
    flow, lamp = results(circuit + square(BRIDGED, "g.Q(hot), lamp.T"))
    assert flow["proven"]
    assert "error" not in lamp


@pytest.mark.parametrize("percent", [1, 0.1, 0.01])
def test_refinement_of_a_flow_meets_the_tolerance_and_stops_near_it(percent):
    (flow,) = results(square(BRIDGED, "g.Q(hot)", f"tolerance = {percent} %"))
    assert percent / 100 / 6 < flow["error"] / flow["value"] <= percent / 100


@pytest.mark.parametrize("percent", [0.1, 0.01])
def test_so_does_that_of_a_temperature_once_the_mesh_is_fine_enough_for_an_estimate(percent):
    flow, point = results(square(BRIDGED, "g.Q(hot), g.T(0.5 m, 0.5 m)", f"tolerance = {percent} %"))
    worst = max(flow["error"] / flow["value"], point["error"] / 20)
    assert percent / 100 / 6 < worst <= percent / 100


def test_max_cells_warns_of_the_error_reached():
    document = run(square(BRIDGED, "g.Q(hot), g.cells", "max_cells = 50"))
    (flow, cells), (complaint,) = document["results"], document["diagnostics"]
    assert cells["value"] <= 50
    assert complaint["code"] == "tolerance-missed"
    assert float(complaint["message"].split("error of ")[1].split()[0]) == pytest.approx(
        100 * flow["error"] / flow["value"], rel=0.1
    )


def test_an_assertion_inside_the_band_warns():
    (flow,) = results(square(BRIDGED, "g.Q(hot)"))
    for margin, expected in ((0.5, ["undecided"]), (1.5, [])):
        limit = flow["value"] + margin * flow["error"]
        assert codes(square(BRIDGED, f"g.Q(hot)\nassert g.Q(hot) < {limit} W")) == expected


def test_each_round_reports_its_progress():
    told = []
    run_model(compiled(square(BRIDGED, "g.Q(hot)")), Options(progress=lambda what, part: told.append(what)))
    assert told[0] == "refining the mesh: 4 cells"
    assert len(told) > 2


def test_a_fixed_mesh_has_the_matrix_of_the_network_written_out():
    grid = (ROOT / "examples" / "basement_grid.therm").read_text("utf-8").partition("# Without it")[0]
    system = system_of(compiled(grid + "print textbook.Q(inside)"))
    rise = np.linalg.solve(system.conductance.toarray(), system.sources)
    assert system.names[:2] == ["textbook(0.15, 0.3)", "textbook(0.15, 0.9)"]
    assert rise[:5] == pytest.approx([-0.567, -2.291, -5.99, -11.85, -3.768], abs=6e-4)


def test_the_matrix_of_a_grid_that_refines_itself_is_that_of_a_settled_mesh():
    model = (
        square(BRIDGED.replace("surface(cold, x = 1 m)", "surface(tip, x = 1 m)"), "tip.T") + "\nnode tip(heat = 9 W)"
    )
    system = system_of(compiled(model))
    solved = dict(zip(system.names, spsolve(system.conductance, system.sources), strict=True))
    assert [solved["tip"]] == pytest.approx(values(model), abs=0.02)


def test_the_summary_has_flows_extremes_and_a_balance():
    block = "region(1 W/mK, heat = 8 W); surface(hot, x = 0, film = 1 W/m²K); surface(cold, x = 1 m)"
    flows, extremes, cells, balance = results(square(block, "g"))
    assert [row[0] for row in flows["rows"]] == ["hot", "cold", "sources and fluxes"]
    assert [row[2] for row in flows["rows"]] == pytest.approx([8, -16, 8])
    assert extremes["rows"][0] == ["coldest facing hot", pytest.approx(12), 0, 0]
    assert extremes["rows"][-2] == ["coldest in the solid", pytest.approx(0, abs=1e-9), 1, 0]
    assert cells["value"] > 1
    assert abs(balance["value"]) < 1e-9


def test_a_summary_leaves_out_a_flow_that_has_no_finite_value():
    shown = seen(NODES + SQUARE.format("", "region(1 W/mK); surface(hot, x = 0); surface(cold, y = 0)"))
    assert "The heat from hot has no finite value: two held surfaces meet at x = 0 m, y = 0 m." in shown
    assert "error[" not in shown


def test_held_surfaces_at_one_temperature_may_meet():
    block = "region(1 W/mK, heat = 8 W); surface(hot, x = 0); surface(twin, y = 0)"
    assert values("node twin(T = 20 °C)\n" + square(block, "g.Q(hot), g.Q(twin)")) == pytest.approx([-4, -4], rel=1e-3)


def test_a_moment_that_a_coarse_mesh_never_reaches_is_still_found():
    """The face of a half-space under a flux rises by 2 q sqrt(t / (pi k rho c))."""
    model = (
        "material m(k = 1 W/mK, density = 1000 kg/m³, cp = 1000 J/kgK)\n"
        "grid g(x = 0..1 m, y = 0..1 m) { region(m); surface(flux = 100 W/m², x = 0) }\n"
        "transient(3 h, initial = 0 °C) { print when(g.T(0, 0) > 10 °C) as s }"
    )
    assert values(model) == pytest.approx([np.pi * 1e6 / 400], rel=2e-3)


def test_an_assertion_over_time_is_judged_on_a_settled_mesh():
    model = (
        "material m(k = 1 W/mK, density = 1000 kg/m³, cp = 1000 J/kgK)\n"
        "grid g(x = 0..1 m, y = 0..1 m) { region(m); surface(flux = 100 W/m², x = 0) }\n"
        "transient(3 h, initial = 0 °C) { assert g.T(0, 0) < 11.6 °C; assert g.T(0, 0) < 11.9 °C }"
    )
    assert [one["passed"] for one in run(model)["assertions"]] == [False, True]
