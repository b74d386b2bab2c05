"""The barcodes of `GS k`, and what data each can hold."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from tillroll.dialects.driver import Bars
from tillroll.dialects.fields import Byte, Counted, Earlier, Field, Terminated, span
from tillroll.dialects.table import Command
from tillroll.errors import CommandError

DIGITS = b"0123456789"
ASCII = bytes(range(128))
COUNTED = 65  # from this number on, the data follows its length and no NUL ends it


class Symbology(NamedTuple):
    name: str
    lengths: range
    alphabet: bytes
    has_check_digit: bool = False


SYMBOLOGIES = (
    Symbology("upca", span(11, 12), DIGITS, True),
    Symbology("upce", span(11, 12), DIGITS, True),
    Symbology("ean13", span(12, 13), DIGITS, True),
    Symbology("ean8", span(7, 8), DIGITS, True),
    Symbology("code39", span(1, 255), DIGITS + b"ABCDEFGHIJKLMNOPQRSTUVWXYZ $%+-./"),
    Symbology("itf", span(1, 255), DIGITS),
    Symbology("codabar", span(1, 255), DIGITS + b"ABCD$+-./:"),
    Symbology("code93", span(1, 255), ASCII),
    Symbology("code128", span(2, 255), ASCII + b"\xc1\xc2\xc3\xc4"),  # FNC1 to FNC4
)
NUMBERS = (*span(0, 6), *span(65, 73))
PLACES = {kind.name: number for number, kind in enumerate(SYMBOLOGIES)}


def symbology(number: int) -> Symbology:
    return SYMBOLOGIES[number % COUNTED]


def check_digit(digits: bytes) -> int:
    """The GS1 check digit, as a character."""
    return 48 + -sum((digit - 48) * (1 if place % 2 else 3) for place, digit in enumerate(digits[::-1])) % 10


def short_upce(digits: bytes) -> bytes:
    """The number system and six digits that UPC-E prints for an 11-digit UPC-A number."""
    maker, item = digits[1:6], digits[6:11]
    if digits[:1] == b"0":
        if maker[2:] in (b"000", b"100", b"200") and item[:2] == b"00":
            return b"0" + maker[:2] + item[2:] + maker[2:3]
        if maker[3:] == b"00" and item[:3] == b"000":
            return b"0" + maker[:3] + item[3:] + b"3"
        if maker[4:] == b"0" and item[:4] == b"0000":
            return b"0" + maker[:4] + item[4:] + b"4"
        if item[:4] == b"0000" and item[4:] >= b"5":
            return b"0" + maker + item[4:]
    raise CommandError("upce takes a UPC-A number that begins with 0 and has enough zeros to shorten")


def long_upce(digits: bytes) -> bytes:
    """The UPC-A number, which printers take, for the 6 to 8 digits that stand under a UPC-E."""
    system, six, check = (b"0", digits, b"") if len(digits) == 6 else (digits[:1], digits[1:7], digits[7:])
    kept = {b"3": 3, b"4": 4}.get(six[5:], 5)
    if six[5:] in b"012":
        return system + six[:2] + six[5:] + b"0000" + six[2:5] + check
    return system + six[:kept].ljust(5, b"0") + (six[kept:5] or six[5:]).rjust(5, b"0") + check


def check_data(kind: Symbology, data: bytes) -> None:
    if wrong := data.translate(None, kind.alphabet):
        raise CommandError(f"{kind.name} cannot hold {chr(wrong[0])!r}")
    if len(data) not in kind.lengths:
        raise CommandError(f"{kind.name} takes {kind.lengths[0]} to {kind.lengths[-1]} characters, not {len(data)}")
    if kind.has_check_digit and len(data) == kind.lengths[-1] and data[-1] != check_digit(data[:-1]):
        raise CommandError(f"the {kind.name} check digit is {chr(data[-1])}; it must be {chr(check_digit(data[:-1]))}")
    if kind.name == "upce":
        short_upce(data)
    if kind.name == "codabar" and (
        len(data) < 3 or data.translate(None, kind.alphabet[:10] + b"$+-./:") != data[:: len(data) - 1]
    ):
        raise CommandError("codabar data begins and ends with A, B, C or D, and has no letter between")


class BarcodeData(Field):
    _counted, _terminated = Counted("data", span(1, 255), size=1), Terminated("data", span(1, 255))

    def _form(self, earlier: Earlier) -> Field:
        return self._counted if earlier[0] >= COUNTED else self._terminated

    def pack(self, value: bytes, earlier: Earlier) -> bytes:
        self._form(earlier).check(value, earlier)
        return self._form(earlier).pack(value, earlier)

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[bytes, int]:
        return self._form(earlier).read(buffer, start, earlier)


def barcode_command(
    numbers: tuple[int, ...] = NUMBERS, rule: Callable[[int, bytes], None] | None = None
) -> Command[int, bytes]:
    def by_the_manual(number: int, data: bytes) -> None:
        check_data(symbology(number), data)

    return Command("GS k", "1D 6B", Byte("symbology", numbers), BarcodeData("data"), rule=rule or by_the_manual)


def unpacked_dots(bars: Bars) -> int:
    """The width of a Code 128 with one symbol of 11 modules for each character; start, check and stop take 35."""
    return (11 * len(bars.data) + 35) * bars.module_dots


def fits_unpacked(bars: Bars, head_dots: int) -> bool:
    """Whether a Code 128 is printable and fits, on a printer that does not pack digits in pairs as zint does."""
    return len(bars.data) >= 2 and bars.data.decode().isprintable() and unpacked_dots(bars) <= head_dots


def set_up_and_print(
    commands: Mapping[str, Command[...]], bars: Bars, *, first: int = COUNTED, below: int = 1
) -> bytes:
    """`first` is the number of the first symbology, and `below` the `GS H` that puts the caption under the bars."""
    setup = commands["barcode_height"](bars.height_dots) + commands["barcode_width"](bars.module_dots)
    setup += commands["barcode_text"](bars.caption * below)
    return setup + commands["barcode"](first + PLACES[bars.kind], bars.data)


# What the three parameters of `ESC Z` mean for each type that `GS Z` selects.
SYMBOLS: tuple[tuple[str, tuple[tuple[str, Sequence[int]], ...]], ...] = (
    ("pdf417", (("columns", span(1, 30)), ("security", span(0, 8)), ("ratio", span(2, 5)))),
    ("datamatrix", (("rows", span(0, 144)), ("columns", span(0, 144)), ("module", span(1, 8)))),
    ("qr", (("version", span(0, 40)), ("level", tuple(b"LMQH")), ("module", span(1, 8)))),
    ("micropdf417", (("columns", span(1, 4)), ("rows", (0, *span(4, 44))), ("ratio", span(2, 5)))),
    ("truncatedpdf417", (("columns", span(1, 4)), ("security", span(0, 8)), ("ratio", span(2, 5)))),
    ("maxicode", (("mode", span(2, 6)), ("unused", span(0, 255)), ("unused", span(0, 255)))),
    ("aztec", (("layers", (*span(0, 32), *span(101, 104))), ("level", span(0, 3)), ("module", span(1, 8)))),
)
# Rows and columns, in the order of ISO 16022: the squares, then the rectangles.
DATAMATRIX_SIZES = (
    *((side, side) for side in (*range(10, 28, 2), *range(32, 56, 4), *range(64, 112, 8), 120, 132, 144)),
    *((8, 18), (8, 32), (12, 26), (12, 36), (16, 36), (16, 48)),
)


def check_symbol(kind: int, m: int, n: int, k: int, data: bytes) -> None:
    name, parameters = SYMBOLS[kind]
    values = (m, n, k)
    if name == "maxicode" and m in (2, 3) and len(data) < 15:
        raise CommandError("maxicode modes 2 and 3 begin with a primary message of 15 bytes")
    for (meaning, allowed), value in zip(parameters, values, strict=True):
        Byte(f"{name} {meaning}", allowed).check(value, ())
    if name == "datamatrix" and all(values[:2]) and values[:2] not in DATAMATRIX_SIZES:
        raise CommandError(f"datamatrix has no size of {values[0]} rows and {values[1]} columns")
