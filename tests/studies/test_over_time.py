"""Studies around and inside time blocks, on a lump whose rise is P R (1 - exp(-t/RC))."""

import zlib
from math import exp, log

import numpy as np
import pytest

from tests.support import codes, report, results, values

LUMP = """
P = 10 W; C = 100 J/K; end = 400 s
node j(heat = P, capacity = C) -> resistance(2 K/W) -> node air(T = 0 °C)
"""
RUN = "transient(end, initial = 0 °C, every = 200 s)"
SAMPLE = "sample(5, P = uniform(10..20 W))"
POWERS = 10 + 10 * np.random.RandomState([0, zlib.crc32(b"P")]).random_sample(5)


def rise(power=10, time=400):
    return 2 * power * (1 - exp(-time / 200))


def nested(outer, inner, statement):
    return f"{LUMP}{outer} {{ {inner} {{ {statement} }} }}"


@pytest.mark.parametrize("blocks", [("sweep(P = [10, 20] W)", RUN), (RUN, "sweep(P = [10, 20] W)")])
def test_in_a_sweep_a_reduction_gives_rows_and_a_history_a_long_table(blocks):
    peaks, history = results(nested(*blocks, "print max(j.T); print j.T"))
    assert peaks["rows"] == [pytest.approx([power, rise(power)]) for power in (10, 20)]
    assert [column["label"] for column in history["columns"]] == ["P", "time", "j.T"]
    assert history["rows"] == [pytest.approx([p, t, rise(p, t)], abs=1e-9) for p in (10, 20) for t in (0, 200, 400)]


def test_the_length_of_a_run_can_be_varied_from_inside_it():
    assert values(nested(RUN, "sweep(end = [100, 600] s)", "print max(j.T)")) == pytest.approx(
        [rise(10, 100), rise(10, 600)]
    )


def test_a_sweep_inherits_a_cycle():
    model = nested("periodic(1 h)", "sweep(C = [1, 9] kJ/K)", "print mean(j.T)")
    assert values(model.replace("heat = P", "heat = P * (1 + sin(2 * pi * time / 1 h))")) == pytest.approx(
        [20, 20], rel=1e-4
    )


def test_an_assertion_names_the_case_and_the_time():
    (verdict,) = report(nested("sweep(P = [1, 10] W)", RUN, "assert j.T < 10 °C")).assertions
    assert verdict.detail.startswith(f"with P = 10 W: it first fails at {200 * log(2):.6g} s")


def test_find_on_a_peak():
    assert values(nested(RUN, "find(max(j.T) == 50 °C, P = 0..100 W)", "print P")) == pytest.approx([50 / rise(1)])


def test_find_passes_over_values_at_which_a_when_never_comes_true():
    model = nested(RUN, "find(when(j.T > 30 °C) == 100 s, P = 0..100 W)", "print P")
    assert values(model) == pytest.approx([30 / rise(1, 100)], rel=1e-5)


def test_maximize_over_time():
    model = nested(RUN, "maximize(at(100 s, j.T) - P^2 * 0.01 K/W², P = 0..100 W)", "print P")
    assert values(model) == pytest.approx([rise(1, 100) / 0.02], rel=1e-4)


def test_the_first_reduction_is_over_time_and_the_next_over_draws():
    assert values(nested(SAMPLE, RUN, "print mean(max(j.T)), stdev(at(200 s, j.T))")) == pytest.approx(
        [rise(POWERS.mean()), rise(POWERS.std(ddof=1), 200)]
    )


def test_inside_a_run_a_reduction_over_draws_is_a_history():
    printed = values(nested(RUN, SAMPLE, "print max(j.T); print at(200 s, mean(j.T)), mean(at(200 s, j.T))"))
    peaks = [rise(POWERS.max(), time) for time in (0, 200, 400)]
    assert printed == pytest.approx([*peaks, rise(POWERS.mean(), 200), rise(POWERS.mean(), 200)], abs=1e-9)


def test_an_unreduced_history_has_a_summary_at_each_time():
    (table,) = results(nested(SAMPLE, RUN, "print j.T"))
    assert [row[:2] for row in table["rows"]] == [pytest.approx([t, rise(POWERS.mean(), t)]) for t in (0, 200, 400)]


def test_sensitivity_of_a_reduction():
    (table,) = results(f"{LUMP}{RUN} {{ print sensitivity(max(j.T)) }}")
    by_time = 20 * 2 * exp(-2) / 100
    assert {row[0]: row[-1] for row in table["rows"]} == pytest.approx(
        {"P": rise() / 100, "C": -by_time, "end": by_time}, rel=1e-3
    )


@pytest.mark.parametrize(
    ("model", "code"),
    [
        (nested(RUN, "find(j.T == 5 °C, P = 0..9 W)", ""), "no-single-value"),
        (f"{LUMP}{RUN} {{ print sensitivity(j.T) }}", "no-single-value"),
        (nested(RUN, SAMPLE, "print max(mean(j.T))"), "misplaced"),
        (nested(RUN, SAMPLE, "assert mean(j.T) < 99 °C"), "no-single-value"),
        (nested(RUN, SAMPLE, "find(max(j.T) == 5 °C, C = 1..9 J/K) { }"), "no-single-value"),
        (nested("sample(3, end = uniform(300..500 s))", RUN, "print j.T"), "no-single-value"),
    ],
    ids=range(6),
)
def test_a_nesting_with_no_single_meaning_is_refused(model, code):
    assert codes(model) == [code]
