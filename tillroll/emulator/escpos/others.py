"""A virtual ESC/POS printer for other people's streams. Like Epson's, it ignores what it cannot do."""

import codecs
import contextlib
import dataclasses
from collections.abc import Iterator

from PIL import Image

from tillroll.dialects import codepages
from tillroll.dialects.parser import Item
from tillroll.dialects.status import COVER_OPEN, CUTTER_JAM, HEAD_ERROR, OFFLINE, PAPER_LOW, PAPER_OUT
from tillroll.emulator import charts
from tillroll.emulator.engine import unpack_columns
from tillroll.emulator.escpos.codes import AnyCodes
from tillroll.emulator.escpos.printer import stored_picture
from tillroll.emulator.tolerant import WIDEST_CODECS, Tolerant
from tillroll.imaging import symbols
from tillroll.printable import printable

# The functions of GS (, FS ( and ESC ( that only set a printer up or ask about it, by their letters.
SETUP_FUNCTIONS = {"GS": b"BCDEFGM", "FS": b"Ae", "ESC": b"Y"}
UTF8_ON, UTF8_OFF = (b"0\2", b"02"), (b"0\1", b"01")  # FS ( C
# The byte and the bits of each condition in automatic status.
AUTOMATIC_BITS = {OFFLINE: (0, 0x08), COVER_OPEN: (0, 0x20), CUTTER_JAM: (1, 0x08), HEAD_ERROR: (1, 0x40)}
AUTOMATIC_BITS |= {PAPER_LOW: (2, 0x03), PAPER_OUT: (2, 0x0C)}


