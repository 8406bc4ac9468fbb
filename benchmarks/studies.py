"""100,000 draws of a wall against one run of it, and a sweep of 3D grids on two cores against one."""

import sys
import tempfile
from pathlib import Path

from harness import ROOT, THERMDSL, print_ratio, time_in_turn

WALL = """
k_gypsum = 0.16 W/mK
k_foam = 0.025 W/mK
k_brick = 1.5 W/mK
d = 50 mm

series wall(area = 1 m²) {
  film(9 W/m²K)
  layer(k_gypsum, 13 mm)
  layer core(k_foam, d)
  layer(k_brick, 100 mm)
  film(20 W/m²K)
}
node inside(T = 20 °C) -> wall -> node outside(T = -20 °C)

sample(
  100000,
  k_gypsum = normal(k_gypsum, 5 %),
  k_foam = normal(k_foam, 5 %),
  k_brick = normal(k_brick, 5 %),
  d = uniform(48..52 mm),
) {
  print mean(wall.Q), stdev(wall.Q), percentile(wall.core.T_to, 95 %)
}
"""

# ISO 10211 case 4, for bars of several widths.
BARS = """
width = 100 mm
node inside(T = 1 °C)
node outside(T = 0 °C)

grid wall(x = 0..1 m, y = 0..0.7 m, z = 0..1 m) {
  air(inside, film = 0.1 m²K/W)
  region(0.1 W/mK, y = 0..200 mm)
  region(50 W/mK, x = (1 m - width) / 2..(1 m + width) / 2, y = 0..600 mm, z = 475..525 mm)
  surface(outside, y = 0, film = 0.1 m²K/W)
}

sweep(width = steps(50..200 mm, 16)) { print wall.Q(inside) }
"""


def written(path: Path, model: str) -> Path:
    path.write_text(model, encoding="utf-8")
    return path


def draws(folder: Path) -> None:
    run = [*THERMDSL, "run"]
    many, one = [*run, written(folder / "wall.therm", WALL)], [*run, ROOT / "examples" / "three_layer_wall.therm"]
    ours, peer = time_in_turn(many, one, rounds=11)
    print_ratio("100,000 draws / one run", ours.seconds, peer.seconds, 5)


def cores(folder: Path) -> None:
    run = [*THERMDSL, "run", "--format", "json", written(folder / "bars.therm", BARS), "--jobs"]
    two, one = time_in_turn([*run, "2"], [*run, "1"], rounds=3)
    if two.output != one.output:
        sys.exit("the answers depend on the number of jobs")
    print_ratio("16 3D grids, two jobs / one job", two.seconds, one.seconds, 1 / 1.6)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        draws(Path(scratch))
        cores(Path(scratch))
