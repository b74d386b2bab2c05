"""StarPRNT, the language of Star's current printers."""

import re
from collections.abc import Mapping
from typing import Any

from tillroll.dialects import common, effects, graphics, packbits, starstatus
from tillroll.dialects.bands import MAX_ROWS, Band, Shape, avoid_realtime, to_columns
from tillroll.dialects.driver import Bars
from tillroll.dialects.fields import Byte, Counted, Earlier, Field, IncompleteError, Sized, Word, digit_or_ascii, span
from tillroll.dialects.font import Font
from tillroll.dialects.status_protocol import UNFINISHED, Frame
from tillroll.dialects.table import Command, Dialect, commands_in
from tillroll.errors import CommandError

RS = b"\x1e"
TIGHT_LINE_DOTS, MOST_TIMES, MOST_SPACING_DOTS = 24, 6, 15
PAGES = {
    1: "cp437",
    4: "cp858",
    5: "cp852",
    10: "cp866",
    32: "cp1252",
    12: "cp857",
    15: "cp737",
    33: "cp1250",
    34: "cp1251",
}
BARCODES = ("upce", "upca", "ean8", "ean13", "code39", "itf", "code128", "code93", "codabar")
# The mode of ESC b for narrow bars of 2 and 3 dots.
BAR_MODES = {"code39": (4, 5), "codabar": (4, 5), "itf": (1, 8)}


class _UntilRs(Field):
    def check(self, value: Any, earlier: Earlier) -> None:
        super().check(value, earlier)
        if RS in value or not 1 <= len(value) <= 255:
            raise CommandError(f"{self.name} has 1 to 255 bytes, and no RS")

    def pack(self, value: bytes, earlier: Earlier) -> bytes:
        return value + RS

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[bytes, int]:
        end = buffer.find(RS, start, start + 256)
        if end < 0 and len(buffer) < start + 256:
            raise IncompleteError
        return (buffer[start:end], end + 1) if end >= 0 else (b"", start)


initialize = common.initialize
line_feed = common.line_feed
tab = common.tab
carriage_return = common.carriage_return
underline: Command[int] = Command("ESC -", "1B 2D", Byte("on", digit_or_ascii(1)))
realtime_status = starstatus.realtime_status
automatic_status = starstatus.automatic_status
count_print = starstatus.count_print
identity = starstatus.identity
confirm_print: Command[int, int] = Command("ESC GS ETX 1", "1B 1D 03 01", Byte("first"), Byte("second"))
end_of_transmission = starstatus.end_of_transmission

feed_dots: Command[int] = Command("ESC I", "1B 49", Byte("dots", span(1, 255)))
feed_quarter_mm: Command[int] = Command("ESC J", "1B 4A", Byte("quarters", span(1, 255)))
feed_to_mark: Command[[]] = Command("FF", "0C")
tight_lines: Command[[]] = Command("ESC 0", "1B 30")
line_pitch: Command[int] = Command("ESC z", "1B 7A", Byte("is_4_mm", digit_or_ascii(1)))
cut: Command[int] = Command("ESC d", "1B 64", Byte("kind", digit_or_ascii(3)))
density = starstatus.density
pulse_length = starstatus.pulse_length
pulse = starstatus.first_pulse
second_pulse = starstatus.second_pulse

font: Command[int] = Command("ESC RS F", "1B 1E 46", Byte("font", (0, 1)))
code_page: Command[int] = Command("ESC GS t", "1B 1D 74", Byte("page"))
international_set: Command[int] = Command("ESC R", "1B 52", Byte("country"))
character_size: Command[int, int] = Command(
    "ESC i", "1B 69", Byte("taller", digit_or_ascii(5)), Byte("wider", digit_or_ascii(5))
)
character_spacing: Command[int] = Command("ESC SP", "1B 20", Byte("dots", (*span(0, 15), *span(48, 57))))
double_byte_spacing: Command[int, int] = Command("ESC s", "1B 73", Byte("left_dots"), Byte("right_dots"))
shift_jis: Command[int] = Command("ESC $", "1B 24", Byte("on", digit_or_ascii(1)))
bold: Command[[]] = Command("ESC E", "1B 45")
bold_off: Command[[]] = Command("ESC F", "1B 46")
invert: Command[[]] = Command("ESC 4", "1B 34")
invert_off: Command[[]] = Command("ESC 5", "1B 35")
upside_down: Command[[]] = Command("SI", "0F")
upright: Command[[]] = Command("DC2", "12")
justify: Command[int] = Command("ESC GS a", "1B 1D 61", Byte("side", digit_or_ascii(2)))
position: Command[int] = Command("ESC GS A", "1B 1D 41", Word("dots"))
move: Command[int] = Command("ESC GS R", "1B 1D 52", Word("dots", span(-32768, 32767)))
left_margin_columns: Command[int] = Command("ESC l", "1B 6C", Byte("columns"))
right_margin_columns: Command[int] = Command("ESC Q", "1B 51", Byte("columns"))

