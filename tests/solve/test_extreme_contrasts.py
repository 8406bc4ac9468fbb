"""However far conductances differ, the answer is right or is refused."""

from math import exp

import pytest

from tests.support import codes, values

LINEAR, NONLINEAR = "2 W/K", "(2 + 1e-9 * (b.T - cold.T) / 1 K) * 1 W/K"
MIDDLE = "g.T(0.5 m, 0.5 m)"
# A lump of 1 J/K, with 1 W/K to 100 °C and 1 W/K to 0 °C.
STEADY = f"print {MIDDLE}", 50
WARMING = f"transient(1 s, initial = 0 °C) {{ print at(1 s, {MIDDLE}) }}", 50 * (1 - exp(-2))
CASES = [(NONLINEAR, *STEADY), (LINEAR, *WARMING), (NONLINEAR, *WARMING)]


def block(k, cooling):
    return f"""node hot(T = 100 °C); node cold(T = 0 °C); node b -> conductance({cooling}) -> cold
    material m(k = {k} W/mK, density = 1 kg/m³, cp = 1 J/kgK)
    grid g(x = 0..1 m, y = 0..1 m, cell = 0.2 m) {{
      region(m); surface(hot, x = 0, film = 1 W/m²K); surface(b, x = 1 m, film = 2 W/m²K)
    }}
    """


def pair(tie):
    return f"""node hot(T = 100 °C); node cold(T = 0 °C); node p; node q; node b
    hot -> conductance({tie} W/K) -> p -> conductance(0.3 W/K) -> q -> conductance({tie} W/K) -> cold
    hot -> conductance({NONLINEAR}) -> b -> conductance(1 W/K) -> cold
    print p.T"""


@pytest.mark.parametrize("k", [1e9, 1e12])
@pytest.mark.parametrize(("cooling", "question", "exact"), CASES)
def test_a_near_perfect_conductor_is_a_lump(k, cooling, question, exact):
    assert values(block(k, cooling) + question) == [pytest.approx(exact, rel=1e-4)]


@pytest.mark.parametrize("k", [1e25, 1e30, 1e300])
@pytest.mark.parametrize(("cooling", "question"), [case[:2] for case in CASES])
def test_a_conductor_that_drowns_its_films_is_refused(k, cooling, question):
    assert "no-convergence" in codes(block(k, cooling) + question)


def test_nodes_behind_near_perfect_insulators_are_solved_or_refused():
    assert values(pair(1e-12)) == [pytest.approx(50)]
    assert "no-convergence" in codes(pair(1e-30))
