import itertools
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import checked, codes, compiled, report, results, run, values
from thermdsl.cli.common import read_setting
from thermdsl.interpreter.driver import run_model
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.studies import cases
from thermdsl.output import json as json_output
from thermdsl.output.style import Style

WALL = """
d = 100 mm; k = 0.04 W/mK; warm = 20 °C; n = 1; leaf = brick
material brick(k = 0.8 W/mK)
series wall(area = 2 m²) { layer(leaf, 200 mm); layer core(k, d); for i in 1..n { resistance(0.25 m²K/W) } }
node inside(T = warm) -> wall -> node outside(T = 0 °C)
"""

# Between them these pass through shorts, branches, loops, tables, sources, curvature, laws, time and a grid.
MODELS = {
    "branches": (
        """
        series wall(area = 3 m²) {
          film(8 W/m²K)
          parallel { layer(0.13 W/mK, d, share = part); layer board(0.04 W/mK, d) }
          node middle(heat = if(d > 60 mm, 5 W, 10 W * part))
          for i in 1..n { resistance(interpolate(d, [0, 200] mm, [0.1, 0.3] m²K/W)) }
          film(25 W/m²K)
        }
        node a(T = warm) -> wall -> node b(T = 0 °C)
        """,
        "print wall.Q, wall.middle.T, R_between(a, b), 1 mm / d, (a.T + b.T) / 2 * (part + (1 - part))",
    ),
    "pipes": (
        """
        cylinder pipe(diameter = 50 mm, length = 1 m, count = n) { layer wool(0.04 W/mK, d, heat = 2 W); film(9 W/m²K) }
        node a(T = warm, humidity = part) -> pipe -> node b(T = n * 150 K + (2 - n) * 150 K)
        """,
        "print pipe.Q, pipe.wool.T(d / 2), a.dew_point",
    ),
    "laws": (
        """
        material wool(k = 0.035 W/mK + 1e-4 W/mK² * (T - 0 °C))
        node a(T = warm) -> layer(wool, d, area = 1 m²) -> node s -> radiation(part, area = n * 1 m²) -> node b(T = 3 K)
        """,
        "print s.T, a.Q",
    ),
    "time": (
        "node j(heat = n * 1 W, capacity = part * 1 kJ/K) -> layer(1 W/mK, d, area = 1 dm²) -> node a(T = warm)",
        "transient(1 h, initial = 20 °C) { print max(j.T), mean(a.Q) }",
    ),
    "grid": (
        """
        node a(T = warm); node b(T = 0 °C)
        grid g(x = 0..d + 1 mm, y = 0..1 m, cell = 50 mm) {
          region(1 W/mK); region(n * 2 W/mK, y = 0..part * 1 m); surface(a, x = 0, film = 8 W/m²K); surface(b, y = 0)
        }
        """,
        "print g.Q(a), g.T_min(a)",
    ),
}
LISTS = {
    "d": st.integers(-2, 20).map(lambda size: f"{size * 10} mm"),
    "part": st.integers(1, 11).map(lambda size: f"{size * 10} %"),
    "n": st.integers(1, 3).map(str),
    "warm": st.integers(-20, 90).map(lambda size: f"{size} °C"),
}


@st.composite
def sweeps(draw):
    names = draw(st.lists(st.sampled_from(sorted(LISTS)), min_size=1, max_size=2, unique=True))
    return {name: draw(st.lists(LISTS[name], min_size=1, max_size=3)) for name in names}


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=12, deadline=None)
@given(sweeps())
def test_every_row_equals_a_separate_run_with_set(name, lists):
    circuit, question = MODELS[name]
    model = f"d = 50 mm; part = 20 %; n = 1; warm = 20 °C\n{circuit}\n"
    head = ", ".join(f"{name} = [{', '.join(items)}]" for name, items in lists.items())
    swept = run(f"{model}sweep({head}) {{ {question} }}")
    expected, any_fails = [], False
    for case in itertools.product(*lists.values()):
        given = [read_setting(f"{name}={value}") for name, value in zip(lists, case, strict=True)]
        alone = run_model(compiled(model + question, settings=given), Options())
        any_fails |= alone.has_errors
        if not alone.has_errors:
            printed = [one["value"] for one in json.loads(json_output.render(alone, Style()))["results"]]
            expected.append(pytest.approx([*(float(value.split()[0]) for value in case), *printed], rel=1e-9, abs=1e-9))
    assert [row for table in swept["results"] for row in table["rows"]] == expected
    assert any(one["severity"] == "error" for one in swept["diagnostics"]) == any_fails


