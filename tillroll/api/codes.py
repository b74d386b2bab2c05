"""Barcodes and QR codes on any model: by its own command where it has one, and drawn where it has none."""

from typing import NamedTuple

from PIL import Image

from tillroll.dialects import barcodes, escpos, mobile
from tillroll.errors import CommandError
from tillroll.imaging import symbols
from tillroll.imaging.masks import across
from tillroll.job.fonts import choose_font
from tillroll.job.typesetter import Typesetter
from tillroll.job.wrapping import wrap
from tillroll.models import Model
from tillroll.models.status import WOOSIM_13, WOOSIM_PANEL
from tillroll.printable import printable

LINEAR = {kind.name: number for number, kind in enumerate(barcodes.SYMBOLOGIES)}
MATRIX = ("qr", "datamatrix", "pdf417", "aztec")
GAP_DOTS = 16  # above and below, as a quiet zone


def _in_the_middle(command: bytes, width_dots: int, model: Model, setter: Typesetter) -> bytes:
    if model.dialect == "escpos":
        return setter.justify(1) + command
    # Woosim's and Star's ESC a moves only text, and Weihuang's manual gives no way to move a barcode.
    move = model.language.commands["position"]((model.dots - width_dots) // 2) if model.can("position") else b""
    return setter.justify(0) + move + command


class Barcode(NamedTuple):
    kind: str
    data: bytes
    height_dots: int
    caption: bool

    @classmethod
    def checked(cls, kind: str, text: str, height_dots: int, caption: bool) -> "Barcode":
        if kind not in LINEAR:
            raise CommandError(f"unknown barcode kind {kind!r}; use {', '.join((*LINEAR, *MATRIX))}")
        if wrong := next((char for char in text if not char.isascii()), None):
            raise CommandError(f"{kind} cannot hold {wrong!r}")
        if not 1 <= height_dots <= 255:
            raise CommandError("a barcode is at most 31 mm tall, and at least one dot")
        data = b"0" * (kind == "itf" and len(text) % 2) + text.encode()
        if kind == "upce" and len(data) in (6, 7, 8) and data.isdigit():
            data = barcodes.long_upce(data)
        rules = barcodes.SYMBOLOGIES[LINEAR[kind]]
        barcodes.check_data(rules._replace(lengths=range(1, 256)) if kind == "code128" else rules, data)
        return cls(kind, data[: rules.lengths[0]] if rules.has_check_digit else data, height_dots, caption)

    def encode(self, model: Model, setter: Typesetter) -> bytes:
        plain = barcodes.short_upce(self.data) if self.kind == "upce" else self.data
        for module in (3, 2):
            mask = symbols.bars(self.kind, plain, module, 3 * module, self.height_dots)
            if mask.width <= model.dots:
                break
        else:
            raise CommandError(
                f"this {self.kind} needs {mask.width} dots, and {model.name} has {model.dots}; shorten the data"
            )
        gap = model.feed(GAP_DOTS)
        if native := self._native(model, module):
            return gap + _in_the_middle(native, mask.width, model, setter) + gap
        font = choose_font(model)
        check = (
            bytes([barcodes.check_digit(self.data)]) if barcodes.SYMBOLOGIES[LINEAR[self.kind]].has_check_digit else b""
        )
        words = printable((self.data + check).decode())
        lines = wrap(words, model.dots // font.pitch_dots) if self.caption else ()
        return (
            gap
            + setter.picture(across(mask, model.dots).tobytes())
            + model.feed(2)
            + b"".join(setter.line(line, font, 1) for line in lines)
            + gap
        )

    def _native(self, model: Model, module: int) -> bytes | None:
        commands, number, data = model.language.commands, LINEAR[self.kind], self.data
        if not model.can("barcode") or (model.dialect == "weihuang" and self.kind not in ("ean13", "ean8")):
            return None
        if self.kind == "code128":
            # A printer may not pack digits in pairs as zint does.
            if len(data) < 2 or not data.decode().isprintable() or (11 * len(data) + 35) * module > model.dots:
                return None
            data = b"{B" + data.replace(b"{", b"{{") if model.dialect == "escpos" else data
        setup = commands["barcode_height"](self.height_dots) + commands["barcode_width"](module)
        setup += commands["barcode_text"](self.caption * (2 if model.dialect == "escpos" else 1))
        return setup + commands["barcode"](number + barcodes.COUNTED * (model.dialect != "weihuang"), data)


class Matrix(NamedTuple):
    kind: str
    data: bytes
    module_dots: int
    level: str = "M"

    @classmethod
    def checked(cls, kind: str, text: str, module_dots: int, level: str = "M") -> "Matrix":
        if level not in ("L", "M", "Q", "H") or module_dots not in range(2, 9):
            raise CommandError("a 2D code has modules of 2 to 8 dots, and a level of L, M, Q or H")
        if not text:
            raise CommandError(f"{kind} needs at least one character")
        code = cls(kind, text.encode(), module_dots, level)
        code.modules()
        return code

    def modules(self) -> Image.Image:
        return symbols.qr(self.data, self.level) if self.kind == "qr" else symbols.modules(self.kind, self.data)

    def encode(self, model: Model, setter: Typesetter) -> bytes:
        mask = self.modules()
        module = min(self.module_dots, model.dots // mask.width)
        if module < 2:
            raise CommandError(
                f"this {self.kind} needs {mask.width * 2} dots, and {model.name} has {model.dots}; shorten the data"
            )
        gap = model.feed(4 * module)
        # Woosim's oldest firmware has no QR code, and may be in any model that answers in these forms.
        may_be_old = model.status in (WOOSIM_13, WOOSIM_PANEL) and model.firmware == "Unknown"
        if self.kind == "qr" and model.dialect == "escpos":
            native = escpos.qr_code(self.data, module, self.level)
        elif self.kind == "qr" and model.can("print_symbol") and not may_be_old:
            native = mobile.checked_symbol(
                model.language.commands["symbol_type"], 2, 0, ord(self.level), module, self.data
            )
        else:
            return gap + setter.picture(across(symbols.enlarge(mask, module, module), model.dots).tobytes()) + gap
        return gap + _in_the_middle(native, mask.width * module, model, setter) + gap
