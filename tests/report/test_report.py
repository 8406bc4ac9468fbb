"""What the report says, and that a browser shows it with nothing from outside."""

import base64
import hashlib
import html
import json
import re
import subprocess
from contextlib import closing

import pytest
from click.testing import CliRunner

from tests.support import ROOT, outside_program
from thermdsl.cli import thermdsl
from thermdsl.version import __version__

WALL = """# A plain wall.
d = 100 mm
node inside(T = 20 °C); node outside(T = 0 °C)
inside -> series wall(area = 2 m²) { layer(0.5 W/mK, d) } -> outside
print wall.Q
"""
HOSTILE = "</title><script>alert(1)</script><img src=x onerror=alert(2)> {{ 7 * 7 }} $a^$"
BLOCK = "node a(capacity = 1 J/K, initial = 9 °C) -> resistance(1 K/W) -> node b(T = 0 °C)\n"
GRID = """node inside(T = 20 °C); node outside(T = 0 °C)
grid g(x = 0..1 m, y = 0..1 m) { region(1 W/mK); surface(inside, x = 0, film = 8 W/m²K); surface(outside, y = 0) }
print g.Q(inside)
"""


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(model, *more, status=0):
        (tmp_path / "m.therm").write_text(model, "utf-8")
        done = CliRunner().invoke(thermdsl, ["report", "m.therm", *more], catch_exceptions=False)
        assert done.exit_code == status, done.stderr
        return (tmp_path / "m.html").read_text("utf-8") if status < 2 else done.stderr

    return run


def section(page, name):
    (markup,) = re.findall(f'<section id="{name}">(.*?)</section>', page, re.DOTALL)
    return " ".join(html.unescape(re.sub("<.*?>", " ", re.sub("</?span.*?>", "", markup))).split())


def methods(page):
    return re.findall("<strong>(.*?).</strong>", page)


def figures(page):
    return [html.unescape(label) for label in re.findall('<img [^>]*alt="(.*?)"', page)]


def test_it_holds_the_whole_calculation(report, tmp_path):
    (tmp_path / "parts.therm").write_text("material spare(k = 3 W/mK)  # from a file\n")
    (tmp_path / "log.csv").write_bytes(log := b"time [s],P [W]\n0,1\n1,2\n")
    more = 'import "parts.therm"\ndata log("log.csv")\nprint log.P\nlayer idle(std.steel, 1 m)\n'
    page = report(f'{WALL}{more}assert wall.Q < 1 W, "too leaky"', "--set", "d=50 mm", status=1)
    assert "<h1>A plain wall</h1>" in page and f"thermdsl {__version__}" in page
    for words in (
        "d 50 mm set for this run, in place of 100 mm",
        "std.steel",
        "inside 20",
        hashlib.sha256(log).hexdigest(),
    ):
        assert words in section(page, "inputs")
    assert "wall.Q 400 W" in section(page, "results")
    assert "Fails wall.Q < 1 W too leaky: the left side is 400 W" in section(page, "assertions")
    assert "idle is connected nowhere" in section(page, "warnings")
    assert "parts.therm material spare(k = 3 W/mK) # from a file" in section(page, "source")
    assert '<span class="k">print</span>' in page


@pytest.mark.parametrize(
    ("model", "used", "drawn"),
    [
        (WALL, ["Layers", "Steady state"], ["wall"]),
        ("series w { layer(1 W/mK, 1 m) }\nprint w.U", ["Layers"], ["w"]),
        (GRID, ["Steady state", "Grid with a refined mesh", "Proven errors"], ["g"]),
        (f"{BLOCK}transient(1 s) {{ print max(a.T) }}", ["Transient", "Integration over time"], ["a.T against time"]),
        ("d = 1 m\nsweep(d = [1, 2] m) { print d^2 }", ["Sweep"], ["d^2 against d"]),
        (
            "node a(heat = 1 W) -> radiation(0.9, area = 1 m²) -> node b(T = 0 °C)",
            ["Radiation", "Steady state", "Values that depend on temperature"],
            ["circuit of a"],
        ),
    ],
)
def test_methods_and_default_pictures_are_those_of_the_model(report, model, used, drawn):
    page = report(model)
    assert (methods(page), figures(page)) == (used, drawn)


