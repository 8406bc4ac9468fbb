"""Makes a thing from a declaration: of a built-in kind, of a `define`, or as a copy of another thing."""

from __future__ import annotations

from dataclasses import dataclass, replace

from thermdsl import limits
from thermdsl.diagnostics import ModelError, Note, Span, error
from thermdsl.model import budgets
from thermdsl.model.accepts import ANYTHING
from thermdsl.model.arguments import Arguments, Given, bind
from thermdsl.model.lazy import AlreadyReported, Lazy
from thermdsl.model.library import REQUIRED, Kind, Parameter, Signature, synonyms_of
from thermdsl.model.names import find_entry, reach
from thermdsl.model.scopes import Block, Scope
from thermdsl.model.suggestions import closest, misspelt
from thermdsl.model.things import Namespace, Recipe, SubCircuit, Thing
from thermdsl.model.values import Value, describe
from thermdsl.syntax import tree

_PLACES = {"model": "at the top level", "group": "in a group", "grid": "in a `grid`", "analysis": "in an analysis"}


@dataclass(frozen=True, kw_only=True)
class Definition(Signature):
    """A `define`. Its last parameters are those of every element, unless it has its own of their names."""

    syntax: tree.Define
    scope: Scope


def definition(syntax: tree.Define, scope: Scope) -> Definition:
    own = [Parameter(one.name.text, "", ANYTHING, None if one.default else REQUIRED) for one in syntax.parameters]
    names: dict[str, Span] = {}
    for name in (one.name for one in syntax.parameters):
        if names.setdefault(name.text, name.span) != name.span:
            scope.report_duplicate(name.text, name.span, names[name.text])
    if scope.block.is_standard:  # whose arguments are checked like those of a built-in kind
        checks = scope.model.library.standard_parameters
        found = [checks.get(f"{syntax.name.text}.{one.name}") or checks[one.name] for one in own]
        own = [replace(check, name=one.name, default=one.default) for one, check in zip(own, found, strict=True)]
    taken = {parameter.name for parameter in own}
    common = [one for one in scope.model.library.kind_named["series"].parameters if one.name not in taken]
    common = [
        replace(one, by_name_only=True, excludes=None if one.excludes in taken else one.excludes) for one in common
    ]
    return Definition(syntax.name.text, "", (*own, *common), syntax=syntax, scope=scope)


class Declared(Lazy):
    """A declaration. Its `name` gains its indexes once they are known. `twin` is an earlier one of that name."""

    __slots__ = ("syntax", "twin")

    def __init__(self, syntax: tree.Declaration, scope: Scope) -> None:
        name = syntax.name
        super().__init__(name.text if name else "", name.span if name else syntax.head, scope)
        self.syntax = syntax
        self.twin: Span | None = None

    def compute(self) -> Thing:
        syntax, scope = self.syntax, self.scope
        maker = find_maker(syntax, scope, self)
        if self.twin is not None:  # only now, since `prnt wall` is one mistake and not two
            scope.report_duplicate(self.name, self.span, self.twin)
        base, statements, home = None, syntax.block, scope
        if isinstance(maker, Thing):
            if statements is not None:
                hint = f"declare a new `{maker.kind.name}`, or make it a `define` with parameters"
                raise error("misplaced", f"a copy of {maker.label} cannot have a block of its own", syntax.head, hint)
            maker.is_copied = True
            base, statements, home = maker.recipe or Recipe(maker.arguments, None, maker.scope)
            maker = base.signature
        arguments = bind(maker, syntax.arguments, syntax.head, scope, base)
        name = scope.block.qualify(self.name)
        if isinstance(maker, Kind):
            return _make(maker, name, arguments, statements, home)
        assert isinstance(maker, Definition)
        if statements is not None:
            raise error("misplaced", f"`{maker.name}` takes no block", syntax.head, "pass what it needs as arguments")
        return _use(maker, name, arguments)


class Used(Lazy):
    """A bare name in a group or a chain: the thing of that name, or a declaration with nothing but its kind."""

    __slots__ = ("is_declaration", "target")

    def __init__(self, target: tree.Expression, scope: Scope) -> None:
        super().__init__("", target.span, scope)
        self.target = target
        self.is_declaration = False

    def compute(self) -> Value:
        target, scope = self.target, self.scope
        if isinstance(target, tree.Name):
            if (entry := find_entry(target, scope)) is not None:
                return reach(entry, target.span)
            self.is_declaration = bool(
                _find_define(target.text, scope) or scope.model.library.kind_named.get(target.text)
            )
        elif isinstance(target, tree.Member) and isinstance(owner := scope.evaluate(target.target), Namespace):
            self.is_declaration = bool(owner.block.find_define(target.name.text))
        if self.is_declaration:
            return Declared(tree.Declaration(self.span, self.span, target, None, (), (), None), scope).get()
        return scope.evaluate(target)


