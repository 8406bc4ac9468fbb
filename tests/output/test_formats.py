import csv
import io
import json
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import report, run, seen
from thermdsl.output import csv as csv_output
from thermdsl.output import json as json_output
from thermdsl.output import markdown
from thermdsl.output.numbers import format_column, format_estimate, format_number
from thermdsl.output.style import Style


@pytest.mark.parametrize(
    ("number", "text"),
    [(17.32330827, "17.323"), (20.0, "20"), (1234567.8, "1234600"), (3.5e-5, "3.5e-5"), (-0.0, "0"), (2e12, "2e12")],
)
def test_a_number(number, text):
    assert format_number(number, 5) == text


def test_a_column_shares_its_decimals_and_loses_no_number():
    assert format_column([20, 18.0752, None, -0.5], 5) == ["20.000", "18.075", "", "-0.500"]
    assert format_column([13, 50, 100], 5) == ["13", "50", "100"]
    assert format_column([1000.5, 1e-9], 5) == ["1000.5", "1e-9"]


def test_an_estimate_shows_no_digit_past_its_error():
    assert format_estimate(46.0923, 0.0403, 5) == ("46.092", "0.041")
    assert format_estimate(46.0923, 2.5, 5) == ("46.1", "2.6")


@given(st.floats(-1e6, 1e6), st.floats(1e-12, 1e4), st.integers(1, 12))
def test_the_band_shown_holds_the_true_band(number, error, digits):
    value, reach = map(float, format_estimate(number, error, digits))
    assert abs(value - number) + error <= reach * (1 + 1e-6) + 1e-15 * abs(number)


def test_a_count_is_shown_in_full():
    assert seen("n = 1974021; print n, n / 2").split()[2::5] == ["1974021", "987010"]


def test_round_numbers_come_back_round():
    assert [one["value"] for one in run("print -20 °C, 0.1 °C, 68 °F as °F, 13 mm as mm")["results"]] == [
        -20,
        0.1,
        68,
        13,
    ]


def test_infinity_is_valid_json():
    document = json_output.render(report('print inf, "Infinity"'), Style())
    first, second = json.loads(document, parse_constant=pytest.fail)["results"]
    assert (first["value"], second["text"]) == (inf, "Infinity")


def test_users_text_is_no_formula_in_a_spreadsheet():
    document = csv_output.render(report('print "=1+1", " @x", "a;=2", -1 W'), Style())
    cells = [cell for row in csv.reader(io.StringIO(document)) for cell in row]
    assert cells == ["'=1+1", "' @x", "a;=2", "label", "value", "unit", "'-1 W", "-1", "W"]
    assert '"a;=2"' in document


def test_users_text_is_no_markup_in_markdown():
    document = markdown.render(report('print "<b>[a](b) | *c*", 2 * 3'), Style())
    assert document.splitlines()[0] == r"### \<b\>\[a\](b) \| \*c\*"
    assert r"| 2 \* 3 | 6 |" in document


def test_users_text_cannot_steer_the_terminal():
    assert "\x1b" not in seen('print "\x1b[2J"\nassert false, "\x1b]0;title\x07"')
