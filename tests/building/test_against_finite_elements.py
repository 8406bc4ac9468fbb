"""The examples' fields against bilinear finite elements, written here and sharing no code with the grids."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from tests.support import ROOT, results

INSIDE, OUTSIDE = -1, -2
FILMS = {INSIDE: 1 / 0.13, OUTSIDE: 1 / 0.04}
STIFFNESS, MASS = np.array([[1, -1], [-1, 1]]), np.array([[2, 1], [1, 2]]) / 6


def finite_elements(boxes, steps):
    """The coupling in W/(m·K) and the temperature factor of boxes (k or air, x0, x1, y0, y1), painted in order."""
    grading = (1 - np.cos(np.linspace(0, np.pi, steps + 1)[:-1])) / 2
    x, y = (
        np.r_[*(low + (high - low) * grading for low, high in pairwise(edges)), edges[-1]]
        for edges in (sorted({end for box in boxes for end in box[at : at + 2]}) for at in (1, 3))
    )
    i, j = np.mgrid[: len(x) - 1, : len(y) - 1]
    dx, dy, k = np.diff(x)[i], np.diff(y)[j], np.zeros(i.shape)
    for value, x0, x1, y0, y1 in boxes:
        k[(x0 <= x[i]) & (x[i] < x1) & (y0 <= y[j]) & (y[j] < y1)] = value
    corners = np.stack([(i + a) * len(y) + j + b for a in (0, 1) for b in (0, 1)], -1)
    solid, size = k > 0, len(x) * len(y)
    along, across = ((k * ratio)[solid, None, None] for ratio in (dy / dx, dx / dy))
    blocks = [(corners[solid], along * np.kron(STIFFNESS, MASS) + across * np.kron(MASS, STIFFNESS))]
    load, beyond = np.zeros(size), np.pad(k, 1)
    for a, b, ends, length in ((0, 1, [0, 1], dy), (2, 1, [2, 3], dy), (1, 0, [0, 2], dx), (1, 2, [1, 3], dx)):
        for air, h in FILMS.items():
            face = solid & (beyond[i + a, j + b] == air)
            blocks.append((corners[face][:, ends], h * length[face, None, None] * MASS))
            np.add.at(load, corners[face][:, ends], (air == INSIDE) * h * length[face, None] / 2)
    matrix = sum(
        coo_array((terms.ravel(), (nodes.repeat(nodes.shape[1]), np.tile(nodes, nodes.shape[1]).ravel())), (size, size))
        for nodes, terms in blocks
    ).tocsr()
    used = np.unique(corners[solid])
    temperature = spsolve(matrix[used][:, used].tocsc(), load[used])
    return load[used] @ (1 - temperature), temperature[load[used] > 0].min()


def balcony(connector):
    faces = [(INSIDE, -1, 0), (0.57, 0, 0.015), (2, 0.015, 0.215), (0.0355, 0.215, 0.375), (0.8, 0.375, 0.385)]
    wall = [(*face, 0, 2.2) for face in (*faces, (OUTSIDE, 0.385, 1.6))]
    return [*wall, (2.3, -1, 1.6, 1, 1.2), (connector, 0.215, 0.295, 1, 1.2)]


# Half a stud and half a bay, between two planes of symmetry.
_DEPTHS = [-0.1, 0, 0.0125, 0.2125, 0.2245, 0.2745, 0.3765, 0.4]
_LAYERS = zip((INSIDE, 0.25, 0.035, 0.13, 0.05 / 0.18, 0.78, OUTSIDE), pairwise(_DEPTHS), strict=True)
TIMBER_FRAME = [*((k, *depths, 0, 0.3) for k, depths in _LAYERS), (0.13, 0.0125, 0.2125, 0, 0.0225)]


@pytest.mark.parametrize(
    ("example", "boxes", "coupling", "factor"),
    [
        ("balcony", balcony(2.3), "solid.cut.L(inside, outside) / 1 m", "solid.fRsi"),
        ("balcony", balcony(0.12), "broken.cut.L(inside, outside) / 1 m", "broken.fRsi"),
        ("timber_frame_wall", TIMBER_FRAME, "wall.section.U * 0.3 m", "wall.section.fRsi(inside, outside)"),
    ],
)
def test_an_example_covers_the_finite_element_answer(example, boxes, coupling, factor):
    text = (ROOT / "examples" / f"{example}.therm").read_text("utf-8")
    model = "\n".join(line for line in text.split("\n") if not line.startswith(("print", "assert")))
    printed = results(f"{model}\nprint {coupling}, {factor}")
    coarse, fine = (np.array(finite_elements(boxes, steps)) for steps in (16, 32))
    reference = fine + (fine - coarse) / 3  # Richardson's extrapolation, for second order
    assert printed[0]["proven"]
    assert [one["value"] for one in printed] == [
        approx(true, abs=one["error"]) for one, true in zip(printed, reference, strict=True)
    ]
