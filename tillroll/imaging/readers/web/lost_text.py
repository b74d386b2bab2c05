"""Compares the text that an HTML source shows with the text that can be read on its pages."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from tillroll.imaging.readers.web.boxes import Edges, Placed, placed

# Their text is a stand-in for what they embed. svg.py checks an SVG's own.
EMBEDDING = ("object", "embed", "iframe", "video", "audio", "canvas", "img", "{http://www.w3.org/2000/svg}svg")
LEAST_CONTRAST = 0.08  # between two greys from 0 to 1; the palest text in ordinary use, #ddd on white, has 0.13
SMALLEST_FONT_PX = 2  # a mail hides its preview line in a smaller one


def letters(text: str) -> str:
    """What neither text-transform nor the breaking of lines changes."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.upper())))


def _source_text(element: Any, style_for: Any) -> Iterator[tuple[Any, str]]:
    style = style_for(element) if isinstance(element.tag, str) and element.tag not in EMBEDDING else None
    if not style or "none" in style["display"] or "table-column" in style["display"][0]:
        return
    if style["visibility"] == "visible" and style["font_size"] >= SMALLEST_FONT_PX:
        yield element, " ".join([element.text or "", *(child.tail or "" for child in element)])
    for child in element:
        yield from _source_text(child, style_for)


def _over(colour: Any, grey: float) -> float:
    if isinstance(colour, str):  # currentcolor
        return grey
    red, green, blue, alpha = colour
    return float((0.299 * red + 0.587 * green + 0.114 * blue) * alpha + grey * (1 - alpha))


def _has_picture(box: Any) -> bool:
    layers = getattr(getattr(box, "background", None), "layers", ())
    return hasattr(box, "replacement") or any(layer.image for layer in layers)


def _stands_out(item: Placed, page: Any, painted: list[Placed]) -> bool:
    colour, canvas = item.box.style["color"], page._page_box.canvas_background
    if colour[3] == 0 or (canvas and any(layer.image for layer in canvas.layers)):
        return True  # hidden on purpose, or on a picture whose shade is not known
    ground, ancestors = _over(canvas.color, 1) if canvas else 1, list(item.ancestors())
    for outer in reversed(ancestors):
        if getattr(outer.box, "background", None) and outer.edges.meets(item.edges):
            ground = _over(outer.box.background.color, ground)
    if abs(_over(colour, ground) - ground) >= LEAST_CONTRAST:
        return True
    own = {id(outer) for outer in ancestors}
    return any(other.edges.meets(item.edges) and (id(other) not in own or _has_picture(other.box)) for other in painted)


def compare(root: Any, style_for: Any, document: Any) -> tuple[list[str], bool]:
    """The text that cannot be read, and whether there is any that can."""
    lost, any_read = [], False
    laid_out: defaultdict[Any, Counter[str]] = defaultdict(Counter)
    everything: Counter[str] = Counter()
    for page in document.pages:
        items, sheet = placed(page), Edges(0, 0, page.width, page.height)
        painted = [item for item in items if getattr(item.box, "background", None) or _has_picture(item.box)]
        for item in (item for item in items if item.text):
            laid_out[item.box.element].update(letters(item.text))
            everything.update(letters(item.text))
            style = item.box.style
            if item.hidden or style["visibility"] != "visible" or style["font_size"] < SMALLEST_FONT_PX:
                continue
            cut = any(outer.box.style["text_overflow"] != "ellipsis" for outer in item.clipped_by())
            if not cut and not any(item.sticks_out_of(sheet)) and _stands_out(item, page, painted):
                any_read = True
            elif letters(item.text):  # a row of dots or dashes is often made too long, and clipped
                lost.append(item.text)
    wanted = list(_source_text(root, style_for))
    lacking = Counter(letters("".join(text for _, text in wanted))) - everything
    lost += [
        " ".join(text.split()) for element, text in wanted if (Counter(letters(text)) - laid_out[element]) & lacking
    ]
    return lost, any_read
