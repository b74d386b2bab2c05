"""Turns a file of each kind into encoded pages. A reader is imported only when its kind turns up."""

import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, BinaryIO

from tillroll.errors import DocumentError
from tillroll.imaging.page import Page
from tillroll.job import kinds
from tillroll.job.body import Body, centred, encode_page
from tillroll.job.settings import Settings
from tillroll.job.standard import DEFAULT_LENGTH_MM
from tillroll.scratch import seekable

if TYPE_CHECKING:
    from tillroll.imaging.readers.raster import Raster

MAX_TEXT_BYTES = 16 << 20


def none_selected(page_count: int) -> DocumentError:
    return DocumentError(f"page-ranges and page-set select none of the document's {page_count} pages")


def _warn_of_imposition(settings: Settings) -> None:
    if settings.standard.imposition:
        settings.warn("number-up and page-border work only on PDF and PostScript, and are ignored")


def selected(pages: Iterable[Page], settings: Settings) -> Iterator[Body]:
    _warn_of_imposition(settings)
    number = wanted = 0
    for number, page in enumerate(pages, 1):
        if settings.standard.wants(number):
            wanted += 1
            yield encode_page(centred(page, settings), settings)
    if not wanted:
        raise none_selected(number)


def raster_bodies(raster: "Raster", settings: Settings) -> Iterator[Body]:
    return selected(raster.pages(settings.page_layout, settings.warn), settings)


def pdf_bodies(file: BinaryIO, settings: Settings) -> Iterator[Body]:
    standard, file = settings.standard, _not_empty(seekable(file))
    if standard.imposition or kinds.is_postscript(os.pread(file.fileno(), 1024, 0)):
        file = _converted(file, settings)
    yield from _pdf_pages(file, settings, may_redraw=True)


def _pdf_pages(file: BinaryIO, settings: Settings, *, may_redraw: bool) -> Iterator[Body]:
    from tillroll.imaging.readers.poppler import Pdf, StumbleError

    standard = settings.standard
    with Pdf(file, settings.model.exact_dpi, settings.warn, render_all=not standard.selects_pages) as document:
        from tillroll.imaging.readers import pdf  # loads Pillow while poppler renders

        sizes = document.sizes()
        wanted = {number: size for number, size in enumerate(sizes, 1) if standard.wants(number)}
        if not wanted:
            raise none_selected(len(sizes))
        try:
            for page in pdf.pages(document, wanted, settings.page_layout, settings.warn):
                may_redraw = False  # or this page would print twice
                yield encode_page(centred(page, settings), settings)
        except StumbleError as error:
            if not may_redraw:
                raise
            with document.redrawn(error) as redrawn:
                yield from _pdf_pages(redrawn, settings, may_redraw=False)


def _converted(file: BinaryIO, settings: Settings) -> BinaryIO:
    from tillroll.imaging.readers import converters
    from tillroll.imaging.readers.poppler import Pdf

    width_mm, length_mm = settings.standard.size_mm
    stated = (width_mm, length_mm) != (settings.model.paper_mm, DEFAULT_LENGTH_MM)
    size_pt = (width_mm * 72 / 25.4, length_mm * 72 / 25.4) if stated else None
    if kinds.is_postscript(os.pread(file.fileno(), 1024, 0)):
        file = converters.from_postscript(file, size_pt if settings.on_labels else None)
    if not settings.standard.imposition:
        return file
    with Pdf(file, 72, settings.warn, render_all=False) as original:
        width, height = original.sizes()[0]  # whose errors are clearer than pdftopdf's
    options = [f"{name}={value}" for name, value in settings.standard.imposition.items()]
    return converters.impose(file, options, size_pt or (width, height))


def image_bodies(file: BinaryIO, settings: Settings) -> Iterator[Body]:
    from tillroll.imaging.readers import picture

    return selected(picture.pages(_not_empty(seekable(file)), settings.page_layout, settings.warn), settings)


