"""Trees as plain values that can be compared, and the texts that the syntax tests share."""

import random
from pathlib import Path

from tests.support import EXAMPLES
from thermdsl.diagnostics import Source, Span
from thermdsl.syntax import tree
from thermdsl.syntax.parser import parse

AWKWARD = Path(__file__).with_name("awkward.therm")
SAMPLES = [AWKWARD, *EXAMPLES]
SCRAPS = [*"(){}[],;.\"'#=-+*/^<>°%² \n\t\\", "->", "..", "1", "0,5", " m", "as ", "for ", "R-", "1/2", "1e999", "\0"]


def parsed(text):
    return parse(Source("model.therm", text))


def shape(node):
    if isinstance(node, tree.Syntax):
        fields = [getattr(node, name) for name in node.__match_args__]
        return type(node).__name__, *(shape(field) for field in fields if not isinstance(field, Span))
    return tuple(map(shape, node)) if type(node) is tuple else node


def mutants(count, seed):
    """Stretches of the samples, each with a few slips of the hand."""
    chance = random.Random(seed)
    texts = [path.read_text(encoding="utf-8").split("\n") for path in [AWKWARD] * len(SAMPLES) + SAMPLES]
    for _ in range(count):
        lines = chance.choice(texts)
        first = chance.randrange(len(lines))
        text = "\n".join(lines[first : first + chance.randint(1, 12)])
        for _ in range(chance.randint(1, 3)):
            at = chance.randint(0, len(text))
            text = text[:at] + chance.choice(["", " ", *SCRAPS]) + text[at + chance.choice([0, 0, 1, 1, 5]) :]
        yield text
