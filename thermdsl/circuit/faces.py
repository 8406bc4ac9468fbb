"""The surface through which heat enters an element: plane, cylindrical or spherical."""

from typing import NamedTuple

import numpy as np

from thermdsl.formula.cases import as_magnitude
from thermdsl.formula.graph import Magnitude, reciprocal


class Face(NamedTuple):
    """Its area grows with the radius to the power `curvature`: 0 for a plane, 1 for a cylinder, 2 for a sphere.

    Where no area `is_known`, `area` is a part of a notional square metre, which serves for `U` and `R_value`.
    """

    area: Magnitude
    is_known: bool = True
    curvature: int = 0
    radius: Magnitude = 0.0

    def with_area(self, area: Magnitude) -> "Face":
        return Face(area, self.is_known, self.curvature, self.radius)

    def after(self, depth: Magnitude) -> "Face":
        if not self.curvature:
            return self
        radius = self.radius + depth
        return Face(self.area * (radius / self.radius) ** self.curvature, True, self.curvature, radius)

    def shape_factor(self, thickness: Magnitude) -> Magnitude:
        """The conductance of a layer that starts here, for each unit of conductivity."""
        if self.curvature == 1:
            return self.area / self.radius * reciprocal(as_magnitude(np.log1p(thickness / self.radius)))
        growth = (self.radius + thickness) / self.radius if self.curvature else 1.0
        return self.area * growth * reciprocal(thickness) if self.area != 0 else 0.0

    def volume(self, thickness: Magnitude) -> Magnitude:
        ratio = thickness / self.radius if self.curvature else 0.0
        return self.area * thickness * (1 + ratio / 2 if self.curvature == 1 else 1 + ratio + ratio**2 / 3)

    def inward_share(self, thickness: Magnitude) -> Magnitude:
        """The part of a layer's own, even heat that leaves by this face when both its faces are equally warm.

        With the heat put into the two ends in this proportion, their temperatures are exact.
        """
        ratio = thickness / self.radius if self.curvature else 0.0
        if self.curvature == 2:
            return (3 + ratio) / (2 * (3 + 3 * ratio + ratio**2))
        if ratio < 1e-5:  # the series, where the closed form loses its digits
            return 0.5 - ratio / 6
        return 0.5 / as_magnitude(np.log1p(ratio)) - 1 / (ratio * (2 + ratio))


NOTIONAL = Face(1.0, is_known=False)
