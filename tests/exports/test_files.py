"""SciPy and VTK read our files back, and the command looks after the user's own."""

import numpy as np
import pytest
from click.testing import CliRunner
from pytest import approx
from scipy.io import mmread
from scipy.sparse.linalg import spsolve
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader

from tests.support import ROOT
from thermdsl.cli import thermdsl

ENDS = "node hot(T = 30 °C); node cold(T = 0 °C)\n"
LADDER = f"""{ENDS}resistance r(1 K/W)
    hot -> r -> node außen(heat = 6 W) -> r -> node b -> r -> cold"""
BLOCK = f"""{ENDS}material ziegel_ß(k = 2 W/mK)
    grid g(x = 0..1 m, y = 0..2 m, z = 0..3 m, cell = 0.5 m) {{
      region(ziegel_ß); void(x = 0.5..1 m); surface(hot, y = 0); surface(cold, y = 2 m)
    }}"""


@pytest.fixture
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(model, out, *more):
        (tmp_path / "m.therm").write_text(model, "utf-8")
        return CliRunner().invoke(thermdsl, ["export", "m.therm", "-o", out, *more], catch_exceptions=False)

    return run


def solved(folder):
    temperatures = spsolve(mmread(folder / "out.mtx").tocsc(), mmread(folder / "out.rhs.mtx"))
    return dict(zip((folder / "out.names.txt").read_text("utf-8").splitlines(), temperatures, strict=True))


def read_vtk(path):
    reader = vtkXMLRectilinearGridReader(file_name=str(path))
    reader.Update()
    grid = reader.GetOutput()
    bounds = np.zeros((grid.GetNumberOfCells(), 6))
    for cell, row in enumerate(bounds):
        grid.GetCellBounds(cell, row)
    arrays = {
        name: vtk_to_numpy(grid.GetCellData().GetArray(name)) for name in ("temperature", "heat_flux", "material")
    }
    return grid, bounds.reshape(-1, 3, 2).mean(axis=2), arrays


def test_scipy_solves_the_matrix(export, tmp_path):
    assert export(LADDER, "out.mtx").exit_code == 0
    assert solved(tmp_path) == approx({"außen": 24, "b": 12})


def test_a_grid_that_refines_itself_is_exported_on_its_settled_mesh(export, tmp_path):
    """The centre of a square with one warm side is a quarter of the way up, by symmetry."""
    sides = "surface(cold, x = 0); surface(cold, x = 1 m); surface(cold, y = 0); surface(hot, y = 1 m)"
    export(f"{ENDS}grid g(x = 0..1 m, y = 0..1 m) {{ region(1 W/mK); {sides} }}\nprint g.T(0.5 m, 0.5 m)", "out.mtx")
    cells = solved(tmp_path)
    places = np.array([name[2:-1].split(", ") for name in cells], float)
    (x, y), temperatures = (np.unique(along) for along in places.T), np.array(list(cells.values()))
    middle = [np.interp(0.5, y, column) for column in temperatures.reshape(len(x), len(y))]
    assert len(cells) > 100 and np.interp(0.5, x, middle) == approx(7.5, abs=0.1)


def test_vtk_reads_a_block(export, tmp_path):
    assert export(BLOCK, "out.vtr").exit_code == 0
    grid, centres, arrays = read_vtk(tmp_path / "out.vtr")
    solid = np.array([grid.IsCellVisible(cell) for cell in range(len(centres))], bool)
    assert grid.GetBounds() == (0, 1, 0, 2, 0, 3) and (solid == (centres[:, 0] < 0.5)).all()
    assert arrays["temperature"][solid] == approx(30 - 15 * centres[solid, 1])
    assert arrays["heat_flux"][solid] == approx(np.tile([0, 30, 0], (solid.sum(), 1)), abs=1e-9)
    assert (arrays["material"] == np.where(solid, 0, -1)).all()
    assert grid.GetFieldData().GetAbstractArray("material_names").GetValue(0) == "ziegel_ß"


def test_each_of_several_grids_has_a_file(export, tmp_path):
    tube = "grid tube(r = 1..2 m, z = 0..1 m) { region(1 W/mK); surface(hot, r = 1 m); surface(cold, r = 2 m) }"
    export(f"{BLOCK}\n{tube}", "out.vtr")
    assert sorted(path.name for path in tmp_path.glob("*.vtr")) == ["out-g.vtr", "out-tube.vtr"]
    _, centres, arrays = read_vtk(tmp_path / "out-tube.vtr")
    assert arrays["temperature"] == approx(30 - 30 * np.log2(centres[:, 0]), abs=0.05)
    assert arrays["heat_flux"][:, 0] == approx(30 / np.log(2) / centres[:, 0], rel=1e-3)


def test_a_section_is_no_part_of_the_circuit(export, tmp_path):
    model = (ROOT / "examples/wall_pictures.therm").read_text("utf-8").replace("  membrane(", "  node face; membrane(")
    assert export(model, "out.mtx").exit_code == 0
    assert list(solved(tmp_path)) == ["wall.face"]


def test_a_section_is_exported_with_its_walls_temperatures(export, tmp_path):
    model = f"{ENDS}series w {{ film(1 m²K/W); layer(1 W/mK, 2 m) }}\nprint w.section.U\n"
    done = export(model + "hot -> w -> cold", "out.vtr")
    assert (done.exit_code, done.stderr) == (0, "Wrote out.vtr\n")
    _, centres, arrays = read_vtk(tmp_path / "out.vtr")
    assert arrays["temperature"] == approx(20 - 10 * centres[:, 0])
    assert "`w.section` has no temperatures" in export(model, "out.vtr").stderr


@pytest.mark.parametrize(
    ("model", "out", "words"),
    [
        (f"{LADDER}\nb -> radiation glow(0.9, area = 1 m²) -> cold", "out.mtx", "`glow` depends on temperature"),
        (f"{ENDS}hot -> resistance(1 K/W) -> cold", "out.mtx", "no named free node"),
        (LADDER, "out.vtr", "has none"),
        ("a = 1", "out.cir", "no circuit"),
        ("node a(heat = 1 W) -> resistance(1 K/W) -> node b", "out.cir", "floating"),
        (LADDER, "m.therm", ".cir, .mtx or .vtr"),
        (LADDER, "m.therm/out.cir", "cannot be written"),
    ],
)
def test_a_refusal_writes_nothing(export, tmp_path, model, out, words):
    done = export(model, out)
    assert done.exit_code == 2 and words in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["m.therm"]


def test_the_circuit_beside_a_grid_is_named(export):
    done = export(f"{BLOCK}\nhot -> resistance leak(1 K/W) -> cold", "out.vtr", "--strict")
    assert done.exit_code == 2 and "not `leak`" in done.stderr


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_no_link_leads_a_write_over_the_model(export, tmp_path, link):
    (tmp_path / "m.therm").touch()
    getattr(tmp_path / "out.names.txt", link)(tmp_path / "m.therm")
    assert export(LADDER, "out.mtx").exit_code == 2
    assert (tmp_path / "m.therm").read_text("utf-8") == LADDER and not (tmp_path / "out.mtx").exists()