def _whole(file: BinaryIO, what: str) -> bytes:
    data = file.read(MAX_TEXT_BYTES + 1)
    if not data or len(data) > MAX_TEXT_BYTES:
        raise DocumentError(f"{what} is larger than 16 MB, which is the limit" if data else "the file is empty")
    return data


def markup_bodies(file: BinaryIO, settings: Settings, *, is_svg: bool) -> Iterator[Body]:
    from tillroll.dialects.codepages import DOUBLE_BYTE_CODECS
    from tillroll.imaging.readers import markup
    from tillroll.text.charset import read_markup

    model, standard = settings.model, settings.standard
    data = _whole(file, "the SVG" if is_svg else "the HTML")
    text = read_markup(data, standard.encoding, settings.warn, DOUBLE_BYTE_CODECS.get(model.double_byte))
    width_mm, label_mm = min(model.dots / model.dots_per_mm, standard.size_mm[0]), None
    if settings.layout.label_dots:
        label_mm = standard.size_mm[1]
        width_mm, label_mm = (label_mm, width_mm) if standard.quarter_turns % 2 else (width_mm, label_mm)
    with markup.to_pdf(
        text, is_svg=is_svg, width_mm=width_mm, paper_mm=model.paper_mm, label_mm=label_mm, warn=settings.warn
    ) as pdf:
        yield from pdf_bodies(pdf, settings)


def not_a_document() -> DocumentError:
    from tillroll.text.charset import RAW_HINT

    return DocumentError(f"the file holds printer commands, not a document; {RAW_HINT}")


def printer_commands(file: BinaryIO, settings: Settings) -> bytes | None:
    """The whole file if it is a job of commands, and None if it is a document. A damaged job is refused."""
    from tillroll.job import foreign

    start = os.pread(file.fileno(), kinds.START_BYTES, 0)
    if kinds.kind_of(start).reader != kinds.TEXT or not foreign.begins_with_a_command(start, settings.model):
        return None
    stream = file.read(MAX_TEXT_BYTES + 1)
    if len(stream) > MAX_TEXT_BYTES or not foreign.is_a_whole_job(stream, settings.model):
        raise not_a_document()
    return stream


def whole_job(file: BinaryIO) -> bytes:
    return _whole(file, "the job of commands")


def text_bodies(file: BinaryIO, settings: Settings) -> Iterator[Body]:
    from tillroll.job.text import Text
    from tillroll.text.charset import NotTextError

    data = _whole(file, "the text")
    _warn_of_imposition(settings)
    try:
        text = Text(data, settings)
    except NotTextError:
        if kinds.has_commands(data):
            raise not_a_document() from None
        raise
    if not any(map(settings.standard.wants, range(1, len(text.pages) + 1))):
        raise none_selected(len(text.pages))
    return text.bodies()


def _not_empty(file: BinaryIO) -> BinaryIO:
    if not os.fstat(file.fileno()).st_size:
        raise DocumentError("the file is empty")
    return file


def read_document(file: BinaryIO, settings: Settings, said: str | None = None) -> Iterator[Body]:
    """Encode a file of any kind. `said` is what its name or its type says that it is; see `kinds`."""
    file = _not_empty(seekable(file))
    reader, name = kinds.kind_of(os.pread(file.fileno(), kinds.START_BYTES, 0), said)
    if reader == kinds.FOREIGN:
        raise DocumentError(f"the file is {name}, which Tillroll cannot print; print a PDF or a PNG instead")
    if reader == kinds.RASTER:
        from tillroll.imaging.readers.raster import Raster

        return raster_bodies(Raster(file), settings)
    if reader == kinds.IMAGE:
        return image_bodies(file, settings)
    if reader in (kinds.PDF, kinds.POSTSCRIPT):
        return pdf_bodies(file, settings)
    if reader in (kinds.HTML, kinds.SVG):
        return markup_bodies(file, settings, is_svg=reader == kinds.SVG)
    if not said and kinds.has_picture_command(os.pread(file.fileno(), kinds.START_BYTES, 0)):
        raise not_a_document()
    return text_bodies(file, settings)
