"""The table of docs/validation/time.md. Each reference is worked out here, by a method that thermdsl does not use."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import spsolve
from scipy.special import erfc, j1, jn_zeros

from tests.support import ROOT, results

SIGMA = 5.670374419e-8
STEEL = "material steel(k = 35 W/mK, density = 7200 kg/m³, cp = 440.5 J/kgK)\n"
ALPHA = 35 / 7200 / 440.5
ORDERS = np.arange(1, 2001)


def example(name, *extra):
    """The example's circuit, with other questions in place of its own."""
    lines = (ROOT / "examples" / f"{name}.therm").read_text(encoding="utf-8").split("\n")
    end = next(at for at, line in enumerate(lines) if line.startswith(("print", "transient", "periodic")))
    return "\n".join([*lines[:end], *extra])


def swinging_bar():
    rates, speed = ALPHA * (ORDERS * np.pi / 0.1) ** 2, np.pi / 40
    forced = (rates * np.cos(32 * speed) + speed * np.sin(32 * speed) - rates * np.exp(-32 * rates)) * speed
    shapes = 2 * (-1.0) ** ORDERS / (ORDERS * np.pi) * np.sin(0.8 * np.pi * ORDERS)
    return 100 * (0.8 * np.sin(32 * speed) + shapes @ (forced / (rates**2 + speed**2)))


def motor():
    state = np.array([20.0, 20.0, 1.0])
    for loss, length in [(100, 360), (1000, 240)] * 12:
        flows = np.array([[3.03e-3 * loss - 10, 10, loss * (1 - 3.03e-3 * 95)], [10, -35, 1000], [0, 0, 0]])
        state = expm(flows / [[2500], [25000], [1]] * length) @ state
    return state[0]


def summer_room():
    time = np.arange(0, 86400, 10.0)
    speed = np.maximum(2 * np.pi * np.fft.rfftfreq(len(time), 10), 1e-14)
    matrix = np.array([[1, 1 / 8], [0, 1]])
    for k, capacity, thickness in ((1.65, 2.2e6, 0.15), (0.035, 42e3, 0.12)):
        wave = np.sqrt(1j * speed * capacity / k)
        cosh, sinh = np.cosh(wave * thickness), np.sinh(wave * thickness)
        matrix = matrix @ np.moveaxis([[cosh, sinh / (k * wave)], [k * wave * sinh, cosh]], -1, 0)
    matrix = matrix @ [[1, 1 / 25], [0, 1]]
    outside = np.fft.rfft(24 - 7 * np.cos(2 * np.pi * (time / 86400 - 1 / 8)))
    sun = np.fft.rfft(np.maximum(0, -600 * np.cos(2 * np.pi * time / 86400)))
    gains = sun + outside * (25 + 30 / matrix[:, 0, 1])
    return np.fft.irfft(gains / (2e5j * speed + 25 + 30 * matrix[:, 1, 1] / matrix[:, 0, 1])).max()


def hot_pipe():
    def conducted(jacket):
        return 2 * np.pi * (0.035 * (300 - jacket) + 1e-4 * (300**2 - jacket**2)) / np.log(194.3 / 114.3)

    def lost(jacket):
        radiated = 0.9 * SIGMA * ((jacket + 273.15) ** 4 - 293.15**4)
        return np.pi * 0.1943 * (1.32 * (jacket - 20) ** 1.25 / 0.1943**0.25 + radiated)

    return conducted(brentq(lambda jacket: conducted(jacket) - lost(jacket), 20, 300))