def test_the_first_name_changes_slowest_and_columns_keep_the_unit_of_their_list():
    (table,) = results(WALL + "sweep(d = [2, 4] in, warm = [50, 68] °F) { print wall.Q as kW }")
    assert table["label"] == "sweep"
    assert [(one["label"], one["unit"]) for one in table["columns"]] == [("d", "in"), ("warm", "°F"), ("wall.Q", "kW")]
    assert [row[:2] for row in table["rows"]] == [[2, 50], [2, 68], [4, 50], [4, 68]]
    flows = [2e-3 * rise / (0.5 + inches * 0.0254 / 0.04) for inches in (2, 4) for rise in (10, 20)]
    assert [row[2] for row in table["rows"]] == pytest.approx(flows)


def test_a_sweep_in_a_sweep_is_one_table_and_may_depend_on_the_outer_value():
    (table,) = results(WALL + "sweep(n = 1..2) { sweep(d = [0 mm, n * 40 mm]) { print wall.R_value } }")
    assert table["rows"] == [pytest.approx(row) for row in ([1, 0, 0.5], [1, 40, 1.5], [2, 0, 0.75], [2, 80, 2.75])]


def test_materials_strings_and_conditions_can_be_swept():
    model = WALL + 'way = "up"; thick = true\n'
    (table,) = results(model + "sweep(leaf = [brick, std.steel]) { print leaf.k }")
    assert table["rows"] == [["brick", 0.8], ["std.steel", 50]]
    (table,) = results(
        model + 'sweep(way = ["up", "down"], thick = [false]) { print way == "up", if(thick, "a", "b") }'
    )
    assert table["rows"] == [["up", "false", True, "b"], ["down", "false", False, "b"]]


def test_a_heading_is_printed_once_and_a_table_becomes_a_long_one():
    heading, table = run(WALL + 'sweep(n = 1..2) { print "Walls", wall }')["results"]
    assert heading["text"] == "Walls"
    assert table["label"] == "sweep: wall"
    assert [row[0] for row in table["rows"]] == [1] * 4 + [2] * 5


def test_members_that_only_some_cases_have_are_blank_in_the_others():
    (table,) = results("n = 1; for i in 1..n { x[i] = 10 * i }\nsweep(n = 1..2) { print x }")
    assert table["rows"] == [[1, 10, None], [2, 10, 20]]


def test_a_bare_zero_takes_the_dimension_of_its_column():
    (table,) = results(WALL + "sweep(n = 1..2) { print if(n > 1, d, 0) }")
    assert (table["columns"][1]["unit"], table["rows"]) == ("m", [[1, 0], [2, 0.1]])


def test_a_label_that_changes_with_the_case_is_left_as_written():
    (table,) = results(WALL + "sweep(d = [40, 80] mm) { for x in [d / 2] { print 2 * x as mm } }")
    assert table["columns"][1]["label"].startswith("2 * x")
    assert table["rows"] == [[40, 40], [80, 80]]


def test_a_block_is_found_again_when_the_swept_value_changes_what_comes_before_it():
    model = WALL + "for j in 1..n { print j }\nfor j in 1..2 { sweep(n = [3]) { print n * j } }"
    assert values(model) == [1, 3, 6]


def test_what_stands_outside_the_block_is_not_asked_of_its_cases():
    assert values(WALL + "print 1 m / d\nsweep(d = [0] mm) { print wall.U }") == pytest.approx([10, 2])


def test_a_failing_case_is_named_once_and_the_other_rows_are_kept():
    document = run(WALL + "sweep(d = [40, -5, 80, -6] mm) { print wall.R_value }")
    assert document["results"][0]["rows"] == [pytest.approx([40, 1.5]), pytest.approx([80, 2.5])]
    (mistake,) = document["diagnostics"]
    assert mistake["message"].startswith("with d = -5 mm: `thickness` must be")
    assert mistake["notes"][0]["message"] == "also with d = -6 mm"


def test_two_sweeps_that_fail_at_one_place_are_both_reported():
    messages = [one.message for one in report(WALL + "sweep(d = [-1] mm) { }; sweep(d = [-2] mm) { }").diagnostics]
    assert [message.partition(":")[0] for message in messages] == ["with d = -1 mm", "with d = -2 mm"]


def test_one_failing_solve_among_many_is_found():
    model = "P = 1 W\nnode j(heat = P) -> resistance(1 K/W) -> node a(T = 0 °C)\n"
    document = run(model + "sweep(P = [1, 2, 3, -500, 5, 6, 7] W) { print j.T }")
    assert [row[1] for row in document["results"][0]["rows"]] == pytest.approx([1, 2, 3, 5, 6, 7])
    assert [one["message"].partition(":")[0] for one in document["diagnostics"]] == ["with P = -500 W"]


def test_a_warning_is_given_once_whether_it_is_the_models_own_or_a_cases():
    (of_case,) = report(WALL + "sweep(d = [50, 90000, 95000] mm) { print wall.U }").diagnostics
    assert of_case.message.startswith("with d = 90000 mm: ")
    (own,) = report(WALL.replace("200 mm", "200 m") + "sweep(d = [50, 60] mm) { print wall.U }").diagnostics
    assert not own.message.startswith("with")
    massless = report(WALL + "sweep(d = [50, 60] mm) { transient(1 h) { print max(wall.Q) } }").diagnostics
    assert [(one.code, one.message.startswith("with")) for one in massless] == [("massless", False)] * 2


