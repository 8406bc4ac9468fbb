"""Finds what a name, a dot or an index reaches."""

from __future__ import annotations

import re

from thermdsl.diagnostics import ModelError, Note, Span, error
from thermdsl.formula.graph import is_known
from thermdsl.model.arguments import bind
from thermdsl.model.lazy import AlreadyReported, Lazy
from thermdsl.model.leaves import LOCAL_TEMPERATURE
from thermdsl.model.library import Result, synonyms_of
from thermdsl.model.scopes import Family, LocalScope, Scope
from thermdsl.model.suggestions import closest, misspelt, quoted
from thermdsl.model.things import Namespace, Thing
from thermdsl.model.values import Quantity, Value, absolute_temperature, describe, show_quantity
from thermdsl.syntax import tree
from thermdsl.syntax.cut_units import whole_unit
from thermdsl.units.dimension import NUMBER
from thermdsl.units.reader import is_unit


def find_entry(name: tree.Name, scope: Scope) -> Lazy | Family | None:
    """The model's own declaration of a name: in a scope around, or else in an unnamed group of one."""
    entry = scope.lookup(name.text)
    for around in () if entry else scope.outward():
        if entry := around.block.find_through(name.text, name.span):
            break
    return entry


def value_of_name(name: tree.Name, scope: Scope) -> Value:
    model = scope.model
    entry = find_entry(name, scope)
    is_local = name.text == "T" and type(scope) is LocalScope
    if entry is not None:
        if is_local or (name.text == "time" and model.runs_in_time and not scope.block.is_standard):
            raise _shadowed(name, entry.span, "the local temperature" if is_local else "the time of the analysis")
        return reach(entry, name.span)
    if is_local:
        return absolute_temperature(LOCAL_TEMPERATURE)
    if name.text == "std":
        return model.standard_library()
    if constant := model.library.constants.get(name.text):
        return constant.value
    raise _unknown_name(name, scope)


def reach(entry: Lazy | Family, span: Span) -> Value:
    value = entry.get()
    if isinstance(value, Thing):
        value.is_used = True
    if not isinstance(entry, Family) and (references := entry.scope.model.references) is not None:
        references[span] = entry
    return value


def _shadowed(name: tree.Name, declared: Span, meaning: str) -> ModelError:
    message = f"`{name.text}` could be {meaning} or the model's own `{name.text}`"
    return error("ambiguous-name", message, name.span, "rename the model's own", [Note(declared, "declared here")])


def _unknown_name(name: tree.Name, scope: Scope) -> Exception:
    if any("*" in around.block.broken for around in scope.outward()):
        return AlreadyReported()
    text, span, library = name.text, name.span, scope.model.library
    message = f"`{text}` is not declared"
    if (joined := whole_unit(span)) is not None:
        unit = joined.replacement.strip()
        hint = f"if it is part of the unit, which a space before an operator would end, write the unit as `{unit}`"
        return error("unknown-name", message, span, hint, fixes=[joined])
    if text in library.functions or text in library.kind_named or scope.block.find_define(text):
        hint = f"call it with brackets: `{text}(...)`" if text in library.functions else "declare one, and use its name"
        return error("wrong-type", f"`{text}` is not a value", span, hint)
    visible = [known for around in scope.outward() for known in (*around.names, *around.block.part_names())]
    suggestion = closest(text, [*dict.fromkeys(visible), *library.constants]) or _elsewhere(text, scope)
    otherwise = f"declare it, as in `{text} = ...`"
    if text == "T":
        otherwise = "`T` alone is the local temperature only in a material's `k`; for a node's, write `name.T`"
    elif r_value := re.fullmatch("R([0-9]+)", text):
        otherwise += f"; for an R-value, write `R-{r_value[1]}`"
    elif is_unit(text):
        otherwise += f"; as a unit it must follow a number: `1 {text}`"
    return misspelt("unknown-name", message, span, suggestion, otherwise)


def _elsewhere(text: str, scope: Scope) -> str | None:
    """The full path of a thing that has this name inside another, or in the standard library."""
    inner = next((thing.name for thing in scope.model.things if thing.name.endswith(f".{text}")), None)
    return inner or (f"std.{text}" if text in scope.model.standard_library().block.part_names() else None)


