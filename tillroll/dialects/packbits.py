"""PackBits, as in StarPRNT's compressed raster: n below 128 precedes n + 1 literal bytes, and 257 - n repeats one."""

import re

from tillroll.dialects.fields import Earlier, Field, take
from tillroll.dialects.runlength import RUN
from tillroll.errors import CommandError

LONGEST = 128
MOST_BYTES = 1 << 24


def pack_row(row: bytes) -> bytes:
    pieces, out = re.split(RUN, row), b""
    del pieces[2::3]
    for index, piece in enumerate(pieces):
        for start in range(0, len(piece), LONGEST):
            part = piece[start : start + LONGEST]
            out += bytes((257 - len(part), part[0])) if index % 2 and len(part) > 1 else bytes([len(part) - 1]) + part
    return out


def unpack(tokens: bytes) -> bytes:
    out, at = bytearray(), 0
    while at < len(tokens):
        token = tokens[at]
        size = token + 1 if token < LONGEST else int(token > LONGEST)
        out += tokens[at + 1 : at + 1 + size] * (1 if token < LONGEST else 257 - token)
        at += 1 + size
    return bytes(out)


class Packed(Field):
    """Row data, given and returned plain. It follows the width and the height, and travels after its length and a NUL.

    No token crosses a row's end, which suits a printer that expects that and one that does not.
    """

    def check(self, value: bytes, earlier: Earlier) -> None:
        super().check(value, earlier)
        if len(value) != earlier[0] * earlier[1]:
            raise CommandError(f"{self.name} expands to {len(value)} bytes; it must be {earlier[0] * earlier[1]}")

    def pack(self, value: bytes, earlier: Earlier) -> bytes:
        tokens = b"".join(pack_row(value[start : start + earlier[0]]) for start in range(0, len(value), earlier[0]))
        return len(tokens).to_bytes(4, "little") + b"\0" + tokens

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[bytes, int]:
        size = int.from_bytes(take(buffer, start, 5)[:4], "little")
        if size > MOST_BYTES:
            raise CommandError(f"{self.name} is said to have {size} bytes")
        return unpack(take(buffer, start + 5, size)), start + 5 + size
