from math import acosh, log, pi, sinh

import pytest
from pytest import approx

from tests.support import codes, command, compiled, report, values
from thermdsl.building.catalogue import chapters
from thermdsl.model.program import STANDARD_FOLDER

ENTRIES = [entry for chapter in chapters() for group in chapter.groups for entry in group.entries]
SOUND = {
    "air_gap": {"thickness": "20 mm", "flow": '"up"'},
    "ventilation": {"flow": "100 m³/h"},
    "pin_fin": {"material": "std.copper", "diameter": "5 mm", "length": "5 cm", "h": "20 W/m²K"},
    "straight_fin": {"material": "std.copper", "thickness": "2 mm", "width": "1 m", "length": "5 cm", "h": "20 W/m²K"},
    "buried_pipe": {"material": "1 W/mK", "diameter": "1 m", "depth": "100 m", "length": "3 m"},
    "buried_sphere": {"material": "1 W/mK", "diameter": "1 m", "depth": "100 m"},
    "vertical_pipe": {"material": "1 W/mK", "diameter": "1 m", "length": "100 m"},
    "two_pipes": {
        "material": "1 W/mK",
        "first_diameter": "0.1 m",
        "second_diameter": "0.2 m",
        "distance": "1 m",
        "length": "1 m",
    },
    "pipe_in_slab": {"material": "1 W/mK", "diameter": "0.1 m", "thickness": "10 m", "length": "1 m"},
    "eccentric_pipes": {
        "material": "1 W/mK",
        "inner_diameter": "0.1 m",
        "outer_diameter": "0.4 m",
        "offset": "0",
        "length": "1 m",
    },
    "disc": {"material": "1 W/mK", "diameter": "3 m"},
}


def part(kind, **changes):
    arguments = ", ".join(f"{name} = {value}" for name, value in (SOUND[kind] | changes).items())
    return f"std.{kind} part({arguments})\nprint part.{'R_value' if kind == 'air_gap' else 'G'}"


def test_the_catalogue_holds_every_name_and_each_works_without_a_warning():
    block = compiled("").standard_library().block
    defines = [name for file in block.with_imports() for name in file.defines]
    assert sorted(entry.name for entry in ENTRIES) == sorted([*block.part_names(), *defines])
    assert sorted(defines) == sorted(SOUND)
    assert codes("\n".join(f"print std.{name}" for name in block.part_names())) == []


def test_the_library_is_formatted():
    assert command("fmt", "--check", *STANDARD_FOLDER.glob("*.therm")).returncode == 0


@pytest.mark.parametrize(
    ("kind", "expected"),
    {
        # The first five are the examples of the ht package.
        "buried_pipe": 3.146071454894645,
        "buried_sphere": 6.298932638776527,
        "vertical_pipe": 104.86893910124888,
        "two_pipes": 1.188711034982268,
        "pipe_in_slab": 1.2963749299921428,
        "eccentric_pipes": 2 * pi / log(4),
        "disc": 6,
        "ventilation": 100 / 3,
    }.items(),
)
def test_a_conductance(kind, expected):
    assert values(part(kind)) == approx([expected], rel=1e-12)


def test_an_eccentric_pipe_in_a_huge_one_is_a_buried_pipe():
    huge = part("eccentric_pipes", outer_diameter="2 km", offset="999.8 m")
    assert values(huge) == approx([2 * pi / acosh(4)], rel=1e-4)


@pytest.mark.parametrize(("depth", "shortfall"), [(0.75, 0.023), (1, 0.006)])
def test_the_buried_sphere_is_as_close_to_the_series_of_images_as_it_says(depth, shortfall):
    angle = acosh(2 * depth)
    exact = 2 * pi * sum(sinh(angle) / sinh(image * angle) for image in range(1, 60))
    assert 1 - values(part("buried_sphere", depth=f"{depth} m"))[0] / exact == approx(shortfall, abs=5e-4)


