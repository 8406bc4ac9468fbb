"""The block with a bar in FiPy, with PyAMG's Ruge-Stüben preconditioner plugged in: `grid_peer.py CELLS AXES`."""

import sys

import fipy
import numpy as np
import pyamg
from fipy.solvers.scipy import LinearPCGSolver
from fipy.solvers.scipy.preconditioners.scipyPreconditioner import ScipyPreconditioner


class RugeStuben(ScipyPreconditioner):
    def _applyToMatrix(self, matrix):
        return pyamg.ruge_stuben_solver(matrix.tocsr()).aspreconditioner(), matrix


def heat_flow(cells: int, axes: int) -> float:
    width = 1 / cells
    sizes = {f"n{axis}": cells for axis in "xyz"[:axes]} | {f"d{axis}": width for axis in "xyz"[:axes]}
    mesh = (fipy.Grid2D if axes == 2 else fipy.Grid3D)(**sizes)
    x, y = mesh.cellCenters.value[:2]
    k = fipy.CellVariable(mesh, value=np.where((x > 0.4) & (x < 0.6) & (y > 0.2), 50, 0.04))
    temperature = fipy.CellVariable(mesh, value=0.0)
    temperature.constrain(20.0, mesh.facesBottom)
    temperature.constrain(0.0, mesh.facesTop)
    solver = LinearPCGSolver(tolerance=1e-8, iterations=500, precon=RugeStuben())
    fipy.DiffusionTerm(k.harmonicFaceValue).solve(temperature, solver=solver)
    return float(np.sum(0.04 * (20 - temperature.value[y < width]) * 2 * width ** (axes - 2)))


if __name__ == "__main__":
    print(heat_flow(int(sys.argv[1]), int(sys.argv[2])))
