"""Values worked out on first use, which is why order does not matter in a model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from thermdsl import limits
from thermdsl.diagnostics import ModelError, Note, Span, error
from thermdsl.model.suggestions import quoted

if TYPE_CHECKING:
    from thermdsl.model.scopes import Scope


class AlreadyReported(Exception):
    """This cannot be worked out because of a mistake that has its own diagnostic."""


class PastLimit(Exception):
    """Work stops here: a limit is passed and reported, or the program is abandoned."""


_WAITING, _RUNNING, _FAILED, _DONE = range(4)


class Lazy:
    """A mistake in `compute` is reported once, and whatever depends on it then fails in silence."""

    __slots__ = ("_state", "_value", "name", "scope", "span")

    def __init__(self, name: str, span: Span, scope: Scope) -> None:
        self.name = name
        self.span = span
        self.scope = scope
        self._state = _WAITING

    def compute(self) -> Any:
        raise TypeError(f"{type(self).__name__} does not say how it is computed")

    def set(self, value: Any) -> None:
        self._value = value
        self._state = _DONE

    def get(self) -> Any:
        if self._state == _DONE:
            return self._value
        if self._state == _FAILED:
            raise AlreadyReported
        model = self.scope.model
        if model.program.is_abandoned:
            raise PastLimit
        running = model.running
        if self._state == _RUNNING:
            raise _cycle(running[running.index(self) :])
        if len(running) >= limits.DEFINITION_DEPTH:
            message = f"this depends on a chain of definitions longer than the limit of {limits.DEFINITION_DEPTH:,}"
            model.stop(error("limit", message, self.span, "define values before their use"), self.scope)
        self._state = _RUNNING
        running.append(self)
        try:
            self._value = self.compute()
            self._state = _DONE
        except ModelError as mistake:
            model.report(mistake, self.scope)
            raise AlreadyReported from None
        finally:
            running.pop()
            if self._state != _DONE:
                self._state = _FAILED
        return self._value


def _cycle(members: list[Lazy]) -> ModelError:
    first, *others = members
    through = f", by way of {quoted(member.name for member in others)}" if others else ""
    notes = [Note(member.span, f"`{member.name}` is part of the cycle") for member in others[:5]]
    hint = "break the circle at one point; to solve for a value, use `find`"
    return error("cycle", f"`{first.name}` depends on itself{through}", first.span, hint, notes)
