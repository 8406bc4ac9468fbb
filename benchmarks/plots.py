"""Plotting a grid of a million cells, against solving it. Run with: python benchmarks/plots.py"""

import tempfile
from pathlib import Path

from harness import THERMDSL, print_ratio, time_in_turn

ENDS = "node inside(T = 20 °C); node outside(T = 0 °C)\n"
PAINTS = """{
  region(0.04 W/mK)
  region(2 W/mK, x = 0.3..0.5 m, y = 0..0.8 m)
  surface(inside, y = 0, film = 8 W/m²K)
  surface(outside, y = 1 m, film = 25 W/m²K)
}
print g.Q(inside), g.T_min(inside)
"""
GRIDS = {
    "1000 × 1000 cells": "grid g(x = 0..1 m, y = 0..1 m, cell = 1 mm) ",
    "100 × 100 × 100 cells": "grid g(x = 0..1 m, y = 0..1 m, z = 0..1 m, cell = 10 mm) ",
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        solved, plotted = Path(folder, "solved.therm"), Path(folder, "plotted.therm")
        for name, grid in GRIDS.items():
            solved.write_text(ENDS + grid + PAINTS, "utf-8")
            plotted.write_text(ENDS + grid + PAINTS + "plot g\n", "utf-8")
            run = [*THERMDSL, "run", "--plots", folder]
            alone, both = time_in_turn([*run, solved], [*run, plotted], rounds=3)
            print_ratio(
                f"{name}, the time that `plot` adds / the solve", both.seconds - alone.seconds, alone.seconds, 1
            )


if __name__ == "__main__":
    main()
