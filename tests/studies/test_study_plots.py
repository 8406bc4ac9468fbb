import pytest

from tests.support import compiled
from thermdsl.interpreter.driver import run_model
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.pictures.records import Bars, Chart, Histogram

LUMP = """
P = 10 W; R = 2 K/W
node j(heat = P, capacity = 1 J/K) -> resistance(R) -> node air(T = 0 K + 100 K)
"""


def pictures(block, wanted=True):
    report = run_model(compiled(LUMP + block), Options(pictures=wanted))
    assert not report.diagnostics
    assert not [record for record in report.results if not hasattr(record, "text")]
    return report.pictures


def test_a_sweep_draws_the_table_that_it_would_print():
    (chart,) = pictures('sweep(R = [1, 2] K/W, P = [1, 2, 3] W) { plot "Rise", j.T }')
    assert (type(chart), chart.label) == (Chart, "Rise")
    assert [list(curve.y.values) for curve in chart.curves] == [
        pytest.approx([101, 102, 103]),
        pytest.approx([102, 104, 106]),
    ]


def test_a_history_in_a_sweep_is_a_curve_for_each_case():
    (chart,) = pictures("sweep(P = [1, 2] W) { transient(100 s, initial = 100 K) { plot j.T } }")
    assert [curve.y.values[-1] for curve in chart.curves] == pytest.approx([102, 104])
    assert len(chart.curves[0].x.values) > 100


def test_a_sample_draws_a_histogram_for_each_swept_case():
    found = pictures("sweep(R = [1, 2] K/W) { sample(50, P = uniform(1..2 W)) { plot j.T } }")
    assert [(type(one), one.label, len(one.draws.values)) for one in found] == [
        (Histogram, "j.T, R = 1 K/W", 50),
        (Histogram, "j.T, R = 2 K/W", 50),
    ]
    assert 102 < min(found[1].draws.values) < max(found[1].draws.values) < 104


def test_a_sensitivity_is_drawn_as_bars_and_a_find_draws_the_model_found():
    (bars,) = pictures("find(j.T == 150 K, P = 0..99 W) { plot sensitivity(j.T) }")
    assert type(bars) is Bars
    assert list(bars.columns[0].values) == pytest.approx([0.5, 0.5], rel=1e-5)


def test_nothing_is_drawn_where_no_pictures_are_wanted():
    assert pictures("sweep(P = [1, 2] W) { plot j.T }", wanted=False) == []
