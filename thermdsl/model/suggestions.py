"""Near misses, and lists of words, for messages."""

from collections.abc import Iterable, Mapping, Sequence

from thermdsl.diagnostics import Fix, ModelError, Span, error

# Past this many candidates, only those of about the right length and first letter are compared.
_MANY = 2000


def closest(word: str, candidates: Iterable[str], synonyms: Mapping[str, str] | None = None) -> str | None:
    from difflib import get_close_matches

    known = list(candidates)
    other_word = (synonyms or {}).get(word) or (synonyms or {}).get(word.lower())
    if other_word in known:
        return other_word
    if len(known) > _MANY:
        known = [name for name in known if name[0] == word[0] and abs(len(name) - len(word)) < 2][:_MANY]
    folded = {name.casefold(): name for name in reversed(known) if name != word}
    matches = get_close_matches(word.casefold(), folded, n=1, cutoff=0.7)
    return folded[matches[0]] if matches else None


def misspelt(code: str, message: str, span: Span, suggestion: str | None, otherwise: str) -> ModelError:
    if suggestion is None:
        return error(code, message, span, otherwise)
    return error(code, message, span, f"did you mean `{suggestion}`?", fixes=[Fix(span, suggestion)])


def listed(words: Sequence[str], conjunction: str = "and", most: int = 8) -> str:
    if len(words) > most:
        return f"{', '.join(words[: most - 1])} {conjunction} {len(words) - most + 1:,} more"
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def quoted(names: Iterable[str], conjunction: str = "and", most: int = 8) -> str:
    return listed([f"`{name}`" for name in names], conjunction, most)


def with_article(noun: str) -> str:
    return f"{'an' if noun.lstrip('`')[0] in 'aeiou' else 'a'} {noun}"
