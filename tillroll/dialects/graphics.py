"""Image encoders that several dialects share."""

from collections.abc import Callable, Iterable, Iterator

from tillroll.dialects import common
from tillroll.dialects.bands import Band, Shape, avoid_realtime, to_columns
from tillroll.dialects.table import Command, Graphics, Head


def band_by_band(mnemonic: str, shape: Shape, send: Callable[[Band], bytes], only_dots: int | None = None) -> Graphics:
    def encode(pieces: Iterable[Band | int], head: Head) -> Iterator[bytes]:
        for piece in pieces:
            yield head.feed(piece) if isinstance(piece, int) else send(piece)

    return Graphics(mnemonic, lambda head: shape, encode, only_dots)


def _move_to(band: Band) -> bytes:
    return common.position(band.left_bytes * 8) if band.left_bytes else b""


def column(realtime: tuple[bytes, ...]) -> Graphics:
    """`ESC * 33` strips. `ESC J` prints each, so the line spacing plays no part."""

    def encode(pieces: Iterable[Band | int], head: Head) -> Iterator[bytes]:
        for piece in pieces:
            if isinstance(piece, int):
                yield head.feed(piece)
            else:
                data = avoid_realtime(to_columns(piece, 24), realtime)
                yield _move_to(piece) + common.column_image(33, len(data) // 3, data) + head.feed(piece.rows)

    return Graphics("ESC *", lambda head: Shape(offset=True, fixed_rows=24), encode)


def raster(command: Command[int, int, int, bytes], realtime: tuple[bytes, ...], *, offset: bool = True) -> Graphics:
    """`GS v 0`, which starts at the print position."""

    def send(band: Band) -> bytes:
        return _move_to(band) + command(0, band.width_bytes, band.rows, avoid_realtime(band.data, realtime))

    return band_by_band("GS v 0", Shape(overhead_bytes=12 if offset else 8, offset=offset), send)
