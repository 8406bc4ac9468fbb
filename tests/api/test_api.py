import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from math import exp

import numpy as np
import pandas as pd
import pint
import pytest

import thermdsl
from tests.support import ROOT
from thermdsl.circuit.assembly import Lowering

Q = pint.get_application_registry().Quantity

WALL = """
thickness = 100 mm; warm = 20 °C; drop = 5 Δ°C; sizes = [1, 2] mm; way = "up"; µ = 1; lined = true
series wall(area = 2 m²) { film(4 W/m²K); node face; layer(0.04 W/mK, thickness) }
node inside(T = warm) -> wall -> node outside(T = 0 °C)
print wall.Q
assert wall.U < 0.3 W/m²K, "too <b>cold</b>"
"""
LUMP = """
P = 10 W
node j(heat = P, capacity = 100 J/K) -> resistance(2 K/W) -> node air(T = 0 °C)
transient(400 s, initial = 0 °C, every = 200 s) { print j.T, max(j.T) }
sweep(P = [1, 2] W) { print j.T, j.T > 3 °C, j.T }
"""


@pytest.fixture(scope="module")
def wall():
    return thermdsl.loads(WALL)


def flow(thickness=0.1, rise=20):
    return 2 * rise / (0.25 + thickness / 0.04)


def test_results_mix_with_the_users_own_quantities(wall):
    solution = wall.solve(thickness="80 mm")
    assert (solution["wall.Q"] * Q(1, "hour")).m_as("Wh") == pytest.approx(flow(0.08))
    assert solution["wall.U"].m_as("W/(m**2*K)") == pytest.approx(1 / 2.25)
    assert solution["wall.Q / wall.area"].m_as("W/m**2") == pytest.approx(flow(0.08) / 2)


def test_temperatures_and_differences_convert_as_what_they_are(wall):
    solution = wall.solve()
    assert solution["inside.T"] == Q(20, "degC")
    assert solution["inside.T"].m_as("K") == pytest.approx(293.15)
    assert solution["wall.dT"].m_as("K") == pytest.approx(20)
    assert solution["wall.dT"].m_as("delta_degF") == pytest.approx(36)
    assert (solution["outside.T"] + solution["wall.dT"]).m_as("degF") == pytest.approx(68)


def test_a_result_can_be_given_back(wall):
    first = wall.solve()
    again = wall.solve(warm=first["wall.face.T"], drop=first["wall.dT"], thickness=first["2 * thickness"])
    assert again["wall.Q"].m == pytest.approx(flow(0.2, 20 * 2.5 / 2.75))


def test_quantities_of_another_registry_are_converted_by_it(wall):
    own = pint.UnitRegistry(system="imperial")
    own.define("brick_width = 0.11 m")
    solution = wall.solve(thickness=2 * own.brick_width, warm=own.Quantity(50, "degF"))
    assert solution["wall.Q"].m == pytest.approx(flow(0.22, 10))


@pytest.mark.parametrize(("text", "metres"), [("3 1/2 in", 0.0889), ("1000 mil", 0.0254), ("sizes[2] * 5", 0.01)])
def test_a_string_is_read_as_in_a_model(wall, text, metres):
    assert wall.solve(thickness=text)["thickness"].m == pytest.approx(metres)


def test_every_sort_of_value_goes_in_and_comes_out(wall):
    solution = wall.solve(sizes=Q(np.array([1, 2, 3]), "cm"), way="down", µ=np.int64(3), lined=False, thickness=0)
    assert solution["sizes"].m_as("mm") == pytest.approx([10, 20, 30])
    assert (solution["way"], solution["µ"], solution["lined"]) == ("down", 3, False)
    assert solution["wall.Q > 100 W"] is True
    assert solution["[inside.T, outside.T]"].m == pytest.approx([20, 0])
    assert solution["wall"]["R"] == pytest.approx([0.125, 0, 0.125])


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"thickness": "0,08 m"}, "number-format"),
        ({"thickness": "__import__('os')"}, "syntax"),
        ({"thickness": ""}, "syntax"),
        ({"thickness": 80}, "bad-setting"),
        ({"thickness": Q(80, "W")}, "bad-setting"),
        ({"thickness": Q(1, "mol")}, "bad-setting"),
        ({"thickness": Q(np.nan, "m")}, "bad-setting"),
        ({"thickness": "-1 mm"}, "impossible-value"),
        ({"thicknes": "80 mm"}, "bad-setting"),
        ({"self": "80 mm"}, "bad-setting"),
        ({"warm": Q(20, "delta_degC")}, "bad-setting"),
        ({"drop": Q(20, "degC")}, "bad-setting"),
        ({"warm": Q(-300, "degC")}, "impossible-value"),
    ],
)
def test_a_bad_value_raises_a_model_error(wall, values, code):
    with pytest.raises(thermdsl.ModelError) as raised:
        wall.solve(**values)
    assert raised.value.diagnostics[0].code == code


