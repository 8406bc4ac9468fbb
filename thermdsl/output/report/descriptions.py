"""The title and description of each method that a report may name, in the order that it lists them."""

METHODS = {
    "layers": (
        "Layers",
        "Heat crosses a plane layer in one dimension, against the resistance d/(k·A). "
        "A film or contact has 1/(h·A). Resistances in series add.",
    ),
    "parallel": (
        "Bridged layers",
        "The conductances of branches side by side add, and each end of the group has one temperature. This is the "
        "method of isothermal planes, which gives the lower limit of a bridged wall's resistance.",
    ),
    "cylinder": ("Cylinders", "A shell from r₁ to r₂ has the exact resistance ln(r₂/r₁)/(2π·k·L)."),
    "sphere": ("Spheres", "A shell from r₁ to r₂ has the exact resistance (1/r₁ − 1/r₂)/(4π·k)."),
    "heated": ("Heated layers", "Heat is made evenly within the layer, and divided exactly between its two faces."),
    "radiation": (
        "Radiation",
        "Surfaces are grey, and exchange heat by the fourth power of their absolute temperatures, not linearised.",
    ),
    "kirchhoff": (
        "Conductivity that depends on temperature",
        "A layer conducts with the mean of k between its faces' temperatures, which is exact by Kirchhoff's transform.",
    ),
    "steady": (
        "Steady state",
        "The whole model is one network of conductances. The heat balances of its free nodes are solved "
        "together, and the balance is checked afterwards.",
    ),
    "newton": (
        "Values that depend on temperature",
        "The steady balances are solved by a damped Newton's method, and only a stable solution is accepted.",
    ),
    "cells": (
        "Grid with a fixed mesh",
        "Finite volumes, with a node at the centre of each cell. The mesh is as the model sets it, and its error is "
        "not estimated.",
    ),
    "refined": (
        "Grid with a refined mesh",
        "Each mesh is solved as two networks, with nodes at the cells' centres and at their corners. The first "
        "under-estimates conductance and the second over-estimates it. The mesh is refined until the results are "
        "within the tolerance, and the mean of the two is given.",
    ),
    "proven": (
        "Proven errors",
        "The exact solution of the stated problem lies within an error marked as proven, by the principles of "
        "least energy and least complementary energy. It does not cover any doubt in the inputs.",
    ),
    "estimated": (
        "Estimated errors",
        "An error marked as estimated comes from the gap between the two networks, and from the change under "
        "refinement. It is not a proof, and does not cover any doubt in the inputs.",
    ),
    "transient": ("Transient", "The network is followed from its starting temperatures to the end of the run."),
    "periodic": ("Settled cycle", "The network is solved for the cycle that repeats once all start-up has died away."),
    "modes": (
        "Integration over time",
        "The network is linear, so each of its modes is integrated exactly between the breaks of the inputs.",
    ),
    "steps": (
        "Integration over time",
        "Implicit Radau IIA steps, whose length keeps the estimated error within the block's tolerance.",
    ),
    "slices": ("Heat stored in layers", "A layer is cut into slices, which are halved until the results have settled."),
    "foster": (
        "Foster tables",
        "Each is built as the Cauer ladder of equal impedance, so that a heat sink can follow.",
    ),
    "sweep": ("Sweep", "The model is solved for every combination of the listed values."),
    "find": ("Goal seeking", "The range is scanned for where the goal is met, which Brent's method then closes in on."),
    "maximize": ("Optimisation", "The stated range is searched for the best value."),
    "minimize": ("Optimisation", "The stated range is searched for the best value."),
    "sample": (
        "Monte Carlo sampling",
        "The model is solved for independent random draws of the listed inputs. The same seed gives the same draws.",
    ),
    "sensitivity": ("Sensitivity", "Central differences: each input is moved a little by itself, both ways."),
    "iso6946": ("ISO 6946", "The combined method: the mean of the upper and lower limits of the wall's resistance."),
    "section": ("Wall section", "One repeat of the bridged wall is solved as a grid in two dimensions."),
    "iso13786": ("ISO 13786", "The layers' transfer matrices give the wall's response to a daily sine wave."),
    "glaser": ("ISO 13788", "Glaser's method: steady vapour diffusion, with condensation where it meets saturation."),
    "dew_point": (
        "Dew point",
        "From the saturation pressures of ISO 13788: over water from 0 °C up, and over ice below.",
    ),
}
