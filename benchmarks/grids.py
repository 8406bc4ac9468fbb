"""Grids against FiPy with multigrid. With `--large`, also the growth from one million cells to ten."""

import json
import sys
import tempfile
from pathlib import Path

from harness import ROOT, THERMDSL, Timing, print_ratio, time_in_turn

RUN = [*THERMDSL, "run", "--format", "json"]
BLOCK = """
node hot(T = 20 °C); node cold(T = 0 °C)
grid block(x = 0..1 m, y = 0..1 m, {depth}cell = 1 m / {cells}) {{
  region(0.04 W/mK)
  region(50 W/mK, x = 0.4..0.6 m, y = 0.2..1 m)
  surface(hot, y = 0)
  surface(cold, y = 1 m)
}}
print block.Q(hot)
"""


def block(folder: Path, cells: int, axes: int) -> list[str | Path]:
    path = folder / f"block_{cells}_{axes}.therm"
    path.write_text(BLOCK.format(cells=cells, depth="z = 0..1 m, " * (axes == 3)), encoding="utf-8")
    return [*RUN, path]


def first_result(timing: Timing) -> dict:
    return json.loads(timing.output)["results"][0]


def against_fipy(folder: Path, cells: int, axes: int) -> Timing:
    fipy = [sys.executable, ROOT / "benchmarks" / "grid_peer.py", str(cells), str(axes)]
    ours, peer = time_in_turn(block(folder, cells, axes), fipy, rounds=3)
    if abs(first_result(ours)["value"] / float(peer.output) - 1) > 1e-5:
        sys.exit(f"the heat flows differ: {first_result(ours)['value']} and {peer.output}")
    print_ratio(f"{cells}^{axes} cells / FiPy, time", ours.seconds, peer.seconds, 1 / 1.3)
    print_ratio(f"{cells}^{axes} cells / FiPy, memory", ours.megabytes, peer.megabytes, 0.6, "MB")
    return peer


def proven_corner(folder: Path, peer: Timing) -> None:
    """`tolerance` is a part of the largest flow, 60 W, so 0.1 % of the 46 W asked for is 0.075 %."""
    model = (ROOT / "examples" / "iso10211_case3.therm").read_text(encoding="utf-8").partition("\nprint")[0]
    path = folder / "corner.therm"
    path.write_text(model.replace("2150 mm) {", "2150 mm, tolerance = 0.075 %) {") + "\nprint corner.Q(lower)", "utf-8")
    (ours,) = time_in_turn([*RUN, path], rounds=3)
    result = first_result(ours)
    if not (result["proven"] and result["error"] <= 1e-3 * result["value"]):
        sys.exit(f"not proven to 0.1 %: {result}")
    print_ratio("ISO 10211 case 3 to a proven 0.1 % / FiPy's 100^3 cells", ours.seconds, peer.seconds, 1 / 3)


def growth(folder: Path) -> None:
    for axes, sides in ((2, (1000, 3160)), (3, (100, 215))):
        small, large = time_in_turn(*(block(folder, side, axes) for side in sides), rounds=1)
        more = (sides[1] / sides[0]) ** axes
        print_ratio(f"{axes}D, {more:.1f} times the cells, time", large.seconds, small.seconds, 1.3 * more)
        print_ratio(f"{axes}D, {more:.1f} times the cells, memory", large.megabytes, small.megabytes, 1.1 * more, "MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        against_fipy(Path(name), 1000, 2)
        proven_corner(Path(name), against_fipy(Path(name), 100, 3))
        if "--large" in sys.argv:
            growth(Path(name))
