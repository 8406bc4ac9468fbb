"""Each mistake in a grid gets its code, at the text to blame, with the words that locate or mend it."""

import pytest

from tests.support import report, run

NODES = "node a(T = 20 °C); node b(T = 0 °C); node free; node other(T = 5 °C)\n"
SOLID = "region(1 W/mK); surface(a, x = 0)"
MEETING = f"{SOLID}; surface(b, y = 0)"
XY = "x = 0..1 m, y = 0..1 m"

# The grid's arguments, its block, what follows it; then the code, how the text to blame starts, and words to expect.
MISTAKES = [
    ("x = 0..1 m", SOLID, "", "missing-argument", "grid", "`r, z`"),
    (f"{XY}, r = 0..1 m", SOLID, "", "conflicting-arguments", "grid", "`x, y, r`"),
    (f"{XY}, z = 0..1 m, length = 2 m", SOLID, "", "conflicting-arguments", "2 m", "length"),
    ("x = 0..0 m, y = 0..1 m", SOLID, "", "impossible-value", "grid", "no extent along x"),
    (f"{XY}, cell = 0.1 mm", SOLID, "", "limit", "grid", "100,000,000 cells"),
    (f"{XY}, cell = 1e-300 m", SOLID, "", "limit", "grid", "far too many"),
    (f"{XY}, cell = 0.1 m, max_cells = 50", SOLID, "", "limit", "50", "100 cells"),
    (
        XY,
        "region(1 W/mK, x = 0..0.4 m); region(1 W/mK, x = 0.5..1 m)",
        "",
        "bad-geometry",
        "grid",
        "x = 0.4..0.5 m, y = 0..1 m",
    ),
    (XY, "air(a)", "", "bad-geometry", "grid", "no solid"),
    (XY, "region(1 W/mK, x = 0..2 m)", "", "bad-geometry", "region", "covers x = 0..1 m"),
    (XY, f"{SOLID}; air(b, x = 1..2 m)", "", "bad-geometry", "air", "outside the grid"),
    (XY, f"{SOLID}; surface(b, x = 0.5 m)", "", "bad-geometry", "surface(b", "no exposed face"),
    ("r = 0..1 m, z = 0..1 m", "region(1 W/mK); surface(a, r = 0)", "", "bad-geometry", "surface", "no exposed face"),
    (XY, f"{SOLID}; contact(9 W/m²K)", "", "bad-geometry", "contact", "one plane"),
    (XY, f"{SOLID}; contact(9 W/m²K, x = 1 m)", "", "bad-geometry", "contact", "between no solids"),
    (XY, f"region(2 W/mK, heat = 1 W); {SOLID}", "", "bad-geometry", "region(2", "nothing is left"),
    (XY, "region(1 W/mK, z = 0..1 m)", "", "unknown-argument", "0..1 m", "no axis `z`"),
    (XY, "region([1, 2, 3] W/mK)", "", "wrong-type", "[1", "2 axes"),
    (XY, f"{SOLID}; surface(film = 9 W/m²K)", "", "missing-argument", "surface(film", "needs a node"),
    (XY, f"{SOLID}; void(x = 0.4..0.6 m)", "print g.Q(a)", "floating", "grid", "x = 0.8 m, y = 0.5 m"),
    (XY, MEETING, "print g.Q(a)", "unbounded-flow", "g.Q(a)", "x = 0 m, y = 0 m"),
    (XY, MEETING, "print 2 * a.Q", "unbounded-flow", "a.Q", "film"),
    (XY, MEETING, "print g.L(a, b)", "unbounded-flow", "g.L", "film"),
    (f"{XY}, z = 0..1 m", MEETING, "print g.Q(b)", "unbounded-flow", "g.Q(b)", "z = 0.5 m"),
    (f"{XY}, cell = 0.5 m", MEETING, "print g.Q(a)", "unbounded-flow", "g.Q(a)", "as the cells shrink"),
    (XY, f"{SOLID}; surface(free, y = 0)", "", "unbounded-flow", "surface(free", "`free`"),
    (XY, MEETING, "print g.T(0, 0)", "no-single-value", "g.T", "two temperatures"),
    (XY, f"{SOLID}; contact(9 W/m²K, x = 0.5 m)", "print g.T(0.5 m, 0)", "no-single-value", "g.T", "contact"),
    (XY, SOLID, "print g.T(2 m, 0)", "outside-solid", "g.T", "x = 2 m, y = 0 m"),
    (XY, f"{SOLID}; void(x = 0.5..1 m)", "print g.T(0.7 m, 0)", "outside-solid", "g.T", "`void`"),
    (XY, SOLID, "print g.T(0)", "missing-argument", "g.T", "T(x, y)"),
    (XY, SOLID, "print g.Q(b)", "not-connected", "b", "joined to `a`"),
    (XY, SOLID, "print g.L(a, a)", "conflicting-arguments", "a", "two different"),
    (XY, f"region lost(2 W/mK); {SOLID}", "print g.lost.T_max", "not-connected", "g.lost", "nothing is left"),
    (XY, f"air(b, film = 9 W/m²K); {SOLID}", "", "unused", "air", "no effect"),
    (
        f"{XY}, z = 0..1 m",
        f"{SOLID}; surface(b, x = 1 m)",
        "print g.psi(a, b, minus = 0)",
        "no-single-value",
        "g.psi",
        "chi",
    ),
    (
        XY,
        f"{SOLID}; surface(b, x = 1 m, emissivity = 1); surface(other, y = 0, film = 1 W/m²K)",
        "print g.L(a, b)",
        "no-single-value",
        "g.L",
        "third node",
    ),
    (XY, SOLID, "transient(1 h) { print at(1 h, g.T(0, 0)) }", "massless", "region", "density"),
    (XY, SOLID, "transient(1 h) { print g }", "no-single-value", "g", "each time"),
    (XY, f"{SOLID}; surface(flux = -1e4 W/m², x = 1 m)", "print g.Q(a)", "impossible-value", "grid", "absolute zero"),
]


