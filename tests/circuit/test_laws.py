"""Random circuits against exact rational arithmetic, and against the conservation of heat."""

from fractions import Fraction
from itertools import count

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.support import ROOT, compiled, values
from thermdsl.interpreter.matrix import system_of

sizes = st.builds(lambda digit, power: digit * Fraction(10) ** power, st.integers(1, 9), st.integers(-6, 6))
trees = st.recursive(
    sizes,
    lambda parts: st.tuples(
        st.sampled_from(["series", "parallel"]), st.integers(1, 3), st.lists(parts, min_size=1, max_size=4)
    ),
    max_leaves=16,
)


def resistance_of(tree):
    if isinstance(tree, Fraction):
        return tree
    kind, copies, parts = tree
    each = [resistance_of(part) for part in parts]
    return (sum(each) if kind == "series" else 1 / sum(1 / one for one in each)) / copies


def written(tree, flow, numbers, flows):
    """The tree as text. `flows` gains each leaf's name and exact heat flow."""
    if isinstance(tree, Fraction):
        flows[name := f"r{next(numbers)}"] = flow
        return f"resistance {name}({float(tree)!r} K/W)"
    kind, copies, parts = tree
    shares = [1 if kind == "series" else resistance_of(tree) * copies / resistance_of(part) for part in parts]
    inner = [written(part, flow * share, numbers, flows) for part, share in zip(parts, shares, strict=True)]
    return f"{kind}(count = {copies}) {{ {'; '.join(inner)} }}"


@given(trees)
def test_a_series_parallel_tree_matches_its_closed_form_in_every_branch(tree):
    total, flows = 100 / resistance_of(tree), {}
    text = written(tree, total, count(), flows)
    model = f"""node hot(T = 100 °C) -> series all {{ {text} }} -> node cold(T = 0 °C)
    print all.R, R_between(hot, cold), hot.Q, cold.Q, {", ".join(f"all.{name}.Q" for name in flows)}"""
    resistance, between, supplied, taken, *leaves = values(model)
    assert [resistance, between] == approx([float(resistance_of(tree))] * 2, rel=1e-11, abs=0)
    assert [supplied, -taken] == approx([float(total)] * 2, rel=1e-11, abs=0)
    assert leaves == approx([float(flow) for flow in flows.values()], rel=1e-9, abs=1e-14 * float(total))


@given(st.integers(2, 8), st.randoms(use_true_random=False))
def test_a_heated_network_conserves_heat_at_every_node_and_its_matrix_gives_its_temperatures(size, draw):
    heat = [draw.randint(0, 50) for _ in range(size)]
    links = [(node, draw.randrange(node)) for node in range(1, size + 1)]
    links += [tuple(draw.sample(range(size + 1), 2)) for _ in range(size)]
    lines = ["node n[0](T = 20 °C)", *(f"node n[{at}](heat = {watts} W)" for at, watts in enumerate(heat, 1))]
    for at, (one, other) in enumerate(links):
        halves = f"resistance({draw.randint(1, 99)} K/W); layer(1 W/mK, 1 m, area = 1 m², heat = 2 W)"
        lines.append(f"n[{one}] -> series e[{at}] {{ {halves} }} -> n[{other}]")
    model = "\n".join([*lines, f"for i in 0..{len(links) - 1} {{ print e[i].Q, e[i].Q_to }}"])
    *flows, supply = values(f"{model}\nprint n[0].Q")
    gained = np.array([supply, *heat], float)
    for (one, other), entering, leaving in zip(links, flows[::2], flows[1::2], strict=True):
        assert leaving - entering == approx(2)
        gained[one] -= entering
        gained[other] += leaving
    assert gained == approx(0, abs=1e-9)
    system = system_of(compiled(model))
    temperatures = values("\n".join([*lines, *(f"print {name}.T" for name in system.names)]))
    assert np.linalg.solve(system.conductance.toarray(), system.sources) == approx(temperatures, rel=1e-10)


def test_the_basements_matrix_is_the_worksheets():
    """PTC's Mathcad worksheet "Heat Flow in Basements", as printed."""
    system = system_of(compiled((ROOT / "examples" / "basement_network.therm").read_text("utf-8")))
    diagonal = "7.1 5.7 5.687 5.687 5.687 2.433 3.283 3.283 11.99 2.895 3.695 4.307 3.812 3.2 2.4 1.6 2.4 3.012"
    sources = {1: 108, 2: 108, 3: 108, 4: 108, 8: -65.106, 11: -21.176, 12: -21.176, 17: -21.176}
    assert system.names == [f"n[{node}]" for node in range(18)]
    assert system.conductance.diagonal() == approx(list(map(float, diagonal.split())), abs=0.0005)
    assert system.sources == approx([sources.get(node, 0) for node in range(18)], abs=0.0005)