class AnyEscPos(Tolerant, AnyCodes):
    selected = True
    _logos: dict[bytes, Image.Image] = {}  # in flash, so ESC @ keeps them

    def initialize(self) -> None:
        super().initialize()
        self._shift_jis: bool | None = None  # until FS C
        self._sent_fs_and = False
        self._wide_size, self._wide_underline, self._wide_spacing = (1, 1), 0, (0, 0)
        self._own: dict[str, Image.Image] = {}
        self._uses_own = False
        self._downloaded: Image.Image | None = None

    def execute(self, item: Item) -> bytes:
        if self.selected or item.name in ("select_device", "realtime_function"):
            return super().execute(item)
        if item.name == "text":
            self.remark("text that ESC = sends to another device, such as a customer display, is left out")
        return b""

    def finish(self, offset: int) -> None:
        if self._buffered:
            self.remark("the stream ends with a picture that nothing prints")
        super().finish(offset)

    def select_device(self, bits: int) -> None:
        self.selected = bool(bits & 1)

    recover = vertical_tab = forget_double_byte = colour = one_direction = station_setting = Tolerant.ignore
    ink_status = clone_density = clone_heating = Tolerant.ignore

    def _step_over(self, family: str, letter: int) -> None:
        if letter not in SETUP_FUNCTIONS[family]:
            self.remark(f"{family} ( {printable(chr(letter))} is not drawn")

    def other_gs_function(self, letter: int, data: bytes) -> None:
        self._step_over("GS", letter)

    def other_esc_function(self, letter: int, data: bytes) -> None:
        self._step_over("ESC", letter)

    def other_fs_function(self, letter: int, data: bytes) -> None:
        if letter != ord("C"):
            self._step_over("FS", letter)
        elif data in UTF8_ON + UTF8_OFF:
            self.is_utf8 = data in UTF8_ON

    # The line

    def reverse_feed(self, lines: int) -> None:
        self.end_line()
        if lines:
            self.remark("the paper is not fed backwards")

    def _go_to(self, dots: int) -> None:
        if 0 <= dots <= self.room_dots:
            self.x = dots

    def position(self, dots: int) -> None:
        self._go_to(self.along_line(dots))

    def move(self, dots: int) -> None:
        self._go_to(self.x + self.along_line(dots))

    def left_margin(self, dots: int) -> None:
        if not self.line:
            self.margin_dots = min(self.model.dots - 1, int(dots * self.dots_across))

    def print_width(self, dots: int) -> None:
        if not self.line:
            self.area_dots = int(dots * self.dots_across)

    def character_spacing(self, dots: int) -> None:
        super().character_spacing(min(255, self.along_line(dots)))

    def line_spacing(self, dots: int) -> None:
        self.spacing = self.across_lines(dots)

    def line_spacing_in_60ths(self, units: int) -> None:
        self.spacing = units * self.model.dpi // 60

    def line_spacing_in_360ths(self, units: int) -> None:
        self.spacing = units * self.model.dpi // 360

    def line_start(self, prints: int) -> None:
        if prints % 48:
            self.end_line()
        self.line, self.x = [], 0

    # Characters

    def font(self, number: int) -> None:
        if number in (0, 1, 48, 49):
            super().font(number)
        else:
            self.remark(f"font {number} is not known, so the font stays as it was")

    def code_page(self, page: int) -> None:
        codec = self.model.driver.likely_codec(page)
        is_epsons = codec in (None, codepages.EPSON.get(page))  # and not a clone's own page of that number
        self.chart = charts.EPSON.get(page, "") if is_epsons else ""
        self.codec = codec or "ascii"

    def double_byte_on(self) -> None:
        self._double_byte = self._sent_fs_and = True

    def double_byte_off(self) -> None:
        self._double_byte = False

    def kanji_code(self, setting: int) -> None:
        self._shift_jis = bool(setting % 48)
        if self.model.double_byte == "ShiftJIS":
            self._double_byte &= self._sent_fs_and
        if self._shift_jis and self.model.double_byte != "ShiftJIS":
            self.remark("Shift JIS is drawn, but a printer without a Japanese font would not print it")

    @property
    def multibyte_codec(self) -> str:
        """Shift JIS needs no FS &, and outlasts FS . as well. A model with no double-byte font ignores FS &."""
        if self.is_utf8 or self._shift_jis:
            return super().multibyte_codec or "cp932"
        return WIDEST_CODECS.get(self.model.double_byte, "") if self._double_byte else ""

    def decode(self, data: bytes) -> tuple[str, bytes]:
        if self.multibyte_codec == "cp932" and self._shift_jis is False:  # JIS: each pair of ASCII bytes is a kanji
            data = bytes(byte | 0x80 if byte > 0x20 else byte for byte in data)
            decoder = codecs.getincrementaldecoder("euc_jp")("replace")
            return decoder.decode(data), decoder.getstate()[0]
        return super().decode(data)

    def text(self, data: bytes) -> None:
        if self._double_byte and not self.multibyte_codec and not data.isascii():
            self.remark(f"the job asks for double-byte text, and {self.model.name} has no DoubleByte font set")
        super().text(data)

    def define_double_byte(self, code: int, data: bytes) -> None:
        self.remark("the job's own double-byte characters are not drawn")

    def double_byte_mode(self, bits: int) -> None:
        self._wide_size, self._wide_underline = (1 + (bits >> 2 & 1), 1 + (bits >> 3 & 1)), bits >> 7

    def double_byte_underline(self, dots: int) -> None:
        self._wide_underline = dots % 48 % 3

    def double_byte_spacing(self, left_dots: int, right_dots: int) -> None:
        self._wide_spacing = (self.along_line(left_dots), self.along_line(right_dots))

    def double_byte_quadruple(self, on: int) -> None:
        self._wide_size = (2, 2) if on & 1 else (1, 1)

    def character(self, char: str, *, wide: bool = False) -> None:
        style = self.style
        if wide:
            width, height = map(max, self._wide_size, (style.width, style.height))
            left, right = self._wide_spacing
            self.style = dataclasses.replace(
                style, width=width, height=height, underline=self._wide_underline, spacing=right
            )
            self.x += left * width
        super().character(char, wide=wide)
        self.style = style

    def define_characters(self, column_bytes: int, first: int, last: int, data: bytes) -> None:
        for code in range(first, last + 1):
            size = data[0] * column_bytes
            glyph = unpack_columns(column_bytes * 8, data[1 : 1 + size] or bytes(column_bytes))
            self._own[chr(code)], data = glyph.crop((0, 0, *self.style.cell)), data[1 + size :]

    def own_characters(self, on: int) -> None:
        self._uses_own = bool(on & 1)

    def forget_character(self, code: int) -> None:
        self._own.pop(chr(code), None)

    def glyph(self, char: str, *, wide: bool) -> Image.Image:
        return self._own[char] if self._uses_own and char in self._own else super().glyph(char, wide=wide)

    # Pictures

    @contextlib.contextmanager
    def _upright(self) -> Iterator[None]:
        """ESC { turns text, barcodes and stored logos. Till software turns other pictures itself."""
        flipped, self.flipped = self.flipped, self.flipped and bool(self.line)
        try:
            yield
        finally:
            self.flipped = flipped

    def raster_image(self, mode: int, width_bytes: int, rows: int, data: bytes) -> None:
        if data:
            with self._upright():
                super().raster_image(mode, width_bytes, rows, data)

    def graphics_function(self, data: bytes) -> None:
        if len(data) < 2:
            return
        function, key = chr(data[1]), data[3:5]
        if function in "CDST":
            self._logos = self._logos | {key: stored_picture(data[6:], in_columns=function in "DT", gap=1)}
        elif function in "EU" and len(data) == 6:
            self._print_stored(self._logos.get(data[2:4]), 1 + (data[4] == 2), 1 + (data[5] == 2))
        else:
            if function in "pq" and self._buffered:
                self.remark("a picture is replaced before anything prints it")
            with self._upright():
                super().graphics_function(data)

    def _print_stored(self, mask: Image.Image | None, x_times: int, y_times: int) -> None:
        self.print_block(symbols.enlarge(mask or self.placeholder("stored logo"), x_times, y_times))

    def define_logos(self, count: int, data: bytes) -> None:
        for number in range(1, count + 1):
            height = 8 * int.from_bytes(data[2:4], "little")
            end = 4 + int.from_bytes(data[:2], "little") * height
            if end > 4:
                self._logos = self._logos | {bytes([number]): unpack_columns(height, data[4:end])}
            data = data[end:]

    def print_logo(self, number: int, mode: int) -> None:
        self._print_stored(self._logos.get(bytes([number])), 1 + (mode & 1), 1 + (mode >> 1 & 1))

    def define_downloaded_image(self, width_bytes: int, column_bytes: int, data: bytes) -> None:
        self._downloaded = unpack_columns(column_bytes * 8, data)

    def print_downloaded_image(self, mode: int) -> None:
        self._print_stored(self._downloaded, 1 + (mode & 1), 1 + (mode >> 1 & 1))

    # The cutter, the drawer and requests

    def partial_cut(self) -> None:
        self.cut(1)

    three_point_cut = partial_cut

    def later_cut(self, dots: int) -> None:
        """The paper does not move, and the blade falls when this place reaches it."""
        self._cut_at_head(dots, partial=0)

    def later_partial_cut(self, dots: int) -> None:
        self._cut_at_head(dots, partial=1)

    cut_and_return, partial_cut_and_return = later_cut, later_partial_cut

    def _cut_at_head(self, dots: int, *, partial: int) -> None:
        self.feed_and_cut(dots, partial)
        self.paper.row -= self.paper.blade_dots

    def label_function(self, data: bytes) -> None:
        if len(data) == 2:
            super().label_function(data)

    def control_function(self, data: bytes) -> None:
        if len(data) == 2:
            super().control_function(data)

    def realtime_function(self, function: int, data: bytes) -> None:
        if function == 1:
            self.pulse(data[0] & 1, data[1] * 50, data[1] * 50)

    def paper_status(self) -> bytes:
        return self.status(1)

    def drawer_status(self, pin: int) -> bytes:
        return self.status(2)

    def automatic_status(self, bits: int) -> bytes:
        self.reports_changes = bool(bits)
        return self.report()

    def report(self) -> bytes:
        if not self.reports_changes:
            return b""
        frame = bytearray((0x10 | self.status(2)[0] << 2, 0, 0, 0x0F))
        for condition in self.conditions & AUTOMATIC_BITS.keys():
            frame[AUTOMATIC_BITS[condition][0]] |= AUTOMATIC_BITS[condition][1]
        return bytes(frame)
