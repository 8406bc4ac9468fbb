"""The checks that follow one straight path through a wall, and how that path is chosen where it is bridged."""

from collections.abc import Collection
from typing import Self

from thermdsl.building.parts import Branch, Bridge, Part, Slab, branches_in, row_name
from thermdsl.building.walls import Wall, label_of
from thermdsl.circuit.elements import Element
from thermdsl.diagnostics import error
from thermdsl.model.accepts import Instance
from thermdsl.model.arguments import Arguments
from thermdsl.model.library import Parameter, Result
from thermdsl.model.suggestions import listed


class AlongPath:
    """`slabs` are those on the path. Of each bridge it takes the branch that holds one of `through`, or the widest."""

    def __init__(self, wall: Wall, through: Collection[Element] = ()) -> None:
        self.wall = wall
        self.chosen = through
        self.taken: list[Branch] = []
        self.assumed: list[Branch] = []
        self.slabs = self._follow(wall.parts)
        self._is_stated = False

    def _follow(self, parts: list[Part]) -> list[Slab]:
        return [slab for part in parts for slab in ([part] if isinstance(part, Slab) else self._cross(part))]

    def _cross(self, bridge: Bridge) -> list[Slab]:
        wanted = [branch for branch in bridge.branches if any(_holds(branch, one) for one in self.chosen)]
        if len(wanted) > 1:
            raise self.wall.refuse(bridge.place, "cannot be crossed by two branches at once", "name only one of them")
        branch = wanted[0] if wanted else max(bridge.branches, key=lambda one: one.fraction)
        if len(bridge.branches) > 1:
            self.taken.append(branch)
            self.assumed += [] if wanted else [branch]
        return self._follow(branch.parts)

    def through(self, asked: Arguments) -> Self:
        elements = [asked["branch"], *(given.get() for given in asked.rest)]
        for element, given in zip(elements, (asked.given["branch"], *asked.rest), strict=True):
            if not any(_holds(branch, element) for branch in branches_in(self.wall.parts)):
                message = f"{element.label} is not in a bridged layer of {self.wall.element.label}"
                raise error("not-applicable", message, given.span, "name a branch of one of its `parallel`s")
        return type(self)(self.wall, [*self.chosen, *elements])

    def warn_of_assumed_path(self) -> None:
        """A number has no table to say which path it is for."""
        if not self.assumed or self._is_stated:
            return
        wall, places = self.wall, [branch.place for branch in self.assumed]
        labels = listed([label_of(place) for place in places])
        message = f"{wall.element.label} is bridged, so `{wall.method}` follows the widest path, through {labels}"
        branches = ", ".join(place.element.name or "branch" for place in places)
        hint = f"choose the path yourself, by naming its branches: `{wall.method}.through({branches})`"
        wall.warn(message, hint, *places)

    def state_path(self) -> list[str]:
        """Notes for a table, which take the place of the warning."""
        self._is_stated = True
        taken = [f"{row_name(branch.place)} ({branch.fraction * 100:.3g} % of its layer)" for branch in self.taken]
        return [f"The wall is bridged. This is the path through {listed(taken)}."] if taken else []


def _holds(branch: Branch, element: Element) -> bool:
    return any(place.element is element for place in branch.place.walk())


def through_result(of: type[AlongPath]) -> Result:
    branch = Parameter("branch", "a branch of a `parallel`, or an element in one", Instance(Element, "an element"))
    summary = "the same check on the path through these branches, in place of the widest"
    return Result("through", summary, (branch,), rest=branch, of=of, read=AlongPath.through)