_SIZE = (Word("width_bytes", span(1, 128)), Word("rows", span(1, 65535)))
raster_image: Command[int, int, int, bytes] = Command(
    "ESC GS S", "1B 1D 53 01", *_SIZE, Byte("colour", (0,)), Sized("data", lambda width, rows, colour: width * rows)
)
compressed_image: Command[int, int, bytes] = Command("ESC GS X", "1B 1D 58 01", *_SIZE, packbits.Packed("data"))
column_image: Command[int, bytes] = Command(
    "ESC X", "1B 58", Word("columns", span(1, 832)), Sized("data", lambda columns: 3 * columns)
)

barcode: Command[int, int, int, int, bytes] = Command(
    "ESC b",
    "1B 62",
    Byte("symbology", digit_or_ascii(8)),
    Byte("caption", (*span(1, 4), *span(49, 52))),
    Byte("mode", (*span(1, 9), *span(49, 57))),
    Byte("height", span(1, 255)),
    _UntilRs("data"),
)
qr_setting: Command[int, int] = Command(
    "ESC GS y S", "1B 1D 79 53", Byte("setting", span(48, 50)), Byte("value", span(0, 8))
)
qr_data: Command[bytes] = Command("ESC GS y D 1", "1B 1D 79 44 31 00", Counted("data", span(1, 7089)))
print_qr: Command[[]] = Command("ESC GS y P", "1B 1D 79 50")


def _raster(band: Band) -> bytes:
    return raster_image(band.width_bytes, band.rows, 0, avoid_realtime(band.data, starstatus.REALTIME))


def _compressed(band: Band) -> bytes:
    packed = compressed_image(band.width_bytes, band.rows, avoid_realtime(band.data, starstatus.REALTIME))
    return _raster(band) if realtime_status.prefix in packed else packed  # its tokens can spell the request too


