"""How the branches of a `parallel` divide its area."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

from thermdsl.circuit.elements import Element
from thermdsl.circuit.faces import Face
from thermdsl.diagnostics import ModelError, Note, Span, error, warning
from thermdsl.formula.graph import Magnitude
from thermdsl.model.values import show
from thermdsl.units.dimension import AREA, LENGTH, NUMBER

if TYPE_CHECKING:
    from thermdsl.circuit.groups import Parallel
    from thermdsl.circuit.places import Place

_ROUND_OFF = 1e-9


class Claim(NamedTuple):
    """What one copy of a branch asks for. `free` is for one that spans the whole area or needs none."""

    sort: Literal["fraction", "width", "weight", "area", "rest", "free"]
    size: Magnitude
    element: Element
    span: Span

    @property
    def total(self) -> Magnitude:
        return self.size * self.element.count


def claims_of(parallel: Parallel) -> list[Claim]:
    """The branches' claims, checked as far as can be without the area."""
    claims = [_claim(part, span) for part, span in parallel.parts if isinstance(part, Element)]
    claiming = [claim for claim in claims if claim.sort != "free"]
    rests = [claim for claim in claims if claim.sort == "rest"]
    if weight := next((claim for claim in claims if claim.sort in ("width", "weight")), None):
        _check_weights(parallel, weight, claiming)
    elif len(rests) > 1:
        hint = "give each a `share` or an `area`; one alone may have neither and take the rest"
        message = f"{len(rests)} branches of {parallel.label} have no `share`, so each would take the whole area"
        raise error(
            "bad-shares", message, parallel.span, hint, [Note(one.span, "this has no share") for one in rests[:3]]
        )
    elif any(claim.sort == "fraction" for claim in claims):
        total = _total(claims, "fraction")
        if total > 1 + _ROUND_OFF or (total < 1 - _ROUND_OFF and all(one.sort == "fraction" for one in claiming)):
            raise _not_whole(parallel, total)
    return claims


def _claim(element: Element, span: Span) -> Claim:
    if (share := element.arguments["share"]) is not None:
        if share.dimension == NUMBER:
            return Claim("fraction", share.magnitude, element, span)
        return Claim("width" if share.dimension == LENGTH else "weight", share.magnitude, element, span)
    if (area := own_area(element)) is not None:
        return Claim("area", area, element, span)
    return Claim("rest" if element.needs_area and not element.spans else "free", 0.0, element, span)


def own_area(element: Element) -> Magnitude | None:
    """The area of one copy, if it gives its own: by `area`, or because its parts give theirs and agree."""
    area = element.arguments["area"]
    parts: list[Element] = getattr(element, "elements", [])
    if area is not None or not parts or element.curvature:
        return area
    claims: list[Claim] | None = getattr(element, "claims", None)
    if claims is not None:
        sorts = {claim.sort for claim in claims} - {"free"}
        return _total(claims, "area") if sorts == {"area"} else None
    areas = [(own_area(part), part) for part in parts]
    if any(area is None and part.needs_area for area, part in areas):
        return None
    first, *others = [area * part.count for area, part in areas if area is not None] or [None]
    return first if all(abs(other - first) <= _ROUND_OFF * first for other in others) else None


def _check_weights(parallel: Parallel, weight: Claim, claiming: list[Claim]) -> None:
    for claim in claiming:
        if claim.sort != weight.sort:
            noun = "a length" if weight.sort == "width" else "an area"
            message = f"where one `share` is {noun}, every branch needs a `share` that is {noun}"
            hint = "give this one such a share, or use percentages throughout"
            raise error("bad-shares", message, claim.span, hint, [Note(weight.span, f"this share is {noun}")])
    if _total(claiming, weight.sort) == 0:
        raise error("bad-shares", f"the shares of {parallel.label} are all zero", parallel.span, "give one a size")


def _total(claims: list[Claim], sort: str) -> Magnitude:
    return sum((claim.total for claim in claims if claim.sort == sort), 0.0)


def _not_whole(parallel: Parallel, total: Magnitude) -> ModelError:
    hint = "correct them, or leave one out so that it takes the rest"
    message = f"the shares of {parallel.label} add up to {total * 100:.8g} %, not 100 %"
    return error("bad-shares", message, parallel.span, hint)


def divide(parallel: Parallel, place: Place) -> list[Face]:
    face, claims = place.face, parallel.claims
    weights = _total(claims, "width") + _total(claims, "weight")
    rest = face.area * (1 - _total(claims, "fraction")) - _total(claims, "area")
    if any(claim.sort == "area" for claim in claims):
        _check_rest(parallel, place, rest)
    if rest < _ROUND_OFF * face.area:
        rest = 0.0

    def area_of(claim: Claim) -> Magnitude:
        if claim.sort == "rest":
            return rest / claim.element.count if claim.element.count != 0 else 0.0
        if claim.sort in ("area", "free"):
            return face.area if claim.sort == "free" else claim.size
        return face.area * claim.size / (1 if claim.sort == "fraction" else weights)

    return [face.with_area(area_of(claim)) for claim in claims]


def _check_rest(parallel: Parallel, place: Place, rest: Magnitude) -> None:
    """Where branches have areas of their own, they must fit the whole."""
    claiming = [claim for claim in parallel.claims if claim.sort != "free"]
    sorts, whole = {claim.sort for claim in claiming}, place.face.area
    if not place.face.is_known:
        hint = "give it an `area`, or give every branch its own"
        raise error("missing-area", f"{parallel.label} needs an area to share out", parallel.span, hint)
    # Fins and other surfaces may well be larger or smaller than the face that they stand on.
    if abs(rest) <= _ROUND_OFF * whole or (sorts == {"area"} and all(claim.element.spans for claim in claiming)):
        return
    message = f"the branches of {parallel.label} claim {show(whole - rest, AREA)} of its {show(whole, AREA)}"
    if rest < 0 or ("fraction" in sorts and "rest" not in sorts):
        raise error(
            "bad-shares", message, parallel.span, "correct the areas, or leave one out so that it takes the rest"
        )
    if "rest" not in sorts:
        hint = "no heat passes through the rest; a branch with no `area` would take it"
        parallel.model.warn(warning("bad-shares", message, parallel.span, hint), parallel.scope)
