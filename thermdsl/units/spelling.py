"""The tidy spelling of a product of units."""

from collections.abc import Sequence

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def spell(factors: Sequence[tuple[str, float]]) -> str:
    """Symbols and their powers as `W/(m²·K)`."""
    above = [_raised(symbol, power) for symbol, power in factors if power > 0]
    below = [_raised(symbol, -power) for symbol, power in factors if power < 0]
    if not below:
        return "·".join(above)
    return f"{'·'.join(above) or 1}/{below[0] if len(below) == 1 else '(' + '·'.join(below) + ')'}"


def _raised(symbol: str, power: float) -> str:
    if power == 1:
        return symbol
    return symbol + (f"{power:.0f}".translate(_RAISED) if power % 1 == 0 else f"^{power:.9g}")