def test_a_value_of_the_wrong_python_type_is_a_type_error(wall):
    for wrong in (lambda: wall.solve(thickness=None), lambda: wall.solve()[0], lambda: thermdsl.loads(ROOT)):
        with pytest.raises(TypeError):
            wrong()


def test_a_bad_model_raises_with_every_diagnostic(tmp_path):
    with pytest.raises(thermdsl.ModelError) as raised:
        thermdsl.loads("layer a(1 W/mK, 5 kg)\r\nprint b\r\n")
    found = pickle.loads(pickle.dumps(raised.value)).diagnostics
    assert [(one.code, one.line, one.column) for one in found] == [("wrong-dimension", 1, 17), ("unknown-name", 2, 7)]
    assert str(raised.value).startswith("<string>:1:17: error: ")
    with pytest.raises(thermdsl.ModelError, match="there is no file"):
        thermdsl.load(tmp_path / "none.therm")


def test_a_model_that_prints_nothing_needs_only_what_is_asked_of_it():
    model = "node a(T = 1 °C) -> layer wall(2 W/mK, 1 m) -> node b(T = 0 °C)"
    solution = thermdsl.loads(model).solve()
    assert solution["wall.U"].m == 2
    with pytest.raises(thermdsl.ModelError, match="no area"):
        solution["wall.Q"]
    assert "wall" in thermdsl.loads(model.replace("1 m)", "1 m, area = 1 m²)")).solve()._repr_html_()
    with pytest.raises(thermdsl.ModelError, match="fixed temperature"):
        thermdsl.loads("node a(heat = 1 W) -> resistance(1 K/W) -> node b").solve()


def test_a_mistake_in_an_expression_spoils_nothing(wall):
    solution = wall.solve()
    for mistake in ("wal.Q", "wall.Q +", "wall.Q + 1 m", "inside", "1 / (wall.Q - wall.Q)"):
        with pytest.raises(thermdsl.ModelError):
            solution[mistake]
    assert solution["2 * wall.Q"].m == pytest.approx(2 * flow())
    assert solution.warnings == ()


def test_the_files_of_a_model_are_found_after_a_change_of_folder(tmp_path, monkeypatch):
    (tmp_path / "main.therm").write_text('import "part.therm"\ny = 2 * x', encoding="utf-8")
    (tmp_path / "part.therm").write_text("x = 1 m", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    models = [thermdsl.load("main.therm"), thermdsl.loads('import "main.therm"')]
    monkeypatch.chdir(ROOT)
    assert [model.solve(x="3 m")["y"].m for model in models] == [6, 6]


def test_a_failed_assertion_and_a_warning_are_held_and_nothing_is_printed(wall, capfd, recwarn):
    solution = wall.solve(thickness="50 m", warm="20 °C")
    assert [one.code for one in solution.warnings] == ["implausible-value"]
    assert [one.passed for one in solution.assertions] == [True]
    (failed,) = wall.solve().assertions
    assert (failed.line, failed.passed, failed.message) == (6, False, "too <b>cold</b>")
    assert capfd.readouterr() == ("", "")
    assert not recwarn.list


def test_histories_and_sweeps_are_arrays_that_pandas_takes():
    solution = thermdsl.loads(LUMP).solve()
    history, sweep = solution.tables
    frame = pd.DataFrame(history).set_index("time")
    assert frame["j.T"].to_dict() == pytest.approx({time: 20 * (1 - exp(-time / 200)) for time in (0, 200, 400)})
    assert history.quantity("time").m_as("min") == pytest.approx([0, 10 / 3, 20 / 3])
    assert pd.DataFrame(sweep).to_dict("list") == {
        "P": [1, 2],
        "j.T": [2, 4],
        "j.T > 3 °C": [False, True],
        "j.T (2)": [2, 4],
    }
    assert solution["j.T"].m == pytest.approx(20)
    assert solution["max(j.T)"].m == solution.results[0].value.m == pytest.approx(20 * (1 - exp(-2)))


def test_a_sensitivity_can_be_asked_for(wall):
    table = wall.solve()["sensitivity(wall.U)"]
    assert (table["input"][0], table["change in wall.U"][0]) == (
        "thickness",
        pytest.approx(-0.01 * 2.5 / 2.75, rel=1e-5),
    )


def test_the_error_of_a_grid_is_reachable():
    """A chequerboard conducts as the geometric mean of its two conductivities (Keller)."""
    solution = thermdsl.loads("""
    k = 4 W/mK; node a(T = 1 °C); node b(T = 0 °C)
    grid g(x = 0..2 m, y = 0..2 m, tolerance = 2 %) {
      region(1 W/mK); region(k, x = 0..1 m, y = 0..1 m); region(k, x = 1..2 m, y = 1..2 m)
      surface(a, x = 0); surface(b, x = 2 m)
    }
    sweep(k = [4] W/mK) { print g.Q(a) }
    """).solve()
    result, (table,) = solution.result("g.Q(a)"), solution.tables
    assert result.proven
    assert abs(result.value - Q(2, "W")) <= result.error < Q(0.05, "W")
    assert abs(table["g.Q(a)"] - 2) <= table.errors["g.Q(a)"]
    assert solution.result("k").error is None


def test_the_matrix_is_that_of_the_textbook(wall):
    conductance, sources, names = wall.matrix(thickness="80 mm")
    assert (conductance.toarray().tolist(), sources.tolist(), names) == ([[pytest.approx(9)]], [160], ["wall.face"])


def test_a_solution_shows_itself_with_the_models_text_escaped():
    model = 'n = 1\nprint "<script>", 1 < 2\nsweep(n = 1..500) { print n < 2 }\nassert false, "<img src=x>"'
    solution = thermdsl.loads(model).solve()
    page = solution._repr_html_()
    assert all(text in page for text in ("<table>", "&lt;script&gt;", "1 &lt; 2", "n &lt; 2", "&lt;img", "500"))
    assert "<script" not in page and "<img" not in page
    assert page.count("<tr>") < 70
    assert "1 < 2 = true" in repr(solution)


def test_solves_share_nothing_even_from_many_threads(wall):
    shared = wall.solve()
    shared["wall.Q"].ito("kW")

    def solve(millimetres):
        own = wall.solve(thickness=f"{millimetres} mm")["wall.Q"].m
        return own, shared[f"{millimetres} * wall.Q"].m, thermdsl.loads(f"x = {millimetres} mm").solve()["x"].m

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(solve, range(1, 41)))
    finally:
        sys.setswitchinterval(interval)
    assert found == [pytest.approx((flow(size / 1000), size * flow(), size / 1000)) for size in range(1, 41)]
    assert shared["wall.Q"].m == pytest.approx(flow())


