"""A virtual StarPRNT printer."""

import re

from tillroll.dialects import barcodes
from tillroll.dialects.starprnt import BARCODES, TIGHT_LINE_DOTS, confirm_print
from tillroll.emulator.common import Common
from tillroll.emulator.engine import BarStyle, unpack, unpack_columns
from tillroll.emulator.starstatus import StarStatus
from tillroll.errors import CommandError
from tillroll.imaging import symbols

# The narrow and the wide bar in each mode of ESC b.
TWO_WIDTHS = {
    "code39": ((2, 6), (3, 9), (4, 12), (2, 5), (3, 8), (4, 10), (2, 4), (3, 6), (4, 8)),
    "itf": ((2, 5), (4, 10), (6, 15), (2, 4), (4, 8), (6, 12), (2, 6), (3, 9), (4, 12)),
}
TWO_WIDTHS["codabar"] = TWO_WIDTHS["code39"]


class StarPrnt(StarStatus, Common):
    """Several methods take other parameters than their ESC/POS namesakes."""

    CELLS = ((12, 24), (9, 24))
    SPACING_DOTS = 32
    _confirmed = 0

    def initialize(self) -> None:
        super().initialize()
        self._pulse_ms = 200
        self._qr_settings = {48: 2, 49: 0, 50: 3}
        self._qr_data = b""

    def realtime_status(self, kind: int = 1) -> bytes:
        return self.answer_poll(b"")

    def identity(self) -> bytes:
        return self.reply(b"11", b"\x1b#*,%b Ver1.0\n\0" % self.model.label.partition(" ")[0].encode())

    def confirm_print(self, first: int, second: int) -> bytes:
        self._confirmed = (self._confirmed + 1) % 256
        return self.reply(b"20", confirm_print(first, second) + bytes((self._confirmed, 0)))

    # Paper

    def feed_quarter_mm(self, quarters: int) -> None:
        self.advance(2 * quarters)

    def tight_lines(self) -> None:
        self.spacing = TIGHT_LINE_DOTS

    def line_pitch(self, is_4_mm: int) -> None:
        self.spacing = self.SPACING_DOTS if is_4_mm & 1 else TIGHT_LINE_DOTS

    def carriage_return(self) -> None:
        """Ignored, as from the factory."""

    def cut(self, partial: int) -> None:
        self.advance(self.paper.blade_dots if partial & 2 else 0)
        # A printer with no cutter only feeds to its tear bar.
        if self.model.cutter or self.strict:
            super().cut(partial & 1)

    def pulse_length(self, on_10ms: int, off_10ms: int) -> None:
        self._pulse_ms = 10 * on_10ms

    def pulse(self, pin: int = 0, on_2ms: int = 0, off_2ms: int = 0) -> None:
        super().pulse(0, self._pulse_ms // 2, 0)

    def second_pulse(self) -> None:
        super().pulse(1, 100, 0)

    # Characters

    def character_size(self, width: int, height: int) -> None:
        self.style.height, self.style.width = width % 48 + 1, height % 48 + 1  # the height comes first

    def character_spacing(self, dots: int) -> None:
        self.style.spacing = dots % 48

    def double_byte_spacing(self, left_dots: int, right_dots: int) -> None:
        """Changes nothing that the emulator draws."""

    def shift_jis(self, on: int) -> None:
        self.codec = "cp932" if on & 1 else "cp437"

    def bold(self, on: int = 1) -> None:
        super().bold(on)

    def bold_off(self) -> None:
        self.bold(0)

    def invert(self, on: int = 1) -> None:
        super().invert(on)

    def invert_off(self) -> None:
        self.invert(0)

    def upside_down(self, on: int = 1) -> None:
        super().upside_down(on)

    def upright(self) -> None:
        self.upside_down(0)

    def left_margin_columns(self, columns: int) -> None:
        right_dots = self.margin_dots + self.area_dots
        self.margin_dots = min(columns * self.style.cell[0], self.model.dots - 1)
        self.area_dots = right_dots - self.margin_dots

    def right_margin_columns(self, columns: int) -> None:
        self.area_dots = columns * self.style.cell[0] - self.margin_dots

    # Pictures and codes

    def raster_image(self, mode: int, width_bytes: int, rows: int, data: bytes) -> None:
        self.compressed_image(mode, width_bytes, data)  # the size comes first, and then a colour

    def compressed_image(self, width_bytes: int, rows: int, data: bytes) -> None:
        self.print_block(unpack(width_bytes, rows, data))

    def column_image(self, *values: object) -> None:
        assert isinstance(values[-1], bytes)
        self.place(unpack_columns(TIGHT_LINE_DOTS, values[-1]))

    def barcode(self, *values: object) -> None:
        *numbers, data = values
        symbology, caption, mode, height = (number for number in numbers if isinstance(number, int))
        assert isinstance(data, bytes)
        name, mode = BARCODES[symbology % 48], mode % 48
        if name not in TWO_WIDTHS and mode > 3:
            raise CommandError(f"{name} has no mode {mode}")
        if name in ("code128", "code93"):
            data = re.sub(
                rb"%(.)", lambda match: {b"0": b"%", b"5": b"\x7f"}.get(match[1]) or bytes([match[1][0] & 0x1F]), data
            )
        narrow, wide = TWO_WIDTHS[name][mode - 1] if name in TWO_WIDTHS else (mode + 1, 0)
        self.bar_style = BarStyle(height, narrow, wide, 0 if caption & 1 else 2)
        barcodes.check_data(barcodes.SYMBOLOGIES[barcodes.PLACES[name]], data)
        super().barcode(barcodes.PLACES[name], data)

    def qr_setting(self, setting: int, value: int) -> None:
        self._qr_settings[setting] = value

    def qr_data(self, data: bytes) -> None:
        self._qr_data = data

    def print_qr(self) -> None:
        if not self._qr_data:
            raise CommandError("no data was stored")
        module = max(1, self._qr_settings[50])
        self.print_block(symbols.enlarge(symbols.qr(self._qr_data, "LMQH"[self._qr_settings[49] & 3]), module, module))
