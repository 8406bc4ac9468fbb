"""Checks that a temperature is of the sort that its use needs."""

from thermdsl.diagnostics import ModelError, Span, error, warning
from thermdsl.model.levels import Sort
from thermdsl.model.scopes import Scope
from thermdsl.model.values import Quantity

_AS_DIFFERENCE = "write a difference in K or Δ°C, or subtract two temperatures"


def sort_of(quantity: Quantity, span: Span) -> Sort:
    if (sort := quantity.level.sort) is None:
        raise _neither(span)
    return sort


def as_absolute(quantity: Quantity, span: Span, scope: Scope) -> None:
    if sort_of(quantity, span) != "difference":
        return
    if 1 not in quantity.level.weights:
        hint = "add it to a temperature such as `20 °C`; if it counts from 0 K, write `absolute(...)`"
        raise error("temperature-mix", "this is a difference, where an absolute temperature is needed", span, hint)
    if quantity.level.starts_in_kelvin:
        return
    message = "this looks like a difference, but it is used as an absolute temperature, counted from 0 K"
    hint = "write a difference in K or Δ°C; if it does count from 0 K, write `absolute(...)`"
    scope.model.warn(warning("temperature-mix", message, span, hint), scope)


def as_difference(quantity: Quantity, span: Span, scope: Scope, need: str, hint: str = _AS_DIFFERENCE) -> None:
    """`need` says why, as the first half of a message."""
    if sort_of(quantity, span) != "absolute":
        return
    if 0 not in quantity.level.weights:
        raise error("temperature-mix", f"{need}; this is an absolute temperature", span, hint)
    message = "this is used as a difference, so its kelvins are taken as an absolute temperature"
    scope.model.warn(warning("temperature-mix", message, span, "to be clear, write `absolute(...)` around them"), scope)


def _neither(span: Span) -> ModelError:
    message = "this adds or scales absolute temperatures, and gives neither a temperature nor a difference"
    hint = "write a difference in K or Δ°C, as in `20 °C + 5 K`; for the thermodynamic value use `kelvin(...)`"
    return error("temperature-mix", message, span, hint)
