"""Writes the TextMate grammar and the Vim syntax file from grammar/therm.lark and the table of kinds.

Run it after changing either: python editor-support/generate.py
"""

import json
from pathlib import Path

from dialects import Oniguruma, Vim

from thermdsl.editor.vocabulary import CONSTANTS, FUNCTIONS, KINDS
from thermdsl.syntax.grammar import KEYWORDS, terminal_patterns

HERE = Path(__file__).parent
NOTICE = "Written by editor-support/generate.py. Do not edit."
OPERATORS = ("ARROW", "PLUS_MINUS", "COMPARE", "POWER", "DOTS", "PLUS", "MINUS", "TIMES", "DIVIDE", "EQUALS")


def patterns(dialect):
    """The grammar's terminals, and the word lists with what must stand around them."""
    found = terminal_patterns()
    del found["END"]
    space = found["SPACE"] + "*"
    found |= {
        "GAP": space,
        "R_VALUE": r"(?<![.])" + found["R_VALUE"] + r"|(?<=[.][.])" + found["R_VALUE"],
        "OPERATOR": "|".join(f"(?:{found[name]})" for name in OPERATORS),
        "KEYWORD": rf"(?:{'|'.join(KEYWORDS)})\b",
        "KIND": rf"(?:{'|'.join(KINDS)})\b(?!{space}(?:[=.]|->))",
        "FUNCTION": rf"(?<![.])(?:{'|'.join(FUNCTIONS)})(?=[(])",
        "CONSTANT": rf"(?<![.])(?:{'|'.join(CONSTANTS)})\b",
    }
    return {name: dialect.group(dialect.translate(pattern)) for name, pattern in found.items()}


def textmate():
    found = patterns(Oniguruma())
    unit, keyword, string = "support.type.unit", "keyword.control", "string.quoted.double"

    def captures(scopes):
        return {str(number): {"name": f"{scope}.therm"} for number, scope in enumerate(scopes, 1)}

    def rule(pattern, *scopes):
        return {"match": pattern.format(**found), "captures": captures(scopes)}

    def brackets(begin, end, *scopes):
        ends = {"begin": begin.format(**found), "end": end.format(**found), "endCaptures": captures(scopes)}
        return ends | {"patterns": [{"include": "$self"}]}

    rules = [
        rule("({COMMENT})", "comment.line.number-sign"),
        rule("({STRING})(?:{GAP}({AS}){GAP}{NAME})?", string, keyword),
        rule("({INCHES}|{R_VALUE})", "constant.numeric"),
        rule("({NUMBER})(?:{GAP}({UNIT}))?", "constant.numeric", unit),
        rule("({AS})(?:{GAP}({UNIT}))?", keyword, unit),
        rule("({DEFINE}){GAP}({NAME})", keyword, "entity.name.function"),
        rule("({KEYWORD})", keyword),
        brackets(r"(?:{NAME}|(?<=[\])])){GAP}\[", r"\]"),
        brackets(r"\[", r"\](?:{GAP}({UNIT}))?", unit),
        rule("(?:^|(?<=[;{{]|->|→)){GAP}({KIND})", "storage.type"),
        rule("({FUNCTION})", "support.function"),
        rule("({CONSTANT})", "constant.language"),
        rule("{NAME}"),
        rule("({OPERATOR})", "keyword.operator"),
    ]
    grammar = {"comment": NOTICE, "name": "thermdsl", "scopeName": "source.therm", "patterns": rules}
    return json.dumps(grammar, indent=2, ensure_ascii=False) + "\n"


VIM = r"""" {NOTICE}
if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8
syntax case match
syntax iskeyword @,48-57,_,170,178,179,181,185,186,188-190,192-214,216-246,248-255
syntax sync minlines=100

" Of the items that start at one place, the last wins. \%#=1 picks the old engine: the new one runs out of memory.
syntax match thermOperator /\%#=1{OPERATOR}/
syntax region thermList matchgroup=thermBracket start=/\%#=1\[/ end=/\%#=1\]/ contains=TOP nextgroup=thermUnit
syntax region thermIndex matchgroup=thermBracket start=/\%#=1{GAP}\[/ end=/\%#=1\]/
  \ contained contains=TOP nextgroup=thermIndex
syntax match thermName /\%#=1{NAME}\|)/ nextgroup=thermIndex
syntax match thermConstant /\%#=1{CONSTANT}/
syntax match thermFunction /\%#=1{FUNCTION}/
syntax match thermKind /\%#=1\%(^\|[;{{→]\|->\)\@3<={GAP}{KIND}/
syntax match thermKeyword /\%#=1{KEYWORD}/
syntax match thermKeyword /\%#=1{AS}/ nextgroup=thermUnit
syntax match thermNumber /\%#=1{NUMBER}/ nextgroup=thermUnit
syntax match thermNumber /\%#=1{INCHES}\|{R_VALUE}/
syntax match thermString /\%#=1{STRING}/ nextgroup=thermAlias
syntax match thermAlias /\%#=1{GAP}{AS}/ contained
syntax match thermUnit /\%#=1{GAP}{UNIT}/ contained
syntax match thermComment /\%#=1{COMMENT}/ contains=@Spell

highlight default link thermOperator Operator
highlight default link thermConstant Constant
highlight default link thermFunction Function
highlight default link thermKind Type
highlight default link thermKeyword Statement
highlight default link thermAlias thermKeyword
highlight default link thermNumber Number
highlight default link thermString String
highlight default link thermUnit Special
highlight default link thermComment Comment

let b:current_syntax = 'therm'
"""


def generated():
    return {
        HERE / "vscode/syntaxes/therm.tmLanguage.json": textmate(),
        HERE / "vim/syntax/therm.vim": VIM.format(NOTICE=NOTICE, **patterns(Vim())),
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8", newline="\n")
