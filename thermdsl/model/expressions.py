"""Works out an expression in a scope."""

from collections.abc import Callable
from math import inf
from typing import Any

from thermdsl.diagnostics import Fix, Note, error
from thermdsl.formula import operations
from thermdsl.formula.graph import apply, is_known
from thermdsl.model import arithmetic
from thermdsl.model.arguments import bind
from thermdsl.model.arithmetic import Site
from thermdsl.model.comparisons import compare
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.library import synonyms_of
from thermdsl.model.names import item_of, member_of, value_of_name
from thermdsl.model.scopes import Scope
from thermdsl.model.suggestions import closest, misspelt
from thermdsl.model.things import Thing
from thermdsl.model.values import Quantity, Range, Truth, Value, describe, in_unit
from thermdsl.syntax import tree
from thermdsl.units.dimension import NUMBER

_ARITHMETIC = {
    "+": arithmetic.add,
    "-": arithmetic.subtract,
    "*": arithmetic.multiply,
    "/": arithmetic.divide,
    "^": arithmetic.power,
}


def evaluate(expression: tree.Expression, scope: Scope) -> Value:
    return _EVALUATORS[type(expression)](expression, scope)


def _number(number: tree.Number, scope: Scope) -> Quantity:
    value = float(number.value)
    quantity = in_unit(value, number.unit) if number.unit else Quantity(value, fits_any=value == 0)
    if not -inf < quantity.magnitude < inf:
        raise error(
            "arithmetic", "this overflows: it is too large for a number", number.span, "for no limit write `inf`"
        )
    if number.unit and number.unit.offset and quantity.magnitude < -1e-9:
        hint = "check its sign and unit; a difference is written in K, Δ°C or Δ°F"
        raise error("impossible-value", f"{number.span.text} is below absolute zero", number.span, hint)
    return quantity


def _r_value(number: tree.RValue, scope: Scope) -> Quantity:
    if declared := scope.lookup("R"):
        size = f"{number.value:g}"
        hint = f"write `{size} h·ft²·°F/Btu` for the R-value, or `R - {size}` to subtract"
        message = f"`{number.span.text}` could be an R-value or a subtraction from the model's `R`"
        fixes = [Fix(number.span, f"{size} h·ft²·°F/Btu")]
        raise error("ambiguous-name", message, number.span, hint, [Note(declared.span, "`R` is declared here")], fixes)
    return _number(number, scope)


def as_quantity(value: Value, expression: tree.Expression) -> Quantity:
    if type(value) is Quantity:
        return value
    hint = "use a number here"
    if isinstance(value, Thing) and (results := value.scope.model.library.results_of(type(value))):
        hint = f"ask for one of its results, such as `{expression.span.text}.{next(iter(results))}`"
    elif isinstance(value, list):
        hint = "take one item, as in `list[1]`, or go through them with `for`"
    raise error("wrong-type", f"a number is needed here; this is {describe(value)}", expression.span, hint)


def as_truth(value: Value, expression: tree.Expression) -> Truth:
    if isinstance(value, Truth):
        return value
    hint = "compare it with something, using `<`, `<=`, `==`, `>=` or `>`"
    raise error("wrong-type", f"a condition is needed here; this is {describe(value)}", expression.span, hint)


def _unary(unary: tree.Unary, scope: Scope) -> Value:
    operand = evaluate(unary.operand, scope)
    if unary.operator == "not":
        return Truth(apply(operations.NOT, as_truth(operand, unary.operand).magnitude))
    quantity = as_quantity(operand, unary.operand)
    return arithmetic.negate(quantity) if unary.operator == "-" else quantity


def _binary(binary: tree.Binary, scope: Scope) -> Value:
    steps = [binary]  # a loop, since a long sum is deeper than Python's stack
    while type(steps[-1].left) is tree.Binary:
        steps.append(steps[-1].left)
    value = evaluate(steps[-1].left, scope)
    for step in reversed(steps):
        if step.operator in _ARITHMETIC:
            left, right = as_quantity(value, step.left), as_quantity(evaluate(step.right, scope), step.right)
            value = _ARITHMETIC[step.operator](left, right, Site(step, scope))
        else:
            value = _logical(as_truth(value, step.left), step, scope)
    return value


