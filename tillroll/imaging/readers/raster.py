"""Reads CUPS raster versions 1 to 3, PWG raster and Apple raster (URF), row by row."""

import struct
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO, NamedTuple

from tillroll.errors import DocumentError
from tillroll.imaging.page import Layout, Page, Warn, check_length, check_page_count, dots_per_pixel
from tillroll.imaging.readers.raster_magics import APPLE_MAGIC, MAGICS, VERSIONS
from tillroll.imaging.sheet import Sheet
from tillroll.scratch import scratch_file

# Apple's colour spaces by CUPS's numbers: sGray, sRGB, CIE Lab, Adobe RGB, grey, RGB and CMYK.
APPLE_SPACES = {0: (18, 1), 1: (19, 3), 2: (16, 3), 3: (20, 3), 4: (0, 1), 5: (1, 3), 6: (6, 4)}  # and their colours
WHITE_SPACES, BLACK_SPACE, RGB_SPACES = (0, 18), 3, (1, 19, 20)
MAX_WIDTH_PIXELS = 32_768
MAX_PAGE_PIXELS = 2_000_000_000
CHUNK_BYTES = 1 << 16
INVERT = bytes(range(255, -1, -1))


class Header(NamedTuple):
    x_dpi: int
    y_dpi: int
    copies: int
    width: int
    height: int
    color_bits: int
    pixel_bits: int
    row_bytes: int
    color_order: int
    color_space: int

    def check(self) -> None:
        rgb = self.color_space in RGB_SPACES
        if not rgb and self.color_space not in (*WHITE_SPACES, BLACK_SPACE):
            raise DocumentError(f"the raster has colour space {self.color_space}; use grey, black or RGB")
        if rgb and self.color_order:
            raise DocumentError("the raster's colours are in bands or planes; use chunked order")
        if (self.color_bits, self.pixel_bits) not in (((1, 4), (8, 24)) if rgb else ((1, 1), (8, 8))):
            raise DocumentError(
                f"the raster has {self.color_bits} bits a colour and {self.pixel_bits} a pixel; use 1 or 8"
            )
        if not (10 <= self.x_dpi <= 9600 and 10 <= self.y_dpi <= 9600):
            raise DocumentError(f"the raster header has an impossible resolution, {self.x_dpi} x {self.y_dpi} dpi")
        if not (0 < self.width <= MAX_WIDTH_PIXELS and self.height):
            raise DocumentError(f"the raster header has an impossible size, {self.width} x {self.height} pixels")
        if not 0 <= self.row_bytes - (self.width * self.pixel_bits + 7) // 8 < 8:
            raise DocumentError(f"the raster header gives {self.row_bytes} bytes a row for {self.width} pixels")
        check_length(self.height, self.y_dpi)
        if self.width * self.height > MAX_PAGE_PIXELS:
            raise DocumentError(
                f"a raster page of {self.width} x {self.height} pixels is past the limit of 2 gigapixels"
            )