def test_its_results_are_those_of_run_and_the_same_each_time(report):
    page = report(GRID)
    printed = CliRunner().invoke(thermdsl, ["run", "m.therm"]).stdout
    assert "proven" in printed and " ".join(printed.replace("=", "").split()) in section(page, "results")
    assert report(GRID) == page


def test_it_writes_nothing_on_an_error_or_over_an_input(report, tmp_path):
    assert "unknown-name" in report("print nothing", status=2)
    assert ".html" in report(WALL, "-o", "m.therm", status=2)
    assert not (tmp_path / "m.html").exists()
    (tmp_path / "m.html").write_text("e = 1 m")
    assert "left alone" in report(f'import "m.html"\n{WALL}', status=2)
    assert (tmp_path / "m.html").read_text() == "e = 1 m"


class Chromium:
    """Driven by the DevTools protocol, which runs over the browser's descriptors 3 and 4."""

    def __init__(self, profile):
        flags = ["--headless", "--no-sandbox", "--disable-gpu", "--no-first-run", f"--user-data-dir={profile}"]
        flags += ["--disable-background-networking", "--disable-component-update", "--remote-debugging-pipe"]
        flags += ["--host-resolver-rules=MAP * ~NOTFOUND"]
        line = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", outside_program("chromium"), *flags]
        self.process = subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.events = []

    def call(self, method, session=None, **parameters):
        command = {"id": 1, "method": method, "params": parameters} | ({"sessionId": session} if session else {})
        self.process.stdin.write(json.dumps(command).encode() + b"\0")
        self.process.stdin.flush()
        while "id" not in (message := self._receive()):
            self.events.append(message)
        return message["result"]

    def _receive(self):
        return json.loads(b"".join(iter(lambda: self.process.stdout.read(1).strip(b"\0"), b"")))

    def close(self):
        self.process.terminate()
        self.process.communicate()


def visit(browser, path):
    """The page's requests and complaints, and its title, its scripts and whether each picture has loaded."""
    call, events = browser.call, browser.events
    target = call("Target.createTarget", url="about:blank")["targetId"]
    session = call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]
    for domain in ("Network", "Log", "Runtime"):
        call(f"{domain}.enable", session)
    events.clear()
    call("Page.navigate", session, url=path.as_uri())
    script = """new Promise(done => document.readyState == 'complete' ? done() : addEventListener('load', done))
        .then(() => [document.title, document.scripts.length, [...document.images].map(one => one.naturalWidth > 0)])"""
    found = call("Runtime.evaluate", session, expression=script, awaitPromise=True, returnByValue=True)
    assert base64.b64decode(call("Page.printToPDF", session)["data"]).startswith(b"%PDF")
    urls = [one["params"]["request"]["url"] for one in events if one["method"] == "Network.requestWillBeSent"]
    complaints = [one for one in events if one["method"] in ("Log.entryAdded", "Runtime.exceptionThrown")]
    return [url for url in urls if not url.startswith("data:")], complaints, found["result"]["value"]


def test_chromium_shows_it_with_no_complaint_and_no_request(report, tmp_path):
    example = (ROOT / "examples/wall_pictures.therm").read_text("utf-8")
    page = report(
        f'# {HOSTILE}\n\n{example}\nprint "{HOSTILE}"\nplot "{HOSTILE}", wall.U\nassert 1 > 2, "{HOSTILE}"', status=1
    )
    (tmp_path / "faulty.html").write_text(page.replace("</body>", '<img src="missing.png"></body>'), "utf-8")
    with closing(Chromium(tmp_path / "profile")) as browser:
        assert visit(browser, tmp_path / "m.html") == ([(tmp_path / "m.html").as_uri()], [], [HOSTILE, 0, [True] * 4])
        assert visit(browser, tmp_path / "faulty.html")[1], "a page that needs another file must be caught"