@pytest.mark.parametrize(("arguments", "block", "rest", "code", "blamed", "words"), MISTAKES)
def test_a_mistake(arguments, block, rest, code, blamed, words):
    diagnostics = report(f"{NODES}grid g({arguments}) {{ {block} }}\n{rest or 'print g.cells'}").diagnostics
    (found,) = [one for one in diagnostics if one.line > 1]
    assert found.code == code
    assert found.span.text.startswith(blamed)
    assert words in f"{found.message} {found.hint}"


@pytest.mark.parametrize(
    ("hot", "k", "asked"), [(1e300, 1, "g.Q(hot)"), (1e300, 1, "g.T(0.3 m, 0.3 m)"), (20, 1e-300, "g.T(0.3 m, 0.3 m)")]
)
def test_a_value_too_extreme_to_refine_on_is_refused_at_the_grid(hot, k, asked):
    block = f"region({k} W/mK); surface(hot, x = 0, y = 0..0.5 m); surface(cold, x = 1 m)"
    model = f"node hot(T = {hot} °C); node cold(T = 0 °C)\ngrid g({XY}) {{ {block} }}\nprint {asked}"
    (found,) = [one for one in report(model).diagnostics if one.severity == "error"]
    assert (found.code, found.line) == ("arithmetic", 2)


def test_held_surfaces_that_share_one_point_in_3d_have_a_finite_flow():
    block = (
        "region(1 W/mK); surface(a, z = 0, x = 0..0.5 m, y = 0..0.5 m); surface(b, z = 0, x = 0.5..1 m, y = 0.5..1 m)"
    )
    outcome = report(f"{NODES}grid g({XY}, z = 0..1 m, max_cells = 500) {{ {block} }}\nprint g.Q(a)")
    assert "unbounded-flow" not in [one.code for one in outcome.diagnostics]
    assert not outcome.results[0].proven


STEP = (
    "node a(T = 20 °C); material m(k = 1 W/mK, density = 1000 kg/m³, cp = 1000 J/kgK)\n"
    f"grid g({XY}) {{ region(m); surface(a, x = 0) }}\ntransient(1 h, initial = 0 °C, every = 1 h) {{ print ASKED }}"
)


@pytest.mark.parametrize("asked", ["max(g.Q(a))", "min(-a.Q)", "at(0 s, g.Q(a))"])
def test_the_first_flow_after_a_step_is_refused(asked):
    (found,) = report(STEP.replace("ASKED", asked)).diagnostics
    assert (found.severity, found.code, found.span.text) == ("error", "unbounded-flow", asked)


def test_the_first_flow_after_a_step_is_a_blank_row():
    document = run(STEP.replace("ASKED", "g.Q(a), min(g.Q(a)), g.cells"))
    history, least, cells = document["results"]
    assert [row[1] for row in history["rows"]] == [None, pytest.approx(188.06, rel=1e-3)]
    assert least["value"] == pytest.approx(188.06, rel=1e-3)
    assert cells["value"] > 80
    assert [one["code"] for one in document["diagnostics"]] == ["unbounded-flow"]
