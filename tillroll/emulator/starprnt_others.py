"""A virtual StarPRNT printer for other people's streams, which are often in Star Line Mode."""

import re

from tillroll.dialects import barcodes
from tillroll.dialects.starprnt import BARCODES, PAGES, TIGHT_LINE_DOTS
from tillroll.emulator import charts
from tillroll.emulator.engine import BarStyle, unpack, unpack_columns
from tillroll.emulator.escpos.codes import gs1_fields
from tillroll.emulator.starprnt import StarPrnt
from tillroll.emulator.tolerant import WIDEST_CODECS, Tolerant
from tillroll.errors import CommandError
from tillroll.imaging import symbols
from tillroll.printable import printable

CODECS = PAGES | {3: "cp437", 6: "cp860", 7: "cp861", 8: "cp863", 9: "cp865", 11: "cp855", 13: "cp862", 14: "cp864"}
CODECS |= {17: "cp869", 18: "iso8859_7", 128: "utf_8"}
GS1_BARCODES = {9: "gs1-128", 10: "databar", 11: "databar", 12: "databar-limited", 13: "databar-expanded"}
# In Code 128, %1 to %4 are FNC1 to FNC4, and %6 to %8 choose a code set, which zint does itself.
CODE128_ESCAPES = {b"%1": b"\xc1", b"%2": b"\xc2", b"%3": b"\xc3", b"%4": b"\xc4", b"%6": b"", b"%7": b"", b"%8": b""}
LEVEL, MODULE, ROW_HEIGHT = b"123"  # the settings of ESC GS x S


def _digit(value: int) -> int:
    """A small number, which may travel as a hexadecimal character."""
    return int(chr(value), 16) if value in b"0123456789ABCDEF" else value