def test_importing_the_package_loads_nothing_heavy():
    script = "import sys, thermdsl; print(*sorted({'numpy', 'pint', 'lark', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"
    assert all(getattr(thermdsl, name) for name in dir(thermdsl))
    assert not hasattr(thermdsl, "lod")


def test_the_finished_rows_of_a_sweep_come_with_its_error():
    with pytest.raises(thermdsl.ModelError) as raised:
        thermdsl.loads("d = 1 m; layer l(2 W/mK, d); sweep(d = [1, -1, 4] m) { print l.U }").solve()
    (table,) = pickle.loads(pickle.dumps(raised.value)).tables
    assert (list(table["d"]), list(table["l.U"])) == ([1, 4], [2, 0.5])


@pytest.fixture
def assemblies(monkeypatch):
    made, assemble = [], Lowering.assemble
    monkeypatch.setattr(Lowering, "assemble", lambda lowering: made.append(1) or assemble(lowering))
    return made


def test_many_temperatures_of_a_circuit_take_few_solves(assemblies):
    solution = thermdsl.loads("""
    series rod(area = 1 m²) { for i in 1..20 { layer(1 W/mK, 1 m); node n[i] }; layer last(1 W/mK, 5 m) }
    node a(T = 0 °C) -> rod -> node b(T = 25 °C)
    print rod.Q
    """).solve()
    assemblies.clear()
    assert [solution[f"rod.n[{i}].T"].m for i in range(1, 21)] == pytest.approx(range(1, 21))
    assert len(assemblies) == 2
    later = ["rod.last.T(1 m)", "rod.last.dT", "rod.last.Q", "a.Q", "rod.n[2].T > 1 °C"]
    assert [getattr(solution[one], "m", solution[one]) for one in later] == pytest.approx([21, -5, -1, -1, True])


def test_many_temperatures_of_a_grid_take_few_solves_and_keep_their_errors(assemblies):
    """A slab that makes heat, with both faces at 0 °C: T = q x (L - x) / 2k."""
    solution = thermdsl.loads("""
    node a(T = 0 °C)
    grid g(x = 0..1 m, y = 0..1 m) { region(1 W/mK, heat = 80 W/m³); surface(a, x = 0); surface(a, x = 1 m) }
    print g.Q(a)
    """).solve()
    places = np.linspace(0.02, 0.98, 40)
    assemblies.clear()
    for x in places:
        found = solution.result(f"g.T({x} m, 0.3 m)")
        assert abs(found.value.m - 40 * x * (1 - x)) <= found.error.m <= 0.001 * 10.01
    assert len(assemblies) < 2 * len(places)  # a new mesh takes two for each of its rounds
