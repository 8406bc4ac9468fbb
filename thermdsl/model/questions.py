"""Turns `print`, `plot` and `assert` statements into actions, and checks them."""

from dataclasses import replace

from thermdsl.diagnostics import Note, Span, error, warning
from thermdsl.formula.graph import is_known
from thermdsl.model import budgets
from thermdsl.model.actions import Action, Assertion, Item, Plot, Print, check_answerable
from thermdsl.model.arguments import Given
from thermdsl.model.declarations import Declared
from thermdsl.model.expressions import as_truth
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.levels import ABSOLUTE, DIFFERENCE
from thermdsl.model.names import find_entry
from thermdsl.model.scopes import Block, Family, Scope
from thermdsl.model.sheets import Line, Sheet, Shown, magnitudes_of
from thermdsl.model.statements import Asked, Assigned, LoopVariable
from thermdsl.model.temperatures import as_difference, sort_of
from thermdsl.model.things import Thing
from thermdsl.model.unit_ends import misplaced_unit_end
from thermdsl.model.values import Quantity, Truth, Value, describe, show_quantity
from thermdsl.syntax import tree
from thermdsl.units.dimension import TEMPERATURE, Unit
from thermdsl.units.display import quantity_name, usual_units
from thermdsl.units.reader import read_unit

# A value in kelvin below this is more often a difference than a temperature.
_CRYOGENIC = 60
# A printed item takes the memory of so many plain ones.
_PRINTED_ITEM = 5


def action_of(asked: Asked) -> Action:
    syntax, scope = asked
    if isinstance(syntax, tree.Assert):
        condition = as_truth(scope.evaluate(syntax.condition), syntax.condition)
        check_answerable([condition.magnitude], syntax.condition.span, scope)
        text = label_of(syntax.condition, syntax.condition.span, scope)
        return Assertion(syntax.span, scope, text, condition, syntax.message)
    items: list[Item] = []
    shown: list[tuple[Span, Shown]] = []

    def add(written: tree.Item) -> None:
        items.append(item := _item(written, scope))
        if isinstance(syntax, tree.Print):
            parts = _shown(item.label, item.value, item.unit, item.span, scope)
            check_answerable([size for part in parts for size in magnitudes_of(part)], item.span, scope)
            shown.extend((item.span, part) for part in parts)
        elif isinstance(item.value, Quantity | Truth):
            check_answerable([item.value.magnitude], item.span, scope)

    if not all([scope.model.attempt(scope, add, written) for written in syntax.items]):  # noqa: C419 (each one reports)
        raise AlreadyReported
    return Print(syntax.span, scope, shown) if isinstance(syntax, tree.Print) else Plot(syntax.span, scope, items)


def _item(written: tree.Item, scope: Scope) -> Item:
    value, unit = scope.evaluate(written.value), written.unit
    if isinstance(value, list):
        pairs = [_in_unit(one, written, scope) for one in value]
        value, unit = [one for one, _ in pairs], pairs[0][1] if pairs else unit
    else:
        value, unit = _in_unit(value, written, scope)
    return Item(label_of(written.value, written.value_span, scope), written.span, value, unit)


def _in_unit(value: Value, written: tree.Item, scope: Scope) -> tuple[Value, Unit | None]:
    """The value with its sort of temperature settled, and the unit that converts it."""
    unit, span = written.unit, written.span
    if not isinstance(value, Quantity):
        if unit is not None:
            hint = "leave out `as`; `--units us` changes the units of a whole table"
            raise error("wrong-type", f"`as` converts a number; this is {describe(value)}", span, hint)
        return value, None
    if unit and unit.dimension != value.dimension:
        if value.fits_any and not unit.offset:
            return Quantity(value.magnitude, unit.dimension), unit
        hint, fixes = misplaced_unit_end(written.value, scope)
        usual = "K" if value.dimension == TEMPERATURE else usual_units(value.dimension)[0] or "%"
        hint = hint or f"use a unit such as `{usual}`, or leave out `as`"
        message = f"this is {describe(value)}, and `{unit.symbol}` measures {quantity_name(unit.dimension)}"
        raise error("wrong-dimension", message, span, hint, fixes=fixes)
    return _temperature_in_unit(value, unit, span, scope) if value.dimension == TEMPERATURE else (value, unit)


def _temperature_in_unit(value: Quantity, unit: Unit | None, span: Span, scope: Scope) -> tuple[Quantity, Unit | None]:
    sort = sort_of(value, span)
    if unit and unit.temperature == "difference":
        as_difference(value, span, scope, f"`{unit.symbol}` is for differences", "print it in °C, °F or K")
        sort = "difference"
    elif unit and unit.offset and sort == "difference":
        unit = read_unit(f"Δ{unit.symbol}")
    elif unit and unit.offset and sort == "either":
        sort = "absolute"
        if is_known(value.magnitude) and value.magnitude < _CRYOGENIC:
            message = f"{show_quantity(value)} is taken as an absolute temperature here"
            hint = f"if it is a difference, write `as Δ{unit.symbol}`; if not, write `absolute(...)`"
            scope.model.warn(warning("temperature-mix", message, span, hint), scope)
    elif (value.level.counted, value.level.warm) == (1, -1) and (unit is None or unit.offset):
        message = "the kelvins that are taken away count as a difference, so this is printed as an absolute temperature"
        hint = "if they are a temperature, write `absolute(...)` around them; if not, write them in Δ°C"
        scope.model.warn(warning("temperature-mix", message, span, hint), scope)
    if sort == "either":
        return value, unit or read_unit("K")
    return Quantity(value.magnitude, TEMPERATURE, ABSOLUTE if sort == "absolute" else DIFFERENCE), unit


