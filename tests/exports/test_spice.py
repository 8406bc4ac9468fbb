"""ngspice runs our decks, and must agree with us."""

import random
import re
import subprocess
from pathlib import Path

import pytest
from pytest import approx

from tests.support import compiled, outside_program, values
from thermdsl.interpreter.driver import do_with_model
from thermdsl.interpreter.options import Options
from thermdsl.output.exports import cir

ENDS = "node hot(T = 300 °C); node cold(T = -20 °C); node a\n"


def exported(model):
    files = {}
    report = do_with_model(compiled(model), lambda one: files.update(cir.files(one, Path("deck.cir"), Options())))
    return files.get(Path("deck.cir")), report.diagnostics


@pytest.fixture
def ngspice(tmp_path):
    def run(model):
        deck, diagnostics = exported(model)
        assert deck, diagnostics
        (tmp_path / "deck.cir").write_bytes(deck)
        line = [outside_program("ngspice"), "-b", "deck.cir"]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=60, check=True)
        assert not re.search("error|warning", done.stdout + done.stderr, re.IGNORECASE), done.stdout + done.stderr
        return {name: float(value) for name, value in re.findall(r"^(\w+) = (\S+)$", done.stdout, re.MULTILINE)}

    return run


def random_element(draw, depth=0):
    size = 10 ** draw.uniform(-2, 2)
    plain = [
        f"resistance({size} K/W)",
        f"conductance({size} W/K, count = 3)",
        f"film({size + 1} W/m²K, area = 2 m²)",
        f"layer({size} W/mK, 5 cm, area = 1 m², heat = {draw.uniform(0, 9)} W)",
        f"cylinder(radius = 1 cm, length = 2 m) {{ layer({size} W/mK, 2 cm) }}",
    ]
    if depth or draw.random() < 0.7:
        return draw.choice(plain)
    parts = f"{random_element(draw, 1)}; resistance({size} K/W)"
    return draw.choice([f"series {{ resistance(0 K/W); {parts} }}", f"parallel {{ {parts}; conductance(0 W/K) }}"])


@pytest.mark.parametrize("seed", range(30))
def test_random_linear_circuits(ngspice, seed):
    draw = random.Random(seed)
    count, fixed = draw.randint(4, 25), draw.randint(1, 3)
    lines = [f"node n{at}(T = {draw.uniform(-30, 200)} °C)" for at in range(fixed)]
    lines += [f"node n{at}(heat = {draw.uniform(0, 20)} W, capacity = 5 J/K)" for at in range(fixed, count)]
    pairs = [(at, draw.randrange(at)) for at in range(1, count)] + [draw.sample(range(count), 2) for _ in range(count)]
    lines += [f"n{one} -> {random_element(draw)} -> n{other}" for one, other in pairs]
    asked = {f"t_n{at}": f"n{at}.T" for at in range(count)} | {f"q_n{at}": f"n{at}.Q" for at in range(fixed)}
    model = "\n".join([*lines, f"print {', '.join(asked.values())}"])
    assert ngspice(model) == approx(dict(zip(asked, values(model), strict=True)), rel=1e-8, abs=1e-8)


def test_names_that_spice_would_confuse(ngspice):
    names = ["A", "a", "a_2", "gnd", "time", "außen", "壁", "窓"]
    lines = [f"node {name}(heat = {watts} W) -> resistance(1 K/W) -> j1" for watts, name in enumerate(names, 1)]
    found = ngspice("\n".join(["node j1(T = 0 °C)", *lines]))
    words = ["a_3", "a", "a_2", "gnd", "time", "aussen", "node", "node_2"]
    assert found == approx({f"t_{word}": at for at, word in enumerate(words, 1)} | {"t_j1": 0, "q_j1": -36})


