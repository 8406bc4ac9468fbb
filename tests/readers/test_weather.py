from datetime import date, timedelta

import pytest

from thermdsl.diagnostics import ModelError, Source
from thermdsl.readers.weather import Weather


def epw_lines(first=date(2023, 1, 1), days=2, per_hour=1):
    """The temperature in °C is the hour, and the radiation ten times it. The wind is missing."""
    lines = ['LOCATION,"Here, there"', *["COMMENTS"] * 6, f"DATA PERIODS,1,{per_hour},Data,Sunday, 1/ 1,12/31"]
    for day in (first + timedelta(count) for count in range(days)):
        for hour in [hour for hour in range(1, 25) for _ in range(per_hour)]:
            fields = [1980 + day.month, day.month, day.day, hour, 60, "?9", hour, 99.9, 50, 0, 0, 0, 0, 10 * hour]
            lines.append(",".join(map(str, fields + [999] * 21)))
    return lines


def read(lines):
    return Weather(Source("site.epw", "\n".join(lines) + "\n"))


def test_readings_end_their_hour_and_radiation_fills_it():
    weather = read(epw_lines())
    temperature, solar = weather.series("T"), weather.series("solar")
    assert list(temperature.times[:3]) == list(solar.times[:3]) == [0, 3600, 7200]
    assert temperature.values[:3] - 273.15 == pytest.approx([24, 1, 2])
    assert (solar.held, list(solar.values[:2])) == (True, [10, 20])
    assert weather.series("humidity").values[0] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("first", "days", "per_hour"),
    [(date(2023, 2, 27), 4, 1), (date(2024, 2, 27), 4, 1), (date(2023, 12, 30), 4, 1), (date(2023, 7, 1), 1, 4)],
)
def test_leap_days_part_years_and_short_intervals(first, days, per_hour):
    assert read(epw_lines(first, days, per_hour)).period == days * 86400


@pytest.mark.parametrize(
    ("per_hour", "above", "noon"), [(1, 1400, 120), (4, 350, 480), (4, 9999, 480), (4, 1400, 120), (12, 9999, 120)]
)
def test_radiation_of_short_intervals_is_energy_unless_the_sun_would_be_too_bright(per_hour, above, noon):
    lines = [line.replace(",50,0,0,0,", f",50,0,0,{above},") for line in epw_lines(per_hour=per_hour)]
    assert read(lines).series("solar").values[11 * per_hour] == noon


@pytest.mark.parametrize(
    ("change", "line", "words"),
    [
        (lambda lines: lines[8:], 1, "not an EPW"),
        (lambda lines: lines[:8], 8, "no weather"),
        (lambda lines: lines[:-3], 53, "middle of a day"),
        (lambda lines: lines[:20] + lines[21:], 21, "out of turn"),
        (lambda lines: lines[:32] + lines[8:32], 33, "out of turn"),
        (lambda lines: [line.replace("?9,5,", "?9,99.9,") for line in lines], 13, "missing"),
        (lambda lines: [line.replace("?9,5,", "?9,x,") for line in lines], 13, "not a number"),
        (lambda lines: [line.replace("?9,5,", "?9,nan,") for line in lines], 13, "cannot be"),
    ],
)
def test_faults_are_told_with_their_row(change, line, words):
    with pytest.raises(ModelError) as caught:
        read(change(epw_lines())).series("T")
    assert (caught.value.diagnostics[0].line, words in caught.value.diagnostics[0].message) == (line, True)
