"""What virtual Woosim and Star printers share: page mode, stored bands, 2D codes and the card reader."""

from collections.abc import Mapping

from PIL import Image, ImageDraw

from tillroll.dialects.barcodes import DATAMATRIX_SIZES, SYMBOLS, check_symbol, symbology
from tillroll.emulator.engine import unpack
from tillroll.emulator.pagemode import PageMode
from tillroll.errors import CommandError, StreamError
from tillroll.imaging import symbols

WITHOUT_SET_C = "--barcode=60"  # zint's Code 128 that never packs digits


class Mobile(PageMode):
    CELLS = ((12, 24), (9, 24), (8, 16))
    REALTIME_REQUEST = rb"\x10\x04(\x04)"
    card_mode = ""  # the letter of the ESC M that waits for a swipe
    packs_digits = True  # in pairs, in a Code 128; no manual says, so a test can have either printer

    def initialize(self) -> None:
        super().initialize()
        self.y = 0
        self.symbol_kind = 0
        self._other_mode_character_spacing = 0

    def finish(self, offset: int) -> None:
        super().finish(offset)
        if self.in_page_mode:
            raise StreamError(offset, "the stream ends in page mode")

    def place(self, mask: Image.Image, text: str = "") -> None:
        if self.in_page_mode:
            self.page.draw(mask, self.x, self.y)
            self.x += mask.width
        else:
            super().place(mask, text)

    def print_block(self, mask: Image.Image) -> None:
        if self.in_page_mode:
            self.page.draw(mask, self.x, self.y)
        else:
            side, self.side = self.side, 0  # ESC a moves only text
            super().print_block(mask)
            self.side = side

    def print_width(self, dots: int) -> None:
        if self.margin_dots + dots > self.model.dots:
            raise CommandError("the area passes the head, so a printer would ignore the command")
        super().print_width(dots)

    def tab(self) -> None:
        before = self.x
        super().tab()
        if before and not self.x:  # past the end of the line, the tab starts again on the next
            super().tab()

    def advance(self, dots: int) -> None:
        if self.in_page_mode:
            self.x, self.y = 0, self.y + dots
        else:
            super().advance(dots)

    def need_page_mode(self) -> None:
        if not self.in_page_mode:
            raise CommandError("it works only in page mode")

    def go_to_origin(self) -> None:
        self.x = self.y = 0

    def switch_mode(self) -> None:
        super().switch_mode()
        self.style.spacing, self._other_mode_character_spacing = self._other_mode_character_spacing, self.style.spacing

    def page_mode(self) -> None:
        if not self.in_page_mode:
            self.advance(0)
            self.switch_mode()

    def page_position(self, x: int, y: int) -> None:
        self.vertical_position(y)
        self.position(x)

    def vertical_position(self, dots: int) -> None:
        self.need_page_mode()
        if not 0 <= dots <= self.page.size[1]:
            raise CommandError(f"row {dots} is outside the page area, so a printer would ignore the command")
        self.y = dots

    def vertical_move(self, dots: int) -> None:
        self.vertical_position(self.y + dots)

    def box(self, width: int, height: int, thickness: int) -> None:
        self.need_page_mode()
        size = (width or thickness, height or thickness)
        if size[0] > self.page.size[0] or size[1] > self.page.size[1]:
            raise CommandError("the box is larger than the page area")
        if thickness:
            mask = Image.new("1", size, 255)
            if min(size) > 2 * thickness:
                ImageDraw.Draw(mask).rectangle(
                    (thickness, thickness, size[0] - thickness - 1, size[1] - thickness - 1), 0
                )
            self.print_block(mask)

    def define_image(self, width_bytes: int, rows: int, data: bytes) -> None:
        if self.in_page_mode:
            self.print_block(unpack(width_bytes, rows, data))
        else:
            self.x = 0  # no manual says that ESC $ moves this image
            self.place(unpack(width_bytes, rows, data))

    define_compressed_image = define_image

    def print_image(self, rows: int) -> None:
        if not self.line or self.line[-1].mask.height != rows:
            raise CommandError(f"no image of {rows} rows waits to be printed")
        self.advance(rows)

    def barcode(self, number: int, data: bytes) -> None:
        if self.packs_digits or symbology(number).name != "code128" or not data.isascii():
            super().barcode(number, data)
            return
        symbol = symbols.modules("code128", data, WITHOUT_SET_C)
        row = symbol.crop((0, 0, symbol.width, 1))
        self.print_block(self.captioned(symbols.enlarge(row, self.bar_style.narrow, self.bar_style.height or 1), data))

    def symbol_type(self, kind: int) -> None:
        self.symbol_kind = kind

    def print_symbol(self, m: int, n: int, k: int, data: bytes) -> None:
        check_symbol(self.symbol_kind, m, n, k, data)
        name = SYMBOLS[self.symbol_kind][0]
        module = k
        if name == "qr":
            mask = symbols.qr(data, chr(n), m)
        elif name == "datamatrix":
            mask = symbols.modules(
                name, data, f"--vers={DATAMATRIX_SIZES.index((m, n)) + 1}" if m and n else "--square"
            )
        elif name == "aztec" and not m and len(data) == 1:
            mask = symbols.modules("aztecrune", b"%d" % data[0])
        elif name == "aztec":
            mask = symbols.modules(name, data, f"--vers={m - 100 if m > 100 else m + 4}" if m else f"--secure={n + 1}")
        elif name == "maxicode":
            mask, module = _maxicode(m, data), 1
        else:
            security = [] if name == "micropdf417" else [f"--secure={n}"]
            mask = symbols.modules(name, data, f"--cols={m}", f"--height={k}", "--heightperrow", *security)
            module = self.bar_style.narrow
        self.print_block(symbols.enlarge(mask, module, module))

    def read_first_track(self) -> None:
        self.card_mode = "C"

    def read_second_track(self) -> None:
        self.card_mode = "D"

    def read_two_tracks(self) -> None:
        self.card_mode = "E"

    def cancel_card(self) -> None:
        self.card_mode = ""

    def swipe(self, tracks: Mapping[int, str]) -> bytes:
        """What a reader of tracks 1, 2 and 3 sends when this card goes through it."""
        mode, self.card_mode = self.card_mode, ""
        if not mode:
            return b""
        one, two, three = (tracks.get(number, "").encode() for number in (1, 2, 3))
        both = b"\x1c%b\x1c%b\x1c" % (one, two)
        body = {"C": one + b"\x1c", "D": two, "E": both, "G": three}.get(mode, both + three + b"\x1c")
        return b"\x02%b11\x1c%b\x03\r\n" % (mode.encode(), body)


def _maxicode(mode: int, data: bytes) -> Image.Image:
    options = [f"--mode={mode}", "--scale=0.7"]  # about 26 mm wide, the symbol's one size
    if mode < 4:
        primary = data[:15].decode("latin-1")
        if not primary.isprintable():
            raise CommandError("the primary message has a control character")
        options.append(f"--primary={primary[: 9 if mode == 2 else 6]}{primary[9:]}")
        data = data[15:]
    return symbols.modules("maxicode", data, *options)


class Star(Mobile):
    def barcode_width(self, dots: int) -> None:
        self.bar_style.narrow, self.bar_style.wide = dots, dots * 3 if dots % 2 else dots * 5 // 2