def _logical(left: Truth, step: tree.Binary, scope: Scope) -> Truth:
    if is_known(left.magnitude) and bool(left.magnitude) == (step.operator == "or"):
        return left
    right = as_truth(evaluate(step.right, scope), step.right)
    if is_known(left.magnitude):
        return right
    return Truth(apply(operations.OR if step.operator == "or" else operations.AND, left.magnitude, right.magnitude))


def _comparison(comparison: tree.Comparison, scope: Scope) -> Truth:
    left, right = evaluate(comparison.left, scope), evaluate(comparison.right, scope)
    tolerance = evaluate(comparison.tolerance, scope) if comparison.tolerance else None
    return compare(comparison.operator, left, right, tolerance, Site(comparison, scope))


def _list(written: tree.ListOf, scope: Scope) -> list[Value]:
    items = [evaluate(item, scope) for item in written.items]
    if written.unit is None:
        return items
    for item, expression in zip(items, written.items, strict=True):
        if as_quantity(item, expression).dimension != NUMBER or item.unit:
            message = f"this item has a unit of its own, and the list has `{written.unit.symbol}`"
            raise error("wrong-dimension", message, expression.span, "put the unit after the list or after each item")
    return [in_unit(item.magnitude, written.unit) for item in items]


def _range(written: tree.RangeOf, scope: Scope) -> Range:
    low, high = (as_quantity(evaluate(end, scope), end) for end in (written.low, written.high))
    if not (is_known(low.magnitude) and is_known(high.magnitude)):
        raise error("not-constant", "a range must be known before solving", written.span, "give it fixed ends")
    dimension, level = arithmetic.comparable([low, high], Site(written, scope), "make a range of")
    return Range(*(Quantity(end.magnitude, dimension, level, end.unit, end.fits_any) for end in (low, high)))


def _call(call: tree.Call, scope: Scope) -> Value:
    callee = call.callee
    if isinstance(callee, tree.Member):
        return member_of(evaluate(callee.target, scope), callee.name, scope, call, call.span)
    library = scope.model.library
    name = callee.text if isinstance(callee, tree.Name) else callee.span.text
    if function := library.functions.get(name):
        arguments = bind(function, call.arguments, call.span, scope)
        if arguments.is_broken:
            raise AlreadyReported
        return function.call(arguments)
    if name in library.kind_named or any(around.block.find_define(name) for around in scope.outward()):
        hint = f"declare it on a line of its own, as in `{name} some_name(...)`, and use that name here"
        raise error("misplaced", f"`{name}` is a kind, and a declaration is not a value", call.span, hint)
    suggestion = closest(name, library.functions, synonyms_of(library.functions.values()))
    otherwise = "to multiply, put `*` before the bracket" if scope.lookup(name) else "see the list of functions"
    raise misspelt("unknown-name", f"there is no function `{name}`", callee.span, suggestion, otherwise)


def _invalid(expression: tree.Invalid, scope: Scope) -> Value:
    raise AlreadyReported


_EVALUATORS: dict[type, Callable[[Any, Scope], Value]] = {
    tree.Number: _number,
    tree.RValue: _r_value,
    tree.Text: lambda text, scope: text.value,
    tree.Name: value_of_name,
    tree.Member: lambda dot, scope: member_of(evaluate(dot.target, scope), dot.name, scope, None, dot.span),
    tree.Index: lambda index, scope: item_of(evaluate(index.target, scope), index, scope),
    tree.Call: _call,
    tree.Unary: _unary,
    tree.Binary: _binary,
    tree.Comparison: _comparison,
    tree.ListOf: _list,
    tree.RangeOf: _range,
    tree.Invalid: _invalid,
}
