"""Woosim's commands, from its command manual 2.8. `ESC X 2` and `ESC X 3` come from its libraries.

`GS P` comes from the PORTI-S operator's manual.
"""

from collections.abc import Mapping

from tillroll.dialects import barcodes, codepages, common, mobile, replies, sizes
from tillroll.dialects.driver import Facts, Question
from tillroll.dialects.fields import Byte, Counted, Earlier, Field, Terminated, Word, span, take
from tillroll.dialects.status_protocol import Reader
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

realtime_status = mobile.realtime_status
status = mobile.status
international_set = mobile.international_set
page_mode = mobile.page_mode
standard_mode = mobile.standard_mode
print_page = mobile.print_page
print_and_leave_page = mobile.print_and_leave_page
clear_page = mobile.clear_page
page_area = mobile.page_area
page_direction = mobile.page_direction
page_position = mobile.page_position
vertical_position = mobile.vertical_position
vertical_move = mobile.vertical_move
box = mobile.box
define_image = mobile.define_image
print_image = mobile.print_image
barcode_width = mobile.barcode_width
print_symbol = mobile.print_symbol
read_first_track = mobile.read_first_track
read_second_track = mobile.read_second_track
read_two_tracks = mobile.read_two_tracks
cancel_card = mobile.cancel_card


PROGRAM, FONT, LOGO, PROGRAM_AND_FONT, SETUP = 0x11, 0x22, 0x33, 0x44, 0x55


def checksum(data: bytes) -> bytes:
    """The XOR of the bytes at even places, then of those at odd places."""
    sums = bytearray(2)
    for index, value in enumerate(data):
        sums[index % 2] ^= value
    return bytes(sums)


class _Download(Field):
    def pack(self, value: bytes, earlier: Earlier) -> bytes:
        return len(value).to_bytes(4) + checksum(value) + value

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[bytes, int]:
        header = take(buffer, start, 6)
        data = take(buffer, start + 6, int.from_bytes(header[:4]))
        if header[4:] != checksum(data):
            raise CommandError("the checksum is wrong")
        return data, start + 6 + len(data)


def _check_databar(kind: int, segments: int, data: bytes) -> None:
    if kind == 6 and segments not in range(2, 21, 2):
        raise CommandError(f"segments is {segments}; it must be even, from 2 to 20")
    if kind <= 4 and not (data.isdigit() and len(data) <= 13):
        raise CommandError("types 0 to 4 take at most 13 digits")
    if kind > 4 and not data.startswith(b"["):
        raise CommandError("types 5 and 6 take application identifiers in square brackets")


code_page: Command[int] = Command("ESC t", "1B 74", Byte("page", (*span(0, 50), 255)))
character_size = sizes.character_size(width_shift=0)
define_compressed_image = mobile.compressed_image_command(62)
print_logo: Command[int] = Command("ESC f", "1B 66", Byte("number"), suffix=b"\x0c")

motion_units: Command[int, int] = Command("GS P", "1D 50", Byte("x_per_inch"), Byte("y_per_inch"))

battery_status: Command[[]] = Command("ESC V", "1B 56")
model_id: Command[[]] = Command("ESC Y FF", "1B 59 FF")
download: Command[int, bytes] = Command(
    "ESC Y", "1B 59", Byte("kind", (PROGRAM, FONT, LOGO, PROGRAM_AND_FONT, SETUP)), _Download("data")
)

barcode = barcodes.barcode_command()
databar: Command[int, int, bytes] = Command(
    "GS 1", "1D 31", Byte("kind", span(0, 6)), Byte("segments"), Terminated("data", span(1, 255)), rule=_check_databar
)
symbol_type: Command[int] = Command("GS Z", "1D 5A", Byte("kind", span(0, 6)))

mark_offset: Command[int] = Command("ESC P", "1B 50", Word("dots"))
feed_to_mark: Command[[]] = Command("ESC z ESC y", "1B 7A 1B 79")
cut: Command[int] = Command("GS V", "1D 56", Byte("partial", (0, 1)))
partial_cut: Command[[]] = Command("ESC i", "1B 69")

# The manual's 1, 2 and 3 are ASCII digits, as its F, A, U and P are letters: Woosim's library sends 31 and 32.
draw_line: Command[int, int, int, int, int] = Command(
    "ESC g 1", "1B 67 31", Word("x1"), Word("y1"), Word("x2"), Word("y2"), Byte("thickness")
)
draw_ellipse: Command[int, int, int, int, int] = Command(
    "ESC g 2", "1B 67 32", Word("x"), Word("y"), Word("x_radius"), Word("y_radius"), Byte("thickness")
)
fill: Command[int, int] = Command("ESC g 3", "1B 67 33", Word("x"), Word("y"))
_FILE_NAME = Terminated("file_name", span(1, 29))
_ASCII = (Byte("width"), Byte("height"), Terminated("text", span(0, 4096)))
_UNICODE = (Byte("width"), Byte("height"), Terminated("utf16_text", span(0, 4096), unit=2))
truetype_font: Command[bytes] = Command("ESC g F", "1B 67 46", _FILE_NAME)
truetype_ascii: Command[int, int, bytes] = Command("ESC g A", "1B 67 41", *_ASCII)
truetype_unicode: Command[int, int, bytes] = Command("ESC g U", "1B 67 55", *_UNICODE)
print_pcx_file: Command[bytes] = Command("ESC g P", "1B 67 50", _FILE_NAME)
measure_ascii: Command[int, int, bytes] = Command("ESC g N A", "1B 67 4E 41", *_ASCII)
measure_unicode: Command[int, int, bytes] = Command("ESC g N U", "1B 67 4E 55", *_UNICODE)

