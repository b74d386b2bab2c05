"""The barcodes and symbols of other programs' ESC/POS, with the settings that Tillroll never sends."""

import re

from PIL import Image

from tillroll.dialects import barcodes
from tillroll.dialects.escpos import PDF417, QR
from tillroll.emulator.escpos.pagemode import EscPosPageMode
from tillroll.errors import CommandError
from tillroll.imaging import symbols
from tillroll.imaging.code128 import plain_code128

GS1_128, DATABAR_EXPANDED, AUTO_CODE128 = 74, 78, 79
MORE_BARCODES = {74: "gs1-128", 75: "databar", 76: "databar", 77: "databar-limited", 78: "databar-expanded"}
WIDE_DOTS = {1: 3, 2: 5, 3: 8, 4: 10, 5: 13, 6: 16}  # by the narrow bar of GS w
# The modules of each digit in the right half of an EAN or a UPC-A, which ends with a guard of three.
RIGHT_DIGITS = (0x72, 0x66, 0x6C, 0x42, 0x5C, 0x4E, 0x50, 0x44, 0x48, 0x74)
DIGIT_MODULES, GUARD_MODULES = 7, 3
MAXICODE, STACKED_DATABAR, AZTEC, DATAMATRIX = 50, 51, 53, 54
STACKED = {72: "databar-stacked", 73: "databar-stacked-omni", 76: "databar-expanded-stacked"}
MAXICODE_MM = (28, 27)  # it has one size

Settings = dict[str, bytes]  # the parameters of each function of GS ( k, by its letter


def gs1_fields(data: bytes) -> bytes:
    """In zint's brackets. FNC1 ends a field, spaces are for the caption, and * asks for a check digit."""
    fields = b""
    for part in data.replace(b" ", b"").split(b"{1"):
        plain = plain_code128(part).replace(b"(", b"[").replace(b")", b"]")
        fields += plain if plain[:1] in b"[" else b"[%b]%b" % (plain[:2], plain[2:])
    return re.sub(rb"(?<=\])(\d+)\*", lambda match: match[1] + bytes([barcodes.check_digit(match[1])]), fields)


def _setting(settings: Settings, function: str, default: int) -> int:
    return (settings.get(function) or bytes([default]))[0]


