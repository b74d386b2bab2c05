"""A virtual wizarPOS printer."""

import struct

from tillroll.dialects.bands import REVERSED_BITS
from tillroll.emulator.common import Common
from tillroll.emulator.engine import unpack


class WizarPos(Common):
    SPACING_DOTS = 24
    density_level = 1  # ESC @ keeps it

    def initialize(self) -> None:
        super().initialize()
        self.stops = list(range(96, self.model.dots, 96))
        self._wide_until_line_feed = False

    def line_feed(self) -> None:
        super().line_feed()
        if self._wide_until_line_feed:
            self.double_width_off(0)

    def carriage_return(self) -> None:
        self.line_feed()

    def print_mode(self, bits: int) -> None:
        was_bold = self.style.bold  # the manual's table has no bit that ends it
        super().print_mode(bits)
        self.style.bold |= was_bold

    def double_width_on(self, unused: int) -> None:
        self.style.width, self._wide_until_line_feed = 2, True

    def double_width_off(self, unused: int) -> None:
        self.style.width, self._wide_until_line_feed = 1, False

    def left_margin_columns(self, columns: int) -> None:
        self.margin_dots = columns * 8  # the manual gives no unit; its range of 47 fits bytes of a 384-dot row

    def international_set(self, country: int) -> None:
        if country > 100:
            self.codec = "gb18030" if country == 130 else f"iso8859_{country - 100}"
        elif self.codec == "gb18030":
            self.codec = "cp437"
        super().international_set(country)

    def raster_image(self, mode: int, width_bytes: int, rows: int, data: bytes) -> None:
        for_text = self.margin_dots, self.flipped
        self.margin_dots, self.flipped = 0, False
        super().raster_image(mode, width_bytes, rows, data)
        self.margin_dots, self.flipped = for_text

    def bitmap(self, rows: int, width_bytes: int, data: bytes) -> None:
        self.need_line_start()
        if width_bytes:
            self.paper.stamp(unpack(width_bytes, rows, data))
        self.paper.feed(rows)

    def rows_msb_first(self, rows: int, data: bytes) -> None:
        self.bitmap(rows, 48, data)

    def rows_lsb_first(self, rows: int, data: bytes) -> None:
        self.bitmap(rows, 48, data.translate(REVERSED_BITS))

    def self_test(self) -> None:
        self.print_block(self.placeholder("self-test"))

    def version(self) -> bytes:
        return b"Tillroll emulator".ljust(32, b"\0")

    def font_library(self) -> bytes:
        return struct.pack("<8s3i16s24s2x64s2x", b"EMULATOR", 1, 0, 128, b"", b"", b"system fonts")

    def density(self, level: int) -> None:
        self.density_level = level
