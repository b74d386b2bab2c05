"""ESC/POS's ways to send a picture, and feeds that need no unit.

`ESC J` moves half a dot on an Epson and a whole one on many clones. An image's rows are dots on all of them.
"""

import struct
from collections.abc import Iterable, Iterator

from tillroll.dialects import graphics
from tillroll.dialects.bands import MAX_ROWS, Band, Shape, avoid_realtime, to_columns
from tillroll.dialects.escpos import commands as c
from tillroll.dialects.table import Graphics, Head

STRIP_ROWS = 24


def blank_raster(dots: int) -> bytes:
    heights = (min(left, MAX_ROWS) for left in range(dots, 0, -MAX_ROWS))
    return b"".join(c.raster_image(0, 1, rows, bytes(rows)) for rows in heights)


def _strip(columns: bytes) -> bytes:
    """A line is never shorter than its image, so a spacing that is half as large does no harm."""
    image = c.column_image(33, len(columns) // 3, columns)
    return c.line_spacing(STRIP_ROWS) + image + c.line_feed() + c.default_line_spacing()


def blank_strips(count: int) -> bytes:
    """For a printer that has no raster command."""
    return _strip(bytes(3)) * count


def _strips(pieces: Iterable[Band | int], head: Head) -> Iterator[bytes]:
    for piece in pieces:
        if isinstance(piece, int):
            yield head.feed(piece)
            continue
        columns = avoid_realtime(to_columns(piece, STRIP_ROWS), c.REALTIME)
        if piece.rows == STRIP_ROWS:
            yield _strip(columns)
        else:  # the last, which must not lengthen a label
            yield c.column_image(33, len(columns) // 3, columns) + head.feed(piece.rows)


def _buffered(band: Band) -> bytes:
    header = b"0p0\1\0011" + struct.pack("<HH", band.width_bytes * 8, band.rows)
    store = c.long_graphics_function(header + avoid_realtime(band.data, c.REALTIME))
    if any(pattern in store for pattern in c.REALTIME):  # its length spells one, and the halves have other lengths
        rows = band.rows // 2
        size = rows * band.width_bytes
        halves = (
            band._replace(rows=rows, data=band.data[:size]),
            band._replace(rows=band.rows - rows, data=band.data[size:]),
        )
        return b"".join(map(_buffered, halves))
    return store + c.graphics_function(b"02")


EVERY_MAKERS = {
    "Raster": graphics.raster(c.raster_image, c.REALTIME, offset=False),
    "Column": Graphics("ESC *", lambda head: Shape(fixed_rows=STRIP_ROWS, aligned=True), _strips),
}
RASTER_WITH_OFFSET = graphics.raster(c.raster_image, c.REALTIME)
COLUMN_WITH_UNITS = graphics.column(c.REALTIME)
BUFFERED = graphics.band_by_band("GS 8 L", Shape(overhead_bytes=24), _buffered)
