"""Turns a file of each kind into encoded pages. A reader is imported only when its kind turns up."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import BinaryIO

from tillroll.errors import DocumentError
from tillroll.imaging.page import Page
from tillroll.imaging.raster import MAGICS, Raster
from tillroll.job.body import Body, encode_page
from tillroll.job.settings import Settings
from tillroll.scratch import seekable


def selected(pages: Iterable[Page], settings: Settings) -> Iterator[Body]:
    number = wanted = 0
    for number, page in enumerate(pages, 1):
        if settings.standard.wants(number):
            wanted += 1
            yield encode_page(page, settings)
    if not wanted:
        raise DocumentError(f"page-ranges and page-set select none of the document's {number} pages")


def raster_bodies(raster: Raster, settings: Settings) -> Iterator[Body]:
    return selected(raster.pages(settings.layout, settings.warn), settings)


def read_document(file: BinaryIO, settings: Settings) -> Iterator[Body]:
    """Encode a file of whatever kind its content shows."""
    file = seekable(file)
    start = file.read(1024)
    file.seek(0)
    if start[:4] in MAGICS:
        return raster_bodies(Raster(file), settings)
    raise DocumentError("the file is not CUPS or PWG raster")
