"""Replaces top-level values from outside the text: by `--set`, from Python, or for one case of a study."""

from dataclasses import replace
from typing import NamedTuple

from thermdsl.diagnostics import Note, Span, error
from thermdsl.formula.graph import Magnitude
from thermdsl.model.scopes import Block
from thermdsl.model.statements import Assigned
from thermdsl.model.suggestions import closest, quoted
from thermdsl.model.things import Thing
from thermdsl.model.values import Quantity, Value, describe
from thermdsl.syntax import tree


class Setting(NamedTuple):
    """`value` is a value, or an expression to work out at the model's top level. Mistakes are shown at `span`."""

    name: str
    value: Value | tree.Expression
    span: Span


class Nudge(NamedTuple):
    """As a setting's value: a factor on what the value would otherwise be, or kelvins added to it.

    It can also be set for `name.k`, which the material of that name looks up.
    """

    magnitude: Magnitude
    is_added: bool = False

    def applied(self, size: Magnitude) -> Magnitude:
        return size + self.magnitude if self.is_added else size * self.magnitude


def top_level_values(top: Block) -> dict[str, Assigned]:
    files = reversed(top.with_imports())
    return {name: entry for file in files for name, entry in file.names.items() if isinstance(entry, Assigned)}


def settable(top: Block, name: str, span: Span) -> Assigned:
    values = top_level_values(top)
    if name in values:
        return values[name]
    near = closest(name, values)
    hint = f"the model has {quoted(values)}" if values else f"name it in the model first: `{name} = ...`"
    message = f"the model has no top-level value `{name}`"
    raise error("bad-setting", message, span, f"did you mean `{near}`?" if near else hint)


def apply_setting(top: Block, setting: Setting) -> None:
    if isinstance(setting.value, Nudge) and "." in setting.name:
        return
    entry = settable(top, setting.name, setting.span)
    earlier = entry.replacement

    def replacement(written: Value) -> Value:
        if isinstance(setting.value, Nudge):
            before = earlier(written) if earlier else written
            return replace(before, magnitude=setting.value.applied(before.magnitude))
        value = top.evaluate(setting.value) if isinstance(setting.value, tree.Expression) else setting.value
        return fitted(value, written, entry, setting.span)

    entry.replacement = replacement


def fitted(value: Value, written: Value, entry: Assigned, span: Span) -> Value:
    """The value, if it can stand in for the one written."""
    if isinstance(written, Quantity) and isinstance(value, Quantity):
        sorts = {written.level.sort, value.level.sort}
        if written.fits_any or (value.dimension == written.dimension and sorts != {"absolute", "difference"}):
            return value
        if value.fits_any and "absolute" not in sorts:
            return Quantity(value.magnitude, written.dimension)
    elif type(value) is type(written) or (isinstance(value, Thing) and isinstance(written, Thing)):
        return value
    message = f"`{entry.name}` is {describe(written)} in the model; this is {describe(value)}"
    hint = f"give it in the same way as `{entry.expression.span.text}`"
    raise error("bad-setting", message, span, hint, [Note(entry.span, "declared here")])
