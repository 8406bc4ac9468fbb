import pytest
from pytest import approx

from tests.support import codes, report, results, run, values


def test_names_may_be_used_before_they_are_declared_and_may_shadow_built_ins():
    model = "print wall.U, pi\nseries wall { layer(air, film) }\nmaterial air(k = 0.025 W/mK)\nfilm = 12.5 mm\npi = 3"
    assert values(model) == approx([2, 3])


def test_the_models_own_kinds_win():
    model = """
    define film(x) { resistance(x * 1 K/W) }
    conductance contact(4 W/K)
    series s { film(2); contact(count = 2); contact; contact(1 W/m²K, area = 1 m²) }
    print s.R"""
    assert values(model) == approx([2 + 1 / 8 + 1 / 4 + 1])


def test_unnamed_groups_are_see_through():
    model = "series wall { parallel { series { layer stud(1 W/mK, 2 m) } }; layer(1 W/mK, stud.thickness) }\n"
    assert values(model + "print wall.stud.U, wall.thickness") == approx([0.5, 4])


def test_loops():
    model = """
    for i in 1..0 { print 99 }
    for i in 1..n { for j in 1..i { size = i * j; resistance r[i, j](size * 1 K/W) } }
    n = 3
    x[1] = 1
    for i in 2..4 { x[i] = 2 * x[i - 1] }
    series stack { for d in [1, 2] m { layer(1 W/mK, d) } }
    for part in r { assert part.R > 0 }
    print r[3, 2].R, x[4], sum(x), stack.thickness"""
    assert values(model) == approx([6, 8, 15, 3])


def test_labels_show_the_values_of_loop_variables():
    model = """
    define part(size) { print size * 2 }
    part first(1)
    for i in 1..2 { x[i] = i; print x[i], i }
    for d in [50] mm { print 2 * d }"""
    assert [one["label"] for one in results(model)] == ["first: size * 2", "x[1]", "i", "x[2]", "i", "2 * 50 mm"]


def test_a_define_that_ends_in_an_element_is_that_element():
    model = """
    k = 2 W/mK
    define slab(thickness, k = k, twice = 2 * thickness) { series(count = 2) { layer core(k, twice) } }
    define wrapped() { slab(1 m) }
    slab a(1 m, area = 3 m²); a b(thickness = 2 m, count = 5); wrapped c(area = 1 m²)
    print a.G, a.core.thickness, a.thickness, b.G, c.core.G"""
    assert values(model) == approx([6, 2, 2, 15, 2])


def test_a_define_may_use_itself_if_it_ends():
    model = """
    define ladder(n) { series { resistance(1 K/W); for i in 1..min(n - 1, 1) { ladder(n - 1) } } }
    ladder l(20); print l.R"""
    assert values(model) == approx([20])


def test_an_assertion_in_a_define_runs_at_each_use():
    model = "define part(size) { resistance r(size); assert r.R < 2 K/W }\npart a(1 K/W); part b(3 K/W); print 1"
    assert [(one["text"], one["passed"]) for one in run(model)["assertions"]] == [
        ("a: r.R < 2 K/W", True),
        ("b: r.R < 2 K/W", False),
    ]


@pytest.fixture
def library(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "stuff.therm").write_text("material wool(k = 0.04 W/mK)\ndepth = 0.1 m")
    (tmp_path / "parts" / "walls.therm").write_text(
        'import "stuff.therm"\ndefine batt(d = depth) { layer(wool, d) }\n'
        'print "no"\nassert false\nfor i in 1..2 { print i }'
    )
    return tmp_path


def test_an_import_brings_declarations_and_no_questions(library):
    model = 'import "parts/walls.therm"\nimport "parts/stuff.therm"\nbatt b\nprint b.U, wool.k'
    assert (values(model, library), run(model, library)["assertions"]) == (approx([0.4, 0.04]), [])


def test_an_import_under_a_name(library):
    model = 'import "parts/walls.therm" as w\ndepth = 1 m\nseries s { w.batt(depth); w.batt }\nprint s.R_value, w.depth'
    assert values(model, library) == approx([27.5, 0.1])


def test_a_name_in_two_files_is_declared_twice(library):
    assert codes('import "parts/stuff.therm"\ndepth = 1 m\nprint depth', library) == ["duplicate-name"]


def test_a_mistake_in_an_import_shows_the_import_too(library):
    (library / "bad.therm").write_text("x = 1 m + 1 s")
    [mistake] = report('\nimport "bad.therm"\nprint x', library).diagnostics
    assert (mistake.file, mistake.line, [note.span.line for note in mistake.notes]) == ("bad.therm", 1, [2])


def test_imports_that_form_a_cycle_or_nest_too_deeply(tmp_path):
    for number in range(40):
        (tmp_path / f"{number}.therm").write_text(f'import "{number + 1}.therm"')
    (tmp_path / "loop.therm").write_text('import "./loop.therm"')
    assert codes('import "0.therm"', tmp_path) == ["limit"]
    assert codes('import "loop.therm"', tmp_path) == ["cycle"]


@pytest.mark.parametrize("name", ["missing.therm", "parts", "picture.png", "", "/dev/null"])
def test_an_import_that_cannot_be_read_has_no_cascade(library, name):
    (library / "picture.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01")
    assert codes(f'import "{name}"\nbatt b(wool)\nprint b.U', library) == ["unreadable-file"]
