"""Keeps trees shallow enough for every later stage to walk them by recursion."""

from collections.abc import Iterable

from thermdsl import limits
from thermdsl.diagnostics import ModelError, Span, error
from thermdsl.syntax import tree


def too_deep(span: Span) -> ModelError:
    message = f"this is nested past the limit of {limits.NESTING} levels"
    return error("limit", message, span, "give the inner parts names of their own")


def check_depth(roots: Iterable[tree.Syntax]) -> None:
    """Raises `ModelError` past the limit. A long a + b + c + ... counts as one level."""
    pending = [(root, 0) for root in roots]
    while pending:
        node, depth = pending.pop()
        if depth > limits.NESTING + 1:
            raise too_deep(node.span)
        # Each level takes a character at least, so short text needs no look inside.
        if depth + node.span.end - node.span.start <= limits.NESTING:
            continue
        fields: tuple[str, ...] = node.__match_args__
        for field in fields:
            value: object = getattr(node, field)
            level = isinstance(node, tree.Argument | tree.Item) or (field == "left" and type(value) is tree.Binary)
            children = value if type(value) is tuple else (value,)
            pending.extend((child, depth + (not level)) for child in children if isinstance(child, tree.Syntax))