def _strip(band: Band) -> bytes:
    data = avoid_realtime(to_columns(band, TIGHT_LINE_DOTS), starstatus.REALTIME)
    return column_image(len(data) // 3, data) + (line_feed() if band.rows == TIGHT_LINE_DOTS else feed_dots(band.rows))


def _number(reply: bytes) -> int | None:
    is_confirmation = len(reply) >= 8 and reply.startswith(confirm_print.prefix)
    return reply[4] - 0x21 + 94 * (reply[5] - 0x21) if is_confirmation else None


class _Protocol(starstatus.StarProtocol):
    numbers = 94**2  # two printable characters

    def numbered(self, number: int) -> bytes:
        return confirm_print(0x21 + number % 94, 0x21 + number // 94)

    def frame(self, reply: bytes) -> Frame | None:
        if reply.startswith(confirm_print.prefix[: len(reply)]):
            return Frame(8, _number(reply)) if len(reply) >= 8 else UNFINISHED
        frame = super().frame(reply)
        return frame._replace(number=_number(self.wrapped(reply[: frame.size]))) if frame and frame.size else frame


class _Driver(starstatus.StarDriver):
    title = "one of Star's own languages"
    protocol_class = _Protocol
    centres_codes = True
    not_twice = (pulse.prefix, second_pulse.prefix)

    def begin_page(self, darkness: int = 0, speed: str = "Default") -> bytes:
        return super().begin_page(darkness) + tight_lines()

    @property
    def densities(self) -> Mapping[int, bytes]:
        return starstatus.DENSITIES if starstatus.SEVEN_DENSITIES in self.model.traits else {}

    def feed(self, dots: int) -> bytes:
        """Star warns that its fine feeds are jerky, so white rows go as a picture where they can."""
        if self.model.graphics == "Column":
            return super().feed(dots)
        heights = (min(left, MAX_ROWS) for left in range(dots, 0, -MAX_ROWS))
        return b"".join(raster_image(1, rows, 0, bytes(rows)) for rows in heights)

    def feed_and_cut(self, dots: int, *, partial: bool) -> bytes:
        return self.feed(self.margin_dots(dots)) + cut(2 + partial)

    def pulse(self, pin: int, length_ms: int) -> bytes:
        return second_pulse() if pin == 5 else starstatus.first_pulse_length(length_ms) + pulse()

    @property
    def cells(self) -> tuple[tuple[int, int], ...]:
        return (12, 24), (9, 24)

    @property
    def code_pages(self) -> Mapping[int, str]:
        return PAGES

    def can_show(self, font: Font) -> bool:
        return max(font.width, font.height) <= MOST_TIMES and font.spacing <= MOST_SPACING_DOTS

    def select_font(self, font: Font, before: Font | None) -> bytes:
        old = before or Font(font.cell, 0)
        changes = (
            (font.number != old.number, self.commands["font"](font.number)),
            ((font.width, font.height) != (old.width, old.height), character_size(font.height - 1, font.width - 1)),
            (font.spacing != old.spacing, character_spacing(font.spacing)),
            (font.bold != old.bold, bold() if font.bold else bold_off()),
            (font.underline != old.underline, underline(int(font.underline))),
            (font.invert != old.invert, invert() if font.invert else invert_off()),
        )
        return b"".join(command for differs, command in changes if differs)

    def line(self, characters: bytes, font: Font) -> bytes:
        return (
            characters + line_feed() + self.feed(font.line_dots - font.rows)
            if characters
            else self.feed(font.line_dots)
        )

    def barcode(self, bars: Bars) -> bytes | None:
        from tillroll.dialects.barcodes import fits_unpacked

        if not re.fullmatch(rb"[ -~]{1,120}", bars.data) or (
            bars.kind == "code128" and not fits_unpacked(bars, self.model.dots)
        ):
            return None
        data = bars.data.replace(b"%", b"%0") if bars.kind in ("code128", "code93") else bars.data
        mode = BAR_MODES.get(bars.kind, (1, 2))[bars.module_dots - 2]
        return barcode(BARCODES.index(bars.kind), 1 + bars.caption, mode, bars.height_dots, data)

    def qr_code(self, data: bytes, module_dots: int, level: str) -> bytes | None:
        settings = b"".join(map(qr_setting, b"012", (2, "LMQH".index(level), module_dots)))
        return settings + qr_data(data) + print_qr()

    def effect(self, name: str, values: tuple[Any, ...]) -> effects.Effect:
        match name, values:
            case ("raster_image" | "compressed_image", (_, rows, *_, data)):
                return effects.Effect("" if data.strip(b"\0") else effects.FEED, rows)
            case ("feed_quarter_mm", (quarters,)):
                return effects.Effect(effects.FEED, 2 * quarters)
            case ("second_pulse", _):
                return effects.Effect(effects.PULSE)
            case ("print_qr", _):
                return effects.Effect(dots=effects.CODE_DOTS)
            case _ if name not in (*self.commands, "text", "padding"):  # another program's, such as a reset
                return effects.Effect(effects.MUTES)
        return super().effect(name, values)


DRIVER = _Driver
DIALECT = Dialect(
    "starprnt",
    commands_in(globals()),
    {
        "Raster": graphics.band_by_band("ESC GS S", Shape(overhead_bytes=9, min_gap_rows=1), _raster),
        "Compressed": graphics.band_by_band("ESC GS X", Shape(13, min_gap_rows=5, compressed=True), _compressed),
        "Column": graphics.band_by_band("ESC X", Shape(fixed_rows=TIGHT_LINE_DOTS), _strip),
    },
    start=initialize(),
    poll=realtime_status(),
    checkpoint=count_print(),
    realtime=starstatus.REALTIME,
    others="starprnt_others",
)
