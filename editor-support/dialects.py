"""Rewrites the grammar's regular expressions for Oniguruma (TextMate) and for Vim."""

import re
from re import _parser  # Python's own reader of its regular expressions

_DIGIT = ("CATEGORY", _parser.CATEGORY_DIGIT)
_WORD = ("CATEGORY", _parser.CATEGORY_WORD)
_NOT_WORD = ("CATEGORY", _parser.CATEGORY_NOT_WORD)


class Oniguruma:
    word = r"\p{L}\p{N}_"
    bar = "|"

    def translate(self, pattern):
        return self.sequence(_parser.parse(pattern))

    def sequence(self, nodes):
        return "".join(self.node(str(kind), value) for kind, value in nodes)

    def node(self, kind, value):
        match kind:
            case "LITERAL":
                return self.literal(chr(value))
            case "NOT_LITERAL":
                return f"[^{self.in_set(value)}]"
            case "IN":
                return self.set([(str(kind), member) for kind, member in value])
            case "BRANCH":
                return self.group(self.bar.join(map(self.sequence, value[1])))
            case "MAX_REPEAT":
                least, most, body = value
                text = self.sequence(body)
                is_atom = len(body) == 1 and str(body[0][0]) in ("LITERAL", "NOT_LITERAL", "BRANCH")
                is_atom |= len(body) == 1 and str(body[0][0]) == "IN" and text.startswith("[")
                return (text if is_atom else self.group(text)) + self.repeat("?" if most == 1 else "*+"[least])
            case "ASSERT" | "ASSERT_NOT":
                return self.look(self.sequence(value[1]), "<" * (value[0] < 0) + "=!"[kind == "ASSERT_NOT"])
            case "AT" if value == _parser.AT_BOUNDARY:  # the grammar has it only at a word's end
                return self.look(self.word_or([]), "!")
        raise ValueError(f"no translation for {kind}")

    def set(self, members):
        if _NOT_WORD in members:
            others = [("RANGE", (48, 57)) if one == _DIGIT else one for one in members[1:] if one != _NOT_WORD]
            return self.look(self.set(others), "!") + self.word_or([])
        if _WORD in members:
            return self.word_or([one for one in members if one != _WORD])
        return f"[{''.join(self.member(kind, value) for kind, value in members)}]"

    def word_or(self, members):
        return f"[{self.word}{''.join(self.member(kind, value) for kind, value in members)}]"

    def member(self, kind, value):
        if kind == "RANGE":
            return "-".join(map(self.in_set, value))
        return "^" if kind == "NEGATE" else self.in_set(value)

    def in_set(self, code):
        sign = chr(code)
        if sign in "[]^-\\":
            return "\\" + sign
        return sign if re.match("[ -~]", sign) else self.escape(code)

    def escape(self, code):
        return f"\\x{{{code:x}}}"

    def literal(self, sign):
        return re.escape(sign) if sign.isprintable() else f"[{self.in_set(ord(sign))}]"

    def group(self, text):
        return f"(?:{text})"

    def repeat(self, sign):
        return sign

    def look(self, text, how):
        return f"(?{how}{text})"


class Vim(Oniguruma):
    word = r"\k"
    bar = r"\|"

    def word_or(self, members):
        # Vim's ranges end at 256 characters. The longer ones here hold letters, which \k covers.
        short = [(kind, value) for kind, value in members if kind != "RANGE" or value[1] - value[0] < 256]
        return self.group(self.word + self.bar + self.set(short)) if short else self.word

    def in_set(self, code):
        return self.escape(code) if chr(code) in "/[" else super().in_set(code)

    def escape(self, code):
        return f"\\u{code:04x}"

    def literal(self, sign):
        return f"[{self.in_set(ord(sign))}]" if sign in ".*[]^$~/\\" or not sign.isprintable() else sign

    def group(self, text):
        return rf"\%({text}\)"

    def repeat(self, sign):
        return {"?": r"\=", "*": "*", "+": r"\+"}[sign]

    def look(self, text, how):
        return self.group(text) + r"\@" + ("4" if how[0] == "<" else "") + how