read_three_tracks: Command[[]] = Command("ESC M F", "1B 4D 46")
read_third_track: Command[[]] = Command("ESC M G", "1B 4D 47")
read_secured: Command[[]] = Command("ESC M J", "1B 4D 4A")
cancel_secured: Command[[]] = Command("ESC M X", "1B 4D 58")
secured_command: Command[bytes] = Command("ESC M S", "1B 4D 53", Counted("data", span(1, 65535), high_first=True))
enter_smart_card: Command[[]] = Command("ESC N", "1B 4E")
leave_smart_card: Command[[]] = Command("~ EOT ~", "7E 04 7E")


def symbol(kind: int, m: int, n: int, k: int, data: bytes) -> bytes:
    """`GS Z` and `ESC Z` together, with the ranges of that kind of 2D code checked."""
    return mobile.checked_symbol(symbol_type, kind, m, n, k, data)


# The trait of a model that may have the oldest firmware, which has no QR code.
MAY_BE_OLD = "may be old"
OLDEST = "M37702"
# What each firmware holds, from the table under ESC f. The oldest has a second place of 30 KB, which ESC Y cannot name.
LOGO_BYTES = {OLDEST: 25 * 1024, "M16C": 32 * 1024, "ARM": 243 * 1024, "RX": 243 * 1024}
_ARM_PAGES = codepages.FIRST_FOUR | {4: "iso8859_15"}
_RX_PAGES = codepages.FIRST_SIX | {
    **{6: "cp852", 7: "cp857", 8: "cp737", 9: "cp866", 10: "cp862", 11: "cp775", 13: "iso8859_15", 14: "cp1252"},
    **{15: "cp858", 16: "cp855", 17: "cp1251", 18: "cp1250", 19: "cp1253", 20: "cp1254", 21: "cp1255"},
    **{22: "cp1258", 23: "cp1257", 30: "cp874", 40: "cp720", 41: "cp1256"},
}
# The manual has no table for the oldest firmware, so that keeps to the default page.
_PAGES = {OLDEST: {0: "cp437"}, "M16C": _ARM_PAGES, "ARM": _ARM_PAGES, "RX": _RX_PAGES}


def _may_be_oldest(model: Facts) -> bool:
    return model.firmware == OLDEST or (model.firmware == "Unknown" and MAY_BE_OLD in model.traits)


def logo_bytes(model: Facts) -> int:
    """The largest logo that the printer is sure to hold."""
    return LOGO_BYTES[OLDEST] if _may_be_oldest(model) else LOGO_BYTES.get(model.firmware, LOGO_BYTES["RX"])


class _Protocol(mobile.MobileProtocol):
    def reply_to(self, name: str, command: bytes) -> Reader | None:
        return {"battery_status": replies.battery_size, "model_id": replies.model_name_size}.get(name)


class _Driver(mobile.MobileDriver):
    title = "the language of a Woosim or a Star SM"
    firmwares = ("Unknown", OLDEST, "M16C", "ARM", "RX")
    protocol_class = _Protocol

    def set_units(self) -> bytes:
        # Old PORTIs count in 1/180 by 1/360 inch after ESC @. Manual 2.8 counts in dots and has no GS P,
        # whose parameters newer firmware might print, so it goes only where the firmware is known.
        return motion_units(self.model.dpi, self.model.dpi) if self.model.firmware == OLDEST else b""

    @property
    def cells(self) -> tuple[tuple[int, int], ...]:
        return super().cells[: 3 if self.model.firmware == "RX" else 2]

    @property
    def code_pages(self) -> Mapping[int, str]:
        return _PAGES.get(self.model.firmware, codepages.FIRST_FOUR)

    def likely_codec(self, page: int) -> str | None:
        return self.code_pages.get(page) or (_RX_PAGES.get(page) if self.model.firmware == "Unknown" else None)

    def qr_code(self, data: bytes, module_dots: int, level: str) -> bytes | None:
        insisted = self.model.codes == "Native" and self.model.firmware != OLDEST
        return None if _may_be_oldest(self.model) and not insisted else super().qr_code(data, module_dots, level)

    @property
    def is_silent_without_paper(self) -> bool:
        return _may_be_oldest(self.model)  # the table under ESC v

    @property
    def name_question(self) -> Question:
        return Question(model_id(), replies.model_name)


DRIVER = _Driver
DIALECT = Dialect(
    "woosim",
    commands_in(globals()),
    mobile.graphics_modes(define_compressed_image),
    start=initialize(),
    poll=realtime_status(),
    checkpoint=status(),
    realtime=mobile.REALTIME,
)
