"""The part of Epson's public ESC/POS that generic receipt printers share."""

from collections.abc import Mapping

from tillroll.dialects import barcodes, codepages, common, graphics, sizes
from tillroll.dialects.driver import Bars, Driver
from tillroll.dialects.fields import Byte, Counted, Sized, Word, digit_or_ascii, span
from tillroll.dialects.status import COVER_OPEN, CUTTER_JAM, HEAD_ERROR, OFFLINE, PAPER_LOW, PAPER_OUT, Layout
from tillroll.dialects.table import Command, Dialect, commands_in
from tillroll.errors import CommandError

initialize = common.initialize
line_feed = common.line_feed
tab = common.tab
feed_dots = common.feed_dots
feed_lines = common.feed_lines
default_line_spacing = common.default_line_spacing
line_spacing = common.line_spacing
character_spacing = common.character_spacing
print_mode = common.print_mode
underline = common.underline
bold = common.bold
upside_down = common.upside_down
invert = common.invert
position = common.position
move = common.move
justify = common.justify
tab_stops = common.tab_stops
column_image = common.column_image
left_margin = common.left_margin
print_width = common.print_width
carriage_return = common.carriage_return
barcode_height = common.barcode_height
barcode_text = common.barcode_text
pulse = common.pulse
lock_buttons = common.lock_buttons

# Status, recovery, pulse and power-off; and ESC =, which deselects the printer.
REALTIME = (b"\x10\x04", b"\x10\x05", b"\x10\x14", b"\x1b\x3d")
PDF417, QR = 48, 49


def _check_barcode(number: int, data: bytes) -> None:
    kind = barcodes.symbology(number)
    if kind.name == "code128" and data[:2] not in (b"{A", b"{B", b"{C"):
        raise CommandError("code128 data begins with {A, {B or {C")
    if kind.name == "code128" and not data.isascii():
        raise CommandError("code128 data is ASCII here; {1 to {4 stand for FNC1 to FNC4")
    if kind.name == "itf" and len(data) % 2:
        raise CommandError("itf takes an even number of digits; this printer would drop the last")
    barcodes.check_data(kind, {"code39": data.strip(b"*"), "codabar": data.upper()}.get(kind.name, data))


character_size = sizes.character_size(width_shift=4)
double_strike: Command[int] = Command("ESC G", "1B 47", Byte("on"))
font: Command[int] = Command("ESC M", "1B 4D", Byte("font", digit_or_ascii(1)))
international_set: Command[int] = Command("ESC R", "1B 52", Byte("country", span(0, 17)))
rotate_clockwise: Command[int] = Command("ESC V", "1B 56", Byte("on", digit_or_ascii(2)))
code_page: Command[int] = Command("ESC t", "1B 74", Byte("page"))
smoothing: Command[int] = Command("GS b", "1D 62", Byte("on"))
double_byte_on: Command[[]] = Command("FS &", "1C 26")
double_byte_off: Command[[]] = Command("FS .", "1C 2E")
kanji_code: Command[int] = Command("FS C", "1C 43", Byte("shift_jis", digit_or_ascii(1)))

raster_image: Command[int, int, int, bytes] = Command(
    "GS v 0",
    "1D 76 30",
    Byte("mode", digit_or_ascii(3)),
    Word("width_bytes", span(1, 256)),
    Word("rows", span(1, 2303)),
    Sized("data", lambda mode, width, rows: width * rows),
)

barcode = barcodes.barcode_command(rule=_check_barcode)
barcode_width: Command[int] = Command("GS w", "1D 77", Byte("dots", span(2, 6)))
barcode_font: Command[int] = Command("GS f", "1D 66", Byte("font", digit_or_ascii(1)))
symbol_function: Command[bytes] = Command("GS ( k", "1D 28 6B", Counted("data", span(3, 7092)))

cut: Command[int] = Command("GS V", "1D 56", Byte("partial", digit_or_ascii(1)))
feed_and_cut: Command[int] = Command("GS V A", "1D 56 41", Byte("dots"))
feed_and_partial_cut: Command[int] = Command("GS V B", "1D 56 42", Byte("dots"))
realtime_status: Command[int] = Command("DLE EOT", "10 04", Byte("kind", span(1, 4)))
status: Command[int] = Command("GS r", "1D 72", Byte("kind", (1, 2, 49, 50)))


def qr_code(data: bytes, module_dots: int, level: str) -> bytes:
    """The `GS ( k` functions that set up, store and print a model 2 QR code."""
    Byte("module_dots", span(1, 16)).check(module_dots, ())
    if not data:
        raise CommandError("a QR code needs at least one byte")
    if level not in ("L", "M", "Q", "H"):
        raise CommandError(f"level is {level!r}; it must be L, M, Q or H")
    steps = (b"A2\0", b"C%c" % module_dots, b"E%d" % "LMQH".index(level), b"P0" + data, b"Q0")
    return b"".join(symbol_function(bytes([QR]) + step) for step in steps)


REALTIME_LAYOUTS = tuple(
    Layout(f"DLE EOT {kind}", bits, fixed_mask=0x93, fixed=0x12)
    for kind, bits in enumerate(
        (
            {OFFLINE: 0x08},
            {COVER_OPEN: 0x04, PAPER_OUT: 0x20},
            {CUTTER_JAM: 0x08, HEAD_ERROR: 0x60},
            {PAPER_LOW: 0x0C, PAPER_OUT: 0x60},
        ),
        1,
    )
)


class _Driver(Driver):
    title = "ESC/POS"
    feed_unit_varies = centres_codes = True

    @property
    def code_pages(self) -> Mapping[int, str]:
        return codepages.OLD_EPSON

    def likely_codec(self, page: int) -> str | None:
        return self.code_pages.get(page) or codepages.EPSON.get(page)

    def select_page(self, page: int, before: int | None) -> bytes:
        out = international_set(0) if before is None else b""
        if page == codepages.DOUBLE_BYTE_PAGE:
            return out + (kanji_code(1) if self.model.double_byte == "ShiftJIS" else b"") + double_byte_on()
        return out + (double_byte_off() if before in (None, codepages.DOUBLE_BYTE_PAGE) else b"") + code_page(page)

    def barcode(self, bars: Bars) -> bytes | None:
        if bars.kind == "code128":
            if not barcodes.fits_unpacked(bars, self.model.dots):
                return None
            bars = bars._replace(data=b"{B" + bars.data.replace(b"{", b"{{"))
        return barcodes.set_up_and_print(self.commands, bars, below=2)

    def qr_code(self, data: bytes, module_dots: int, level: str) -> bytes | None:
        return qr_code(data, module_dots, level)

    @property
    def poll_layouts(self) -> tuple[Layout, ...]:
        return REALTIME_LAYOUTS


DIALECT = Dialect(
    "escpos",
    commands_in(globals()),
    {"Raster": graphics.raster(raster_image, REALTIME), "Column": graphics.column(REALTIME)},
    start=initialize(),
    poll=b"".join(realtime_status(kind) for kind in span(1, 4)),
    barrier=status(1),
    realtime=REALTIME,
    driver=_Driver,
)
