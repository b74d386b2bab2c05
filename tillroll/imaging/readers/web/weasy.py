"""Lays out with WeasyPrint: UTF-8 HTML or SVG in, a PDF out, and notes on standard error."""

import contextlib
import json
import logging
import sys
import tempfile
from collections.abc import Callable
from typing import Any

from tillroll.imaging.readers.web import boxes, elements, lost_text, missing_glyphs
from tillroll.imaging.readers.web.protocol import (
    FAILED,
    LINK,
    MISSING,
    NO_TEXT,
    NOT_INSTALLED,
    PICTURE,
    Request,
    note,
    noted,
)

PX_PER_MM = 96 / 25.4
BASE = "file:///document/"  # never opened; with no base, a relative link would be dropped unreported
ROLL_SLACK_MM = 3  # "80 mm" pages run from 79 to 82.5 mm
SLACK_PX = 0.5
LAST_UNICODE_RANGE = 122  # in OpenType's OS/2 table
TRUETYPE, TABLE_LIST_BYTES = b"\0\1\0\0", 1024
WHOLE_FONT_BYTES = 1 << 20  # DejaVu's and Liberation's are smaller, and those for Chinese far larger
FAR_SHARE = 0.009  # of the layout page, or 19 cm: so wide a gap comes from a position such as top: 1%
UNSIZED_SVG_PX = ("1200", "4800")  # room for whatever a browser's window would have shown
PHYSICAL_UNITS = ("mm", "cm", "in", "pt", "pc")
# The page's own rules override these. Serifs fade at 203 dpi, and one long address must not shrink the whole receipt.
DEFAULTS = """
html { font-family: sans-serif }
body { margin: 0; overflow-wrap: break-word }
table { overflow-wrap: normal }
img { max-width: 100% }
input, select, textarea, button { width: auto; height: auto; border: 0; padding: 0; background: none; font-size: 1em }
input, select, textarea { white-space: pre-wrap; margin: 0; vertical-align: baseline; overflow: visible }
input::before, select::before { content: none }
dialog:not([open]) { display: none }
"""
# Those that WeasyPrint names in every layout. cffi takes 20 ms to parse each, the first time.
C_TYPES = ("PangoFcFontMap *", "PangoLogAttr[]", "PangoRectangle *", "char[]", "unsigned int *")
CONTINUOUS = "html, body { height: auto !important; min-height: 0 !important }"


class RefusalError(Exception):
    """Its message follows "the HTML" or "the SVG"."""


class _DataOnly:
    """WeasyPrint's URL fetcher."""

    _fail_on_errors = False  # which WeasyPrint 68 and later ask of one

    def __call__(self, url: str, *unused: object, **more: object) -> Any:
        from urllib.request import DataHandler, Request

        from weasyprint import urls

        if not url.lower().startswith("data:"):
            note(LINK, url.removeprefix(BASE))
            raise ValueError("only data: is read")
        reply: Any = DataHandler().data_open(Request(url))
        data, media_type = reply.read(), reply.info().get_content_type()
        if hasattr(urls, "URLFetcherResponse"):
            return urls.URLFetcherResponse(url, data, {"Content-Type": media_type})
        return {"string": data, "mime_type": media_type}


