"""Turns a request's elements into the commands of an ESC/POS printer, as the printer's own service does."""

import base64
import binascii
from xml.etree.ElementTree import Element

from tillroll.dialects.driver import Driver
from tillroll.epos.envelope import name_of
from tillroll.errors import DocumentError


def _number(element: Element, name: str, allowed: range) -> int:
    text = element.get(name, "")
    if not (text.isascii() and text.isdecimal() and len(text) < 6 and int(text) in allowed):
        raise DocumentError(f"{name} of {name_of(element)} must be {allowed[0]} to {allowed[-1]}")
    return int(text)


def _choice(element: Element, name: str, *valid: str) -> str:
    if (value := element.get(name, valid[0])) not in valid:
        raise DocumentError(f"{name} of {name_of(element)} must be one of {', '.join(valid)}")
    return value


def _image(element: Element, driver: Driver) -> bytes:
    head_dots = driver.model.dots
    width, height = _number(element, "width", range(1, head_dots + 1)), _number(element, "height", range(1, 65536))
    side = ("left", "center", "right").index(_choice(element, "align", "left", "center", "right"))
    _choice(element, "mode", "mono")
    try:
        data, stride = base64.b64decode(element.text or ""), -(-width // 8)
    except (binascii.Error, ValueError):
        raise DocumentError("an image's data is not Base64") from None
    if len(data) != stride * height:
        raise DocumentError("an image's data does not fit its width and height")
    shift = (head_dots - width) * (2 - side) // 2
    rows = (int.from_bytes(data[start : start + stride]) >> -width % 8 for start in range(0, len(data), stride))
    return b"".join(driver.picture((row << shift).to_bytes(head_dots // 8) if row else 1 for row in rows))


def _command(element: Element, driver: Driver) -> bytes:
    match name_of(element):
        case "image":
            return _image(element, driver)
        case "feed" if "pos" in element.attrib:
            return driver.feed_to_mark()
        case "feed":
            return driver.feed(_number(element, "unit", range(256)))
        case "cut" if _choice(element, "type", "feed", "no_feed", "reserve") == "no_feed":
            return driver.cut(partial=True)
        case "cut":
            return driver.commands["feed_and_partial_cut"](0)
        case "pulse":
            pin = 5 if _choice(element, "drawer", "drawer_1", "drawer_2") == "drawer_2" else 2
            length = _choice(element, "time", *(f"pulse_{ms}" for ms in range(100, 600, 100)))
            return driver.pulse(pin, int(length.removeprefix("pulse_")))
        case "sound":
            return driver.buzz()
    raise DocumentError(f"the element {name_of(element)[:40]!r} is not supported")


def commands_of(document: Element, driver: Driver) -> bytes:
    """Empty for a document with no elements."""
    commands = b"".join(_command(element, driver) for element in document)
    return driver.begin_page() + commands if len(document) else b""
