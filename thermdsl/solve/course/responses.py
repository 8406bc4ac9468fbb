"""How a mode that fades at a constant rate answers to its start and to a polynomial forcing."""

import numpy as np

from thermdsl.network.arrays import Floats, Indexes

# The most values in a working array, which keeps memory flat and arrays in the cache.
BLOCK_VALUES = 500_000


def in_blocks(count: int, values_each: int) -> list[slice]:
    size = BLOCK_VALUES // max(values_each, 1) + 1
    return [slice(begin, begin + size) for begin in range(0, count, size)]


def weighted_amplitudes(
    rates: Floats, weights: Floats, modal: Floats, widths: Floats, where: Indexes, fractions: Floats
) -> Floats:
    """Where many pieces are alike, as hours of weather are, all of them are done in one matrix product."""
    terms = modal.shape[1] - 1
    flat = modal.reshape(len(modal), -1)
    distinct_widths, width_kind = np.unique(widths, return_inverse=True)
    distinct_fractions = np.unique(fractions)
    if len(distinct_widths) * len(distinct_fractions) * 4 < len(where):
        pairs = np.repeat(distinct_widths, len(distinct_fractions)), np.tile(distinct_fractions, len(distinct_widths))
        if len(pairs[0]) * len(modal) <= 50 * len(where):
            table = (responses(rates, *pairs, terms) * weights).reshape(len(pairs[0]), -1) @ flat.T
            kind = width_kind[where] * len(distinct_fractions) + np.searchsorted(distinct_fractions, fractions)
            return np.asarray(table[kind, where])
    parts = [
        np.einsum("skm,skm->sm", responses(rates, widths[where[b]], fractions[b], terms), modal[where[b]]) @ weights
        for b in in_blocks(len(where), flat.shape[1])
    ]
    return np.concatenate(parts)


def responses(rates: Floats, widths: Floats, fractions: Floats, terms: int) -> Floats:
    """Moments that are alike are worked out once."""
    distinct, kind = np.unique(widths + 1j * fractions, return_inverse=True)
    return np.take(_responses(rates, distinct.real, distinct.imag, terms), kind, axis=0)


def _responses(rates: Floats, widths: Floats, fractions: Floats, terms: int) -> Floats:
    """By moment and mode: what is left of a unit start, and then the response to forcing by each power of the fraction.

    The response to the kth power holds I(k) = ∫ exp(-z(1 - s)) s^k ds over 0..1. Its recurrence is stable upward for
    large z, and downward for small z.
    """
    elapsed = widths * fractions
    z = elapsed[:, None] * rates
    kernel = np.empty((len(widths), terms + 1, len(rates)))
    kernel[:, 0] = np.exp(-np.minimum(z, 200))
    small = z < (0.02 if terms <= 2 else 1)
    inverse, slow = 1 / np.where(small, 1, z), z[small]
    integral = (1 - kernel[:, 0]) * inverse
    for power in range(terms):
        kernel[:, power + 1] = integral
        integral = (1 - (power + 1) * integral) * inverse
    integral = np.zeros_like(slow)
    for power in range(terms + (6 if terms <= 2 else 14), 0, -1):
        integral = (1 - slow * integral) / power
        if power <= terms:
            kernel[:, power][small] = integral
    kernel[:, 1:] *= (elapsed[:, None] * fractions[:, None] ** np.arange(terms))[:, :, None]
    return kernel