class _DamagedPictures(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        is_data = "image" in str(record.msg) and "data:" in record.getMessage()[:40]
        if record.levelno >= logging.ERROR and (is_data or "inline SVG" in str(record.msg)):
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


def _edges(page: Any) -> list[boxes.Edges]:
    return [item.edges for item in boxes.showing(page)]


def _span(document: Any) -> float:
    edges = [edge for page in document.pages for edge in _edges(page)]
    return max((edge.right for edge in edges), default=0) - min([0, *(edge.left for edge in edges)])


def to_pdf(weasyprint: Any, text: str, request: Request) -> bytes:
    from tillroll.imaging.readers.web import css, svg

    source = _svg_page(text) if request.is_svg else elements.from_xhtml(text)
    html = weasyprint.HTML(string=source, base_url=BASE, url_fetcher=_DataOnly())
    root, width = html.etree_element, request.width_mm * PX_PER_MM
    elements.note_what_is_not_run(root)
    elements.show_fields(root)
    css.Rewriter(root, width).rewrite()
    svg.apply_page_styles(root, width)
    svg.install(width)
    missing_glyphs.install()
    styles = _keep_styles(weasyprint)
    document = _lay_out(weasyprint, html, request, may_have_size="@page" in source.lower())
    lost, any_read = lost_text.compare(root, styles[0], document)
    for words in lost:
        note(MISSING, words)
    pdf: bytes = document.write_pdf(finisher=_leave_fonts_uncompressed)
    has_picture = any(hasattr(item.box, "replacement") for page in document.pages for item in boxes.showing(page))
    if not any_read and (noted or has_picture):
        note(NO_TEXT)
    return pdf


def _keep_styles(weasyprint: Any) -> list[Any]:
    """A list that holds the computed styles of the latest layout, which WeasyPrint does not hand out."""
    build, kept = weasyprint.document.build_formatting_structure, [None]

    def keeping(root: Any, style_for: Any, *more: Any) -> Any:
        kept[0] = style_for
        return build(root, style_for, *more)

    weasyprint.document.build_formatting_structure = keeping
    return kept


def _lay_out(weasyprint: Any, html: Any, request: Request, *, may_have_size: bool) -> Any:
    from cssselect2 import ElementWrapper
    from weasyprint.text.fonts import FontConfiguration

    label_mm = None if request.is_svg else request.label_mm
    fonts = FontConfiguration()

    def render(width: float, height: float, force: str = "!important") -> Any:
        continuous = bool(force and not label_mm)
        rules = f"@page {{ size: {width:f}px {height:f}px {force}; margin: 0 {force} }} {DEFAULTS}"
        sheet = weasyprint.CSS(string=rules + CONTINUOUS * continuous)
        while True:  # each round changes an element that no later one changes in the same way
            html.wrapper_element = ElementWrapper.from_html_root(html.etree_element)  # it caches what it has seen
            document = html.render(stylesheets=[sheet], presentational_hints=True, font_config=fonts)
            if not boxes.unclip(document, may_grow=continuous) | boxes.keep_line_breaks(document):
                return document

    # A page that is a little longer than the limit, so that too long a receipt is refused and not broken in two.
    width, height = request.width_mm * PX_PER_MM, (label_mm or request.longest_mm * 1.05) * PX_PER_MM
    if may_have_size:
        document = render(width, height, force="")
        first = document.pages[0]
        has_size = abs(first.width - width) + abs(first.height - height) > SLACK_PX
        if has_size and (label_mm or first.width <= (request.paper_mm + ROLL_SLACK_MM) * PX_PER_MM):
            return _sized(document, shorten=False)
    document = render(width, height)
    if (span := _span(document)) > width + SLACK_PX:
        height *= span / width if label_mm else 1
        document = render(width := span, height)
    if not label_mm and (needed := max(map(_height_without_gaps, document.pages))):
        document = render(width, needed + SLACK_PX)
    return _sized(document, shorten=not label_mm)


def _height_without_gaps(page: Any) -> float:
    """Where something is placed by a share of the page's height, the least height that keeps it below the rest.

    That is a pinned footer, or a centred block. It is 0 if there is no such thing.
    """
    flow, middle = page._page_box.children[0].margin_height(), page.height / 2
    edges = _edges(page)
    if flow > middle:
        return 0
    groups = [[0.0, flow]]  # the top and bottom of each
    for edge in sorted((edge for edge in edges if edge.bottom - edge.top < middle), key=lambda edge: edge.top):
        if edge.top > groups[-1][1] + FAR_SHARE * page.height:
            groups.append([edge.top, edge.bottom])
        groups[-1][1] = max(groups[-1][1], edge.bottom)
    if len(groups) == 1 and all(edge.bottom < middle for edge in edges):
        return 0
    needed, share_above, end_above = max(1, groups[0][1]), 0.0, groups[0][1]
    for top, bottom in groups[1:]:
        # On a page of another height, the group begins at share * height + start.
        share = min(1.0, round((top + bottom) / 2 / page.height, 2))
        start = top - share * page.height
        needed = max(needed, (end_above - start) / max(share - share_above, FAR_SHARE))
        if share < 1:  # a block is broken at the page's foot before its transform lifts it
            needed = max(needed, (max(0, start) + bottom - top) / (1 - share))
        share_above, end_above = share, start + bottom - top
    return float(min(needed, page.height))


def _sized(document: Any, *, shorten: bool) -> Any:
    for page in document.pages:
        edges = _edges(page)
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


def _embed_small_fonts_whole() -> None:
    """Cutting a font down to the letters in use takes longer than the layout, and this PDF is read only once."""
    from weasyprint.pdf.stream import Font

    clean = Font.clean

    def whole_if_small(font: Any, used: Any, *more: Any, **named: Any) -> None:
        data = font.file_content
        is_plain = data.startswith(TRUETYPE) and b"fvar" not in data[:TABLE_LIST_BYTES]  # not a collection, or variable
        clean(font, {} if is_plain and len(data) <= WHOLE_FONT_BYTES else used, *more, **named)

    Font.clean = whole_if_small


def _leave_fonts_uncompressed(document: Any, pdf: Any) -> None:
    for item in pdf.objects:
        if "Length1" in getattr(item, "extra", ()):
            item.compress = False


def main(request: str) -> int:
    try:
        import weasyprint
    except (ImportError, OSError):  # the second where pip's copy lacks Pango
        return NOT_INSTALLED
    from PIL import Image

    _accept_any_font()
    _embed_small_fonts_whole()
    Image.init()
    Image.ID.remove("EPS")  # Pillow would run Ghostscript on it
    logging.getLogger("weasyprint").addHandler(_DamagedPictures())
    try:
        # WeasyPrint keeps a page's own fonts in a folder that it removes only when Python exits, which a fork does not.
        with tempfile.TemporaryDirectory() as tempfile.tempdir:
            pdf = to_pdf(weasyprint, sys.stdin.buffer.read().decode(), Request(*json.loads(request)))
        sys.stdout.buffer.write(pdf)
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


def _prepare_first_use() -> None:
    """Short of laying anything out, for which Pango starts threads."""
    import fontTools.ttLib.tables.O_S_2f_2  # noqa: F401
    import weasyprint
    from PIL import Image
    from weasyprint.text import ffi

    from tillroll.imaging.readers.web import css, svg  # noqa: F401

    Image.init()
    weasyprint.HTML(string="<p>")
    for name in C_TYPES:
        with contextlib.suppress(Exception):  # another version's may differ
            ffi.ffi.typeof(name)
    for library in (ffi.gobject, ffi.pango, ffi.harfbuzz, ffi.fontconfig, ffi.pangoft2):
        for name in dir(library):  # cffi binds each function at its first use, and lists every library's under each
            with contextlib.suppress(AttributeError, NotImplementedError):
                getattr(library, name)


def preloaded() -> Callable[[str], int]:
    """`main`, for a fork of this process, with WeasyPrint imported here."""
    from PIL import ImageFile

    strict = ImageFile.LOAD_TRUNCATED_IMAGES
    try:
        import weasyprint  # noqa: F401

        lenient = ImageFile.LOAD_TRUNCATED_IMAGES
    finally:
        # Importing WeasyPrint may tell Pillow to pass over a picture's missing end, which our own reader must refuse.
        ImageFile.LOAD_TRUNCATED_IMAGES = strict

    _prepare_first_use()

    def forked(request: str) -> int:
        ImageFile.LOAD_TRUNCATED_IMAGES = lenient
        return main(request)

    return forked
