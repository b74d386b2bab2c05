"""Rewrites an SVG in the plain forms that WeasyPrint draws, and notes the text that it still does not draw."""

import copy
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import cssselect2
import tinycss2

from tillroll.imaging.readers.web import css
from tillroll.imaging.readers.web.lost_text import letters
from tillroll.imaging.readers.web.protocol import LINK, MISSING, PICTURE, UNSHAPED, note

NAMESPACE = "{http://www.w3.org/2000/svg}"
NOT_SHOWN = ("defs", "symbol", "clipPath", "mask", "pattern", "marker", "title", "desc", "metadata", "style", "script")
NOT_DRAWN = ("foreignObject", "textPath", "flowRoot")
FONT_SIZES = {
    **{"xx-small": "9", "x-small": "10", "small": "13", "medium": "16", "large": "18", "x-large": "24"},
    **{"xx-large": "32", "smaller": "0.83em", "larger": "1.2em"},
}
FONT = re.compile(rf"(.*?)(?<!\S)([\d.]+(?:[a-z]+|%)|{'|'.join(FONT_SIZES)})(?:\s*/\s*\S+)?\s+(.+)", re.DOTALL)
PAINTS = ("fill", "stroke", "color", "stop-color")
# What a page's own style sheets may set within an inline SVG. The rest is about the page's boxes.
FROM_THE_PAGE = ("fill", "stroke", "font", "text-anchor", "display", "visibility", "opacity")


def _name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _style(element: Any, declarations: list[Any]) -> None:
    for item in sorted(declarations, key=lambda item: item.important):
        name, value = item.lower_name, tinycss2.serialize(item.value).strip()
        if name == "font" and (font := FONT.fullmatch(value)):
            element.set("font-weight", "bold" if re.search("bold|[6-9]00", font[1]) else "normal")
            element.set("font-style", "italic" if re.search("italic|oblique", font[1]) else "normal")
            element.attrib.update({"font-size": font[2], "font-family": font[3]})
        elif not name.startswith("-") and "var(" not in value:
            element.set(name, value)


def _matching(root: Any, width: float) -> Iterator[tuple[Any, list[Any]]]:
    """Each SVG element, with what the style sheets declare for it."""
    matcher = cssselect2.Matcher()
    for sheet in (element for element in root.iter() if _name(element) == "style"):
        for rule in css.rules_of(sheet.text or "", width):
            if rule.type == "qualified-rule":
                try:
                    for selector in cssselect2.compile_selector_list(rule.prelude):
                        matcher.add_selector(selector, css.declarations_of(rule.content))
                except cssselect2.SelectorError:
                    continue
            elif rule.lower_at_keyword == "import" and _name(root) == "svg":
                note(LINK, re.sub(r"""^\s*(url\()?["']?|["']?\)?\s*$""", "", tinycss2.serialize(rule.prelude)))
    for wrapper in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
        if wrapper.etree_element.tag.startswith(NAMESPACE):
            found = [item for _, _, pseudo, block in matcher.match(wrapper) if not pseudo for item in block]
            yield wrapper.etree_element, found


def apply_page_styles(root: Any, width: float) -> None:
    if root.find(f".//{NAMESPACE}svg") is not None:
        for element, declarations in _matching(root, width):
            _style(element, [item for item in declarations if item.lower_name.startswith(FROM_THE_PAGE)])


def _texts(element: Any, *, in_text: bool = False) -> Iterator[str]:
    """What a browser would show."""
    hidden = element.get("display") == "none" or element.get("visibility") in ("hidden", "collapse")
    if hidden or _name(element) in NOT_SHOWN or not isinstance(element.tag, str):
        return
    in_text = in_text or _name(element) in ("text", *NOT_DRAWN)
    if in_text:
        yield element.text or ""
    for child in element:
        yield from _texts(child, in_text=in_text)
        if in_text:
            yield child.tail or ""


