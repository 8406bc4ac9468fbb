"""A proven band always holds the truth, and an estimated one holds it on closed forms."""

import numpy as np
import pytest
from scipy.special import erfc, i0, j1, jn_zeros

from tests.grid.random_grids import random_grid
from tests.support import results, run

NODES = "node hot(T = 20 °C); node cold(T = 0 °C)\n"
ODD = np.arange(1, 400, 2)


@pytest.mark.parametrize(
    ("axes", "seed"), [*(("xy", seed) for seed in range(20)), *(("xyz", seed) for seed in (0, 2, 3))]
)
def test_every_proven_band_holds_a_much_finer_solution(axes, seed):
    model = random_grid(seed, axes, "g.Q(a), g.Q(b), g.patch.Q, a.Q, g.L(a, b), g.patch.Q / g.Q(b)")
    fine = run(model(f"tolerance = 0.001 %, max_cells = {4000 if axes == 'xy' else 12000}"))["results"][1:]
    for tolerance in (9, 2) if axes == "xy" else (9,):
        coarse = run(model(f"tolerance = {tolerance} %, max_cells = 1000"))["results"][1:]
        assert len(coarse) == 6
        for band, finer in zip(coarse, fine, strict=True):
            if band["proven"] and band["error"] is not None:
                assert abs(band["value"] - finer["value"]) <= band["error"], band["label"]


def checkerboard_flow(one, other, settings=""):
    """By Keller's duality a square checkerboard conducts as the geometric mean of its two materials."""
    model = NODES + (
        f"grid g(x = 0..1 m, y = 0..1 m, {settings}) {{ region({one} W/mK)\n"
        f"for i in 0..1 {{ region({other} W/mK, x = i * 0.5 m..(i + 1) * 0.5 m, y = i * 0.5 m..(i + 1) * 0.5 m) }}\n"
        "surface(hot, x = 0); surface(cold, x = 1 m) }\nprint g.Q(hot)"
    )
    (flow,) = run(model)["results"]
    return flow


@pytest.mark.parametrize("ratio", [4, 30, 1250])
def test_a_proven_band_holds_the_checkerboard_even_where_refinement_gives_up(ratio):
    flow = checkerboard_flow(1, ratio, "max_cells = 3000")
    assert flow["proven"]
    assert abs(flow["value"] - 20 * np.sqrt(ratio)) <= flow["error"] < flow["value"]


@pytest.mark.parametrize("k", [1e-170, 1e-100, 1e-12, 1e170])
def test_a_proven_band_holds_the_checkerboard_at_any_scale(k):
    flow = checkerboard_flow(k, 4 * k)
    assert flow["proven"]
    assert abs(flow["value"] - 40 * k) <= flow["error"] < flow["value"]


def column(x, y):
    """ISO 10211 case 1."""
    waves = ODD * np.pi / 8
    return (80 / np.pi / ODD) @ (
        np.sin(waves * x) * np.exp(waves * (y - 8)) * np.expm1(-2 * waves * y) / np.expm1(-16 * waves)
    )


