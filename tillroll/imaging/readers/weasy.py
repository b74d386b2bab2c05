"""The program that markup.py runs: UTF-8 HTML or SVG in, a PDF out, and notes on standard error.

It imports nothing of Tillroll's, because the Python that has WeasyPrint may be another. Lengths are CSS pixels.
"""

import json
import logging
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

NOT_INSTALLED = 3
NOTE = "note "
LINK, PICTURE, SCRIPT, FAILED = "link", "picture", "script", "failed"
PX_PER_MM = 96 / 25.4
BASE = "file:///document/"  # never opened; with no base, a relative link would be dropped unreported
ROLL_SLACK_MM = 3  # "80 mm" pages run from 79 to 82.5 mm
SLACK_PX = 0.5
LAST_UNICODE_RANGE = 122  # in OpenType's OS/2 table
MOST_NOTES = 20
UNSIZED_SVG_PX = ("1200", "4800")  # room for whatever a browser's window would have shown
PHYSICAL_UNITS = ("mm", "cm", "in", "pt", "pc")
# The page's own rules override these. Serifs fade at 203 dpi, and one long address must not shrink the whole receipt.
DEFAULTS = """
html { font-family: sans-serif }
body { margin: 0; overflow-wrap: break-word }
table { overflow-wrap: normal }
img { max-width: 100% }
"""
CONTINUOUS = "html, body { height: auto !important; min-height: 0 !important }"


class Request(NamedTuple):
    is_svg: bool
    width_mm: float
    paper_mm: float
    label_mm: float | None
    longest_mm: float


