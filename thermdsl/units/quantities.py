"""The quantities of thermal work: what each is called, and the units that engineers give it."""

from typing import NamedTuple

from thermdsl.units import dimension as of
from thermdsl.units.dimension import Dimension

_CURRENT = Dimension(current=1)
_VOLTAGE = of.POWER.over(_CURRENT)
_MASS_FLUX = of.MASS.over(of.AREA).over(of.TIME)


class Quantity(NamedTuple):
    """`si` and `us` list spellings apart by spaces. The first of each is the plain unit."""

    name: str
    si: str
    us: str = ""


QUANTITIES = {
    of.NUMBER: Quantity("a plain number", "%"),
    of.LENGTH: Quantity("a length", "m mm cm μm", "ft in mil"),
    of.AREA: Quantity("an area", "m² cm² mm²", "ft² in²"),
    of.VOLUME: Quantity("a volume", "m³ L cm³", "ft³ gal in³"),
    of.MASS: Quantity("a mass", "kg g", "lb"),
    of.TIME: Quantity("a time", "s min h d yr ms"),
    of.TEMPERATURE: Quantity("a temperature", "°C K", "°F Δ°F"),
    of.ENERGY: Quantity("an energy", "J kJ Wh kWh MJ", "Btu kBtu"),
    of.POWER: Quantity("a heat flow", "W kW mW", "Btu/h"),
    of.PRESSURE: Quantity("a pressure", "Pa kPa bar", "psi inHg"),
    of.SPEED: Quantity("a speed", "m/s km/h", "ft/s ft/min mph"),
    of.DENSITY: Quantity("a density", "kg/m³ g/cm³", "lb/ft³"),
    of.VOLUME_FLOW: Quantity("a volume flow", "m³/s m³/h L/s L/min", "cfm gpm"),
    of.HEAT_FLUX: Quantity("a heat flux", "W/m² kW/m² W/cm²", "Btu/(h·ft²)"),
    of.HEAT_DENSITY: Quantity("a heat flow per volume", "W/m³ kW/m³", "Btu/(h·ft³)"),
    of.CONDUCTANCE: Quantity("a conductance", "W/K mW/K", "Btu/(h·°F)"),
    of.RESISTANCE: Quantity("a thermal resistance", "K/W °C/W K/kW", "h·°F/Btu"),
    of.CONDUCTIVITY: Quantity("a conductivity", "W/(m·K) mW/(m·K)", "Btu/(h·ft·°F) Btu·in/(h·ft²·°F)"),
    of.COEFFICIENT: Quantity("a heat transfer coefficient", "W/(m²·K)", "Btu/(h·ft²·°F)"),
    of.R_VALUE: Quantity("an R-value", "m²·K/W cm²·K/W", "h·ft²·°F/Btu °C·in²/W"),
    of.CAPACITY: Quantity("a heat capacity", "J/K kJ/K Wh/K", "Btu/°F"),
    of.SPECIFIC_HEAT: Quantity("a specific heat", "J/(kg·K) kJ/(kg·K)", "Btu/(lb·°F)"),
    of.CONDUCTIVITY.power(-1): Quantity("a thermal resistivity", "m·K/W", "h·ft·°F/Btu"),
    of.CAPACITY.over(of.AREA): Quantity("a heat capacity per area", "J/(m²·K) kJ/(m²·K)", "Btu/(ft²·°F)"),
    of.CAPACITY.over(of.VOLUME): Quantity("a heat capacity per volume", "J/(m³·K) kJ/(m³·K)", "Btu/(ft³·°F)"),
    of.POWER.over(of.LENGTH): Quantity("a heat flow per length", "W/m", "Btu/(h·ft)"),
    of.ENERGY.over(of.AREA): Quantity("an energy per area", "J/m² kWh/m²", "Btu/ft²"),
    of.ENERGY.over(of.MASS): Quantity("an energy per mass", "J/kg kJ/kg", "Btu/lb"),
    of.AREA.over(of.TIME): Quantity("a diffusivity", "m²/s mm²/s", "ft²/h"),
    of.TIME.power(-1): Quantity("a rate", "1/s 1/h"),
    of.TEMPERATURE.power(-1): Quantity("a temperature coefficient", "1/K %/K", "1/°F"),
    of.TEMPERATURE.over(of.LENGTH): Quantity("a temperature gradient", "K/m", "°F/ft"),
    of.TEMPERATURE.over(of.TIME): Quantity("a rate of warming", "K/s K/min K/h", "°F/h"),
    of.MASS.over(of.TIME): Quantity("a mass flow", "kg/s kg/h", "lb/h"),
    of.MASS.over(of.AREA): Quantity("a mass per area", "kg/m² g/m²", "lb/ft²"),
    _MASS_FLUX: Quantity("a mass flux", "kg/(m²·s) g/(m²·d)", "lb/(ft²·h)"),
    _MASS_FLUX.over(of.PRESSURE): Quantity("a vapour permeance", "kg/(m²·s·Pa) ng/(m²·s·Pa)", "perm"),
    of.PRESSURE.times(of.TIME): Quantity("a viscosity", "Pa·s mPa·s", "lb/(ft·h)"),
    of.PRESSURE.times(of.AREA): Quantity("a force", "N", "lbf"),
    _CURRENT: Quantity("an electric current", "A mA"),
    _VOLTAGE: Quantity("a voltage", "V mV"),
    _VOLTAGE.over(_CURRENT): Quantity("an electrical resistance", "Ω mΩ"),
}

# For text: each unit with the size, in itself, from which it is used. Smaller values take the first.
HANDY: dict[str, dict[str, float]] = {
    "m": {"μm": 0, "mm": 0.1, "m": 1},
    "m²": {"mm²": 0, "cm²": 1, "m²": 0.01},
    "kg": {"g": 0, "kg": 1},
    "s": {"μs": 0, "ms": 1, "s": 1, "min": 5, "h": 2, "d": 4},
    "W": {"μW": 0, "mW": 0.01, "W": 0.01, "kW": 100, "MW": 100},
    "J": {"mJ": 0, "J": 0.01, "kJ": 10, "kWh": 1, "MWh": 100},
    "Pa": {"Pa": 0, "kPa": 10},
    "J/K": {"J/K": 0, "kJ/K": 10, "MJ/K": 10},
    "J/m²": {"J/m²": 0, "kJ/m²": 10, "kWh/m²": 1},
    "J/(m²·K)": {"J/(m²·K)": 0, "kJ/(m²·K)": 1},
    "J/(m³·K)": {"J/(m³·K)": 0, "kJ/(m³·K)": 10},
    "m³/s": {"m³/h": 0, "m³/s": 1},
    "m²/s": {"mm²/s": 0, "m²/s": 0.01},
    "kg/m²": {"g/m²": 0, "kg/m²": 1},
    "kg/(m²·s)": {"g/(m²·d)": 0, "kg/(m²·s)": 0.001},
    "ft": {"mil": 0, "in": 0.01, "ft": 3},
    "ft²": {"in²": 0, "ft²": 1},
    "Btu": {"Btu": 0, "kBtu": 100, "MMBtu": 100},
}
