"""What can be written next: kinds, arguments, names, results and units."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from lsprotocol import types as lsp

from thermdsl.diagnostics import Source
from thermdsl.editor.cursor import Cursor, cursor_after
from thermdsl.editor.descriptions import parameter_help, parameter_label, signature_help, written_form
from thermdsl.editor.lookup import MISTAKES, Place
from thermdsl.editor.reporting import markdown
from thermdsl.editor.snapshot import Snapshot
from thermdsl.model.library import Signature
from thermdsl.model.things import Namespace, Thing
from thermdsl.syntax.parser import parse_expression
from thermdsl.syntax.scanner import OPERAND_ENDS
from thermdsl.syntax.token import Token
from thermdsl.units.dimension import Dimension
from thermdsl.units.display import quantity_name, usual_units
from thermdsl.units.quantities import QUANTITIES

Sort = lsp.CompletionItemKind
_STATEMENTS = ("print", "plot", "assert", "for", "define", "import")


class Offer(NamedTuple):
    label: str
    sort: Sort
    detail: str = ""
    help: str = ""
    suffix: str = ""


def complete(snapshot: Snapshot, offset: int) -> list[lsp.CompletionItem]:
    start = _start_of_word(snapshot.tokens, offset)
    if start is None:
        return []
    replaced = snapshot.positions.between(start, offset)
    offers: dict[str, Offer] = {}
    for offer in _offers(cursor_after(snapshot.tokens, start), Place(snapshot.model, offset)):
        offers.setdefault(offer.label + offer.suffix, offer)
    return [
        lsp.CompletionItem(
            offer.label,
            kind=offer.sort,
            detail=offer.detail or None,
            documentation=markdown(offer.help) if offer.help else None,
            sort_text=f"{rank:05}",
            filter_text=_as_typed(offer.label) if offer.sort == Sort.Unit else None,
            text_edit=lsp.TextEdit(replaced, text),
        )
        for rank, (text, offer) in enumerate(offers.items())
    ]


def signature_at(snapshot: Snapshot, offset: int) -> lsp.SignatureHelp | None:
    call, place = cursor_after(snapshot.tokens, offset).call, Place(snapshot.model, offset)
    if (signature := place.signature(call)) is None:
        return None
    label, parameters, start = written_form(signature), [], len(signature.name) + 1
    for parameter in signature.parameters:
        end = start + len(parameter_label(parameter))
        parameters.append(lsp.ParameterInformation((start, end), parameter_help(parameter)))
        start = end + 2
    given = place.parameter(call)
    active = next((index for index, one in enumerate(signature.parameters) if one is given), len(parameters))
    return lsp.SignatureHelp([lsp.SignatureInformation(label, signature.summary, parameters)], 0, active)


def _start_of_word(tokens: list[Token], offset: int) -> int | None:
    """Where the name or unit being typed starts, or None in a comment, a string or a number."""
    near = [token for token in tokens if token.span.start < offset][-6:]
    for token in reversed(near):
        # A half-typed `W/(m` is a unit and then other tokens.
        if token.type == "UNIT" and re.fullmatch(r"([/(][^\s,)]*)?", token.span.source.text[token.span.end : offset]):
            return token.span.start
    if not near or near[-1].span.end < offset or near[-1].text == "\n":
        return offset
    if near[-1].type in ("COMMENT", "STRING", "UNKNOWN", "NUMBER", "INCHES", "R_VALUE"):
        return None
    return near[-1].span.start if near[-1].text[0].isalpha() or near[-1].type == "NAME" else offset


def _as_typed(unit: str) -> str:
    """What a plain keyboard would type, which is what the editor matches: W/m2K."""
    return re.sub("[°·()]", "", unicodedata.normalize("NFKC", unit)).replace("μ", "u").replace("Δ", "delta")


def _offers(cursor: Cursor, place: Place) -> Iterator[Offer]:
    first = cursor.before[0].type if cursor.before else ""
    if first == "IMPORT" or (first == "DEFINE" and cursor.call) or cursor.last in ("DEFINE", "FOR"):
        return
    if cursor.last in ("NUMBER", "AS") or (cursor.last == "CLOSE_SQUARE" and cursor.in_value):
        yield from _units(_fitting(cursor, place))
    elif cursor.last == "DOT":
        yield from _members(cursor, place)
    elif cursor.starts_link:
        kinds = [kind for kind in place.library.kinds if place.context in (None, *kind.stands_in)]
        yield from _signatures([*place.defines().values(), *kinds], Sort.Class)
        yield from (Offer(word, Sort.Keyword) for word in _STATEMENTS if not cursor.before)
        yield from _names(place)
    elif cursor.last not in OPERAND_ENDS:
        if cursor.starts_argument and cursor.call and (signature := place.signature(cursor.call)):
            given = cursor.call.named_before | {one.name for one in signature.in_order[: cursor.call.unnamed_before]}
            for one in signature.parameters:
                if one.name not in given:
                    yield Offer(one.name, Sort.Property, parameter_help(one), suffix=" = ")
        yield from _names(place)
        yield from _signatures(place.library.functions.values(), Sort.Function)
        yield from (Offer(one.name, Sort.Constant, one.summary) for one in place.library.constants.values())


def _names(place: Place) -> list[Offer]:
    return [*(Offer(name, Sort.Variable) for name in place.visible_names()), Offer("std", Sort.Module)]


def _signatures(signatures: Iterable[Signature], sort: Sort) -> list[Offer]:
    return [Offer(one.name, sort, written_form(one), signature_help(one)) for one in signatures]


def _members(cursor: Cursor, place: Place) -> Iterator[Offer]:
    owner = place.value(cursor.owner)
    if isinstance(owner, Namespace) and cursor.starts_link:
        yield from _signatures(
            (one for block in owner.block.with_imports() for one in block.defines.values()), Sort.Class
        )
    if isinstance(owner, Thing | Namespace):
        yield from (Offer(name, Sort.Variable) for name in owner.part_names())
    if cursor.in_value:
        for result in place.library.results_of(type(owner)).values():
            yield Offer(result.name, Sort.Field, result.summary, signature_help(result) if result.is_called else "")


def _fitting(cursor: Cursor, place: Place) -> Iterable[Dimension]:
    """Those of the argument, or of the value before `as` or a comparison. Failing that, all."""
    if cursor.last != "AS" and (parameter := place.parameter(cursor.call)):
        return parameter.accepts.dimensions or QUANTITIES
    marks = [index for index, token in enumerate(cursor.before) if token.type in ("AS", "COMPARE")]
    end, depth = marks[-1] if marks else 0, 0
    for start in range(end - 1, -1, -1):
        token = cursor.before[start]
        depth += token.type.startswith("CLOSE_") - token.type.startswith("OPEN_")
        if depth < 0 or (depth == 0 and token.type in ("COMMA", "PRINT", "PLOT", "ASSERT", "AND", "OR")):
            written = token.span.source.text[token.span.end : cursor.before[end].span.start]
            with suppress(*MISTAKES):
                value = place.block.evaluate(parse_expression(Source("", written)))
                return [value.dimension] if hasattr(value, "dimension") else QUANTITIES
            break
    return QUANTITIES


def _units(dimensions: Iterable[Dimension]) -> list[Offer]:
    return [Offer(unit, Sort.Unit, quantity_name(one)) for one in dimensions for unit in usual_units(one)]
