"""Code 128 in the code sets that the stream names. zint would pick its own, and draw a narrower symbol."""

import re

from PIL import Image

from tillroll.errors import CommandError

# ISO/IEC 15417: the widths of each value's bars and spaces, in modules.
_WIDTHS = """
    212222 222122 222221 121223 121322 131222 122213 122312 132212 221213 221312 231212 112232 122132 122231 113222
    123122 123221 223211 221132 221231 213212 223112 312131 311222 321122 321221 312212 322112 322211 212123 212321
    232121 111323 131123 131321 112313 132113 132311 211313 231113 231311 112133 112331 132131 113123 113321 133121
    313121 211331 231131 213113 213311 213131 311123 311321 331121 312113 312311 332111 314111 221411 431111 111224
    111422 121124 121421 141122 141221 112214 112412 122114 122411 142112 142211 241211 221114 413111 241112 134111
    111242 121142 121241 114212 124112 124211 411212 421112 421211 212141 214121 412121 111143 111341 131141 114113
    114311 411113 411311 113141 114131 311141 411131 211412 211214 211232 2331112
"""
_PATTERNS = _WIDTHS.split()
_STARTS = {b"{A": 103, b"{B": 104, b"{C": 105}
_SHIFT, _STOP = 98, 106
_EITHER = {b"{1": 102, b"{2": 97, b"{3": 96, b"{S": _SHIFT, b"{C": 99}
_SETS = {
    b"{A": {bytes([code]): (code - 32) % 96 for code in range(96)} | _EITHER | {b"{B": 100, b"{4": 101},
    b"{B": {bytes([code]): code - 32 for code in range(32, 128) if code != ord("{")}
    | _EITHER
    | {b"{{": 91, b"{4": 100, b"{A": 101},
    b"{C": {bytes([pair]): pair for pair in range(100)} | {b"{B": 100, b"{A": 101, b"{1": 102},
}


def _tokens(data: bytes) -> list[bytes]:
    return re.findall(rb"\{.|.", data, re.DOTALL)


def plain_code128(data: bytes) -> bytes:
    """What the caption says: the data without ESC/POS's escapes."""
    plain, in_pairs = b"", False
    for token in _tokens(data):
        if token in _STARTS:
            in_pairs = token == b"{C"
        elif token not in (b"{1", b"{2", b"{3", b"{4", b"{S"):
            plain += b"%02d" % token[0] if in_pairs else token[:1]
    return plain


def _values(data: bytes) -> list[int]:
    code_set, is_shifted = data[:2], False
    if code_set not in _STARTS:
        raise CommandError("code128 data begins with {A, {B or {C")
    values = [_STARTS[code_set]]
    for token in _tokens(data[2:]):
        if token == code_set:
            continue
        in_use = (b"{B" if code_set == b"{A" else b"{A") if is_shifted else code_set
        if token not in _SETS[in_use]:
            raise CommandError(f"code set {chr(in_use[1])} of code128 has no {token.hex(' ').upper()}")
        values.append(_SETS[in_use][token])
        code_set, is_shifted = token if token in _STARTS else code_set, token == b"{S"
    return [*values, sum(value * max(1, place) for place, value in enumerate(values)) % 103, _STOP]


def code128_modules(data: bytes) -> Image.Image:
    """One pixel for each module."""
    widths = "".join(_PATTERNS[value] for value in _values(data))
    row = b"".join((b"\0" if place % 2 else b"\xff") * int(width) for place, width in enumerate(widths))
    return Image.frombytes("L", (len(row), 1), row).convert("1")
