"""Property values as documents spell them."""

import re

from graphkin.model.properties import Value

_INTEGER = re.compile(r"[+-]?[0-9]{1,4000}")
_FLOAT = re.compile(
    r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf|infinity|nan)", re.IGNORECASE
)
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_INTEGER_TYPES = {"int", "integer", "long", "short", "byte", "biginteger"}
_FLOAT_TYPES = {"float", "double", "bigdecimal"}


def number(text: str) -> int | float | None:
    text = text.strip()
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) else None


def number_or_text(text: str) -> Value:
    value = number(text)
    return text if value is None else value


def typed(text: str, declared: str) -> Value | None:
    """The value under a declared type; text that is no such value stays text, or if blank null."""
    value: Value | None
    if declared in _FLOAT_TYPES:
        value = float(text) if _FLOAT.fullmatch(text.strip()) else None
    elif declared in _INTEGER_TYPES:
        value = number(text)
    elif declared in ("boolean", "bool"):
        value = _BOOLEANS.get(text.strip().lower())
    else:
        return text
    return text if value is None and text.strip() else value


def coordinates(x: str, y: str) -> dict[str, Value]:
    """The properties `x` and `y`, where both are numbers."""
    if _FLOAT.fullmatch(x.strip()) and _FLOAT.fullmatch(y.strip()):
        return {"x": float(x), "y": float(y)}
    return {}
