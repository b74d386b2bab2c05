"""Reads an element's attributes, and refuses a value that ePOS-Print does not have."""

from xml.etree.ElementTree import Element

from tillroll.epos.envelope import name_of
from tillroll.errors import DocumentError

BYTE, WORD = range(256), range(65536)


def number(element: Element, name: str, allowed: range = WORD, default: int | None = None) -> int:
    """With no default the attribute is required."""
    if name not in element.attrib and default is not None:
        return default
    text = element.get(name, "").strip()
    if not (text.isascii() and text.isdecimal() and len(text) < 6 and int(text) in allowed):
        raise DocumentError(f"{name} of {name_of(element)} must be {allowed[0]} to {allowed[-1]}")
    return int(text)


def choice(element: Element, name: str, *valid: str, required: bool = False) -> str:
    """The first is the default."""
    if (value := element.get(name, "" if required else valid[0]).strip()) not in valid:
        raise DocumentError(f"{name} of {name_of(element)} must be one of {', '.join(valid)}")
    return value


def flag(element: Element, name: str, default: bool) -> bool:
    return choice(element, name, "true", "1", "false", "0") in ("true", "1") if name in element.attrib else default
