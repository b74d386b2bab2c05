"""Rewrites the HTML that WeasyPrint would show otherwise than a browser does."""

import html
import re
from typing import Any

from tillroll.imaging.readers.web.protocol import LINK, MISSING, SCRIPT, note

VOID = ("area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr")
XHTML = re.compile(r"""^\s*<\?xml|<html[^>]+xmlns\s*=\s*["']http://www\.w3\.org/1999/xhtml""")
XML_ONLY = re.compile(
    r"""<!--.*?-->|<!\[CDATA\[(?P<data>.*?)]]>|<(?P<empty>[\w:-]+)(?:\s(?:[^<>"']|"[^"]*"|'[^']*')*?)?/>"""
    r"|<(?P<raw>style|script)\b.*?</(?P=raw)>",
    re.DOTALL,
)
TICKS = {"checkbox": "☐☑", "radio": "○◉"}
BUTTONS = {"submit": "Submit", "reset": "Reset"}


def from_xhtml(text: str) -> str:
    """To an HTML parser, <title/> holds all the rest of the page, and CDATA is a comment."""

    def as_html(found: re.Match[str]) -> str:
        if found["data"] is not None:
            return html.escape(found["data"])
        if found["empty"] and found["empty"].lower() not in VOID:
            return f"{found[0][:-2]}></{found['empty']}>"
        return re.sub(r"<!\[CDATA\[|]]>", "", found[0]) if found["raw"] else found[0]

    return XML_ONLY.sub(as_html, text) if XHTML.search(text) else text


def show_fields(root: Any) -> None:
    """Make each form field's value its text."""
    for field in root.iter("input"):
        sort = field.get("type", "").lower()
        value = field.attrib.pop("value", "")
        if sort in TICKS:
            field.text = TICKS[sort]["checked" in field.attrib]
        elif sort not in ("hidden", "range", "color", "file", "image"):
            shown = "•" * len(value) if sort == "password" else value
            field.text = shown or BUTTONS.get(sort) or field.get("placeholder")
    for menu in list(root.iter("select")):
        options = list(menu.iter("option"))
        chosen = [option for option in options if "selected" in option.attrib]
        shown_options = chosen if "multiple" in menu.attrib else chosen[-1:] or options[:1]
        menu.text = ", ".join(option.get("label") or "".join(option.itertext()).strip() for option in shown_options)
        del menu[:]


def note_what_is_not_run(root: Any) -> None:
    if any("json" not in script.get("type", "") for script in root.iter("script")):
        note(SCRIPT)
    for frame in (*root.iter("iframe"), *root.iter("frame")):
        if words := re.sub(r"<[^<>]*>", " ", frame.get("srcdoc", "")).split():
            note(MISSING, " ".join(words))
        elif frame.get("src", "about:blank") not in ("", "about:blank"):
            note(LINK, frame.get("src"))