class AnyStarPrnt(Tolerant, StarPrnt):
    document_control = enquiry = clear_print_count = speed = slashed_zero = half_width_spacing = Tolerant.ignore

    def initialize(self) -> None:
        super().initialize()
        self._double_byte_codec = WIDEST_CODECS.get(self.model.double_byte, "")
        self._pdf417_settings = {LEVEL: 1, MODULE: 2, ROW_HEIGHT: 3}
        self._pdf417_shape: list[str] = []
        self._pdf417_data = b""
        self._in_page_mode = False

    def cancel(self) -> None:
        self.initialize()

    reset = cancel

    def vertical_tab(self) -> None:
        self.line_feed()

    def page_mode(self) -> None:
        self._in_page_mode = True

    def standard_mode(self) -> None:
        """Clients enter page mode and leave it at once, to make the printer print what it holds."""
        self._in_page_mode = False

    def print_line(self) -> int:
        if self._in_page_mode and self.line:
            self.remark("Star's page mode is drawn as ordinary lines")
        return super().print_line()

    # Characters

    @property
    def multibyte_codec(self) -> str:
        return super().multibyte_codec or self._double_byte_codec

    def code_page(self, page: int) -> None:
        self.codec, self.chart = CODECS.get(page, "ascii"), charts.STAR.get(page, "")
        self.is_utf8, self._double_byte_codec = self.codec == "utf_8", ""

    def shift_jis(self, on: int) -> None:
        self._double_byte_codec = "cp932" if on & 1 else ""
        if on & 1 or self.model.double_byte == "ShiftJIS":
            self.chart = charts.KATAKANA  # a Japanese printer's single bytes

    def other_function(self, letter: int, data: bytes) -> None:
        if letter != ord("U"):
            self.remark(f"ESC GS ) {printable(chr(letter))} is not drawn")
        elif len(data) == 2 and data[0] == ord("0"):
            self.is_utf8 = bool(data[1] & 1)

    def international_set(self, country: int) -> None:
        super().international_set(_digit(country))

    def character_spacing(self, dots: int) -> None:
        self.style.spacing = _digit(dots)

    def pitch_12(self) -> None:
        self.style.spacing = 0

    def pitch_14(self) -> None:
        self.style.spacing = 2

    def pitch_15(self) -> None:
        self.style.spacing = 3

    def pitch_16(self) -> None:
        self.style.spacing = 4

    def magnify_width(self, wider: int) -> None:
        self.style.width = wider % 48 + 1

    def magnify_height(self, taller: int) -> None:
        self.style.height = taller % 48 + 1

    def double_width_on(self) -> None:
        self.style.width = 2

    def double_width_off(self) -> None:
        self.style.width = 1

    def double_height_on(self) -> None:
        self.style.height = 2

    def double_height_off(self) -> None:
        self.style.height = 1

    def overline(self, on: int) -> None:
        self.style.overline = bool(on & 1)

    # Pictures and codes

    def fine_image(self, width_bytes: int, data: bytes) -> None:
        if data:
            self.place(unpack(width_bytes, TIGHT_LINE_DOTS, data))

    def coarse_image(self, data: bytes) -> None:
        if data:
            self.place(symbols.enlarge(unpack_columns(8, data), 3, 3))

    def dense_image(self, data: bytes) -> None:
        if data:
            self.place(symbols.enlarge(unpack_columns(8, data), 1, 3))

    def print_logo(self, number: int, mode: int) -> None:
        self.print_block(self.placeholder("stored logo"))

    def barcode(self, *values: object) -> None:
        symbology, caption, mode, height = (number for number in values if isinstance(number, int))
        data, symbology = values[-1], _digit(symbology)
        assert isinstance(data, bytes)
        if symbology > max(GS1_BARCODES) or not height or not 1 <= _digit(mode) <= 9:
            raise CommandError("a barcode's type, mode or height is out of range")
        if name := GS1_BARCODES.get(symbology):
            held = gs1_fields(data.replace(b"%1", b"{1")) if name in ("gs1-128", "databar-expanded") else data
            self.bar_style = BarStyle(height, _digit(mode) + 1, 0, 0 if caption & 1 else 2)
            self.print_block(self.captioned(symbols.bars(name, held, self.bar_style.narrow, 0, height), data))
            return
        kind = barcodes.SYMBOLOGIES[barcodes.PLACES[BARCODES[symbology]]]
        if kind.name == "code128":
            data = re.sub(rb"%.", lambda match: CODE128_ESCAPES.get(match[0], match[0]), data)
        elif kind.name == "upce" and len(data) < 9 and data.isdigit():
            data = barcodes.long_upce(data)
        super().barcode(symbology, caption, mode, height, data)

    def pdf417_size(self, is_fixed: int, rows: int, columns: int) -> None:
        """Without `is_fixed` the numbers are a ratio, and zint picks the shape."""
        sizes = {"rows": rows, "cols": columns} if is_fixed & 1 else {}
        self._pdf417_shape = [f"--{name}={size}" for name, size in sizes.items() if size]

    def pdf417_setting(self, setting: int, value: int) -> None:
        if setting not in self._pdf417_settings or not (value <= 8 if setting == LEVEL else 1 <= value <= 10):
            raise CommandError(f"setting {setting} cannot be {value}")
        self._pdf417_settings[setting] = value

    def pdf417_data(self, data: bytes) -> None:
        self._pdf417_data = data

    def print_pdf417(self) -> None:
        if not self._pdf417_data:
            raise CommandError("no data was stored")
        level, module, row_height = self._pdf417_settings.values()
        options = (f"--secure={level}", f"--height={row_height}", "--heightperrow", *self._pdf417_shape)
        mask = symbols.modules("pdf417", self._pdf417_data, *options)
        if mask.width * module > self.room_dots:
            columns = (self.room_dots // module - symbols.PDF417_FRAME_MODULES) // symbols.PDF417_COLUMN_MODULES
            mask = symbols.modules("pdf417", self._pdf417_data, *options, f"--cols={max(1, columns)}")
        self.print_block(symbols.enlarge(mask, module, module))

    # The drawer and the buzzer

    def immediate_pulse(self) -> None:
        self.pulse()

    def immediate_second_pulse(self) -> None:
        self.second_pulse()

    def buzzer(self, terminal: int, on_20ms: int, off_20ms: int) -> None:
        self.paper.beeps += 1
