"""Expected values come from pint's default registry, which shares nothing with definitions.txt."""

import random
import re

import pint
import pytest

from thermdsl.diagnostics import Source
from thermdsl.syntax.parser import parse_expression
from thermdsl.units.dimension import Dimension
from thermdsl.units.reader import UnitError, read_unit
from thermdsl.units.registry import named_units

PINT = pint.UnitRegistry()
US_CONDUCTIVITY = "Btu_it * inch / hour / foot**2 / delta_degF"
SPELLINGS = {
    "watt / meter / kelvin": "W/m·K; W/m K; W/m-K; W/m.K; W/m*K; W/m/K; W/(m K); W/(m)(K); W/mK; w/mk; W/Km; W/m°C; "
    "W/m · K; W/m °K; W/(m・K); W m-1 K-1; W.m-1.K-1; Wm-1K-1; Wm⁻¹K⁻¹; W(mK)⁻¹; W·(m·K)^-1; W/m degC; W/m deg C; "
    "watts per metre kelvin; Watt/meter-Kelvin; W/m℃; W/mºC; W/moC; W/m C°; (W/m)/K; W/ m K; W m−1 K−1; "
    "W/M-K; W/MK; W/M°C; W/mК",
    "watt / meter**2 / kelvin": "W/M2K; W/m2K; W/m^2K; W/m**2/K; W/㎡K; W/Km²; W/(m² · K); "
    "watts per square metre per kelvin",
    "watt / meter / kelvin**2": "W/mK²",
    "watt / millimeter / kelvin": "W/mmK",
    "meter**2 * kelvin / watt": "m2K/W; m².K/W; m2 k/W; Km²/W; (m²·K)/W; m²KW⁻¹; m²°C/W; K·m²·W⁻¹",
    "meter * kelvin / watt": "m·K/W; m K/W; Km/W",
    "kelvin / watt": "°C/W; C/W; ℃/W; ° C/W; k/w; K W-1; degrees C per watt; Δ°C/W",
    "millikelvin / minute": "mK/min",
    US_CONDUCTIVITY: "Btu·in/(h·ft²·°F); BTU-in/hr-ft2-F; Btu in/h ft2 F; Btu·in./hr·sq ft·°F; Btuin/hft2F; "
    "Btu/(h·ft²·°F/in); Btu in/(hr)(sq. ft.)(deg F); Btuh·in/ft²·F; Btu-inch/hour-sqft-degF; BTU-IN/HR-FT2-F; "
    "Btu·in/h·sf·°F; Btu-in/h-ft2-R",
    "kilocalorie_it / meter / hour / kelvin": "kcal/(m·h·°C); Kcal/mh°C; kcal/m.hr.C; kcal/hm°C",
    "calorie_it / centimeter / second / kelvin": "cal/cm·s·°C; cal/(sec cm °C); cal/cms°C",
    "kilojoule / kilogram / kelvin": "kJ/kgK; KJ/Kg.K; kJ/KgK; kJ kg-1 K-1; kJkg-1K-1; J/gK; kJ/kg°C",
    "joule / meter**2 / kelvin / second**0.5": "J/(m²·K·s^0.5); J/m2Ks^(1/2); Ws½/m²K",
    "milliwatt / meter / kelvin": "mW/mK; mWm⁻¹K⁻¹; mWm-1K-1",
    "Btu_it / pound / delta_degF": "BTU/lb*F; Btu/lbm·°R; Btu/lb°F; Btu/lbm-R; Btu/lb R",
    "gram / centimeter**3": "gm/cc; Mg/m³; t/m³; kg/dm³",
    "kilowatt * hour / meter**2 / common_year": "kWh/m²a; kwh/m2/yr; kWh/(m²·year)",
    "milligram / meter / hour / pascal": "mg/(m·h·Pa); mg/mhPa",
    "meganewton * second / gram": "MNs/g",
    "kilogram / meter**3": "KG/M3; Kg/m3; kgm-3; kg/㎥; kilograms per cubic metre; g/L",
    "pound / foot**3": "pcf; lbs/cu ft; lb/cu.ft.; pounds per cubic foot",
    "1 / kelvin": "1/K; K⁻¹; K^-1; K^(-1); 1/°C; per kelvin",
    "meter**2": "sqm; sq. m; metres squared; m squared; Square Meters",
    "inch": "in; in.; inch; inches; Inches",
    "micrometer": "µm; μm; um; microns",
    "1e6 * Btu_it / hour": "MMBtu/h; MM BTU/HR",
    "Btu_it / hour / foot**2 / delta_degF": "BTU/HR/SQ FT/DEG F; Btuh/sf·°F",
    "hour": "h; hr; hrs; hours",
    "watt * second": "Ws; W·s; Nm",
}
# Where pint has another name for one of ours, or gives our name to another unit.
PINT_NAMES = {
    "%": "percent", "‰": "permille", "°C": "kelvin", "°F": "degR", "°R": "degR", "ΔK": "kelvin", "Δ°C": "kelvin",
    "Δ°F": "degR", "mil": "thou", "yr": "common_year", "cal": "cal_it", "kcal": "kcal_it", "Mcal": "Mcal_it",
    "Gcal": "Gcal_it", "Btu": "Btu_it", "kBtu": "kBtu_it", "MMBtu": "MBtu_it", "therm": "1e5 * Btu_it",
    "Btuh": "Btu_it / h", "MBH": "kBtu_it / h", "TR": "12 * kBtu_it / h", "cfm": "ft**3 / min", "gpm": "gal / min",
    "lpm": "L / min", "fpm": "ft / min", "ACH": "1 / h", "pcf": "lb / ft**3", "wk": "week", "Torr": "torr",
    "perm": "grain / h / ft**2 / inHg", "clo": "0.155 * m**2 * K / W", "tog": "0.1 * m**2 * K / W",
    "sf": "ft**2", "cfh": "ft**3 / h", "cmh": "m**3 / h",
}  # fmt: skip