def _simplify(element: Any, anchor: str = "start") -> None:
    anchor = element.get("text-anchor", anchor)
    size = element.get("font-size", "")
    if size in FONT_SIZES or size.endswith("rem"):
        element.set("font-size", FONT_SIZES.get(size) or f"{float(size[:-3]) * css.PX['rem']:f}")
    if _name(element) == "switch":
        able = [
            child
            for child in element
            if _name(child) not in (*NOT_DRAWN, *NOT_SHOWN) and child.get("systemLanguage", "en").startswith("en")
        ]
        element.tag, element[:] = NAMESPACE + "g", able[:1] or element[:1]
    if _name(element) == "a":
        element.tag = NAMESPACE + ("tspan" if (element.text or "").strip() else "g")
    # WeasyPrint 57 anchors each span by itself, one on top of another.
    runs_on = not any(
        {"x", "y", "dy"} & set(span.attrib) or _name(span) in NOT_DRAWN for span in element.iterfind(".//*")
    )
    if _name(element) in ("text", "tspan") and anchor != "start" and len(element) and runs_on:
        if len(element) == 1 and not (element.text or "").strip() and not (element[0].tail or "").strip():
            element.attrib.update(element[0].attrib)
        element.text, element[:] = "".join(_texts(element, in_text=True)), []
    for child in element:
        _simplify(child, anchor)


def _plain(original: Any, width: float) -> tuple[Any, list[str]]:
    """A copy whose styles are all attributes, and the text that it should show."""
    root = copy.deepcopy(original)
    for element in list(root.iter()):
        element[:] = [child for child in element if isinstance(child.tag, str)]
        element.tag = element.tag if "}" in element.tag else NAMESPACE + element.tag
    rewriter = css.Rewriter(root, width)
    rewriter.rewrite()
    for element, declarations in list(_matching(root, width)):
        own = css.declarations_of(element.attrib.pop("style", ""))
        is_size = ("width", "height", "transform", "opacity") if element is root else ()  # the page applies those
        _style(element, [item for item in declarations + own if item.lower_name not in is_size])
        for name in set(PAINTS) & set(element.attrib):
            element.set(name, rewriter.value(tinycss2.parse_component_value_list(element.get(name)), {}))
    for sheet in root.iter(NAMESPACE + "style"):
        sheet.text = "".join(rule.serialize() for rule in rewriter.sheets[sheet] if _is_font(rule))
    _simplify(root)
    texts = [" ".join(text.split()) for text in _texts(root) if text.strip()]
    for element in root.iter():
        if _name(element) in NOT_DRAWN:
            element.text, element[:] = None, []
    return root, texts


def _is_font(rule: Any) -> bool:
    return getattr(rule, "lower_at_keyword", "") == "font-face"


def install(width: float) -> None:
    """Stand between WeasyPrint and every SVG, whether it is the document, an element or a picture."""
    from weasyprint import images, svg

    drawn: list[str] = []

    draw_text = svg.TAGS["text"]

    def record(drawing: Any, node: Any, *more: Any) -> None:
        draw_text(drawing, node, *more)
        drawn.append(node.text or "")

    class CheckedSvg(svg.SVG):  # type: ignore[misc]
        def __init__(self, tree: Any, *more: Any, **named: Any) -> None:
            plain, self.texts = _plain(tree, width)
            super().__init__(plain, *more, **named)

        def draw(self, *more: Any, **named: Any) -> None:
            start = len(drawn)
            try:
                super().draw(*more, **named)
            except Exception:  # which a newer WeasyPrint passes over
                note(PICTURE)
                raise
            shown = letters("".join(drawn[start:]))
            for text in self.texts:
                if letters(text) not in shown:
                    note(MISSING, text)
                elif any(unicodedata.bidirectional(char) in ("R", "AL") for char in text):
                    note(UNSHAPED, text)

    svg.TAGS.update({tag: record for tag, draw in svg.TAGS.items() if draw is draw_text})
    svg.text = record  # a newer WeasyPrint tells text by comparing with this
    images.SVG = CheckedSvg