def test_a_loop_of_shorts(ngspice):
    model = f"{ENDS}node b; hot -> resistance(0 K/W) -> a -> resistance(0 K/W) -> b -> resistance(0 K/W) -> hot"
    found = ngspice(f"{model}\nb -> resistance(2 K/W) -> cold")
    assert (found["t_b"], found["q_hot"]) == approx((300, 160))


@pytest.mark.parametrize(
    "law",
    [
        "radiation(0.8, area = 1 m²)",
        "film(1.4 W/m²K * (abs(a.T - cold.T) / 1 K)^0.25, area = 1 m²)",
        "conductance(2 W/K + 1 W/K * ((a.T - 400 °C) / 400 K)^3 + 1 W/K * ((a.T - 400 °C) / 400 K)^2)",
        "conductance(interpolate(a.T, [0, 100, 250] °C, [1, 3, 2] W/K) + hold(a.T, [0, 50] °C, [0, 1] W/K))",
        "conductance(if(a.T > 0 °C and not a.T >= 900 °C, 1 W/K * sqrt(ln(kelvin(a.T) / 1 K)), 9 W/K))",
        "conductance(1 W/K * max(tanh(kelvin(a.T) / 400 K), exp(-2), log10(mod(kelvin(a.T), 1000 K) / 1 K)))",
        "layer(warming, 1 m, area = 1 m²)",
        "resistance(1 K/W) -> node b(heat = 0.1 W/K * (b.T - 0 °C)) -> resistance(1 K/W)",
        "resistance(1 K/W) -> node b(T = (a.T + cold.T) / 2) -> resistance(1 K/W)",
    ],
)
def test_laws_of_temperature(ngspice, law):
    model = f"""{ENDS}material warming(k = 1 W/mK + (T - 0 °C) * 0.01 W/mK²)
        hot -> resistance(0.2 K/W) -> a -> {law} -> cold
        print a.T, cold.Q"""
    found = ngspice(model)
    assert [found["t_a"], found["q_cold"]] == approx(values(model), rel=1e-7)


def test_a_radiating_grid(ngspice):
    model = f"""{ENDS}hot -> resistance(0.1 K/W) -> a
        grid g(x = 0..1 m, y = 0..1 m, cell = 0.25 m) {{
          region(5 W/mK); surface(a, x = 0); surface(cold, y = 0, film = 3 W/m²K, emissivity = 0.9)
        }}
        print a.T, cold.Q"""
    found = ngspice(model)
    assert [found["t_a"], found["q_cold"]] == approx(values(model), rel=1e-7)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ("node lamp(heat = 1 W/s * time) -> resistance(1 K/W)", "`lamp` depends on time"),
        ("a -> layer coil(1 W/mK, 1 m, area = 1 m², heat = 1 W/s * time)", "`coil` depends on time"),
        ("material m(k = 1 W/mK * sqrt(kelvin(T) / 1 K)); hot -> layer w(m, 1 m, area = 1 m²)", "`w` has a conductiv"),
    ],
)
def test_what_a_deck_cannot_hold_is_refused_by_name(part, message):
    deck, diagnostics = exported(f"{ENDS}{part} -> cold")
    (refusal,) = [one for one in diagnostics if one.severity == "error"]
    assert deck is None and refusal.code == "not-exported" and refusal.message.startswith(message)


def test_an_analysis_is_not_dropped_in_silence():
    deck, (note,) = exported(
        "node a(capacity = 1 J/K) -> resistance(1 K/W) -> node b(T = 0 °C)\ntransient(1 s) { print a.T }"
    )
    assert deck and "`transient`" in note.message


def test_a_file_name_stays_a_remark():
    model = compiled("node a(heat = 1 W) -> resistance(1 K/W) -> node b(T = 0 °C)")
    model.program.main.source.name = "x\n.control\necho `hi`;\\\\"
    (deck,) = cir.files(model, Path("deck.cir"), Options()).values()
    assert re.fullmatch(r"\* [\w .%,]+", deck.decode().split("\n")[0]) and deck.count(b"\n.control") == 1