def assert_is(unit, expression):
    expected = PINT.Quantity(1 * PINT(expression.replace("calorie_it", "cal_it"))).to_base_units()
    powers = [expected.dimensionality[f"[{base}]"] for base in Dimension._fields]
    assert (unit.scale, unit.dimension) == (pytest.approx(expected.magnitude, rel=1e-9), Dimension(*powers))


def in_a_model(text):
    return parse_expression(Source("value", f"1 {text}")).unit


@pytest.mark.parametrize(
    ("text", "meaning"), [(text, meaning) for meaning, texts in SPELLINGS.items() for text in texts.split("; ")]
)
def test_spelling(text, meaning):
    unit = in_a_model(text)
    assert_is(unit, meaning.replace("kilocalorie_it", "kcal_it"))
    assert read_unit(unit.symbol) == unit


def test_every_definition():
    for spelling, unit in named_units().items():
        assert_is(unit, PINT_NAMES.get(unit.symbol, unit.symbol))
        if "_per_" not in spelling:
            assert in_a_model(spelling).scale == unit.scale, spelling


@pytest.mark.parametrize(
    ("text", "sort", "kelvin_at_32"),
    [
        *((text, "absolute", 305.15) for text in ("°C", "C", "℃", "degC", "deg. C", "degrees Celsius", "ºC", "˚C")),
        *((text, "absolute", 273.15) for text in ("°F", "F", "℉", "Fahrenheit")),
        *((text, "difference", 32) for text in ("Δ°C", "∆°C", "delta_degC", "ΔK", "Δ °C")),
        ("delta_degF", "difference", 160 / 9),
        ("K", "either", 32),
        ("°K", "either", 32),
        ("mK", "either", 0.032),
    ],
)
def test_temperatures(text, sort, kelvin_at_32):
    unit = in_a_model(text)
    assert (unit.temperature, 32 * unit.scale + unit.offset) == (sort, pytest.approx(kelvin_at_32))