@pytest.mark.parametrize(
    ("kind", "section", "perimeter"), [("pin_fin", pi * 0.0025**2, pi * 0.005), ("straight_fin", 0.002, 2.004)]
)
def test_a_fin_agrees_with_a_ladder_of_slices(kind, section, perimeter):
    ladder = f"""node n[0](T = 1 °C); node air(T = 0 °C)
    for i in 1..100 {{
      n[i - 1] -> layer(std.copper, if(i == 1, 0.25 mm, 0.5 mm), area = {section} m²) -> node n[i]
      n[i] -> film(20 W/m²K, area = {perimeter} m * 0.5 mm) -> air
    }}
    print n[0].Q"""
    assert values(part(kind)) == approx(values(ladder), rel=1e-5)


def test_a_fin_takes_a_resistance_no_film_or_a_law():
    assert values(part("pin_fin", h="0.05 m²K/W")) == approx(values(part("pin_fin")))
    assert values(part("pin_fin", h="0 W/m²K")) == [0]
    law = (
        part("pin_fin", h="(base.T - air.T) * 0.5 W/m²K²")
        + "\nnode base(heat = part_heat) -> part -> node air(T = 0 °C)"
    )
    (conductance,) = values(part("pin_fin"))
    assert values(f"{law}\npart_heat = {40 * conductance} W") == approx([conductance])


@pytest.mark.parametrize(
    ("thickness", "flow", "expected"),
    [
        (0, "up", 0),
        (2, "down", 0.044),
        (6, "up", 0.12),
        (20, "horizontal", 0.175),
        (75, "down", 0.215),
        (300, "up", 0.16),
    ],
)
def test_an_air_gap(thickness, flow, expected):
    model = part("air_gap", thickness=f"{thickness} mm", flow=f'"{flow}"') + ", part.thickness"
    assert values(model) == approx([expected, thickness / 1000])


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("air_gap", {"thickness": "301 mm"}),
        ("pin_fin", {"material": "std.eps"}),
        ("straight_fin", {"material": "std.eps"}),
        ("buried_pipe", {"depth": "0.5 m"}),
        ("buried_sphere", {"depth": "0.7 m"}),
        ("vertical_pipe", {"length": "4 m"}),
        ("two_pipes", {"distance": "0.15 m"}),
        ("pipe_in_slab", {"thickness": "0.12 m"}),
        ("eccentric_pipes", {"offset": "0.2 m"}),
    ],
)
def test_a_limit_of_validity_is_one_error_at_the_use(kind, change):
    (found,) = report(part(kind, **change)).diagnostics
    assert (found.code, found.file, found.line) == ("failed-requirement", "model.therm", 1)


@pytest.mark.parametrize("kind", SOUND)
def test_a_wrong_argument_is_one_error_at_that_argument(kind):
    for name in SOUND[kind]:
        for wrong in ("3 kg", "7", '"sideways"', "-1 m", "std.Rsi * 1 m"):
            (found,) = report(part(kind, **{name: wrong})).diagnostics
            assert (found.severity, found.span.text) == ("error", wrong)
            assert f"`{name}`" in found.message


def test_a_material_can_be_copied_with_a_change():
    assert values("std.mineral_wool batt(k = 0.035 W/mK)\nprint batt.k, batt.density") == [0.035, 32]


def test_the_command_searches_names_notes_and_groups():
    def found(*words):
        return [line.split()[0] for line in command("materials", *words).stdout.splitlines() if line.startswith("std.")]

    assert found("Stainless", "steel") == ["std.stainless_steel"]
    assert found("drywall") == ["std.plasterboard"]
    assert "std.xps" in found("insulation")
    assert len(found()) == sum(entry.code.startswith("material ") for entry in ENTRIES)
    missed = command("materials", "stel")
    assert (missed.returncode, "Did you mean steel?" in missed.stderr) == (2, True)