def _shown(label: str, value: Value, unit: Unit | None, span: Span, scope: Scope) -> list[Shown]:
    if isinstance(value, str):
        return [value]
    if isinstance(value, Quantity | Truth):
        return [Line(label, value, unit)]
    if isinstance(value, Family | list):
        items = value if isinstance(value, list) else value.members
        scope.model.spend(budgets.LIST_ITEMS, _PRINTED_ITEM * len(items), span, scope)
    if isinstance(value, Family):
        members = [member.get() for member in value.members.values()]
        names = [f"{label}[{index}]" for index in value.members]
        return [part for pair in zip(names, members, strict=True) for part in _shown(*pair, unit, span, scope)]
    if isinstance(value, list):
        return [part for at, one in enumerate(value, 1) for part in _shown(f"{label}[{at}]", one, unit, span, scope)]
    if isinstance(value, Sheet):
        return [value._replace(label=label)]
    if hasattr(value, "show"):
        return list(value.show(label, span))
    raise error("wrong-type", f"{describe(value)} cannot be printed", span, "print a number, a string or an element")


def label_of(expression: tree.Expression, span: Span, scope: Scope) -> str:
    """The text as written, with what differs from round to round, or from use to use, filled in."""
    text = span.text
    if scope.parent is not None:
        nodes = list(tree.walk(expression))
        own = {id(node.name) for node in nodes if isinstance(node, tree.Member | tree.Argument)} | {id(expression)}
        names = [node for node in nodes if isinstance(node, tree.Name) and id(node) not in own]
        for name in sorted(names, key=lambda one: -one.span.start):
            entry = next((around.names[name.text] for around in scope.outward() if name.text in around.names), None)
            if isinstance(entry, LoopVariable) and (value := _as_text(entry.get())):
                text = text[: name.span.start - span.start] + value + text[name.span.end - span.start :]
    text = " ".join(part for line in text.split("\n") for part in line.partition(" #")[0].split())
    use = enclosing_use(scope)
    return f"{use.path}: {text}" if use and use.path else text


def _as_text(value: Value) -> str:
    if isinstance(value, Quantity) and is_known(value.magnitude):
        return show_quantity(replace(value, magnitude=float(value.magnitude)))  # cases that share a label must agree
    return value.name if isinstance(value, Thing) else f'"{value}"' if isinstance(value, str) else ""


def enclosing_use(scope: Scope) -> Block | None:
    """The block of the `define` that this scope's text stands in."""
    return next((around.block for around in scope.outward() if around.block.use), None)


def check_requirement(asked: Asked) -> bool:
    """Says whether this is an `assert` on a `define`'s arguments alone, and if so fails that use when it is false."""
    syntax, scope = asked
    block = enclosing_use(scope)
    if not (isinstance(syntax, tree.Assert) and block and block.use and _on_arguments(syntax.condition, scope, set())):
        return False
    condition = as_truth(scope.evaluate(syntax.condition), syntax.condition)
    if is_known(condition.magnitude) and not condition.magnitude:
        use = block.use
        message = syntax.message or f"`{use.signature.name}` needs `{syntax.condition.span.text}`"
        sides = " against ".join(map(show_quantity, condition.sides or ()))
        hint = f"`{syntax.condition.span.text}` is false here{sides and f' ({sides})'}; change the arguments"
        notes = [] if block.is_standard else [Note(syntax.span, "required here")]
        scope.model.report(error("failed-requirement", message, use.span, hint, notes), use.scope)
        scope.model.muted.add(block.trail[0])
    return is_known(condition.magnitude)


def _on_arguments(expression: tree.Expression, scope: Scope, seen: set[object]) -> bool:
    nodes = list(tree.walk(expression))
    members = {id(node.name) for node in nodes if isinstance(node, tree.Member | tree.Argument)}
    for name in [node for node in nodes if isinstance(node, tree.Name) and id(node) not in members]:
        entry = find_entry(name, scope)
        if entry in seen or isinstance(entry, Given) or entry is None:
            continue
        seen.add(entry)
        home = entry.block if isinstance(entry, Family) else entry.scope
        if isinstance(entry, Declared | Family) and enclosing_use(home):
            return False
        if isinstance(entry, Assigned) and not _on_arguments(entry.expression, entry.scope, seen):
            return False
    return True