def heated_square():
    return 100 * (1 / 8 - 4 / np.pi**3 * np.sum((-1.0) ** (ODD // 2) / ODD**3 / np.cosh(ODD * np.pi / 2)))


def heated_can():
    return 100 * (1 / 8 - 4 / np.pi**3 * np.sum((-1.0) ** (ODD[:40] // 2) / ODD[:40] ** 3 / i0(ODD[:40] * np.pi / 2)))


def can_with_a_hot_end(z):
    roots = jn_zeros(0, 200)
    return 40 * np.sum(np.exp(-roots * z) * np.expm1(-2 * roots * (1 - z)) / np.expm1(-2 * roots) / roots / j1(roots))


def cube_with_a_hot_face():
    """Six such cubes add up to one that is hot all over."""
    return 20 / 6


POINTS = [(x, y) for x in (1, 2, 3, 4) for y in range(1, 8)]
COLUMN = """grid g(x = 0..4 m, y = 0..8 m) {{
  region({}); surface(cold, x = 0); surface(cold, y = 0); surface(hot, y = 8 m)
}}
"""
AT_POINTS = "print " + ", ".join(f"g.T({x} m, {y} m)" for x, y in POINTS)
SOIL = "material soil(k = 1 W/mK, density = 1000 kg/m³, cp = 1000 J/kgK)\n"
DAY = 2 * np.pi / 86400

CLOSED_FORMS = {
    "column": (COLUMN.format("1 W/mK") + AT_POINTS, [column(*point) for point in POINTS]),
    "column whose k rises with T, by Kirchhoff's transform": (
        "material m(k = 1 W/mK * (1 + (T - 0 °C) / 20 K))\n" + COLUMN.format("m") + "print g.T(2 m, 6 m)",
        [20 * (np.sqrt(1 + 3 * column(2, 6) / 20) - 1)],
    ),
    "column stretched by anisotropy": (
        COLUMN.format("[4, 1] W/mK").replace("0..4 m", "0..8 m") + "print g.T(4 m, 6 m)",
        [column(2, 6)],
    ),
    "heated square": (
        "grid g(x = 0..1 m, y = 0..1 m) { region all(1 W/mK, heat = 100 W); surface(cold) }\nprint g.all.T_max",
        [heated_square()],
    ),
    "heated can": (
        "grid g(r = 0..0.5 m, z = 0..1 m) { region(1 W/mK, heat = 100 W/m³); surface(cold) }\nprint g.T(0, 0.5 m)",
        [heated_can()],
    ),
    "can with a hot end": (
        "grid g(r = 0..1 m, z = 0..1 m) { region(1 W/mK); surface(cold); surface(hot, z = 0) }\nprint g.T(0, 0.4 m)",
        [can_with_a_hot_end(0.4)],
    ),
    "cube with a hot face": (
        "grid g(x = 0..1 m, y = 0..1 m, z = 0..1 m) { region all(1 W/mK); surface(cold); surface(hot, z = 0) }\n"
        "print g.T(0.5 m, 0.5 m, 0.5 m)",
        [cube_with_a_hot_face()],
    ),
    "corner of a half-space after a step": (
        SOIL + "grid g(x = 0..1 m, y = 0..1 m) { region(soil); surface(hot, x = 0); surface(hot, y = 0) }\n"
        "transient(6 h, initial = 0 °C) { print at(6 h, g.T(0.1 m, 0.2 m)) }",
        [20 - 20 * np.prod(1 - erfc(np.array([0.1, 0.2]) / 2 / np.sqrt(0.0216)))],
    ),
    "half-space after a step": (
        SOIL + "grid g(x = 0..1 m, y = 0..1 m) { region(soil); surface(hot, x = 0) }\n"
        "transient(6 h, initial = 0 °C) { print at(1 h, g.Q(hot)), when(g.T(0.1 m, 0) > 10 °C) as s }",
        [20e3 / np.sqrt(np.pi * 3600), (0.05 / 0.4769362762) ** 2 * 1e6],
    ),
    "daily wave": (
        SOIL + "node sun(T = 0 °C + 10 K * sin(2 * pi * time / 24 h))\n"
        "grid g(x = 0..3 m, y = 0..1 m) { region(soil); surface(sun, x = 0) }\n"
        "periodic(24 h) { print max(g.Q(sun)), max(g.T(0.1 m, 0)) }",
        [1e4 * np.sqrt(DAY), 10 * np.exp(-100 * np.sqrt(DAY / 2))],
    ),
}


@pytest.mark.parametrize("case", CLOSED_FORMS)
def test_an_estimated_error_covers_a_closed_form(case):
    model, expected = CLOSED_FORMS[case]
    for found, exact in zip(results(NODES + model), expected, strict=True):
        assert not found["proven"]
        assert abs(found["value"] - exact) <= found["error"] <= max(0.051, 0.002 * exact), found["label"]


def plate_rise(side, thickness, k, film, source, point=None):
    """For each W/m² on a rectangle of a square plate with a film behind it: at a point, or the source's mean."""
    waves = np.arange(2500) * np.pi / side
    decay = np.maximum(np.hypot.outer(waves, waves), 1e-9)
    slope = np.tanh(decay * thickness)
    rise = (k * decay + film * slope) / (k * decay * (k * decay * slope + film))
    factors = []
    for axis, (low, high) in enumerate(source):
        mean = np.cos(waves * (low + high) / 2) * np.sinc(waves * (high - low) / 2 / np.pi)
        seen = mean if point is None else np.cos(waves * point[axis])
        factors.append(mean * seen * (high - low) / side * np.where(waves, 2, 1))
    return factors[0] @ rise @ factors[1]


def test_an_estimated_error_covers_a_spreading_resistance():
    plate = (0.02, 0.004, 20, 2000, [(0, 0.003)] * 2)
    peak, mean, cells = results(
        NODES + "grid g(x = 0..20 mm, y = 0..20 mm, z = 0..4 mm) { region(20 W/mK)\n"
        "surface s(flux = 1e5 W/m², x = 0..3 mm, y = 0..3 mm, z = 4 mm); surface(cold, z = 0, film = 2000 W/m²K) }\n"
        "print g.s.T_max, g.s.T_mean, g.cells"
    )
    assert cells["value"] < 20_000
    assert abs(peak["value"] - 1e5 * plate_rise(*plate, (0, 0))) <= peak["error"] <= 0.0025 * peak["value"]
    assert abs(mean["value"] - 1e5 * plate_rise(*plate)) <= mean["error"] <= 0.0025 * peak["value"]


def test_a_small_hot_spot_is_found_though_a_wide_one_is_hotter_on_coarse_meshes():
    plate, corner = (0.1, 0.01, 5, 5000), (0.1, 0.1)
    exact = 2e6 * plate_rise(*plate, [(0.0995, 0.1)] * 2, corner) + 9e4 * plate_rise(
        *plate, [(0, 0.03), (0, 0.1)], corner
    )
    (peak,) = results(
        NODES + "grid g(x = 0..100 mm, y = 0..100 mm, z = 0..10 mm, tolerance = 1 %, max_cells = 100000) {\n"
        "region plate(5 W/mK); surface(cold, z = 0, film = 5000 W/m²K)\n"
        "surface(flux = 9e4 W/m², z = 10 mm, x = 0..30 mm)\n"
        "surface(flux = 2e6 W/m², z = 10 mm, x = 99.5..100 mm, y = 99.5..100 mm) }\nprint g.plate.T_max"
    )
    assert abs(peak["value"] - exact) <= peak["error"] <= 0.01 * exact


@pytest.mark.parametrize("seed", [210, 213, 229, 232, 240, 247, 258])
def test_an_extreme_is_not_taken_from_two_coarse_meshes_that_agree_by_chance(seed):
    model = random_grid(seed, "xy", "g.T_min(a), g.T_max(b)", heated=True)
    fine = run(model("tolerance = 0.01 %, max_cells = 20000"))["results"][1:]
    for finer in fine:
        _, band = results(random_grid(seed, "xy", finer["label"], heated=True)("tolerance = 1 %"))
        assert abs(band["value"] - finer["value"]) <= band["error"], band["label"]
