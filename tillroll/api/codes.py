"""Barcodes and QR codes on any model: by its own command where it has one, and drawn where it has none."""

import re
from typing import NamedTuple

from PIL import Image

from tillroll.dialects import barcodes
from tillroll.dialects.driver import Bars
from tillroll.errors import CommandError
from tillroll.imaging import symbols
from tillroll.imaging.masks import across
from tillroll.models import DOTS_PER_MM, Model
from tillroll.printable import printable
from tillroll.text.fonts import choose_font
from tillroll.text.typesetter import Typesetter
from tillroll.text.wrapping import wrap

LINEAR = barcodes.PLACES
GS1_128 = "gs1-128"  # always drawn: the makers differ on how FNC1 is sent, and on whether it can be
MATRIX = ("qr", "datamatrix", "pdf417", "aztec")
GAP_DOTS = 16  # above and below, as a quiet zone
LEAST_MODULE_DOTS = 2  # single dots bleed together
OFF_CENTRE_MM = 3  # less than the paper's margin; a code that may stand further from the middle looks misplaced


def _placed(command: bytes, left_dots: int, model: Model, setter: Typesetter) -> bytes:
    """A code in the middle. `left_dots` is where it begins on a printer that cannot centre it."""
    if model.driver.centres_codes:
        return setter.justify(1) + command
    # Woosim's and Star's ESC a moves only text, and Weihuang's manual gives no way to move a barcode.
    move = model.language.commands["position"](left_dots) if model.can("position") else b""
    return setter.justify(0) + move + command


def _spells_realtime(command: bytes, gap: bytes, model: Model) -> bool:
    """A printer obeys a real-time command wherever its bytes stand: in the data, its length, or across either end."""
    return any(pattern in gap + command + gap for pattern in model.language.realtime)


def _gs1_fields(text: str) -> bytes:
    """As zint takes them, with each application identifier in square brackets."""
    if not re.match(r"\(\d{2,4}\)|\[\d{2,4}\]", text):
        raise CommandError(f"{GS1_128} data begins with an application identifier, as in (01)09501101530003")
    data = (re.sub(r"\((\d{2,4})\)", r"[\1]", text) if text[0] == "(" else text).encode()
    symbols.modules(GS1_128, data, "--werror")  # by itself zint only warns of a wrong check digit or date
    return data


def _native_barcode(bars: Bars, drawn_dots: int, model: Model, setter: Typesetter) -> bytes | None:
    """None where it must be drawn."""
    command = model.driver.barcode(bars) if model.codes != "Drawn" and bars.kind != GS1_128 else None
    if not command or _spells_realtime(command, model.feed(GAP_DOTS), model):
        return None
    # No manual says whether the printer packs digits in pairs, as zint does. So centre the mean of the two widths.
    widest_dots = barcodes.unpacked_dots(bars) if bars.kind == "code128" else drawn_dots
    left_dots = min((2 * model.dots - drawn_dots - widest_dots) // 4, model.dots - widest_dots)
    off_centre_dots = (model.dots - drawn_dots) // 2 - left_dots
    if not model.driver.centres_codes and model.codes != "Native" and off_centre_dots > model.to_dots(OFF_CENTRE_MM):
        return None
    return _placed(command, left_dots, model, setter)


class Barcode(NamedTuple):
    kind: str
    data: bytes
    height_mm: float
    caption: bool

    @classmethod
    def checked(cls, kind: str, text: str, height_mm: float, caption: bool) -> "Barcode":
        if kind not in (*LINEAR, GS1_128):
            raise CommandError(f"unknown barcode kind {kind!r}; use {', '.join((*LINEAR, GS1_128, *MATRIX))}")
        if wrong := next((char for char in text if not char.isascii()), None):
            raise CommandError(f"{kind} cannot hold {wrong!r}")
        if not 1 <= round(height_mm * DOTS_PER_MM) <= 255:
            raise CommandError("a barcode is at most 31 mm tall, and at least one dot")
        if kind == GS1_128:
            return cls(kind, _gs1_fields(text), height_mm, caption)
        data = b"0" * (kind == "itf" and len(text) % 2) + text.encode()
        if kind == "upce" and len(data) in (6, 7, 8) and data.isdigit():
            data = barcodes.long_upce(data)
        rules = barcodes.SYMBOLOGIES[LINEAR[kind]]
        barcodes.check_data(rules._replace(lengths=range(1, 256)) if kind == "code128" else rules, data)
        return cls(kind, data[: rules.lengths[0]] if rules.has_check_digit else data, height_mm, caption)

    def encode(self, model: Model, setter: Typesetter) -> bytes:
        plain = barcodes.short_upce(self.data) if self.kind == "upce" else self.data
        height_dots = max(1, model.to_dots(self.height_mm))
        for module in (3, 2):
            mask = symbols.bars(self.kind, plain, module, 3 * module, height_dots)
            if mask.width <= model.dots:
                break
        else:
            raise CommandError(
                f"this {self.kind} needs {mask.width} dots, and {model.name} has {model.dots}; shorten the data"
            )
        gap = model.feed(GAP_DOTS)
        bars = Bars(self.kind, self.data, module, height_dots, self.caption)
        if native := _native_barcode(bars, mask.width, model, setter):
            return gap + native + gap
        font = choose_font(model)
        lines = wrap(self._words(), model.dots // font.pitch_dots) if self.caption else ()
        return (
            gap
            + setter.picture(across(mask, model.dots).tobytes())
            + model.feed(2)
            + b"".join(setter.line(line, font, 1) for line in lines)
            + gap
        )

    def _words(self) -> str:
        if self.kind == GS1_128:
            return self.data.decode().replace("[", "(").replace("]", ")")
        has_check_digit = barcodes.SYMBOLOGIES[LINEAR[self.kind]].has_check_digit
        return printable(self.data.decode() + (chr(barcodes.check_digit(self.data)) if has_check_digit else ""))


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
        mask = symbols.pdf417(self.data, model.dots // LEAST_MODULE_DOTS) if self.kind == "pdf417" else self.modules()
        module = min(self.module_dots, model.dots // mask.width)
        if module < LEAST_MODULE_DOTS:
            least_dots = mask.width * LEAST_MODULE_DOTS
            raise CommandError(
                f"this {self.kind} needs {least_dots} dots, and {model.name} has {model.dots}; shorten the data"
            )
        gap = model.feed(4 * module)
        by_command = self.kind == "qr" and model.codes != "Drawn"
        native = model.driver.qr_code(self.data, module, self.level) if by_command else None
        if not native or _spells_realtime(native, gap, model):
            return gap + setter.picture(across(symbols.enlarge(mask, module, module), model.dots).tobytes()) + gap
        return gap + _placed(native, (model.dots - mask.width * module) // 2, model, setter) + gap
