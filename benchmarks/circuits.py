"""Start-up against importing lark and pint, and a large written-out netlist against ngspice."""

import json
import random
import re
import sys
import tempfile
from pathlib import Path

from harness import ROOT, THERMDSL, print_ratio, time_in_turn


def lattice(side: int) -> list[tuple[str, str, float]]:
    draw = random.Random(0)
    pairs = [((i, j), (i + 1, j)) for i in range(side - 1) for j in range(side)]
    pairs += [((i, j), (i, j + 1)) for i in range(side) for j in range(side - 1)]
    return [("n{}_{}".format(*one), "n{}_{}".format(*other), round(draw.uniform(0.5, 2), 3)) for one, other in pairs]


def write_model(side: int, path: Path) -> Path:
    last = f"n{side - 1}_{side - 1}"
    held = {"n0_0": "(T = 100 °C)", last: "(T = 0 °C)"}
    lines = [f"node n{i}_{j}{held.get(f'n{i}_{j}', '')}" for i in range(side) for j in range(side)]
    lines += [f"{one} -> resistance({size} K/W) -> {other}" for one, other, size in lattice(side)]
    path.write_text("\n".join([*lines, "print n0_0.Q\n"]), encoding="utf-8")
    return path


def write_deck(side: int, path: Path) -> Path:
    lines = ["lattice", "Vhot n0_0 0 100", f"Vcold n{side - 1}_{side - 1} 0 0"]
    lines += [f"R{number} {one} {other} {size}" for number, (one, other, size) in enumerate(lattice(side))]
    control = [".control", "set numdgt=12", "op", "print -i(Vhot)", "quit", ".endc", ".end\n"]
    path.write_text("\n".join(lines + control))
    return path


def start_up() -> None:
    wall = [*THERMDSL, "run", ROOT / "examples" / "three_layer_wall.therm"]
    ours, peer = time_in_turn(wall, [sys.executable, "-c", "import lark, pint"], rounds=21)
    print_ratio("three-layer wall / import lark, pint", ours.seconds, peer.seconds, 1.5)


def netlist(folder: Path) -> None:
    small, large = (write_model(side, folder / f"{side}.therm") for side in (100, 315))
    run = [*THERMDSL, "run", "--format", "json"]
    spice = ["ngspice", "-b", write_deck(100, folder / "lattice.cir")]
    ours, peer, tenfold = time_in_turn([*run, small], spice, [*run, large], rounds=3)
    flow = json.loads(ours.output)["results"][0]["value"]
    current = float(re.findall(r"-i\(vhot\) = (\S+)", peer.output)[0])
    if abs(flow / current - 1) > 1e-9:
        sys.exit(f"the answers differ: {flow} W and {current} A")
    print_ratio("19,800 links / ngspice", ours.seconds, peer.seconds, 1 / 1.5)
    print_ratio("197,820 links / 19,800 links", tenfold.seconds, ours.seconds, 12)


if __name__ == "__main__":
    start_up()
    with tempfile.TemporaryDirectory() as scratch:
        netlist(Path(scratch))