def member_of(owner: Value, name: tree.Name, scope: Scope, call: tree.Call | None, span: Span) -> Value:
    """`owner.name`, or `owner.name(...)`. The model's own names win over results."""
    block = owner.block if isinstance(owner, Thing | Namespace) else None
    result = scope.model.library.results_of(type(owner)).get(name.text)
    if call is None and block is not None:
        entry = block.find_part(name.text, name.span)
        if entry is not None and not (result and entry in owner.parameters):
            return reach(entry, name.span)
    if result is not None:
        return _read(result, owner, scope, call, span)
    if call is None and isinstance(owner, Thing) and (part := owner.part(name.text)) is not None:
        return part
    raise _unknown_member(owner, name, scope)


def _read(result: Result, owner: Value, scope: Scope, call: tree.Call | None, span: Span) -> Value:
    if call is not None and not result.is_called:
        raise error("conflicting-arguments", f"`{result.name}` takes no arguments", span, "leave out the brackets")
    if call is None and result.is_called:
        wanted = ", ".join(parameter.name for parameter in result.required) or "..."
        hint = f"write `{span.text}({wanted})`"
        raise error("missing-argument", f"`{result.name}` needs arguments: it is {result.summary}", span, hint)
    arguments = bind(result, call.arguments if call else (), span, scope)
    arguments.work_out()
    return result.value(owner, arguments)


def _unknown_member(owner: Value, name: tree.Name, scope: Scope) -> Exception:
    results = scope.model.library.results_of(type(owner))
    parts = owner.part_names() if isinstance(owner, Thing | Namespace) else []
    if isinstance(owner, Family):
        return error(
            "wrong-type", f"`{owner.name}` needs an index", name.span, f"write `{owner.name}[...].{name.text}`"
        )
    if isinstance(owner, Namespace) and owner.block.find_define(name.text):
        return error("wrong-type", f"`{name.text}` is a kind, not a value", name.span, "declare one, and use its name")
    suggestion = closest(name.text, [*results, *parts], synonyms_of(results.values()))
    choices = [*results, *dict.fromkeys(parts)]
    otherwise = f"it has {quoted(choices, most=24)}" if choices else "only declared things have results"
    if isinstance(owner, Namespace) and owner.block.is_standard:
        otherwise = f"`thermdsl materials {name.text}` searches its materials, also by their other names"
    subject = owner.label if isinstance(owner, Thing | Namespace) else describe(owner)
    return misspelt("unknown-result", f"{subject} has no `{name.text}`", name.span, suggestion, otherwise)


def index_text(indexes: tuple[tree.Expression, ...], scope: Scope) -> str:
    """Indexes as they stand in a name: `3, 4`."""
    return ", ".join([_one_index(scope.evaluate(index), index.span) for index in indexes])


def _one_index(value: Value, span: Span) -> str:
    if isinstance(value, Quantity) and is_known(value.magnitude):
        size = float(value.magnitude)
        if value.dimension == NUMBER:
            return f"{size + 0.0:.12g}"
        return show_quantity(Quantity(size, value.dimension, value.level))
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, Thing) and value.name:
        return value.name
    hint = "use a number that is known before solving, or a string"
    raise error("wrong-type", f"this cannot be an index: it is {describe(value)}", span, hint)


def item_of(target: Value, expression: tree.Index, scope: Scope) -> Value:
    span = expression.span
    if not isinstance(target, Family | list):
        hint = "only lists, and names declared with indexes, have them"
        raise error("wrong-type", f"{describe(target)} takes no index", span, hint)
    index = index_text(expression.indexes, scope)
    if isinstance(target, list):
        if index.isdigit() and 1 <= int(index) <= len(target):
            return target[int(index) - 1]
        hint = f"its items count from 1 to {len(target)}" if target else "it is empty"
        raise error("unknown-name", f"this list has no item {index}", span, hint)
    if index in target.members:
        return reach(target.members[index], span)
    if target.name in target.block.broken:
        raise AlreadyReported
    first, last = next(iter(target.members)), next(reversed(target.members))
    hint = f"the first declared is `{target.name}[{first}]`, and the last `{target.name}[{last}]`"
    raise error("unknown-name", f"`{target.name}[{index}]` is not declared", span, hint)
