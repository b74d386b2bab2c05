"""A virtual Weihuang WH printer."""

from PIL import Image

from tillroll.dialects.parser import Item
from tillroll.emulator.engine import BarStyle, Engine, unpack, unpack_columns
from tillroll.errors import CommandError, StreamError
from tillroll.imaging.symbols import enlarge


class Weihuang(Engine):
    def initialize(self) -> None:
        super().initialize()
        self.double_byte_on()
        self.magnify(2 if self.model.font_rows == 16 else 1)
        self.bar_style = BarStyle(narrow=3, wide=7)
        self.gap_dots = 3
        self.density_level = 0
        self._accepting = True
        self._vertical_stops: list[int] = []
        self._defined: dict[int, Image.Image] = {}
        self._replaced: dict[str, int] = {}
        self._curve: list[int] = []

    def execute(self, item: Item) -> bytes:
        return super().execute(item) if self._accepting or item.name == "accept_data" else b""

    def finish(self, offset: int) -> None:
        super().finish(offset)
        if not self._accepting:
            raise StreamError(offset, "ESC d 0 leaves the printer ignoring everything")

    def accept_data(self, on: int) -> None:
        self._accepting = bool(on)

    def double_byte_on(self) -> None:
        self.style.cell, self.codec = (self.model.font_rows // 2, self.model.font_rows), "gb2312"

    def small_font_1(self) -> None:
        self.style.cell, self.codec = (6, 8), "ascii"  # the manual's charts of the other codes are not legible

    small_font_2 = small_font_1

    def line_feed(self) -> None:
        self.paper.feed((self.print_line() or self.style.cell[1] * self.style.height) + self.gap_dots)

    carriage_return = line_feed

    def feed_dots(self, dots: int) -> None:
        self.paper.feed(dots)

    def line_gap(self, dots: int) -> None:
        self.gap_dots = dots

    def character_spacing(self, dots: int) -> None:
        self.style.spacing = dots

    def spacing_dots(self) -> int:
        return self.style.spacing  # magnification leaves it alone

    @property
    def pitch_dots(self) -> int:
        return self.style.cell[0] * self.style.width + self.style.spacing

    def vertical_tab_stops(self, lines: bytes) -> None:
        self._vertical_stops = [self.paper.row + line * (8 + self.gap_dots) for line in lines]

    def vertical_tab(self) -> None:
        self.paper.feed(self.print_line())
        stop = next((stop for stop in self._vertical_stops if stop > self.paper.row), None)
        self.paper.feed(8 + self.gap_dots if stop is None else stop - self.paper.row)

    def blank(self, lines: int, count: int) -> None:
        for _ in range(count):
            if lines:
                self.line_feed()
            else:
                self.character(" ")

    def _set_margins(self, left_dots: int, right_dots: int) -> None:
        if left_dots + right_dots >= self.model.dots:
            raise CommandError("the margins leave no room")
        self.margin_dots, self.area_dots = left_dots, self.model.dots - left_dots - right_dots

    def left_margin_columns(self, columns: int) -> None:
        self._set_margins(columns * self.pitch_dots, self.model.dots - self.margin_dots - self.area_dots)

    def right_margin_columns(self, columns: int) -> None:
        self._set_margins(self.margin_dots, columns * self.pitch_dots)

    def density(self, level: int) -> None:
        self.density_level = level

    def magnify_width(self, times: int) -> None:
        self.style.width = times

    def magnify_height(self, times: int) -> None:
        self.style.height = times

    def magnify(self, times: int) -> None:
        self.style.width = self.style.height = times

    def underline(self, on: int) -> None:
        self.style.underline = on

    def overline(self, on: int) -> None:
        self.style.overline = bool(on)

    def invert(self, on: int) -> None:
        self.style.invert = bool(on)

    def upside_down(self, on: int) -> None:
        self.flipped = bool(on)

    def rotate_characters(self, quarter_turns: int) -> None:
        self.style.quarter_turns = min(3, quarter_turns)

    def script_position(self, bottom: int) -> None:
        self.style.at_top = not bottom

    def define_character(self, code: int, data: bytes) -> None:
        width, height = (12, 24) if len(data) == 36 else (8, 16)
        glyph = Image.new("1", (width, height))
        for band in range(height // 8):
            glyph.paste(unpack_columns(8, data[band * width : (band + 1) * width]), (0, band * 8))
        self._defined[code] = glyph

    def replace_characters(self, pairs: bytes) -> None:
        for code, replaced in zip(pairs[::2], pairs[1::2], strict=True):
            if code not in self._defined:
                raise CommandError(f"character {code} was never defined")
            self._replaced[chr(replaced)] = code

    def restore_characters(self) -> None:
        self._replaced.clear()

    def glyph(self, char: str, *, wide: bool) -> Image.Image:
        return self._defined[self._replaced[char]] if char in self._replaced else super().glyph(char, wide=wide)

    def column_image(self, data: bytes) -> None:
        dots = self.model.head.column_dots
        if len(data) % (dots // 8):
            raise CommandError("the data is not a whole number of columns")
        self.place(enlarge(unpack_columns(dots, data), self.style.width, self.style.height))

    def row_image(self, doubling: int, data: bytes) -> None:
        # ESC U, V and W enlarge "characters or graphics", and the manual makes no exception for FS K.
        width, height = self.style.width << (doubling >> 1), self.style.height << (doubling & 1)
        mask = enlarge(unpack(len(data), 1, data), width, height)
        self.paper.stamp(mask)
        self.paper.feed(mask.height)

    def curve(self, points: bytes, *, joined: bool = False) -> None:
        dots = [min(383, int.from_bytes(points[at : at + 2], "little")) for at in range(0, len(points), 2)]
        before = self._curve if joined and len(self._curve) == len(dots) else dots
        row = Image.new("1", (self.model.dots, 1))
        for pair in zip(before, dots, strict=True):
            row.paste(255, (min(pair), 0, max(pair) + 1, 1))
        self._curve = dots
        self.paper.stamp(row)
        self.paper.feed(1)

    def joined_curve(self, points: bytes) -> None:
        self.curve(points, joined=True)

    def bar_widths(self, narrow: int, wide: int) -> None:
        self.bar_style.narrow, self.bar_style.wide = narrow, wide

    def barcode_width(self, dots: int) -> None:
        self.bar_widths(dots, 2 * dots + 1)

    def barcode_height(self, dots: int) -> None:
        self.bar_style.height = dots or 256
