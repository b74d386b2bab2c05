"""The ESC/POS commands that Tillroll sends. Epson defines the language, and each other maker takes a part of it."""

from tillroll.dialects import barcodes, common, sizes
from tillroll.dialects.fields import Byte, Counted, Sized, Word, digit_or_ascii, span
from tillroll.dialects.table import Command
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
identity: Command[int] = Command("GS I", "1D 49", Byte("kind"))

# Not every maker has these.
motion_units: Command[int, int] = Command("GS P", "1D 50", Byte("across_per_inch"), Byte("down_per_inch"))
graphics_function: Command[bytes] = Command("GS ( L", "1D 28 4C", Counted("data", span(2, 65535)))
long_graphics_function: Command[bytes] = Command("GS 8 L", "1D 38 4C", Counted("data", span(2, 1 << 24), size=4))
control_function: Command[bytes] = Command("GS ( K", "1D 28 4B", Counted("data", span(2, 2)))
response_function: Command[bytes] = Command("GS ( H", "1D 28 48", Counted("data", span(2, 6)))
label_function: Command[bytes] = Command("FS ( L", "1C 28 4C", Counted("data", span(2, 65535)))
feed_to_mark: Command[[]] = Command("GS FF", "1D 0C")
buzzer_function: Command[bytes] = Command("ESC ( A", "1B 28 41", Counted("data", span(2, 65535)))
beep: Command[int, int] = Command("ESC B", "1B 42", Byte("times", span(1, 9)), Byte("length", span(1, 9)))


def qr_code(data: bytes, module_dots: int, level: str) -> bytes:
    """The `GS ( k` functions that set up, store and print a model 2 QR code."""
    Byte("module_dots", span(1, 16)).check(module_dots, ())
    if not data:
        raise CommandError("a QR code needs at least one byte")
    if level not in ("L", "M", "Q", "H"):
        raise CommandError(f"level is {level!r}; it must be L, M, Q or H")
    steps = (b"A2\0", b"C%c" % module_dots, b"E%d" % "LMQH".index(level), b"P0" + data, b"Q0")
    return b"".join(symbol_function(bytes([QR]) + step) for step in steps)
