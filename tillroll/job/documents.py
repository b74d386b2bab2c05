"""Turns a file of each kind into encoded pages. A reader is imported only when its kind turns up."""

import os
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from tillroll.errors import DocumentError
from tillroll.imaging.page import Page
from tillroll.imaging.readers.raster import MAGICS, Raster
from tillroll.job.body import Body, encode_page
from tillroll.job.settings import Settings
from tillroll.job.standard import DEFAULT_LENGTH_MM
from tillroll.scratch import seekable

IMAGE_MAGICS = (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*", b"P4\n", b"P5\n", b"P6\n")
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
            yield encode_page(page, settings)
    if not wanted:
        raise none_selected(number)


def raster_bodies(raster: Raster, settings: Settings) -> Iterator[Body]:
    return selected(raster.pages(settings.layout, settings.warn), settings)


def pdf_bodies(file: BinaryIO, settings: Settings) -> Iterator[Body]:
    from tillroll.imaging.readers.poppler import Pdf

    standard, file = settings.standard, _not_empty(seekable(file))
    if standard.imposition or _is_postscript(os.pread(file.fileno(), 1024, 0)):
        file = _converted(file, settings)
    with Pdf(file, settings.model.exact_dpi, render_all=not standard.selects_pages) as document:
        from tillroll.imaging.readers import pdf  # loads Pillow while poppler renders

        sizes = document.sizes()
        wanted = {number: size for number, size in enumerate(sizes, 1) if standard.wants(number)}
        if not wanted:
            raise none_selected(len(sizes))
        for page in pdf.pages(document, wanted, settings.layout, settings.warn):
            yield encode_page(page, settings)


def _is_postscript(start: bytes) -> bool:
    return start.lstrip(b"\x04").startswith(b"%!") or (start.startswith(b"\x1b%-12345X") and b"\n%!" in start)


def _converted(file: BinaryIO, settings: Settings) -> BinaryIO:
    from tillroll.imaging.readers import converters
    from tillroll.imaging.readers.poppler import Pdf

    width_mm, length_mm = settings.standard.size_mm
    stated = (width_mm, length_mm) != (settings.model.paper_mm, DEFAULT_LENGTH_MM)
    size_pt = (width_mm * 72 / 25.4, length_mm * 72 / 25.4) if stated else None
    if _is_postscript(os.pread(file.fileno(), 1024, 0)):
        file = converters.from_postscript(file, size_pt if settings.on_labels else None)
    if not settings.standard.imposition:
        return file
    with Pdf(file, 72, render_all=False) as original:
        width, height = original.sizes()[0]  # whose errors are clearer than pdftopdf's
    options = [f"{name}={value}" for name, value in settings.standard.imposition.items()]
    return converters.impose(file, options, size_pt or (width, height))


def image_bodies(file: BinaryIO, settings: Settings) -> Iterator[Body]:
    from tillroll.imaging.readers import picture

    return selected(picture.pages(_not_empty(seekable(file)), settings.layout, settings.warn), settings)


def text_bodies(file: BinaryIO, settings: Settings) -> Iterator[Body]:
    from tillroll.job.text import Text

    data = file.read(MAX_TEXT_BYTES + 1)
    if not data or len(data) > MAX_TEXT_BYTES:
        raise DocumentError("the text is larger than 16 MB, which is the limit" if data else "the file is empty")
    if data.startswith(IMAGE_MAGICS[:2]):  # CUPS knows only some kinds of JPEG, and sends the rest here
        import io

        return image_bodies(io.BytesIO(data), settings)
    _warn_of_imposition(settings)
    text = Text(data, settings)
    if not any(map(settings.standard.wants, range(1, len(text.pages) + 1))):
        raise none_selected(len(text.pages))
    return text.bodies()


def _not_empty(file: BinaryIO) -> BinaryIO:
    if not os.fstat(file.fileno()).st_size:
        raise DocumentError("the file is empty")
    return file


def read_document(file: BinaryIO, settings: Settings) -> Iterator[Body]:
    """Encode a file of whatever kind its content shows."""
    file = _not_empty(seekable(file))
    start = os.pread(file.fileno(), 1024, 0)
    if start[:4] in MAGICS:
        return raster_bodies(Raster(file), settings)
    if start.startswith(IMAGE_MAGICS) or (start.startswith(b"BM") and start[15:18] == bytes(3)):
        return image_bodies(file, settings)
    if start.lstrip(b"\xef\xbb\xbf\r\n\t ").startswith(b"%PDF-") or b"\n%PDF-" in start or _is_postscript(start):
        return pdf_bodies(file, settings)
    return text_bodies(file, settings)
