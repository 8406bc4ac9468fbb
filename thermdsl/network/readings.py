"""The leaves of formulas over a network: what can be read from its state."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from thermdsl.formula.graph import TIME, Leaf, Magnitude, evaluate
from thermdsl.network.arrays import Floats, Indexes, State


class Reading(Leaf):
    def read(self, state: State) -> Any:
        raise TypeError(f"{type(self).__name__} does not say how it is read")


@dataclass(frozen=True)
class Temperature(Reading):
    node: int

    def read(self, state: State) -> Any:
        return state.temperature[self.node]


@dataclass(frozen=True)
class Supply(Reading):
    node: int

    def read(self, state: State) -> Any:
        return state.supply[self.node]


@dataclass(frozen=True)
class Flow(Reading):
    link: int

    def read(self, state: State) -> Any:
        return state.flow[self.link]


class Temperatures(Reading):
    """One temperature for each link or node of a law, in the law's order."""

    def __init__(self, nodes: Indexes) -> None:
        self.nodes = nodes

    def read(self, state: State) -> Any:
        return state.temperature[self.nodes]


class Blends(Reading):
    """One temperature for each row of `nodes`: their sum, with the same row of `weights`."""

    def __init__(self, nodes: Indexes, weights: Floats) -> None:
        self.nodes = nodes
        self.weights = weights

    def read(self, state: State) -> Any:
        return np.einsum("ij,ij...->i...", self.weights, state.temperature[self.nodes])


class Extreme(Reading):
    """The one kind of reading that is not linear in the state: what `pick` takes from the rows of `samples`."""

    def __init__(self, samples: Temperatures | Blends) -> None:
        self.samples = samples

    def pick(self, values: Floats) -> Any:
        raise TypeError(f"{type(self).__name__} does not say what it picks")

    def read(self, state: State) -> Any:
        return self.pick(self.samples.read(state))


class Hottest(Extreme):
    def pick(self, values: Floats) -> Any:
        return values.max(axis=0)


class Coldest(Extreme):
    def pick(self, values: Floats) -> Any:
        return values.min(axis=0)


class TemperatureSum(Reading):
    def __init__(self, nodes: Indexes, weights: Floats) -> None:
        self.nodes = nodes
        self.weights = weights

    def read(self, state: State) -> Any:
        return np.dot(self.weights, state.temperature[self.nodes])


class FlowSum(Reading):
    def __init__(self, links: Indexes, weights: Floats) -> None:
        self.links = links
        self.weights = weights

    def read(self, state: State) -> Any:
        return np.dot(self.weights, state.flow[self.links])


def read(formula: Magnitude, state: State) -> Any:
    return evaluate(formula, lambda leaf: state.time if leaf is TIME else leaf.read(state))