def basement_peak(cells):
    """With so many square cells across the wall. Gives the mean loss plus the size of its swing."""
    size, shape = 0.3 / cells, (7 * cells, 8 * cells)
    k, capacity, solid = np.full(shape, 0.8), np.full(shape, 1500 * 1200.0), np.ones(shape, bool)
    k[:cells], capacity[:cells], solid[cells:, 6 * cells :] = 1.7, 2300 * 880, False
    index, outer, inner = np.arange(k.size).reshape(shape), np.zeros(shape), np.zeros(shape)
    inner[0] = 1 / (0.5 / 1.7 + (2 + 1 / 9) / size)
    matrix = diags_array(inner.ravel() + ~solid.ravel())
    for a, b in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        link, p, q = (2 / (1 / k[a] + 1 / k[b]) * solid[a] * solid[b]).ravel(), index[a].ravel(), index[b].ravel()
        matrix += coo_array((np.r_[link, link, -link, -link], (np.r_[p, q, p, q], np.r_[p, q, q, p])), matrix.shape)
        outer[a] += (solid[a] & ~solid[b]) / (0.5 / k[a] + 1 / (20 * size))
    storing = [outer + 2j * np.pi * frequency * capacity * size**2 for frequency in (0, 1 / 365 / 86400)]
    mean, swing = (inner.ravel() @ spsolve((matrix + diags_array(x.ravel())).tocsc(), outer.ravel()) for x in storing)
    return 12 * mean.real + 14 * abs(swing)


def quenched(shape):
    return f"""{STEEL}node centre -> {shape} {{ layer(steel, 50 mm) }} -> node bath(T = 0 °C)
    transient(40 s, initial = 100 °C) {{ print at(40 s, centre.T) }}"""


def radiative_cooling_time(start, end, room):
    def primitive(t):
        return np.log((t + room) / (t - room)) + 2 * np.arctan(t / room)

    return 500 / (4 * 0.8 * SIGMA * 0.01 * room**3) * (primitive(end) - primitive(start))


FOURIER, ZEROS = ALPHA * 40 / 0.05**2, jn_zeros(0, 50)
BIOT = 500 * np.sqrt(ALPHA * 60) / 35
FOSTER = np.array([0.00228, 0.00683, 0.06045, 0.05044]), np.array([0.01187, 2.364, 26.01, 64.99])
SOIL_DEPTH = np.sqrt(1.08 / 980 / 2570 * 365 * 86400 / np.pi)

