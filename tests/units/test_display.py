import itertools
import json
import os
import subprocess
import sys

import pint
import pytest

from thermdsl.units import dimension as of
from thermdsl.units.dimension import Dimension
from thermdsl.units.display import handy_unit, plain_unit, quantity_name, usual_units
from thermdsl.units.quantities import QUANTITIES
from thermdsl.units.reader import read_unit
from thermdsl.units.registry import pint_expression

ODD = [Dimension(*powers) for powers in itertools.product([0, 1, -2], [0, 0.5, -3], [0, -3, 1], [0, -4], [0, 1])]


@pytest.mark.parametrize(
    ("dimension", "absolute", "si", "us"),
    [
        (of.COEFFICIENT, False, "W/(m²·K)", "Btu/(h·ft²·°F)"),
        (of.TEMPERATURE, True, "°C", "°F"),
        (of.TEMPERATURE, False, "K", "Δ°F"),
        (of.NUMBER, False, "", ""),
        (of.HEAT_FLUX.over(of.TEMPERATURE.power(4)), False, "W/(m²·K⁴)", "Btu/(h·ft²·°F⁴)"),
    ],
)
def test_plain_units(dimension, absolute, si, us):
    assert [plain_unit(dimension, absolute, system).symbol for system in ("si", "us")] == [si, us]


def test_every_shown_unit_reads_back_and_pint_agrees():
    registry = pint.UnitRegistry()
    for dimension in {*QUANTITIES, *ODD} - {of.NUMBER}:
        assert plain_unit(dimension, False, "si").scale == 1
        assert {read_unit(text).dimension for text in usual_units(dimension)} == {dimension}
        for system, size in itertools.product(("si", "us"), (1e-9, 1e-3, 1, 1e4, 1e12)):
            unit = handy_unit(dimension, size, False, system)
            assert unit.dimension == read_unit(unit.symbol).dimension == dimension
            assert unit.scale == pytest.approx(read_unit(unit.symbol).scale)
        one = registry.Quantity(1, pint_expression(dimension, False)).to_base_units()
        assert one.magnitude == pytest.approx(1)
        assert Dimension(*(one.dimensionality[f"[{base}]"] for base in Dimension._fields)) == dimension


@pytest.mark.parametrize(
    ("dimension", "size", "symbol"),
    [
        (of.POWER, 0, "W"), (of.POWER, 0.009, "mW"), (of.POWER, -0.01, "W"), (of.POWER, 99_999, "W"),
        (of.POWER, 1e5, "kW"),
        (of.LENGTH, 0.013, "mm"), (of.LENGTH, 2.4, "m"), (of.TIME, 32, "s"), (of.TIME, 20_000, "h"),
        (of.ENERGY, 3e10, "kWh"),
    ],
)  # fmt: skip
def test_handy_units(dimension, size, symbol):
    assert handy_unit(dimension, size, False, "si").symbol == symbol


def test_names():
    assert quantity_name(of.CONDUCTIVITY) == "a conductivity"
    assert quantity_name(of.POWER.times(of.LENGTH)) == "a quantity in W·m"


@pytest.mark.skipif(sys.platform != "linux", reason="moves the cache by XDG_CACHE_HOME")
def test_the_cache_spares_pint_and_is_not_needed(tmp_path):
    script = (
        "import sys; from thermdsl.diagnostics import Source; from thermdsl.syntax.parser import parse_expression;"
        "print([parse_expression(Source('', '1 ft')).unit.scale, int('pint' in sys.modules)])"
    )

    def foot_and_pint():
        environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path)}
        return json.loads(subprocess.check_output([sys.executable, "-c", script], env=environment, timeout=120))

    assert [foot_and_pint(), foot_and_pint()] == [[0.3048, 1], [0.3048, 0]]
    folder = tmp_path / "thermdsl"
    folder.chmod(0o777)
    assert foot_and_pint() == [0.3048, 1], "a folder that others can write to is not trusted"
    folder.chmod(0o700)
    for file in folder.iterdir():
        file.write_bytes(file.read_bytes().replace(b"0.3048", b"0.3148").replace(b"NUMBER", b"NUMBES"))
    assert foot_and_pint() == [0.3048, 1], "a file that is damaged, but would still load, is built again"