class _Default(Lazy):
    __slots__ = ("expression",)

    def __init__(self, name: tree.Name, expression: tree.Expression, scope: Scope) -> None:
        super().__init__(name.text, name.span, scope)
        self.expression = expression

    def compute(self) -> Value:
        # `define pipe(k = k)` means the `k` outside.
        mentions_itself = any(
            isinstance(node, tree.Name) and node.text == self.name for node in tree.walk(self.expression)
        )
        return ((self.scope.parent if mentions_itself else None) or self.scope).evaluate(self.expression)


def _find_define(name: str, scope: Scope) -> Definition | None:
    around: Scope | None = scope
    while around is not None:
        block = around.block
        if block.defines or block.imports:
            found: Definition | None = block.find_define(name)
            if found:
                return found
        around = block.parent
    return None


def find_maker(syntax: tree.Declaration, scope: Scope, itself: Lazy) -> Signature | Thing:
    written = syntax.kind
    if not isinstance(written, tree.Name):
        return _find_by_path(written, scope)
    if defined := _find_define(written.text, scope):
        return defined
    library = scope.model.library
    kind = library.kind_in.get((scope.block.context, written.text)) or library.kind_named.get(written.text)
    if kind is None:
        if (entry := find_entry(written, scope)) is None or entry is itself:
            raise _unknown_kind(written, scope)
        return _copyable(reach(entry, written.span), written.span)
    if syntax.block is not None or (syntax.arguments and syntax.arguments[0].name is None):
        return kind
    # The model's own element wins over a built-in kind of its name, wherever the use reads as a copy of it.
    own = scope.lookup(written.text)
    if isinstance(own, Declared) and own is not itself and own.syntax.kind.span.text != kind.name:
        original: Thing = own.get()
        takes = (original.recipe.arguments if original.recipe else original.arguments).signature.by_name
        if original.is_element and all(one.name and one.name.text in takes for one in syntax.arguments):
            return _copyable(reach(own, written.span), written.span)
    return kind


def _find_by_path(written: tree.Expression, scope: Scope) -> Signature | Thing:
    if isinstance(written, tree.Member) and isinstance(owner := scope.evaluate(written.target), Namespace):
        name = written.name
        defined: Definition | None = owner.block.find_define(name.text)
        if defined:
            return defined
        if not owner.block.find_part(name.text, name.span):
            kinds = [kind for block in owner.block.with_imports() for kind in block.defines]
            message = f"{owner.label} has no kind `{name.text}`"
            raise misspelt("unknown-kind", message, name.span, closest(name.text, kinds), "check what it defines")
    return _copyable(scope.evaluate(written), written.span)


def _copyable(value: Value, span: Span) -> Thing:
    if isinstance(value, Thing):
        return value
    hint = "start the line with a kind, such as `layer`, or write `name = value`"
    raise error("unknown-kind", f"`{span.text}` is {describe(value)}, not a kind", span, hint)


def _unknown_kind(name: tree.Name, scope: Scope) -> Exception:
    blocks = [block for around in scope.outward() for block in around.block.with_imports()]
    if any("*" in block.broken for block in blocks):
        return AlreadyReported()
    library = scope.model.library
    kinds = [*(kind for block in blocks for kind in block.defines), *library.kind_named]
    fitting = [kind for kind in library.kinds if scope.block.context in kind.stands_in]
    suggestion = closest(name.text, kinds, synonyms_of(library.kinds) | synonyms_of(fitting))
    if suggestion is None and scope.model.standard_library().block.find_define(name.text):
        suggestion = f"std.{name.text}"
    suggestion = suggestion or closest(name.text, [known for block in blocks for known in block.names] + ["print"])
    otherwise = f"use a built-in kind, or make this one with `define {name.text}(...) {{ ... }}`"
    if name.text in library.functions:
        suggestion, otherwise = None, f"to see a function's value, write `print {name.text}(...)`"
    return misspelt("unknown-kind", f"there is no kind `{name.text}`", name.span, suggestion, otherwise)


