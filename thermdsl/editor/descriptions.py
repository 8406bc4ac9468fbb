"""Short help on kinds, arguments and values, from the table of kinds."""

from thermdsl.formula.graph import is_known
from thermdsl.model.accepts import ANYTHING
from thermdsl.model.library import REQUIRED, Parameter, Signature
from thermdsl.model.values import Quantity, Range, Value, describe, show
from thermdsl.units.display import plain_unit

_MOST_ITEMS = 6


def written_form(signature: Signature) -> str:
    """`layer(material, thickness, heat?)`."""
    names = [parameter_label(parameter) for parameter in signature.parameters]
    names += ["..."] * bool(signature.rest) + ["name = ..."] * bool(signature.any_name)
    return f"{signature.name}({', '.join(names)})" if names else signature.name


def parameter_label(parameter: Parameter) -> str:
    return parameter.name + "?" * (parameter.default is not REQUIRED)


def parameter_help(parameter: Parameter) -> str:
    wanted = "" if parameter.accepts is ANYTHING else parameter.accepts.wanted
    return "; ".join(filter(None, [parameter.summary, wanted]))


def signature_help(signature: Signature) -> str:
    """In Markdown."""
    arguments = [f"- `{one.name}`: {parameter_help(one)}" for one in signature.parameters if parameter_help(one)]
    return "\n\n".join(filter(None, [signature.summary[:1].upper() + signature.summary[1:], "\n".join(arguments)]))


def value_text(value: Value) -> str:
    """The value as it was read, then in SI if that differs. Empty if it is not known before solving."""
    if isinstance(value, list):
        items = [value_text(item).partition(" = ")[0] or describe(item) for item in value[:_MOST_ITEMS]]
        return f"[{', '.join(items)}{', ...' * (len(value) > _MOST_ITEMS)}]"
    if isinstance(value, Range):
        return "..".join(value_text(end).partition(" = ")[0] for end in (value.low, value.high))
    if not (isinstance(value, Quantity) and is_known(value.magnitude)):
        return f'"{value}"' if isinstance(value, str) else ""
    absolute = value.level.sort == "absolute"
    units = [value.unit, plain_unit(value.dimension, absolute, "si")]
    return " = ".join(dict.fromkeys(show(value.magnitude, value.dimension, absolute, unit) for unit in units))
