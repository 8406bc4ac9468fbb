"""Draws picture records with matplotlib. Import it only when there is something to draw."""

import logging
import warnings
from collections.abc import Callable
from io import BytesIO
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

from thermdsl.interpreter.pictures.records import Bars, Chart, Circuit, GridPicture, Histogram, Wall
from thermdsl.interpreter.records import Picture
from thermdsl.output.plots import charts, circuits, grids, walls
from thermdsl.output.plots.page import Page
from thermdsl.output.plots.theme import FURTHER_FONTS, SETTINGS
from thermdsl.output.style import Style

_DRAWERS: dict[type, Callable[[Page, Any], None]] = {
    Chart: charts.draw_chart,
    Bars: charts.draw_bars,
    Histogram: charts.draw_histogram,
    Wall: walls.draw_wall,
    Circuit: circuits.draw_circuit,
    GridPicture: grids.draw_grid,
}
# With no date or program version in it, a picture changes only when the model does.
_NO_METADATA = {"svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]), "png": {"Software": None}}
_DOTS_PER_INCH = 180
# It would tell of each font that has no bold face.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


def render(picture: Picture, style: Style, form: str = "svg") -> bytes:
    """The same bytes on every run, whatever the user's own matplotlib settings are."""
    further = [font for font in FURTHER_FONTS if form == "png" and font in get_font_names()]
    with (
        matplotlib.style.context(["default", SETTINGS, {"font.family": ["sans-serif", *further]}]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", ".*(missing from font|currently does not support)")  # an SVG's reader has it
        file = BytesIO()
        figure = figure_of(picture, style)
        figure.savefig(file, format=form, dpi=_DOTS_PER_INCH, bbox_inches="tight", metadata=_NO_METADATA[form])
    return file.getvalue()


def figure_of(picture: Picture, style: Style) -> Figure:
    page = Page(style)
    _DRAWERS[type(picture)](page, picture)
    return page.figure
