"""A year of weather against a steady run, an RC network against ngspice, and memory against duration."""

import json
import re
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from harness import THERMDSL, print_ratio, time_in_turn, time_once

RUN = [*THERMDSL, "run", "--format", "json"]

WALL = """
weather site("site.epw")
material plaster(k = 0.57 W/mK, density = 1300 kg/m³, cp = 1000 J/kgK)
material block(k = 0.5 W/mK, density = 1400 kg/m³, cp = 1000 J/kgK)
material wool(k = 0.035 W/mK, density = 30 kg/m³, cp = 1030 J/kgK)
material brick(k = 0.77 W/mK, density = 1700 kg/m³, cp = 800 J/kgK)
material render(k = 1 W/mK, density = 1800 kg/m³, cp = 1000 J/kgK)
series wall(area = 1 m²) {
  film(7.7 W/m²K); node face
  layer(plaster, 13 mm); layer(block, 100 mm); layer(wool, 120 mm); layer(brick, 102 mm); layer(render, 20 mm)
  node skin(heat = 0.3 * site.solar * 1 m²); film(25 W/m²K)
}
node inside(T = 20 °C) -> wall -> node outside(T = site.T)
"""
QUESTIONS = "print integral(wall.Q), max(wall.Q), min(wall.face.T)"

ROWS, COLUMNS = 25, 40
EDGE = 1e-3


def write(path: Path, text: str) -> Path:
    path.write_text(text, encoding="utf-8")
    return path


def write_weather(path: Path) -> None:
    """Seasons and days with random spells and clouds, so that no two hours are alike."""
    draw, hours = np.random.default_rng(0), np.arange(8760)
    spells = np.convolve(draw.normal(0, 0.6, 8760), np.ones(48), "same")
    daily = -np.cos(2 * np.pi * hours / 24)
    temperature = 10 - 12 * np.cos(2 * np.pi * hours / 8760) + 4 * daily + spells
    sun = np.maximum(0, 800 * daily) * draw.uniform(0.2, 1, 8760)
    lines = [*["COMMENTS"] * 7, "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"]
    for hour in hours.tolist():
        day = date(2023, 1, 1) + timedelta(hour // 24)
        fields = [2023, day.month, day.day, hour % 24 + 1, 0, "?", round(temperature[hour], 1), 0, 70, 0, 0, 0, 0]
        lines.append(",".join(map(str, [*fields, round(sun[hour]), *[0] * 21])))
    write(path, "\n".join(lines))


def weather(folder: Path) -> None:
    write_weather(folder / "site.epw")
    steady = write(folder / "steady.therm", WALL + "print wall.Q")
    year, decade = (write(folder / f"{n}.therm", f"{WALL}transient({n} yr) {{ {QUESTIONS} }}") for n in (1, 10))
    ours, peer = time_in_turn([*RUN, year], [*RUN, steady])
    print_ratio("a year of weather / the steady state", ours.seconds, peer.seconds, 5)
    print_ratio("memory for ten years / for one", time_once([*RUN, decade]).megabytes, ours.megabytes, 1.2, "MB")


def network() -> tuple[list[tuple[str, str, float]], dict[str, float]]:
    """A lattice of resistances with a capacity at each node. Its last column is cooled."""
    draw = np.random.default_rng(0)
    pairs = [(f"n{i}_{j}", f"n{i + 1}_{j}") for i in range(ROWS - 1) for j in range(COLUMNS)]
    pairs += [
        (f"n{i}_{j}", f"n{i}_{j + 1}" if j < COLUMNS - 1 else "sink") for i in range(ROWS) for j in range(COLUMNS)
    ]
    capacities = {f"n{i}_{j}": round(10 ** draw.uniform(-2, 0), 4) for i in range(ROWS) for j in range(COLUMNS)}
    return [(*pair, round(draw.uniform(0.5, 2), 3)) for pair in pairs], capacities


def write_model(folder: Path, pulses: int, tolerance: str) -> Path:
    links, capacities = network()
    heat = f", heat = interpolate(time, [0, {EDGE}, 1, {1 + EDGE}] s, [0, 10, 10, 0] W, repeat = 4 s)"
    lines = [f"node {name}(capacity = {size} J/K{heat * (name == 'n0_0')})" for name, size in capacities.items()]
    lines += ["node sink(T = 0 °C)", *(f"{one} -> resistance({size} K/W) -> {other}" for one, other, size in links)]
    questions = f"print max(n0_0.T), at({4 * pulses} s, n0_0.T), at({4 * pulses} s, n3_3.T)"
    lines.append(f"transient({4 * pulses} s, tolerance = {tolerance}) {{ {questions} }}")
    return write(folder / f"network{tolerance}.therm", "\n".join(lines))


def write_deck(folder: Path, pulses: int, step: float) -> Path:
    links, capacities = network()
    lines = ["lattice", f"I1 0 n0_0 PULSE(0 10 0 {EDGE} {EDGE} {1 - EDGE} 4)", "Vsink sink 0 0", ".save n0_0 n3_3"]
    lines += [f"C{name} {name} 0 {size}" for name, size in capacities.items()]
    lines += [f"R{number} {one} {other} {size}" for number, (one, other, size) in enumerate(links)]
    shown = ["let last = length(time) - 1", "print vecmax(n0_0) n0_0[last] n3_3[last]"]
    control = [".control", "set numdgt=12", f"tran {step} {4 * pulses} 0 {step}", *shown, "quit", ".endc", ".end\n"]
    return write(folder / "network.cir", "\n".join([*lines, ".options noinit norefvalue", *control]))


def rc_network(folder: Path, pulses: int) -> None:
    """ngspice is given the longest step with which it comes within the default tolerance, as thermdsl must."""

    def printed(output: str) -> np.ndarray:
        return np.array([result["value"] for result in json.loads(output)["results"]])

    exact = printed(time_once([*RUN, write_model(folder, pulses, "1e-8")]).output)
    for step in 2.0 ** -np.arange(10):
        spice = ["ngspice", "-b", write_deck(folder, pulses, step)]
        found = np.array(re.findall(r"[\])] = (\S+)", time_once(spice).output)[-3:], float)
        if np.abs(found - exact).max() <= 1e-4 * exact[0]:
            break
    else:
        sys.exit(f"the answers differ: {exact} °C and {found} V")
    ours, peer = time_in_turn([*RUN, write_model(folder, pulses, "1e-4")], spice)
    errors = (np.abs(values - exact).max() for values in (printed(ours.output), found))
    print("errors: thermdsl {:.1e} K, ngspice {:.1e} K".format(*errors), f"with steps of at most {step} s")
    print_ratio(f"1,000 nodes, {pulses} pulse{'s' * (pulses > 1)} / ngspice", ours.seconds, peer.seconds, 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        weather(Path(scratch))
        rc_network(Path(scratch), 10)
        rc_network(Path(scratch), 1)  # here start-up is nearly all of our time
