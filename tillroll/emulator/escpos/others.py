"""A virtual ESC/POS printer for other people's streams. Like Epson's, it ignores what it cannot do."""

import contextlib
import dataclasses
from collections.abc import Iterator

from PIL import Image

from tillroll.dialects import barcodes
from tillroll.dialects.escpos import PDF417, QR
from tillroll.dialects.parser import Item
from tillroll.dialects.status import COVER_OPEN, CUTTER_JAM, HEAD_ERROR, OFFLINE, PAPER_LOW, PAPER_OUT
from tillroll.emulator.engine import unpack_columns
from tillroll.emulator.escpos.pagemode import EscPosPageMode
from tillroll.emulator.escpos.printer import stored_picture
from tillroll.errors import CommandError
from tillroll.imaging import symbols
from tillroll.imaging.code128 import plain_code128

# Page 1 from 80h: blocks and rules around the half-width katakana. Till software draws its tables with it.
PAGE_1 = (
    "▁▂▃▄▅▆▇█▏▎▍▌▋▊▉┼┴┬┤├▔─│▕┌┐└┘╭╮╰╯ "
    + bytes(range(0xA1, 0xE0)).decode("shift_jis")
    + "═╞╪╡◢◣◥◤♠♥♦♣●○╱╲╳円年月日時分秒〒市区町村人▓ "
)
MORE_BARCODES = {
    74: "gs1-128",
    75: "databar",
    76: "databar",
    77: "databar-limited",
    78: "databar-expanded",
    79: "code128",
}
MORE_SYMBOLS = {53: "aztec", 54: "datamatrix"}
# The byte and the bits of each condition in automatic status.
AUTOMATIC_BITS = {OFFLINE: (0, 0x08), COVER_OPEN: (0, 0x20), CUTTER_JAM: (1, 0x08), HEAD_ERROR: (1, 0x40)}
AUTOMATIC_BITS |= {PAPER_LOW: (2, 0x03), PAPER_OUT: (2, 0x0C)}


class AnyEscPos(EscPosPageMode):
    selected = True
    _logos: dict[bytes, Image.Image] = {}  # in flash, so ESC @ keeps them

    def initialize(self) -> None:
        self._page_number = 0
        super().initialize()
        self._wide_size, self._wide_underline, self._wide_spacing = (1, 1), 0, (0, 0)
        self._own: dict[str, Image.Image] = {}
        self._uses_own = False
        self._downloaded: Image.Image | None = None
        self._more_symbols: dict[int, dict[int, bytes]] = {kind: {} for kind in MORE_SYMBOLS}

    def execute(self, item: Item) -> bytes:
        return super().execute(item) if self.selected or item.name in ("select_device", "realtime_function") else b""

    def select_device(self, bits: int) -> None:
        self.selected = bool(bits & 1)

    def ignore(self, *values: object) -> None:
        """Leaves no trace on paper."""

    other_gs_function = other_fs_function = other_esc_function = recover = vertical_tab = ignore
    define_double_byte = forget_double_byte = colour = one_direction = reverse_feed = station_setting = ignore
    ink_status = clone_density = clone_heating = ignore

    # The line

    def stamp(self, strip: Image.Image, x: int) -> None:
        box = strip.getbbox()
        if box and (x + box[0] < 0 or x + box[2] > self.model.dots):
            self.remark(f"ink lies past the head's {self.model.dots} dots, and is cut off")
        super().stamp(strip.crop((-x, 0, self.model.dots - x, strip.height)), 0)

    def need_line_start(self) -> None:
        self.end_line()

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

    def code_page(self, page: int) -> None:
        self._page_number = page
        super().code_page(page)

    def text(self, data: bytes) -> None:
        if self._page_number != 1 or self._double_byte:
            super().text(data)
            return
        for byte in data:
            self.character(chr(byte) if byte < 0x80 else PAGE_1[byte - 0x80])

    def double_byte_on(self) -> None:
        if self.model.double_byte != "None":  # other models ignore it
            super().double_byte_on()

    def kanji_code(self, setting: int) -> None:
        if setting % 48 and self.model.double_byte == "ShiftJIS":  # whose first bytes need no FS &
            self.double_byte_on()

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

    # Barcodes

    def barcode_width(self, dots: int) -> None:
        if 1 <= dots <= 6:
            super().barcode_width(dots)

    def barcode(self, number: int, data: bytes) -> None:
        if number in MORE_BARCODES:
            kind, style = MORE_BARCODES[number], self.bar_style
            plain = plain_code128(data).translate(None, b" ") if kind == "gs1-128" else data
            fields = plain.replace(b"(", b"[").replace(b")", b"]") if number in (74, 78) else plain
            if number in (74, 78) and not fields.startswith(b"["):
                fields = b"[%b]%b" % (fields[:2], fields[2:])
            self.print_block(self.captioned(symbols.bars(kind, fields, style.narrow, style.wide, style.height), plain))
            return
        symbology = barcodes.symbology(number)
        if symbology.name == "upce" and len(data) < 9 and data.isdigit():
            data = barcodes.long_upce(data)
        if symbology.has_check_digit:  # a printer draws a wrong check digit, and the code then fails to scan
            barcodes.check_data(symbology, data)
        super().barcode(number, data.upper() if symbology.name == "codabar" else data)

    def symbol_function(self, data: bytes) -> None:
        kind, function = data[:2].ljust(2, b"\0")
        if kind in MORE_SYMBOLS:
            stored = self._more_symbols[kind]
            stored[function] = data[2:]
            if function == ord("Q"):
                if ord("P") not in stored:
                    raise CommandError("no data was stored")
                module = min(16, max(2, (stored.get(ord("C")) or b"\3")[0]))
                self.print_block(
                    symbols.enlarge(symbols.modules(MORE_SYMBOLS[kind], stored[ord("P")][1:]), module, module)
                )
        elif kind not in (PDF417, QR):
            if function == ord("Q"):
                self.print_block(self.placeholder(f"symbol {kind}"))
        elif function in b"ABCDEFPQ" and len(data) > 2:
            super().symbol_function(data)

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
