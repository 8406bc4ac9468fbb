"""Physical dimensions, and units as a scale on one."""

from typing import Literal, NamedTuple


class Dimension(NamedTuple):
    """The power of each SI base unit."""

    mass: float = 0
    length: float = 0
    time: float = 0
    temperature: float = 0
    current: float = 0

    def times(self, other: "Dimension") -> "Dimension":
        return Dimension(*[round(mine + theirs, 9) for mine, theirs in zip(self, other, strict=True)])

    def over(self, other: "Dimension") -> "Dimension":
        return Dimension(*[round(mine - theirs, 9) for mine, theirs in zip(self, other, strict=True)])

    def power(self, exponent: float) -> "Dimension":
        return Dimension(*[round(mine * exponent, 9) for mine in self])


class Unit(NamedTuple):
    """A magnitude `x` in this unit is `x * scale + offset` in SI. `symbol` is its tidy spelling: `W/(m²·K)`.

    `temperature` is set only on a lone temperature unit: °C is absolute, Δ°C a difference, and K either.
    """

    symbol: str
    scale: float
    dimension: Dimension
    offset: float = 0.0
    temperature: Literal["absolute", "difference", "either"] | None = None


ZERO_CELSIUS = 273.15

NUMBER = Dimension()
MASS = Dimension(mass=1)
LENGTH = Dimension(length=1)
TIME = Dimension(time=1)
TEMPERATURE = Dimension(temperature=1)
AREA = LENGTH.power(2)
VOLUME = LENGTH.power(3)
ENERGY = Dimension(mass=1, length=2, time=-2)
POWER = ENERGY.over(TIME)
PRESSURE = ENERGY.over(VOLUME)
SPEED = LENGTH.over(TIME)
DENSITY = MASS.over(VOLUME)
VOLUME_FLOW = VOLUME.over(TIME)
HEAT_FLUX = POWER.over(AREA)
HEAT_DENSITY = POWER.over(VOLUME)
CONDUCTANCE = POWER.over(TEMPERATURE)
RESISTANCE = TEMPERATURE.over(POWER)
CONDUCTIVITY = CONDUCTANCE.over(LENGTH)
COEFFICIENT = CONDUCTANCE.over(AREA)
R_VALUE = RESISTANCE.times(AREA)
CAPACITY = ENERGY.over(TEMPERATURE)
SPECIFIC_HEAT = CAPACITY.over(MASS)