def test_an_assertion_must_hold_in_every_case_and_names_the_first_that_fails():
    outcome = report(WALL + "sweep(d = [200, 20, 10] mm) { assert wall.U < 0.5 W/m²K; assert wall.U < 5 W/m²K }")
    assert [verdict.passed for verdict in outcome.assertions] == [False, True]
    assert outcome.assertions[0].detail.startswith("with d = 20 mm: the left side is 1 W/(m²·K)")
    assert outcome.assertions[0].detail.endswith("(it fails in 2 of 3 cases)")
    assert outcome.exit_status() == 1


def test_errors_of_a_mesh_stay_in_the_table():
    model = """
    d = 1 m; node a(T = 1 °C); node b(T = 0 °C)
    grid g(x = 0..d, y = 0..d) { region(1 W/mK); region(4 W/mK, x = 0..d/2, y = 0..d/2)
      region(4 W/mK, x = d/2..d, y = d/2..d); surface(a, x = 0); surface(b, x = d) }
    sweep(d = [1, 3] m) { print g.Q(a) }
    """.replace("y = 0..d)", "y = 0..d, tolerance = 2 %)")
    (table,) = results(model)
    for row, errors, proven in zip(table["rows"], table["errors"], table["proven"], strict=True):
        assert proven == [None, True]
        assert abs(row[1] - 2) <= errors[1] < 0.05  # a chequerboard conducts as the geometric mean (Keller)


def test_light_cases_are_worked_out_together(monkeypatch):
    work, calls = cases.work, []
    monkeypatch.setattr(cases, "work", lambda *given: calls.append(1) or work(*given))
    (table,) = results(WALL + "sweep(d = steps(10..200 mm, 100), k = steps(0.02..0.05 W/mK, 30)) { print wall.Q }")
    assert len(calls) == 1
    assert [row[2] for row in table["rows"]] == pytest.approx([40 / (0.5 + d / 1e3 / k) for d, k, _ in table["rows"]])


@pytest.mark.parametrize(
    ("block", "code"),
    [
        ("sweep(width = [1] mm) { }", "bad-setting"),
        ("sweep(d = [1] W) { }", "bad-setting"),
        ("sweep(warm = [1] Δ°C) { }", "bad-setting"),
        ("sweep(d = [1 mm, 1 W]) { }", "wrong-dimension"),
        ("sweep(d = 1..5 mm) { }", "wrong-type"),
        ("sweep(d = 5 mm) { }", "wrong-type"),
        ("sweep(d = []) { }", "impossible-value"),
        ("sweep() { }", "missing-argument"),
        ("sweep(warm = [wall.core.T_to]) { }", "not-constant"),
        ("sweep(n = 1..1e9) { }", "limit"),
        ("sweep(n = 1..2000, d = steps(1..2 mm, 2000)) { }", "limit"),
        ("sweep(d = [1] mm) { sweep(d = [2] mm) { } }", "conflicting-arguments"),
        ("for d in [1] mm { sweep(d = [2] mm) { } }", "bad-setting"),
        ("for j in 1..n { sweep(n = [0]) { print n } }", "misplaced"),
    ],
)
def test_a_sweep_that_has_no_meaning_is_refused(block, code):
    assert codes(WALL + block) == [code]


def test_a_study_needs_no_answer_at_the_written_value():
    model = """
    d = 0 m; n = 1; node a(T = 0 °C)
    for i in 1..n { node t[i](heat = i * 1 W) -> resistance(2 K/W) -> a }
    sweep(n = [3, 4]) { print t[3].T }
    sweep(d = [2, 4] m) { per_metre = 1 / d; print per_metre }
    find(d^2 == 4 m², d = 0..5 m) { print 1 / d }
    """
    assert values(model) == pytest.approx([6, 6, 0.5, 0.25, 0.5])
    assert checked(model).diagnostics == []


@pytest.mark.parametrize(
    "study",
    [
        "sweep(d = [0, 1] m) { print 1 / d }",
        "sweep(d = [1, 2] m) { print 1 / 0 }",
        "find(d == 1 m, d = 0..2 m) { print 1 / 0 }",
        "sweep s(d = [1, 2] m) { x = 1 / d; print x }; print s.x",
        "sweep(d = [1, 2] m) { x = 1 / d; print x }; print x",
        "sweep(d = [1, 2] m) { print d }; print 1 / d",
    ],
)
def test_a_mistake_that_a_case_or_the_top_level_has_is_still_reported(study):
    assert report(f"d = 0 m; {study}").has_errors