class Edges(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


class RefusalError(Exception):
    """Its message follows "the HTML" or "the SVG"."""


_noted: set[tuple[str, str]] = set()


def note(sort: str, detail: str = "") -> None:
    if (sort, detail) not in _noted and sum(sort == other for other, _ in _noted) < MOST_NOTES:
        _noted.add((sort, detail))
        print("\n" + NOTE + json.dumps([sort, detail[:200]]), file=sys.stderr)


def fetch(url: str, *unused: object, **more: object) -> dict[str, Any]:
    from urllib.request import DataHandler, Request

    if not url.lower().startswith("data:"):
        note(LINK, url.removeprefix(BASE))
        raise ValueError("only data: is read")
    reply: Any = DataHandler().data_open(Request(url))
    return {"string": reply.read(), "mime_type": reply.info().get_content_type()}


class _DamagedPictures(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR and "image" in str(record.msg) and "data:" in record.getMessage()[:40]:
            note(PICTURE)


def _svg_page(text: str) -> str:
    from base64 import b64encode
    from xml.etree import ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise RefusalError(f"is damaged: {error}") from None
    if root.tag.rpartition("}")[2] != "svg":
        raise RefusalError("is damaged: it does not begin with <svg>")
    # A drawing in millimetres knows its size. One in pixels is made to fit the head.
    true_size = root.get("width", "").endswith(PHYSICAL_UNITS)
    if "viewBox" not in root.attrib:
        for name, size in zip(("width", "height"), UNSIZED_SVG_PX, strict=True):
            if root.get(name, "%").endswith("%"):
                root.set(name, size)
                true_size = True
    style = "display: block; margin: auto" + "; max-width: none" * true_size
    return f'<img style="{style}" src="data:image/svg+xml;base64,{b64encode(ElementTree.tostring(root)).decode()}">'


def _edges(box: Any) -> Iterator[Edges]:
    """Of everything in this box that can show."""
    for outer in getattr(box, "children", ()):
        child = getattr(outer, "_box", outer)  # a positioned box stands behind a placeholder
        left, top = child.border_box_x(), child.border_box_y()
        edges = Edges(left, top, left + child.border_width(), top + child.border_height())
        if edges.right < 0:  # put out of sight on purpose
            continue
        yield edges
        if child.style["overflow"] != "hidden" or child.element_tag in ("html", "body"):
            yield from _edges(child)


def _span(document: Any) -> float:
    edges = [edge for page in document.pages for edge in _edges(page._page_box)]
    return max((edge.right for edge in edges), default=0) - min([0, *(edge.left for edge in edges)])


def lay_out(weasyprint: Any, text: str, request: Request) -> Any:
    from weasyprint.text.fonts import FontConfiguration

    html = weasyprint.HTML(string=_svg_page(text) if request.is_svg else text, base_url=BASE, url_fetcher=fetch)
    if any("json" not in script.get("type", "") for script in html.etree_element.iter("script")):
        note(SCRIPT)
    label_mm = None if request.is_svg else request.label_mm
    fonts = FontConfiguration()

    def render(width: float, height: float, force: str = "!important") -> Any:
        rules = f"@page {{ size: {width:f}px {height:f}px {force}; margin: 0 {force} }} {DEFAULTS}"
        sheet = weasyprint.CSS(string=rules + (CONTINUOUS if force and not label_mm else ""))
        return html.render(stylesheets=[sheet], presentational_hints=True, font_config=fonts)

    # A page that is a little longer than the limit, so that too long a receipt is refused and not broken in two.
    width, height = request.width_mm * PX_PER_MM, (label_mm or request.longest_mm * 1.05) * PX_PER_MM
    if "@page" in text.lower() and not request.is_svg:
        document = render(width, height, force="")
        first = document.pages[0]
        has_size = abs(first.width - width) + abs(first.height - height) > SLACK_PX
        if has_size and (label_mm or first.width <= (request.paper_mm + ROLL_SLACK_MM) * PX_PER_MM):
            return _unclipped(document, shorten=False)
    document = render(width, height)
    if (span := _span(document)) > width + SLACK_PX:
        height *= span / width if label_mm else 1
        document = render(width := span, height)
    if not label_mm and (needed := _height_with_footer(document.pages[0])):
        document = render(width, needed + SLACK_PX)
    return _unclipped(document, shorten=not label_mm)


def _height_with_footer(page: Any) -> float | None:
    """Where something is pinned to the foot of the page, the height that brings it up under the rest."""
    edges, middle = list(_edges(page._page_box)), page.height / 2
    flow = page._page_box.children[0].margin_height()
    tops = [edge.top for edge in edges if edge.top > middle]
    if flow > middle or not any(edge.bottom > middle for edge in edges):
        return None
    above = max([flow, *(edge.bottom for edge in edges if edge.bottom < middle)])
    return float(above + page.height - min(tops, default=page.height))


def _unclipped(document: Any, *, shorten: bool) -> Any:
    for page in document.pages:
        edges = list(_edges(page._page_box))
        page.width = max([page.width, *(edge.right for edge in edges)])
        if shorten:
            flow = page._page_box.children[0].margin_height()
            page.height = max([1, flow, *(edge.bottom for edge in edges)]) + SLACK_PX
    return document


def _accept_any_font() -> None:
    """Unifont, which stands in for missing CJK fonts, sets a reserved bit that fontTools refuses to write back."""
    from fontTools.ttLib.tables.O_S_2f_2 import table_O_S_2f_2 as table

    strict = table.setUnicodeRanges
    table.setUnicodeRanges = lambda self, bits: strict(self, {bit for bit in bits if bit <= LAST_UNICODE_RANGE})


def main() -> int:
    try:
        import weasyprint
    except (ImportError, OSError):  # the second where pip's copy lacks Pango
        return NOT_INSTALLED
    from PIL import Image

    _accept_any_font()
    Image.init()
    Image.ID.remove("EPS")  # Pillow would run Ghostscript on it
    logging.getLogger("weasyprint").addHandler(_DamagedPictures())
    try:
        document = lay_out(weasyprint, sys.stdin.buffer.read().decode(), Request(*json.loads(sys.argv[1])))
        sys.stdout.buffer.write(document.write_pdf())
    except RefusalError as error:
        note(FAILED, str(error))
    except MemoryError:
        note(FAILED, "needs more memory than the limit allows")
    except RecursionError:
        note(FAILED, "is nested too deeply, or refers to itself")
    except Exception as error:
        note(FAILED, f"could not be laid out: WeasyPrint met {type(error).__name__}: {error}")
    else:
        return 0
    return 1


if __name__ == "__main__":
    raise SystemExit(main())
