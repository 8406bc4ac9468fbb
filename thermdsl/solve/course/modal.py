"""Follows a linear network exactly: each mode's response to a polynomial input has a closed form."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from thermdsl.formula.pieces import curved_parts, times_within
from thermdsl.formula.polynomials import POINTS
from thermdsl.network.arrays import Floats, Indexes, State
from thermdsl.network.readings import Extreme, Reading
from thermdsl.solve.course.inputs import Inputs
from thermdsl.solve.course.modes import Modes
from thermdsl.solve.course.responses import BLOCK_VALUES, in_blocks, responses, weighted_amplitudes
from thermdsl.solve.course.stretch import Reach, Stretch
from thermdsl.solve.equations import Equations
from thermdsl.solve.failures import BadLaw, BelowAbsoluteZero

_SPAN_SAMPLES = 16
_ROUND_OFF = 1e-12
# Inputs are sampled clear of the ends of a piece, where round-off might put a sample beyond the break.
_LINE_POINTS = np.array([0.25, 0.75])
_CURVE_POINTS = 1e-6 + (1 - 2e-6) * POINTS


class _Pieces(NamedTuple):
    """By piece: the powers of the fraction in each input, and for each mode its start and the powers that force it."""

    starts: Floats
    ends: Floats
    inputs: Floats
    modal: Floats


class Modal:
    """`carried` is where the amplitudes would be if all inputs were zero, so it does not jump when they do."""

    def __init__(self, equations: Equations, inputs: Inputs, modes: Modes, readings: Sequence[Reading]) -> None:
        self.equations, self.inputs, self.modes = equations, inputs, modes
        self.carried = modes.initial
        self._curved = bool(curved_parts(inputs.signals))
        self._rows = self._reading_rows(readings)

    def settle(self, windows: Iterable[Floats], period: float) -> None:
        """Starts from the one state that a period of these inputs brings back."""
        self.carried = 0 * self.modes.initial
        for _ in self._advance(windows):
            pass
        self.carried = self.carried / -np.expm1(-self.modes.rates * period)

    def stretches(self, windows: Iterable[Floats], reach: Reach | None, tolerance: float) -> Iterator[Stretch]:
        """`reach` is None in a cycle, which has no start to bound it."""
        for pieces in self._advance(windows):
            if reach is None:
                reach = Reach(self._temperatures(pieces, np.zeros(1, int), np.zeros(1)))
                reach.drive(np.zeros(0), cooled=True, heated=True)
            spans = self._meet(pieces, reach)
            yield Stretch(
                pieces.starts,
                pieces.ends - pieces.starts,
                times_within(pieces.starts, pieces.ends, 0.0),
                times_within(pieces.starts, pieces.ends, 1.0),
                partial(self._read, pieces),
                partial(self._state, pieces),
                self.modes.rates.max(initial=0),
                spans,
                (reach.floor, reach.ceiling),
                tolerance * reach.span,
            )

    def _reading_rows(self, readings: Sequence[Reading]) -> dict[Reading, Floats]:
        """What each amplitude, each input and each input's slope add to a reading, and then its constant part."""
        modes, equations = self.modes, self.equations
        network, count = equations.network, len(modes.rates)
        linear = [leaf.samples if isinstance(leaf, Extreme) else leaf for leaf in readings]
        coupled = modes.coupling @ modes.shapes
        no_heat, no_flow = 0 * self.inputs.heat, 0 * modes.static_flow
        blocks = np.array_split(np.arange(count), 1 + count * (network.size + len(network.first)) // BLOCK_VALUES)

        def states() -> Iterator[tuple[Any, ...]]:
            for block in blocks:
                shapes = modes.shapes[block]
                flow = network.conductance * equations.across(shapes)
                yield shapes, flow, np.zeros(1), -modes.rates[block, None] * shapes
            yield modes.static, modes.static_flow, self.inputs.heat, modes.shift * coupled
            yield 0 * modes.static, no_flow, no_heat, modes.static - coupled
            yield np.full((1, network.size), modes.reference), no_flow[:1], no_heat[:1]

        read = [[leaf.read(state) for leaf in linear] for state in (equations.state(*x) for x in states() if len(x[0]))]
        parts = zip(*read, strict=True)
        return {leaf: np.concatenate(part, axis=-1) for leaf, part in zip(readings, parts, strict=True)}

    def _advance(self, windows: Iterable[Floats]) -> Iterator[_Pieces]:
        most = BLOCK_VALUES // ((8 if self._curved else 3) * (len(self.modes.rates) + len(self.inputs.held))) + 1
        for edges in windows:
            for begin in range(0, len(edges) - 1, most):
                yield self._pieces(edges[begin : begin + most + 1])

    def _pieces(self, edges: Floats) -> _Pieces:
        modes, widths = self.modes, np.diff(edges)
        inputs = self._input_powers(edges)
        forcing = modes.shift * inputs - _slope_powers(inputs, widths)
        modal = np.empty((len(widths), inputs.shape[1] + 1, len(modes.rates)))
        modal[:, 1:] = (forcing.reshape(-1, forcing.shape[2]) @ modes.coupling).reshape(modal[:, 1:].shape)
        kernel = responses(modes.rates, widths, np.ones(len(widths)), inputs.shape[1])
        taken = inputs[:, 0] @ modes.coupling
        gained = np.einsum("pkm,pkm->pm", kernel[:, 1:], modal[:, 1:]) + inputs.sum(axis=1) @ modes.coupling
        for piece in range(len(widths)):
            modal[piece, 0] = amplitudes = self.carried - taken[piece]
            self.carried = kernel[piece, 0] * amplitudes + gained[piece]
        return _Pieces(edges[:-1], edges[1:], inputs, modal)

    def _input_powers(self, edges: Floats) -> Floats:
        starts, ends = edges[:-1, None], edges[1:, None]
        points = _CURVE_POINTS if self._curved else _LINE_POINTS
        times = times_within(starts, ends, points)
        values = self.inputs.values(times)
        for signal, piece, point in np.argwhere(~np.isfinite(values))[:1]:
            driven = self.equations.node_of[self.inputs.heat[signal] != 0]
            held = self.equations.network.fixed[self.inputs.held[signal] != 0]
            raise BadLaw(np.r_[driven, held], None, np.nan).at(times[piece, point])
        powers = (values - values[..., :1]) @ np.linalg.inv(np.vander(points, increasing=True)).T
        powers[..., 0] += values[..., 0]
        return np.moveaxis(powers, 0, -1)

    def _read(self, pieces: _Pieces, leaf: Reading, where: Indexes, fractions: Floats) -> Floats:
        if isinstance(leaf, Extreme):
            rows = self._rows[leaf].T
            blocks = in_blocks(len(where), rows.shape[1] + pieces.modal[0].size)
            weights = (np.hstack(self._coordinates(pieces, where[b], fractions[b])) for b in blocks)
            return np.concatenate([leaf.pick((part @ rows[: part.shape[1]] + rows[-1]).T) for part in weights])
        count, widths = len(self.modes.rates), pieces.ends - pieces.starts
        by_mode, (by_input, by_slope) = self._rows[leaf][:count], self._rows[leaf][count:-1].reshape(2, -1)
        powers = pieces.inputs @ by_input + _slope_powers(pieces.inputs, widths) @ by_slope
        values: Any = np.polynomial.polynomial.polyval(fractions, powers[where].T, tensor=False)
        if count and by_mode.any():
            values += weighted_amplitudes(self.modes.rates, by_mode, pieces.modal, widths, where, fractions)
        if self._rows[leaf][-1]:
            return np.asarray(values + self._rows[leaf][-1])
        # A flow that is only round-off is zero, and so has no sign.
        sizes = np.abs(pieces.modal[:, 0])
        terms = np.abs(pieces.inputs[:, 0]) @ np.abs(by_input) + sizes @ np.abs(by_mode)
        lasting = sizes @ np.where(self.modes.rates * widths.max() < 1e3, np.abs(by_mode), 0)
        return np.where(np.abs(values) < (_ROUND_OFF * terms + self.modes.noise * lasting)[where], 0, values)

    def _coordinates(self, pieces: _Pieces, where: Indexes, fractions: Floats) -> tuple[Floats, Floats]:
        """The amplitudes and the inputs at each moment."""
        terms = pieces.inputs.shape[1]
        kernel = responses(self.modes.rates, (pieces.ends - pieces.starts)[where], fractions, terms)
        inputs = np.einsum("sk,ski->si", fractions[:, None] ** np.arange(terms), pieces.inputs[where])
        return np.einsum("skm,skm->sm", kernel, pieces.modal[where]), inputs

    def _temperatures(self, pieces: _Pieces, where: Indexes, fractions: Floats, nodes: Any = slice(None)) -> Floats:
        amplitudes, inputs = self._coordinates(pieces, where, fractions)
        return self.modes.reference + amplitudes @ self.modes.shapes[:, nodes] + inputs @ self.modes.static[:, nodes]

    def _state(self, pieces: _Pieces, where: Indexes, fractions: Floats) -> State:
        modes, equations = self.modes, self.equations
        amplitudes, inputs = self._coordinates(pieces, where, fractions)
        slope_powers = _slope_powers(pieces.inputs[where], (pieces.ends - pieces.starts)[where])
        slopes = np.einsum("sk,ski->si", fractions[:, None] ** np.arange(slope_powers.shape[1]), slope_powers)
        growth = (modes.shift * inputs - slopes) @ modes.coupling - modes.rates * amplitudes
        fading = amplitudes @ modes.shapes
        return equations.state(
            modes.reference + fading + inputs @ modes.static,
            equations.network.conductance * equations.across(fading) + inputs @ modes.static_flow,
            inputs @ self.inputs.heat,
            growth @ modes.shapes + slopes @ modes.static,
        )

    def _meet(self, pieces: _Pieces, reach: Reach) -> Floats:
        """Widens `reach` by samples, and gives the span after each piece."""
        count, terms = pieces.inputs.shape[:2]
        inputs = np.moveaxis(pieces.inputs, 1, 2) @ (POINTS[:, None] ** np.arange(terms)).T
        low, high = inputs.min(axis=(0, 2))[:, None], inputs.max(axis=(0, 2))[:, None]
        least_heat, most_heat = (f(low * self.inputs.heat, high * self.inputs.heat).sum(0) for f in (np.fmin, np.fmax))
        held = np.moveaxis(inputs, 1, 2) @ self.inputs.held
        spans, sampled = np.zeros(count), np.unique(np.linspace(0, count - 1, _SPAN_SAMPLES).astype(int))
        for piece, temperature in zip(sampled, self._temperatures(pieces, sampled, np.ones(len(sampled))), strict=True):
            reach.meet(np.r_[temperature, held[piece].ravel()])
            spans[piece:] = reach.span
        reach.drive(held, least_heat.min() < 0, most_heat.max() > 0)
        if least_heat.min() < 0 or reach.low < 0:
            self._require_above_zero(pieces)
        return spans

    def _require_above_zero(self, pieces: _Pieces) -> None:
        """Most of the time a crude bound on the rises shows it, with no need to look at every node at every moment."""
        modes, widths = self.modes, pieces.ends - pieces.starts
        lasting = np.minimum(widths[:, None], 1 / modes.rates)
        amplitudes = np.abs(pieces.modal[:, 0]) + np.abs(pieces.modal[:, 1:]).sum(axis=1) * lasting
        inputs = np.abs(pieces.inputs[:, 1:]).sum(axis=1).max(axis=0) + np.ptp(pieces.inputs[:, 0], axis=0)
        lowest = modes.reference + pieces.inputs[0, 0] @ modes.static - inputs @ np.abs(modes.static)
        nodes = np.flatnonzero(lowest - amplitudes.max(axis=0) @ np.abs(modes.shapes) < 0)
        where, fractions = np.repeat(np.arange(len(widths)), len(POINTS)), np.tile(POINTS, len(widths))
        for block in in_blocks(len(where) if len(nodes) else 0, len(nodes) + pieces.modal[0].size):
            frozen = self._temperatures(pieces, where[block], fractions[block], nodes) < -1e-6
            for moment in np.flatnonzero(frozen.any(axis=1))[:1]:
                piece, fraction = where[block][moment], fractions[block][moment]
                raise BelowAbsoluteZero(nodes[frozen[moment]]).at(pieces.starts[piece] + widths[piece] * fraction)


def _slope_powers(powers: Floats, widths: Floats) -> Floats:
    slopes = np.zeros_like(powers)
    slopes[:, :-1] = powers[:, 1:] * np.arange(1, powers.shape[1])[:, None] / widths[:, None, None]
    return slopes