# Each case: its model, which prints one value; the reference; and the error that the default tolerance allows.
CASES = {
    "Bar that radiates from its end (NAFEMS T2)": (
        """node hot(T = 1000 K) -> layer(55.6 W/mK, 0.1 m, area = 1 m²) -> node tip
        tip -> radiation(0.98, area = 1 m²) -> node space(T = 300 K); print tip.T as K""",
        brentq(lambda t: 556 * (1000 - t) - 0.98 * SIGMA * (t**4 - 300**4), 300, 1000),
        1e-6,
    ),
    "Two grey plates": (
        "node a(T = 800 K) -> radiation gap(0.2, facing = 0.7, area = 1 m²) -> node b(T = 500 K); print gap.Q",
        SIGMA * (800**4 - 500**4) / (1 / 0.2 + 1 / 0.7 - 1),
        1e-5,
    ),
    "Hot pipe with k(T), convection and radiation": (example("hot_pipe", "print pipe.Q"), hot_pipe(), 1e-6),
    "Strut from 300 K to 4 K with a peak in k": (
        """material metal(k = 1 W/mK / (0.02 K / kelvin(T) + 3e-3 * (1 - exp(-(kelvin(T) / 60 K)^3))))
        node warm(T = 300 K) -> layer strut(metal, 1 m, area = 1 cm²) -> node cold(T = 4 K); print strut.Q""",
        1e-4 * quad(lambda t: 1 / (0.02 / t - 3e-3 * np.expm1(-((t / 60) ** 3))), 4, 300, epsabs=1e-10)[0],
        1e-6,
    ),
    "Bar with a swinging end (NAFEMS T3)": (
        f"""{STEEL}node cold(T = 0 °C) -> layer bar(steel, 0.1 m, area = 1 m²) -> driven
        node driven(T = 0 °C + 100 K * sin(pi * time / 40 s)); transient(32 s) {{ print at(32 s, bar.T(80 mm)) }}""",
        swinging_bar(),
        0.01,
    ),
    "Half-space under a film": (
        f"""{STEEL}node gas(T = 100 °C) -> film(500 W/m²K, area = 1 m²) ->
        layer body(steel, 5 m, area = 1 m²) -> node deep
        transient(1 d, initial = 0 °C) {{ print at(1 min, body.T_from) }}""",
        100 * (1 - np.exp(BIOT**2) * erfc(BIOT)),
        0.01,
    ),
    "Heat into a half-space after a step": (
        f"""{STEEL}node face(T = 100 °C) -> layer body(steel, 5 m, area = 1 m²) -> node deep
        transient(1 min, initial = 0 °C) {{ print integral(body.Q) as kJ }}""",
        0.2 * 35 * np.sqrt(60 / np.pi / ALPHA),
        0.9,
    ),
    "Centre of a quenched cylinder": (
        quenched("cylinder(radius = 1 µm, length = 1 m)").replace("50 mm", "49.999 mm"),
        200 * (np.exp(-(ZEROS**2) * FOURIER) / (ZEROS * j1(ZEROS))).sum(),
        0.01,
    ),
    "Centre of a quenched sphere": (
        quenched("sphere(radius = 1 µm)").replace("50 mm", "49.999 mm"),
        -200 * ((-1.0) ** ORDERS * np.exp(-((ORDERS * np.pi) ** 2) * FOURIER)).sum(),
        0.01,
    ),
    "Time to cool by radiation": (
        """node ball(capacity = 500 J/K, initial = 1200 K) -> radiation(0.8, area = 0.01 m²) -> node room(T = 300 K)
        transient(2 h) { print when(ball.T < 500 K) }""",
        radiative_cooling_time(1200, 500, 300),
        0.09 / 0.05,
    ),
    "Peak of a transistor's pulse": (
        example("transistor_pulse", "transient(1 s, initial = 80 °C) { print max(junction.T) }"),
        80 - 2000 * FOSTER[0] @ np.expm1(-10 / FOSTER[1]),
        0.007,
    ),
    "Peak of a motor's duty cycle": (
        example("motor_duty_cycle", "transient(2 h, initial = 20 °C) { print max(winding.T) }"),
        motor(),
        0.011,
    ),
    "Warmest soil at 2 m over the year": (
        """material soil(k = 1.08 W/mK, density = 980 kg/m³, cp = 2570 J/kgK)
        node top(T = 15 °C - 5 K * cos(2 * pi * time / 1 yr)) -> layer ground(soil, 30 m, area = 1 m²) -> node deep
        periodic(1 yr) { print max(ground.T(2 m)) }""",
        15 + 5 * np.exp(-2 / SOIL_DEPTH),
        0.001,
    ),
    "Peak of a room's summer day": (
        example("summer_room", "periodic(1 d) { print max(room.T) }"),
        summer_room(),
        0.0015,
    ),
    "Peak loss of the basement over the year": (
        example("basement_year", "periodic(1 yr) { print max(loss) }"),
        (4 * basement_peak(24) - basement_peak(12)) / 3,
        0.02,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_page_gives_the_reference_and_our_value(case):
    model, reference, allowed = CASES[case]
    (result,) = results(model)
    assert result["value"] == pytest.approx(reference, abs=allowed)
    page = (ROOT / "docs" / "validation" / "time.md").read_text(encoding="utf-8")
    (row,) = [line for line in page.split("\n") if line.startswith(f"| {case} |")]
    *_, shown_reference, shown_ours, unit = (cell.strip() for cell in row.strip("|").split("|"))
    assert float(shown_reference) == pytest.approx(reference, rel=1e-5)
    assert float(shown_ours) == pytest.approx(result["value"], rel=1e-5, abs=result.get("error", 0) / 4)
    assert unit == result["unit"]
