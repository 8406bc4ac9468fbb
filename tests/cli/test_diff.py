import subprocess

import pytest

from tests.support import command, outside_program, report
from thermdsl.interpreter.changes import changes_between

MODEL = (
    'import "parts/stuff.therm"\nlayer slab(wool, 100 mm)\nprint slab.U, slab.thickness\nassert slab.U < 0.45 W/m²K\n'
)


@pytest.fixture
def repository(tmp_path):
    def git(*arguments):
        who = ["-c", "user.name=thermdsl", "-c", "user.email=thermdsl@localhost", "-c", "commit.gpgsign=false"]
        subprocess.run([outside_program("git"), *who, *arguments], cwd=tmp_path, check=True, capture_output=True)

    (tmp_path / "my walls" / "parts").mkdir(parents=True)
    (tmp_path / "my walls" / "wall.therm").write_text(MODEL, "utf-8")
    git("init")
    for k in (0.02, 0.04):
        (tmp_path / "my walls" / "parts" / "stuff.therm").write_text(f"material wool(k = {k} W/mK)")
        git("add", ".")
        git("commit", "-m", f"Set k to {k}")
    return tmp_path / "my walls"


def test_moving_lines_changes_nothing(repository):
    (repository / "wall.therm").write_text("# a comment\n" + "\n".join(reversed(MODEL.splitlines())), "utf-8")
    done = command("diff", "wall.therm", cwd=repository)
    assert (done.returncode, done.stdout) == (0, "No result differs (3 compared).\n")


def test_imports_are_read_at_the_revision(repository):
    (repository / "parts" / "stuff.therm").write_text("material wool(k = 0.05 W/mK)")
    done = command("diff", repository / "wall.therm")
    assert done.returncode == 1
    assert " ".join(done.stdout.splitlines()[2].split()) == "slab.U 0.4 W/(m²·K) 0.5 W/(m²·K) +25 %"
    assert done.stdout.splitlines()[3].split()[-3:] == ["holds", "fails", "changed"]
    earlier = command("diff", "wall.therm", "--rev", "HEAD~1", "--format", "markdown", cwd=repository)
    assert "| slab.U | 0.2 W/(m²·K) | 0.5 W/(m²·K) | +150 % |" in earlier.stdout


def test_a_new_file_has_only_added_results(repository):
    (repository / "new.therm").write_text("print 1 W")
    done = command("diff", "new.therm", cwd=repository)
    assert (done.returncode, done.stdout.splitlines()[2].split()[-1]) == (1, "added")


def test_two_files_and_a_change_in_temperature(tmp_path):
    (tmp_path / "old.therm").write_text("warm = 20 °C\nprint warm, 1", "utf-8")
    (tmp_path / "new.therm").write_text("warm = 22 °C\nprint warm", "utf-8")
    lines = command("diff", "new.therm", "old.therm", cwd=tmp_path).stdout.splitlines()
    assert [" ".join(line.split()) for line in lines[2:4]] == ["warm 20 °C 22 °C +2 K", "1 1 removed"]


@pytest.mark.parametrize("revision", ["nowhere", "--output=x"])
def test_an_unknown_revision(repository, revision):
    done = command("diff", "wall.therm", f"--rev={revision}", cwd=repository)
    assert (done.returncode, done.stderr) == (2, f"Error: The repository has no revision {revision}.\n")


def test_a_change_inside_a_results_error_does_not_count():
    model = """node a(T = 10 °C); node b(T = 0 °C)
    grid g(x = 0..1 m, y = 0..1 m, tolerance = {} %) {{
      region(1 W/mK); region({} W/mK, x = 0..0.5 m, y = 0..0.5 m); surface(a, x = 0); surface(b, x = 1 m)
    }}
    print g.Q(a)"""
    coarse, fine, other = (report(model.format(*inputs)) for inputs in [(2, 5), (0.1, 5), (0.1, 6)])
    assert coarse.results[0].value != fine.results[0].value
    assert (changes_between(coarse, fine), len(changes_between(fine, other)[0])) == (([], 1), 1)
