"""The drawings and their files."""

import subprocess
import sys
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.style import context
from matplotlib.text import Text

from tests.support import ROOT, command, compiled
from thermdsl.interpreter.driver import run_model
from thermdsl.interpreter.options import Options
from thermdsl.output.plots import figure_of, render
from thermdsl.output.plots.theme import SETTINGS
from thermdsl.output.style import Style

ENDS = "node inside(T = 20 °C); node outside(T = -5 °C)\n"
WALL = f"{ENDS}inside -> layer w(1 W/mK, 100 mm, area = 1 m²) -> outside\nplot w\n"
CROWDED = {
    "thin layers": f"""{ENDS}series w(area = 1 m²) {{
        film(8 W/m²K); for i in 1..9 {{ layer foil[i](0.001 W/mK * i^2, 0.05 mm); contact(90 W/m²K) }}
        layer(0.5 W/mK, 300 mm, heat = 20 W); layer paint(1 W/mK, 0.1 mm); film(25 W/m²K) }}
        inside -> w -> outside; plot w""",
    "network": (ROOT / "examples/basement_network.therm").read_text("utf-8") + "plot inside",
    "all joined to all": """for i in 1..5 { node n[i](heat = i * 1 W) }
        for i in 1..5 { for j in i + 1..5 { n[i] -> resistance(i * 1 K/W) -> n[j] } }
        n[1] -> radiation(0.9, area = 1 m²) -> node sky(T = 0 °C); plot sky""",
    "bar through a slab": f"""{ENDS}grid g(x = 0..1 m, y = 0..0.1 m, z = 0..2 m, cell = 0.2 m) {{
        region(0.1 W/mK); region(50 W/mK, x = 0.4..0.5 m, z = 1..1.1 m)
        surface(inside, y = 0, film = 8 W/m²K); surface(outside, y = 0.1 m) }}; plot g""",
    "misplaced paint": "grid g(x = 0..1 m, y = 0..1 m) { region(1 W/mK, x = 0..40 m) }; plot g",
    "studies": """a = 1 m; b = 1 W
        sweep(a = [1, 10, 100, 1000] m, b = steps(1..2 W, 3)) { plot a * b, b }
        sample(99, a = normal(1 m, 1 cm)) { plot a }; plot sensitivity(b / a)
        sample(9, b = normal(1 W, 1 %)) { transient(1 s) { plot b * time } }""",
}


def pictures(model):
    report = run_model(compiled(model), Options(pictures=True))
    assert report.pictures, report.diagnostics
    return report.pictures


def words(svg):
    return [element.text for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def shown_texts(figure):
    """Ticks outside an axis's limits exist, but are not drawn."""
    drawn, draw = [], Text.draw
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", lambda text, renderer: drawn.append(text) or draw(text, renderer))
        FigureCanvasAgg(figure).draw()
    return [text for text in drawn if text.get_visible() and text.get_text()]


@pytest.mark.parametrize("name", CROWDED)
def test_no_two_labels_collide(name):
    for picture in pictures(CROWDED[name]):
        with context(["default", SETTINGS]):
            boxes = [
                (text.get_text(), Text.get_window_extent(text)) for text in shown_texts(figure_of(picture, Style()))
            ]
        assert len(boxes) > 5
        assert not [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.padded(-0.5).overlaps(other)]


@pytest.mark.parametrize("thin", ["layer(0.01 W/mK, 10 mm)", "layer(1 W/mK, 1e-3 mm); contact(1 m²K/W)"])
def test_the_temperatures_of_a_thin_layer_stand_on_their_own_sides(thin):
    (wall,) = pictures(f"""{ENDS}series w(area = 1 m²) {{
        film(1 m²K/W); {thin}; layer(0.01 W/mK, 220 mm); film(1 m²K/W) }}
        inside -> w -> outside; plot w""")
    with context(["default", SETTINGS]):
        across = {one.get_text(): Text.get_window_extent(one).x0 for one in shown_texts(figure_of(wall, Style()))}
    assert across["20.0"] < across["19.0"] < across["18.0"]


def test_axes_carry_the_units_that_are_asked_for():
    (wall,) = pictures(WALL)
    assert {"depth (mm)", "temperature (°C)", "20.0", "−5.0"} <= set(words(render(wall, Style())))
    assert {"depth (in)", "temperature (°F)", "68.0", "23.0"} <= set(words(render(wall, Style("us"))))


def test_a_title_stays_text():
    title = "$x^$ & <script>壁</script> 5 % _a"
    (wall,) = pictures(WALL.replace("plot w", f'plot "{title}", w'))
    svg = render(wall, Style())
    assert title in words(svg) and b"<script" not in svg


def test_each_run_writes_the_same_bytes_and_says_where(tmp_path):
    model = ROOT / "examples/wall_pictures.therm"
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nfont.size: 30\nbackend: TkAgg\n")
    first = command("run", model, "--plots", "a/b", cwd=tmp_path, env={"PYTHONHASHSEED": "1"})
    command("run", model, "--plots", tmp_path / "c", env={"PYTHONHASHSEED": "2"})
    names = [f"wall_pictures-{label}.svg" for label in ("wall", "wall-section", "circuit-of-inside")]
    assert first.stderr.splitlines() == [f"Wrote {Path('a/b', name)}" for name in names]
    assert all((tmp_path / "a/b" / name).read_bytes() == (tmp_path / "c" / name).read_bytes() for name in names)


def test_pictures_get_safe_names_of_their_own(tmp_path):
    model = WALL + 'plot "../W", w'
    done = command("run", "-", "--plot-format", "png", "--format", "json", input=model, cwd=tmp_path)
    assert (done.returncode, done.stdout[0]) == (0, "{")
    assert {path.name: path.read_bytes()[1:4] for path in tmp_path.iterdir()} == {
        "model-w.png": b"PNG",
        "model-W-2.png": b"PNG",
    }


def test_a_picture_never_replaces_a_file_that_the_model_reads(tmp_path):
    (tmp_path / "m-w.svg").write_text("d = 1 m\n")
    (tmp_path / "m.therm").write_text(f'import "m-w.svg"\n{WALL}', "utf-8")
    done = command("run", "m.therm", cwd=tmp_path)
    assert done.returncode == 2 and "left alone" in done.stderr
    assert (tmp_path / "m-w.svg").read_text() == "d = 1 m\n"


def test_check_does_not_load_matplotlib():
    script = (
        "from tests.support import checked; import sys; checked(sys.argv[1]); sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, WALL], cwd=ROOT).returncode == 0