class AnyCodes(EscPosPageMode):
    def initialize(self) -> None:
        super().initialize()
        self._settings: dict[int, Settings] = {}
        self._clone_symbol = "qr"

    def barcode_width(self, dots: int) -> None:
        if dots not in WIDE_DOTS:
            raise CommandError(f"a bar of {dots} dots is out of range, so the width stays as it was")
        self.bar_style.narrow, self.bar_style.wide = dots, WIDE_DOTS[dots]

    def _bars(self, kind: str, data: bytes) -> Image.Image:
        return symbols.bars(kind, data, self.bar_style.narrow, self.bar_style.wide, self.bar_style.height)

    def barcode(self, number: int, data: bytes) -> None:
        if number in MORE_BARCODES:
            held = gs1_fields(data) if number in (GS1_128, DATABAR_EXPANDED) else data
            caption = held.replace(b"[", b"(").replace(b"]", b")") if b"(" in data else held.translate(None, b"[]")
            self.print_block(self.captioned(self._bars(MORE_BARCODES[number], held), caption))
            return
        name = "code128" if number == AUTO_CODE128 else barcodes.symbology(number).name
        if name == "code128" and number != AUTO_CODE128 and re.fullmatch(rb"(?!\{)[ -~]+", data):
            self.remark("a Code 128 names no code set; it is drawn as on a clone, and an Epson would leave it out")
            number = AUTO_CODE128
        if number == AUTO_CODE128:
            self.print_block(self.captioned(self._bars(name, data), data))
            return
        if name == "upce" and len(data) < 9 and data.isdigit():
            data = barcodes.long_upce(data)
        if name == "itf" and len(data) % 2:
            if number >= barcodes.COUNTED:
                raise CommandError("itf takes an even number of digits")
            self.remark("an ITF barcode loses the last of an odd number of digits")
            data = data[:-1]
        kind = barcodes.symbology(number)
        if kind.has_check_digit and name != "upce" and len(data) == kind.lengths[-1] and data.isdigit():
            self._with_given_check_digit(name, data)
            return
        if kind.has_check_digit or name == "code39":
            barcodes.check_data(kind, data.strip(b"*"))
        super().barcode(number, data.upper() if name == "codabar" else data)

    def _with_given_check_digit(self, name: str, data: bytes) -> None:
        """A printer draws the digit that it is given, right or wrong."""
        if data[-1] != barcodes.check_digit(data[:-1]):
            self.remark(f"the check digit of the {name} {data.decode()} is wrong, so it will not scan")
        mask, narrow = self._bars(name, data[:-1]), self.bar_style.narrow
        for place in range(DIGIT_MODULES):
            right = mask.width - (GUARD_MODULES + place) * narrow
            mask.paste(255 * (RIGHT_DIGITS[data[-1] - 48] >> place & 1), (right - narrow, 0, right, mask.height))
        self.print_block(self.captioned(mask, data))

    def symbol_type(self, kind: int) -> None:
        self._clone_symbol = barcodes.SYMBOLS[kind][0] if kind < len(barcodes.SYMBOLS) else "symbol"

    def print_symbol(self, version: int, level: int, module: int, data: bytes) -> None:
        """The code takes the smallest version that holds its data."""
        if self._clone_symbol != "qr":
            self.print_block(self.placeholder(self._clone_symbol))
            return
        if not 1 <= module <= 16:
            raise CommandError(f"a module of {module} dots is out of range")
        self.remark("ESC Z is drawn as on a clone; an Epson would print its data as text")
        mask = symbols.qr(data, chr(level) if level in b"LMQH" else "LMQH"[level & 3])
        self.print_block(symbols.enlarge(mask, module, module))

    def symbol_function(self, data: bytes) -> None:
        if len(data) < 3:
            return
        kind, function = data[0], chr(data[1])
        settings = self._settings.setdefault(kind, {})
        if function == "C" and not 1 <= data[2] <= 16:
            raise CommandError(f"a module of {data[2]} dots is out of range, so the size stays as it was")
        settings[function] = data[2:]
        if function != "Q":
            return
        if len(settings.get("P", b"")) < 2:
            raise CommandError("no data was stored")
        module = _setting(settings, "C", 2 if kind == STACKED_DATABAR else 3)
        if kind == MAXICODE:
            self.print_block(self._maxicode(settings))
        elif mask := self._symbol(kind, settings, module):
            self.print_block(symbols.enlarge(mask, module, module))
        else:
            self.print_block(self.placeholder(f"symbol {kind}"))

    def _symbol(self, kind: int, settings: Settings, module: int) -> Image.Image | None:
        data = settings["P"][1:]
        if kind == QR:
            model, level = _setting(settings, "A", 50), _setting(settings, "E", 48) & 3
            if model == ord("1"):
                self.remark("a QR code of model 1 is drawn as model 2")
            return symbols.modules("microqr" if model == ord("3") else "qr", data, f"--secure={level + 1}")
        if kind == PDF417:
            return self._pdf417(settings, module)
        if kind == STACKED_DATABAR and data[0] in STACKED:
            return symbols.modules(STACKED[data[0]], gs1_fields(data[1:]) if data[0] == ord("L") else data[1:])
        if kind == DATAMATRIX:
            is_oblong, columns, rows = settings.get("B", b"").ljust(3, b"\0")[:3]
            if (rows, columns) in barcodes.DATAMATRIX_SIZES:
                size = barcodes.DATAMATRIX_SIZES.index((rows, columns)) + 1
                return symbols.modules("datamatrix", data, f"--vers={size}")
            return symbols.modules("datamatrix", data, *([] if is_oblong & 1 else ["--square"]))
        return symbols.modules("aztec", data) if kind == AZTEC else None

    def _pdf417(self, settings: Settings, module: int) -> Image.Image:
        room = (self.room_dots // module - symbols.PDF417_FRAME_MODULES) // symbols.PDF417_COLUMN_MODULES
        columns = _setting(settings, "A", 0) or max(1, min(30, room))
        options = [f"--cols={columns}", f"--height={_setting(settings, 'D', 3)}", "--heightperrow"]
        if rows := _setting(settings, "B", 0):
            options.append(f"--rows={rows}")
        if level := re.fullmatch(rb"0([0-8])", settings.get("E", b"")):  # and not a ratio, which zint picks itself
            options.append(f"--secure={level[1].decode()}")
        kind = "truncatedpdf417" if _setting(settings, "F", 0) & 1 else "pdf417"
        return symbols.modules(kind, settings["P"][1:], *options)

    def _maxicode(self, settings: Settings) -> Image.Image:
        mode, data = _setting(settings, "A", 50) % 48, settings["P"][1:]
        if mode < 4:  # these begin with a carrier's address fields
            return self.placeholder("MaxiCode")
        mask = symbols.modules("maxicode", data, f"--mode={mode}", "--scale=2")
        return mask.resize((self.model.to_dots(MAXICODE_MM[0]), self.model.to_dots(MAXICODE_MM[1])))