class Raster:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        magic = file.read(4)
        if magic not in MAGICS:
            raise DocumentError(
                "the file is not CUPS or PWG raster, nor Apple raster" if magic else "the file is empty"
            )
        self._order = ">" if magic in VERSIONS else "<"
        self._apple = magic == APPLE_MAGIC
        # Apple's rows are packed like version 2's.
        self._version = 2 if self._apple else VERSIONS.get(magic) or VERSIONS[magic[::-1]]
        self._number = 1
        if self._apple and self._read(8)[:4] != b"AST\0":  # the page count after it is often left at 0
            raise DocumentError("the file is not CUPS or PWG raster, nor Apple raster")
        header = self._header()
        if header is None:
            raise DocumentError("the raster has no pages")
        self.first = header

    def pages(self, layout: Layout, warn: Warn) -> Iterator[Page]:
        header: Header | None = self.first
        while header:
            check_page_count(self._number)
            chunks = self._chunks(header)
            if self._apple and header.pixel_bits == 1:
                chunks = _mostly_white(chunks, header)
            if header.pixel_bits == 1 and not layout.invert and _needs_no_fitting(header, layout):
                yield Page(
                    (_widen(chunk, header, layout.head_dots) for chunk in chunks), layout.label_dots or header.height
                )
            else:
                yield from _fitted(chunks, header, layout, warn)
            for _ in chunks:  # whatever the caller did not want
                pass
            self._number += 1
            header = self._header()

    def page_digests(self) -> Iterator[bytes]:
        """Reads the pages only to tell which are the same."""
        import hashlib

        header: Header | None = self.first
        while header:
            check_page_count(self._number)
            digest = hashlib.sha256(repr(header).encode())
            for chunk in self._chunks(header):
                digest.update(chunk)
            yield digest.digest()
            self._number += 1
            header = self._header()

    def _header(self) -> Header | None:
        size = 32 if self._apple else 420 if self._version == 1 else 1796
        data = self._file.read(size)
        if not data:
            return None
        if len(data) < size:
            raise DocumentError(f"the raster is cut short in the header of page {self._number}")
        header = (
            _apple_header(data)
            if self._apple
            else Header(*struct.unpack_from(self._order + "2I56xI28x2I4x5I", data, 276))
        )
        header.check()
        return header

    def _read(self, size: int) -> bytes:
        data = self._file.read(size)
        if len(data) < size:
            raise DocumentError(f"the raster is cut short in page {self._number}")
        return data

    def _chunks(self, header: Header) -> Iterator[bytes]:
        most = max(1, min(256, CHUNK_BYTES * 4 // header.row_bytes))
        rows = self._unpack(header)
        for left in range(header.height, 0, -most):
            size = min(left, most)
            yield b"".join(islice(rows, size)) if self._version == 2 else self._read(size * header.row_bytes)

    def _unpack(self, header: Header) -> Iterator[bytes]:
        read, size, unit = self._read, header.row_bytes, (header.pixel_bits + 7) // 8
        white = b"\0" if header.color_space == BLACK_SPACE else b"\xff"
        while True:
            repeats = read(1)[0] + 1
            row = bytearray()
            while len(row) < size:
                token = read(1)[0]
                if token < 128:
                    row += read(unit) * (token + 1)
                elif token > 128:
                    row += read(unit * (257 - token))
                else:
                    row += white * (size - len(row))
            if len(row) > size:
                raise DocumentError(f"the raster is damaged in page {self._number}: a run passes the end of its row")
            yield from [bytes(row)] * repeats


def _apple_header(data: bytes) -> Header:
    pixel_bits, apple_space, width, height, dpi = struct.unpack_from(">2B10x3I", data)
    if apple_space not in APPLE_SPACES:
        raise DocumentError(f"the Apple raster has colour space {apple_space}; use grey or RGB")
    space, colours = APPLE_SPACES[apple_space]
    row_bytes = (width * pixel_bits + 7) // 8
    return Header(dpi, dpi, 1, width, height, pixel_bits // colours, pixel_bits, row_bytes, 0, space)


def _mostly_white(chunks: Iterator[bytes], header: Header) -> Iterator[bytes]:
    """Ghostscript writes 1-bit Apple raster with either bit for black, under the same header. The commoner is paper."""
    with scratch_file() as file:
        ones = 0
        for chunk in chunks:
            ones += int.from_bytes(chunk).bit_count()
            file.write(chunk)
        inverted = 2 * ones < header.width * header.height
        file.seek(0)
        while chunk := file.read(max(1, CHUNK_BYTES // header.row_bytes) * header.row_bytes):
            yield chunk.translate(INVERT) if inverted else chunk


def _needs_no_fitting(header: Header, layout: Layout) -> bool:
    at_head_dpi = dots_per_pixel(header.x_dpi, layout) == dots_per_pixel(header.y_dpi, layout) == 1
    fits = header.width == layout.head_dots or (header.width < layout.head_dots and layout.fit not in ("Width", "Page"))
    on_label = header.height <= (layout.label_dots or header.height) + 1
    return at_head_dpi and fits and on_label and not layout.quarter_turns


def _widen(chunk: bytes, header: Header, head_dots: int) -> bytes:
    """Centre 1-bit rows on the head, and clear the spare bits at the end of each."""
    if header.color_space != BLACK_SPACE:
        chunk = chunk.translate(INVERT)
    if header.width == head_dots == header.row_bytes * 8:
        return chunk
    spare, shift = header.row_bytes * 8 - header.width, (head_dots - header.width + 1) // 2
    rows = (int.from_bytes(chunk[at : at + header.row_bytes]) for at in range(0, len(chunk), header.row_bytes))
    return b"".join([(row >> spare << shift).to_bytes(head_dots // 8) for row in rows])


def _fitted(chunks: Iterator[bytes], header: Header, layout: Layout, warn: Warn) -> Iterator[Page]:
    from tillroll.imaging.layout.pictures import sheet_pages
    from tillroll.imaging.layout.resample import streamed

    with scratch_file() as file:
        sheet = Sheet(header.width, file, invert=layout.invert)
        greys = (_grey(chunk, header) for chunk in chunks)
        if _needs_no_fitting(header, layout):
            yield Page(streamed(sheet, greys, header.height, layout), layout.label_dots or header.height)
            return
        for grey in greys:
            sheet.add(grey)
        yield from sheet_pages(
            sheet, dots_per_pixel(header.x_dpi, layout), dots_per_pixel(header.y_dpi, layout), layout, warn
        )


def _grey(chunk: bytes, header: Header) -> bytes:
    from PIL import Image

    mode, packing = {1: ("1", "1"), 4: ("P", "P;4"), 8: ("L", "L"), 24: ("RGB", "RGB")}[header.pixel_bits]
    size = (header.width, len(chunk) // header.row_bytes)
    data = chunk.translate(INVERT) if header.color_space == BLACK_SPACE else chunk
    image = Image.frombytes(mode, size, data, "raw", packing, header.row_bytes)
    if mode == "P":
        image.putpalette([255 * (index >> bit & 1) for index in range(16) for bit in (2, 1, 0)])
    return image.convert("L").tobytes()
