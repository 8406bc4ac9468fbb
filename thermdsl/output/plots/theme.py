"""Colours and type. The hues are Okabe and Ito's and Paul Tol's, which colour-blind readers can tell apart."""

from collections.abc import Mapping
from math import log
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap

from thermdsl.building.stacks import AIR_GAP

INK = "#1f2933"
FAINT = "#5f6b78"
RULE = "#d5dae0"
ALARM = "#cc3311"
WATER = "#0072b2"
LINES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
DASHES = ("-", "--", "-.", ":")
# Each with the conductivity, in W/(m·K), of the materials that it suggests: insulation is yellow, and metal blue.
_FILLS = {"#f3e6a0": 0.033, "#fad4dc": 0.015, "#d7e3a4": 0.07, "#dcc29e": 0.12, "#e9e4da": 0.2, "#b7e0d3": 0.5}
_FILLS |= {"#f0bfab": 1.1, "#c9ccd1": 2.2, "#d8c8e6": 6.0, "#b5e0f5": 30.0, "#8fa8d0": 150.0}
# Readers expect these in red, grey, brown and white, so they choose first.
_BY_WORD = {"brick": 1.1, "concrete": 2.2, "soil": 0.12}
_AIR = "#fcfeff"
# ColorBrewer's red-yellow-blue, which has no green to confuse, without the ends that are too dark for black lines.
TEMPERATURES = ListedColormap(colormaps["RdYlBu_r"](np.linspace(0.1, 0.92, 256)))
# For a family of curves that is too large for `LINES`.
SEQUENCE = "viridis"

TEXT, SMALL, TITLE = 9.0, 8.0, 11.0

# For what DejaVu Sans lacks: the usual fonts of Linux, Windows and macOS.
FURTHER_FONTS = ["Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Micro Hei", "Microsoft YaHei", "Yu Gothic"]
FURTHER_FONTS += ["Malgun Gothic", "Hiragino Sans", "Arial Unicode MS"]

SETTINGS: dict[Any, Any] = {
    "font.size": TEXT,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,
    "text.color": INK,
    "svg.fonttype": "none",
    "svg.hashsalt": "thermdsl",
    "axes.edgecolor": FAINT,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "hatch.linewidth": 0.5,
    "legend.fontsize": SMALL,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "savefig.pad_inches": 0.12,
    **{f"{axis}tick.{name}": value for axis in "xy" for name, value in (("color", FAINT), ("labelsize", SMALL))},
}


def fills_for(materials: Mapping[Any, tuple[str, float | None]]) -> dict[Any, str]:
    """For each name and conductivity the unused colour that suits it best. They are used again once all are."""
    fills: dict[Any, str] = {key: _AIR for key, (name, _) in materials.items() if name == AIR_GAP}
    known = {key: k for key, (name, _) in materials.items() for word, k in _BY_WORD.items() if word in name}
    others = {key: k for key, (_, k) in materials.items() if key not in known and key not in fills}
    unused: list[str] = []
    for key, k in (known | others).items():
        unused = unused or list(_FILLS)
        _, fills[key] = min((abs(log(_FILLS[colour] / (k or 1.0))), colour) for colour in unused)
        unused.remove(fills[key])
    return fills