@pytest.mark.parametrize(
    "text",
    [
        "mK/W", "m°C/W", "W mK-1", "MBtu/h", "ton", "mw", "Cal", "W/m deg", "deg/W", "kg/ms", "mg/m2hPa", "W/m·K⁻¹",
        "Btu/h·ft²·°F/in", "cal/sec/cm²/°C/cm", "M BTU/HR", "month",
    ],
)  # fmt: skip
def test_two_readings_are_refused(text):
    with pytest.raises(UnitError) as refusal:
        read_unit(text)
    assert refusal.value.code == "ambiguous-unit" and refusal.value.hint


@pytest.mark.parametrize(
    ("text", "replacement"),
    [
        ("kgs", "kg"), ("Km", "km"), ("C°", "°C"), ("K/R", "K/°R"), ("W/M", "W/m"), ("MW/M-K", "MW / M-K"),
        ("farenheit", "fahrenheit"),
        ("m*width", "m * width"),
        ("m*sqrt", "m * sqrt"), ("W/area", "W / area"), ("pi", "* pi"), ("m^", ""), ("W/", ""), ("(m", ""),
        ("m^999", ""),
        ("", ""), ("m^0", ""),
    ],
)  # fmt: skip
def test_unknown_spellings_are_refused(text, replacement):
    with pytest.raises(UnitError) as refusal:
        read_unit(text)
    assert (refusal.value.code, refusal.value.replacement) == ("unknown-unit", replacement)


WHOLE_NAME_WINS = re.compile(
    "lb[ms]|(Btu|kcal|day|hr|min)s|(K|mm)Btu|K[WJg]|Kk|Wh|Btuh|m[sKJgW]|(?<![a-z])[ck]?min|gm|cmh"
)
FAMILIES = [
    {"W": "watt", "kW": "kW", "mW": "mW", "Btu": "Btu_it", "kcal": "kcal_it", "J": "joule", "kJ": "kJ"},
    {"m": "meter", "mm": "mm", "cm": "cm", "ft": "foot", "in": "inch", "µm": "micrometer"},
    {"K": "kelvin", "°C": "kelvin", "°F": "degR", "F": "degR", "C": "kelvin", "degC": "kelvin"},
    {"s": "second", "h": "hour", "hr": "hour", "min": "minute", "day": "day"},
    {"kg": "kg", "g": "gram", "lb": "pound"},
]


def generated(chance, joins):
    """A spelling, and what it means in words that pint reads."""
    factors = [(*chance.choice(list(family.items())), chance.choice([1, 1, 2, 3])) for family in FAMILIES]
    factors = chance.sample(factors, chance.randint(2, 5))
    cut, join = chance.randint(1, len(factors) - 1), chance.choice(joins)
    raised = chance.choice([["", "2", "3"], ["", "²", "³"], ["", "^2", "^3"], ["", "**2", "**3"]])
    above, below = ([name + raised[power - 1] for name, _, power in side] for side in (factors[:cut], factors[cut:]))
    ways = ["/" + join.join(below), f"/({join.join(below)})", "/" + "/".join(below), f"/({')('.join(below)})"]
    ways.append("".join(f" {name}-{power}" for name, _, power in factors[cut:]))
    meaning = " * ".join(f"{name}**{power if at < cut else -power}" for at, (_, name, power) in enumerate(factors))
    return join.join(above) + chance.choice(ways), meaning


def test_generated_spellings_are_read():
    chance = random.Random(0)
    for _ in range(1000):
        text, meaning = generated(chance, ["·", " ", "-", ".", "*", "⋅"])
        assert_is(in_a_model(text), meaning)


def test_factors_run_together_are_read_or_refused():
    chance, read = random.Random(1), 0
    for _ in range(2000):
        text, meaning = generated(chance, [""])
        try:
            unit = read_unit(text)
        except UnitError:
            continue
        read += 1
        if not WHOLE_NAME_WINS.search(text):
            assert_is(unit, meaning)
    assert read > 500
