"""A virtual ESC/POS printer that takes what Tillroll may send its model, and nothing else."""

import struct

from PIL import Image

from tillroll.dialects.barcodes import symbology
from tillroll.dialects.codepages import DOUBLE_BYTE_CODECS
from tillroll.dialects.escpos import PDF417, QR, traits
from tillroll.dialects.status import DRAWER_OPEN
from tillroll.emulator.common import Common
from tillroll.emulator.engine import BarStyle, unpack, unpack_columns
from tillroll.errors import CommandError
from tillroll.imaging import symbols
from tillroll.imaging.code128 import code128_modules, plain_code128


def stored_picture(data: bytes, *, in_columns: bool, gap: int = 0) -> Image.Image:
    """A width and a height in dots, then after `gap` bytes the dots themselves."""
    width, height = struct.unpack_from("<HH", data.ljust(4, b"\0"))
    along, lines = (height, width) if in_columns else (width, height)
    line_bytes, dots = -(-along // 8), data[4 + gap :]
    if not dots or len(dots) != line_bytes * lines:
        raise CommandError(f"a picture of {width} by {height} dots has {len(dots)} bytes")
    mask = unpack_columns(line_bytes * 8, dots) if in_columns else unpack(line_bytes, lines, dots)
    return mask.crop((0, 0, width, height))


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
        self._buffered: Image.Image | None = None
        self._unfed_fraction = 0.0
        self._set_units(0, 0)
        if self.model.double_byte != "None":
            self.double_byte_on()  # as Chinese clones do

    def need(self, trait: str) -> None:
        if self.strict and trait not in self.model.traits:
            raise CommandError(f"{self.model.name} is not known to take {trait}")

    # Distances

    def _set_units(self, across_per_inch: int, down_per_inch: int) -> None:
        dpi = self.model.dpi
        self.dots_across = dpi / across_per_inch if across_per_inch else 1.0
        self.dots_down = dpi / down_per_inch if down_per_inch else 1 / self.model.feed_steps

    def motion_units(self, across_per_inch: int, down_per_inch: int) -> None:
        self.need(traits.UNITS)
        self._set_units(across_per_inch, down_per_inch)

    def feed_dots(self, dots: int) -> None:
        whole, self._unfed_fraction = divmod(dots * self.dots_down + self._unfed_fraction, 1)
        self.advance(int(whole))

    def line_spacing(self, dots: int) -> None:
        self.spacing = int(dots * self.dots_down)

    # Pictures

    def print_block(self, mask: Image.Image) -> None:
        if self.x and not self.line:
            self.need(traits.OFFSET)
        super().print_block(mask)

    def graphics_function(self, data: bytes) -> None:
        self.need(traits.BUFFERED)
        if data[1] in b"pq":
            if len(data) < 10 or data[3] not in (1, 2) or data[4] not in (1, 2):
                raise CommandError("the picture's header is wrong")
            self._buffered = symbols.enlarge(stored_picture(data[6:], in_columns=data[1] == ord("q")), *data[3:5])
        elif data[1] in b"\0022" and self._buffered:
            mask, self._buffered = self._buffered, None
            self.print_block(mask)
        elif self.strict:
            raise CommandError(f"function {data[1]} is unknown, or has no picture to print")

    def long_graphics_function(self, data: bytes) -> None:
        self.graphics_function(data)

    # Characters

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

    # Barcodes

    def barcode_text(self, place: int) -> None:
        self.bar_style.text_place = place % 48

    def barcode(self, number: int, data: bytes) -> None:
        name = symbology(number).name
        if name == "code128":
            bars = symbols.enlarge(code128_modules(data), self.bar_style.narrow, self.bar_style.height or 1)
            self.print_block(self.captioned(bars, plain_code128(data)))
        else:
            super().barcode(number, data.strip(b"*") if name == "code39" else data)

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

    # The cutter, the mark sensor and the buzzer

    def cut(self, partial: int) -> None:
        super().cut(partial if self.model.driver.cuts_fully else 1)

    def feed_and_cut(self, dots: int, partial: int = 0) -> None:
        self.advance(self.paper.blade_dots + int(dots * self.dots_down))
        self.cut(partial)

    def feed_and_partial_cut(self, dots: int) -> None:
        self.feed_and_cut(dots, 1)

    def label_function(self, data: bytes) -> None:
        self.need(traits.LABELS)
        is_there = bool(self.paper.marks) and self.paper.marks[-1] == self.paper.row
        if data[:1] in b"ABC" and not (data[1:] == b"0" and is_there):
            self.feed_to_mark()

    def control_function(self, data: bytes) -> None:
        """Density and speed change nothing that the emulator draws."""
        self.need(traits.CONTROLS)

    def beep(self, times: int, length: int) -> None:
        self.paper.beeps += times

    def buzzer_function(self, data: bytes) -> None:
        if data[:1] in (b"0", b"a"):
            self.paper.beeps += data[2] if len(data) > 2 else 1

    # Requests

    def status(self, *kind: int) -> bytes:
        if kind[0] % 48 == 1:
            return super().status()
        return bytes([(DRAWER_OPEN in self.conditions) != (self.model.drawer_sensor == "Low")])

    def identity(self, kind: int) -> bytes:
        if self.model.maker == "Generic":
            return b""  # as many clones do
        texts = {65: "1.00 ESC/POS", 66: self.model.maker.upper(), 67: self.model.label.removesuffix(" Asia")}
        return b"_%b\0" % texts.get(kind, "").encode() if kind >= 65 else b"\2" if kind % 48 == 2 else b"\x20"

    def response_function(self, data: bytes) -> bytes:
        self.need(traits.NUMBERED)
        return b'7"%b\0' % data[2:] if data[:2] == b"00" and traits.NUMBERED in self.model.traits else b""
