"""Commands that Woosim printers share with the Star SM printers that Woosim builds."""

from collections.abc import Iterable, Iterator

from tillroll.dialects import barcodes, graphics, replies
from tillroll.dialects.bands import Band, Shape, avoid_realtime
from tillroll.dialects.barcodes import check_symbol
from tillroll.dialects.driver import Bars, Driver
from tillroll.dialects.fields import Byte, Counted, Sized, Word, digit_or_ascii, span
from tillroll.dialects.runlength import Runs
from tillroll.dialects.status_protocol import Frame, StatusProtocol
from tillroll.dialects.table import Command, Graphics, Head

PAGE_ROWS = 2400
# A page prints only when all of it has arrived, so short ones start the paper sooner.
GROUP_ROWS = 400

realtime_status: Command[[]] = Command("DLE EOT EOT", "10 04 04")
status: Command[[]] = Command("ESC v", "1B 76")
international_set: Command[int] = Command("ESC R", "1B 52", Byte("country", span(0, 10)))

page_mode: Command[[]] = Command("ESC L", "1B 4C")
standard_mode: Command[[]] = Command("ESC S", "1B 53")
print_page: Command[[]] = Command("ESC FF", "1B 0C")
print_and_leave_page: Command[[]] = Command("FF", "0C")
clear_page: Command[[]] = Command("CAN", "18")
page_area: Command[int, int, int, int] = Command(
    "ESC W", "1B 57", Word("x"), Word("y"), Word("width", span(1, 65535)), Word("height", span(1, 65535))
)
page_direction: Command[int] = Command("ESC T", "1B 54", Byte("direction", digit_or_ascii(3)))
page_position: Command[int, int] = Command("ESC O", "1B 4F", Word("x"), Word("y"))
vertical_position: Command[int] = Command("GS $", "1D 24", Word("dots"))
vertical_move: Command[int] = Command("GS \\", "1D 5C", Word("dots", span(-32768, 32767)))
box: Command[int, int, int] = Command("GS i", "1D 69", Word("width"), Word("height"), Byte("thickness"))

_IMAGE_SIZE = (Byte("width_bytes", span(1, 255)), Byte("rows", span(1, 255)))
define_image: Command[int, int, bytes] = Command(
    "ESC X 4", "1B 58 34", *_IMAGE_SIZE, Sized("data", lambda width, rows: width * rows)
)
print_image: Command[int] = Command("ESC X 2", "1B 58 32", Byte("rows", span(1, 255)))

barcode_width: Command[int] = Command("GS w", "1D 77", Byte("dots", span(1, 8)))
print_symbol: Command[int, int, int, bytes] = Command(
    "ESC Z", "1B 5A", Byte("m"), Byte("n"), Byte("k"), Counted("data", span(1, 65535))
)

read_first_track: Command[[]] = Command("ESC M C", "1B 4D 43")
read_second_track: Command[[]] = Command("ESC M D", "1B 4D 44")
read_two_tracks: Command[[]] = Command("ESC M E", "1B 4D 45")
cancel_card: Command[[]] = Command("EOT", "04")

REALTIME = (realtime_status.prefix,)

# NUL is no run-length token. Inside ESC X 3 these are tokens for the largest band, which nothing then prints.
# Anywhere else they are a few characters at a time, which ESC @ drops from the line buffer.
_RESET_TOKEN = b"\x83\0\x1b@"
_ENDS_COMPRESSED_IMAGE = _RESET_TOKEN + (b"\xfa\0" * 8 + _RESET_TOKEN) * (104 * 255 // (58 * 8) + 2)


def compressed_image_command(longest_run: int) -> Command[int, int, bytes]:
    return Command("ESC X 3", "1B 58 33", *_IMAGE_SIZE, Runs("data", longest_run))


def checked_symbol(select: Command[int], kind: int, m: int, n: int, k: int, data: bytes) -> bytes:
    selection = select(kind)
    check_symbol(kind, m, n, k, data)
    return selection + print_symbol(m, n, k, data)


def _define(command: Command[int, int, bytes], band: Band) -> bytes:
    header = bytes((band.width_bytes, band.rows))
    return command(band.width_bytes, band.rows, avoid_realtime(band.data, REALTIME, header))


def _pages(pieces: Iterable[Band | int], head: Head) -> Iterator[bytes]:
    body, rows, white = b"", 0, 0

    def page() -> bytes:
        return page_mode() + page_area(0, 0, head.dots, rows) + body + print_page() + standard_mode()

    for piece in pieces:
        if isinstance(piece, int):
            white += piece
            continue
        if body and rows + white + piece.rows > GROUP_ROWS:
            yield page()
            body, rows = b"", 0
        if white and not body:
            yield head.feed(white)
            white = 0
        body += page_position(piece.left_bytes * 8, rows + white) + _define(define_image, piece)
        rows, white = rows + white + piece.rows, 0
    if body:
        yield page()
    if white:
        yield head.feed(white)


def graphics_modes(compressed: Command[int, int, bytes]) -> dict[str, Graphics]:
    return {
        "Compressed": graphics.band_by_band(
            "ESC X 3",
            Shape(overhead_bytes=9, min_gap_rows=5, compressed=True),
            lambda band: _define(compressed, band) + print_image(band.rows),
        ),
        "Raw": graphics.band_by_band(
            "ESC X 4", Shape(overhead_bytes=9), lambda band: _define(define_image, band) + print_image(band.rows)
        ),
        "PageMode": Graphics("ESC L, ESC X 4", lambda head: Shape(11, min_gap_rows=1, offset=True), _pages),
        "Column": graphics.column(REALTIME),
    }


class MobileProtocol(StatusProtocol):
    def frame(self, reply: bytes) -> Frame | None:
        """A reader that another program has switched on sends a swipe at any time, and its digits look like status."""
        size = replies.card_size(reply)
        return None if size == 0 else Frame(size or 0, is_secret=True)


class MobileDriver(Driver):
    protocol_class = MobileProtocol

    def wake_up(self) -> bytes:
        return clear_page()  # outside page mode it does nothing

    @property
    def cells(self) -> tuple[tuple[int, int], ...]:
        return (12, 24), (9, 24), (8, 16)

    def filler(self, size: int) -> bytes:
        return super().filler(size) + _ENDS_COMPRESSED_IMAGE

    def barcode(self, bars: Bars) -> bytes | None:
        if bars.kind == "code128" and not barcodes.fits_unpacked(bars, self.model.dots):
            return None
        return barcodes.set_up_and_print(self.commands, bars)

    def qr_code(self, data: bytes, module_dots: int, level: str) -> bytes | None:
        return checked_symbol(self.commands["symbol_type"], 2, 0, ord(level), module_dots, data)
