"""Matches the arguments of a declaration or a call to its parameters, and works each out on first use."""

from __future__ import annotations

from typing import Any

from thermdsl.diagnostics import ModelError, Note, Span, error
from thermdsl.model.lazy import AlreadyReported, Lazy
from thermdsl.model.library import REQUIRED, Parameter, Signature, synonyms_of
from thermdsl.model.scopes import LocalScope, Scope
from thermdsl.model.suggestions import closest, misspelt, quoted
from thermdsl.syntax import tree


class Given(Lazy):
    """One argument. Its value is whatever its parameter's `accepts` makes of the expression."""

    __slots__ = ("expression", "parameter")

    def __init__(self, name: str, parameter: Parameter, expression: tree.Expression, scope: Scope) -> None:
        super().__init__(name, expression.span, scope)
        self.parameter = parameter
        self.expression = expression

    def compute(self) -> Any:
        accepts = self.parameter.accepts
        if accepts.words and (word := self.span.text) in accepts.words and not self.scope.lookup(word):
            raise misspelt("unknown-name", f"`{word}` needs quotes here", self.span, f'"{word}"', "")
        scope = LocalScope(self.scope) if accepts.has_local_temperature else self.scope
        return accepts.convert(scope.evaluate(self.expression), self)


class Arguments:
    """`arguments["k"]` is the converted argument or its default. `span` is the whole declaration's head, or call."""

    __slots__ = ("given", "is_broken", "rest", "scope", "signature", "span")

    def __init__(self, signature: Signature, span: Span, scope: Scope) -> None:
        self.signature = signature
        self.span = span
        self.scope = scope
        self.given: dict[str, Given] = {}
        self.rest: tuple[Given, ...] = ()
        self.is_broken = False

    def __getitem__(self, name: str) -> Any:
        given = self.given.get(name)
        if given is not None:
            return given.get()
        default = self.signature.by_name[name].default
        # After a misspelt argument, a default would only lead to further complaints.
        if self.is_broken or default is REQUIRED:
            raise AlreadyReported
        return default

    def __contains__(self, name: str) -> bool:
        return name in self.given

    def span_of(self, name: str) -> Span:
        return self.given[name].span if name in self.given else self.span

    def freely_named(self) -> dict[str, Given]:
        """The arguments that the signature's `any_name` took."""
        return {name: given for name, given in self.given.items() if name not in self.signature.by_name}

    def work_out(self) -> None:
        """Works out every argument, so that each mistake among them is reported."""
        failed = self.is_broken
        for given in (*self.given.values(), *self.rest):
            try:
                given.get()
            except AlreadyReported:
                failed = True
        if failed:
            raise AlreadyReported

    def replace(self, name: str, given: Given) -> None:
        """Puts in an argument, in place of one of its name and of any that it excludes."""
        self.given[name] = given
        self.given.pop(given.parameter.excludes or "", None)

    def complain(self, mistake: ModelError) -> None:
        self.is_broken = True
        self.scope.model.report(mistake, self.scope)


def bind(
    signature: Signature, written: tuple[tree.Argument, ...], span: Span, scope: Scope, base: Arguments | None = None
) -> Arguments:
    """Reports what does not match. A copy's arguments change those of its `base`."""
    arguments = Arguments(signature, span, scope)
    given = arguments.given
    position = 0
    for argument in written:
        if argument.name is not None:
            _bind_named(arguments, argument.name, argument.value)
        elif position < len(signature.in_order):
            parameter = signature.in_order[position]
            position += 1
            if parameter.name in given:
                arguments.complain(_given_twice(parameter.name, argument.span, given[parameter.name]))
            given[parameter.name] = Given(parameter.name, parameter, argument.value, scope)
        elif signature.rest:
            arguments.rest += (Given(signature.rest.name, signature.rest, argument.value, scope),)
        elif not arguments.is_broken:
            arguments.complain(_too_many(signature, argument.span))
    if len(given) > 1:
        _check_exclusions(arguments)
    if base is not None:
        arguments.is_broken |= base.is_broken
        arguments.given = {
            name: Given(name, old.parameter, old.expression, old.scope) for name, old in base.given.items()
        }
        for name, new in given.items():
            arguments.replace(name, new)
    for parameter in signature.required:
        if parameter.name not in arguments.given and not arguments.is_broken:
            arguments.complain(_missing(signature, parameter, span))
    return arguments


def _bind_named(arguments: Arguments, name: tree.Name, value: tree.Expression) -> None:
    signature = arguments.signature
    parameter = signature.by_name.get(name.text, signature.any_name)
    if parameter is None:
        suggestion = closest(name.text, signature.by_name, synonyms_of(signature.parameters))
        takes = f"it takes {quoted(signature.by_name, most=12)}" if signature.parameters else "leave the name out"
        message = f"`{signature.name}` has no argument `{name.text}`"
        arguments.complain(misspelt("unknown-argument", message, name.span, suggestion, takes))
    elif name.text in arguments.given:
        arguments.complain(_given_twice(name.text, name.span, arguments.given[name.text]))
    else:
        arguments.given[name.text] = Given(name.text, parameter, value, arguments.scope)


def _check_exclusions(arguments: Arguments) -> None:
    for name, given in reversed(arguments.given.items()):
        other = given.parameter.excludes
        if other in arguments.given:
            message = f"`{arguments.signature.name}` takes `{other}` or `{name}`, never both"
            return arguments.complain(error("conflicting-arguments", message, given.span, "leave one of them out"))
    return None


def _given_twice(name: str, span: Span, first: Given) -> ModelError:
    notes = [Note(first.span, f"this is `{name}` too")]
    return error("conflicting-arguments", f"`{name}` is given twice", span, "leave one out, or name each", notes)


def _too_many(signature: Signature, span: Span) -> ModelError:
    in_order = [parameter.name for parameter in signature.in_order]
    by_name = [name for name in signature.by_name if name not in in_order]
    hint = f"without names it takes only {quoted(in_order)}" if in_order else "it takes none without a name"
    if by_name:
        hint += f"; give {quoted(by_name, 'or')} by name"
    return error("conflicting-arguments", f"this is one argument too many for `{signature.name}`", span, hint)


def _missing(signature: Signature, parameter: Parameter, span: Span) -> ModelError:
    what = f": {parameter.summary}" if parameter.summary else ""
    hint = f"add `{parameter.name} = {parameter.accepts.example}`"
    return error("missing-argument", f"`{signature.name}` needs `{parameter.name}`{what}", span, hint)