def _make(
    kind: Kind, name: str, arguments: Arguments, statements: tuple[tree.Statement, ...] | None, home: Scope
) -> Thing:
    outer = arguments.scope.block
    if outer.context not in kind.stands_in:
        hint = f"put it {' or '.join(_PLACES[context] for context in kind.stands_in)}"
        raise error("misplaced", f"`{kind.name}` cannot stand {_PLACES[outer.context]}", arguments.span, hint)
    if (statements is None) != (kind.opens is None):
        raise _block_mistake(kind, arguments.span)
    thing = kind.thing(name, arguments)
    outer.model.spend(budgets.THINGS, 1, thing.span, thing.scope)
    if kind.opens is not None and statements is not None:
        thing.recipe = Recipe(arguments, statements, home)
        thing.body = Block(outer.model, home, outer, kind.opens, name or outer.path)
        thing.body.owner, thing.blocks = thing, (thing.body,)
        _fill(thing.body, statements, arguments)
    return thing


def _fill(block: Block, statements: tuple[tree.Statement, ...], use: Arguments) -> None:
    block.model.spend(budgets.BLOCKS, 1, use.span, use.scope)
    block.model.spend(budgets.STATEMENTS, len(statements), use.span, use.scope)
    block.model.fill(block, statements)


def _block_mistake(kind: Kind, span: Span) -> ModelError:
    if kind.opens is None:
        return error("misplaced", f"`{kind.name}` takes no block", span, "put its arguments in round brackets")
    return error("missing-argument", f"`{kind.name}` needs a block", span, "open it with `{` on this same line")


def _use(defined: Definition, name: str, arguments: Arguments) -> Thing:
    if arguments.is_broken:
        raise AlreadyReported
    outer, span = arguments.scope.block, arguments.span
    model = outer.model
    if len(outer.trail) >= limits.RECURSION:
        message = f"`{defined.name}` is used inside itself or others, past the limit of {limits.RECURSION} deep"
        model.stop(error("limit", message, span, "make sure that the recursion ends, or use `for`"), arguments.scope)
    block = Block(model, defined.scope, outer, outer.context, name or outer.path)
    block.trail = (Note(span, f"in this use of `{defined.name}`"), *outer.trail)
    block.use = arguments
    for parameter in defined.syntax.parameters:
        given = arguments.given.get(parameter.name.text)
        if given is None and parameter.default is not None:
            block.declare(parameter.name.text, _Default(parameter.name, parameter.default, block))
        elif given is not None:
            block.declare(parameter.name.text, given)
    parameters = list(block.names.values())
    _fill(block, defined.syntax.block, arguments)
    common = {key: given for key, given in arguments.given.items() if given.parameter.by_name_only}
    thing = _adopt_element(block, common) or _sub_circuit(defined, arguments, common)
    thing.name, thing.span, thing.scope, thing.kind = name, span, arguments.scope, defined
    thing.recipe, thing.parameters = Recipe(arguments, None, arguments.scope), parameters
    thing.blocks, block.owner = (*thing.blocks, block), thing
    return thing


def _adopt_element(block: Block, common: dict[str, Given]) -> Thing | None:
    unnamed = [item.get() for item in block.items if isinstance(item, Declared) and not item.name]
    element: Thing | None = next((thing for thing in reversed(unnamed) if thing.is_element), None)
    if element is not None:
        inner = element.block
        for part in inner.part_names() if inner else ():
            block.unnamed[part] = [_Holder(inner, element.span, block)]
        for key, given in common.items():
            if key == "count":  # so many of what the definition holds, however many that is
                element.arguments.rest += (given,)
            else:
                element.arguments.replace(key, given)
    return element


class _Holder(Lazy):
    """Keeps an adopted element's own block see-through, now that a dot on the element reaches the definition's."""

    __slots__ = ("block",)

    def __init__(self, block: Block | None, span: Span, scope: Scope) -> None:
        super().__init__("", span, scope)
        self.block = block
        self.set(self)


def _sub_circuit(defined: Definition, arguments: Arguments, common: dict[str, Given]) -> Thing:
    for key, given in common.items():
        hint = "only a `define` that ends in an unnamed element takes `area`, `share` and `count`"
        raise error("unknown-argument", f"`{defined.name}` has no argument `{key}`", given.span, hint)
    return SubCircuit("", arguments)
