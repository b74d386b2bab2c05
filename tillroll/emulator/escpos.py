"""A virtual ESC/POS printer."""

import re

from tillroll.dialects.barcodes import symbology
from tillroll.dialects.codepages import DOUBLE_BYTE_CODECS
from tillroll.dialects.escpos import PDF417, QR
from tillroll.emulator.common import Common
from tillroll.emulator.engine import BarStyle
from tillroll.errors import CommandError
from tillroll.imaging import symbols


def plain_code128(data: bytes) -> bytes:
    """Undo ESC/POS's code-set escapes."""
    plain, in_pairs = b"", False
    for token in re.findall(rb"\{.|.", data, re.DOTALL):
        if token in (b"{A", b"{B", b"{C"):
            in_pairs = token == b"{C"
        elif token in (b"{1", b"{2", b"{3", b"{4"):
            plain += bytes([0x90 + token[1]])
        elif token != b"{S":
            plain += b"%02d" % token[0] if in_pairs else token[:1]
    return plain


class EscPos(Common):
    REALTIME_REQUEST = rb"\x10\x04([\x01-\x04])"
    STOPS_OFFLINE = True

    def initialize(self) -> None:
        super().initialize()
        self.stops = list(range(96, self.model.dots, 96))
        self.bar_style = BarStyle(height=162, narrow=3, wide=8)
        self._symbols: dict[int, dict[str, bytes]] = {PDF417: {}, QR: {}}
        self._page_codec = self.codec
        self._double_byte = False
        if self.model.double_byte != "None":
            self.double_byte_on()  # as Chinese clones do

    def carriage_return(self) -> None:
        """Ignored, as on a serial printer with automatic line feed off."""

    def code_page(self, page: int) -> None:
        codec = self.codec
        super().code_page(page)
        self._page_codec = self.codec
        if self._double_byte:
            self.codec = codec

    def double_byte_on(self) -> None:
        self._double_byte, self.codec = True, DOUBLE_BYTE_CODECS.get(self.model.double_byte, "ascii")

    def double_byte_off(self) -> None:
        self._double_byte, self.codec = False, self._page_codec

    def smoothing(self, setting: int) -> None:
        """Changes nothing that the emulator draws."""

    barcode_font = kanji_code = smoothing

    def barcode_text(self, place: int) -> None:
        self.bar_style.text_place = place % 48

    def barcode(self, number: int, data: bytes) -> None:
        name = symbology(number).name
        super().barcode(
            number, plain_code128(data) if name == "code128" else data.strip(b"*") if name == "code39" else data
        )

    def symbol_function(self, data: bytes) -> None:
        if data[0] not in self._symbols:
            raise CommandError(f"symbol type {data[0]} is neither PDF417 nor QR")
        stored, function = self._symbols[data[0]], chr(data[1])
        if function not in "ABCDEFPQ":
            raise CommandError(f"function {data[1]} is unknown")
        stored[function] = data[2:]
        if function != "Q":
            return
        if "P" not in stored:
            raise CommandError("no data was stored")
        module = stored.get("C", b"\3")[0]
        if not 1 <= module <= 16:
            raise CommandError(f"the module size is {module}; it must be 1 to 16")
        if data[0] == QR:
            mask = symbols.qr(stored["P"][1:], "LMQH"[stored.get("E", b"0")[0] & 3])
        else:
            columns = stored.get("A", b"\0")[0] or max(1, min(30, (self.room_dots // module - 69) // 17))
            options = (f"--cols={columns}", f"--height={stored.get('D', [3])[0]}", "--heightperrow")
            mask = symbols.modules(
                "truncatedpdf417" if stored.get("F") == b"\1" else "pdf417", stored["P"][1:], *options
            )
        self.print_block(symbols.enlarge(mask, module, module))

    def feed_and_cut(self, dots: int, partial: int = 0) -> None:
        self.advance(self.paper.blade_dots + dots)
        self.cut(partial)

    def feed_and_partial_cut(self, dots: int) -> None:
        self.feed_and_cut(dots, 1)

    def status(self, *kind: int) -> bytes:
        return super().status() if kind[0] % 48 == 1 else b"\0"
