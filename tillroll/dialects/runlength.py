"""The run-length tokens of `ESC X 3`: C0+n repeats one byte n times, and 80+n precedes n literal bytes."""

from __future__ import annotations

import re

from tillroll.dialects.fields import Earlier, Field, take
from tillroll.errors import CommandError

# A pair costs the same inside a literal as in a token, and a token would split the literal.
RUN = re.compile(rb"((.)\2\2+)", re.DOTALL)
REPEAT, LITERAL = 0xC0, 0x80


class TokenError(CommandError):
    def __init__(self, token: int, position: int) -> None:
        super().__init__(f"{token:02X} is not a run-length token")
        self.end = position + 1


def compress(data: bytes, longest: int) -> bytes:
    out = bytearray()
    parts = RUN.split(data)
    parts += (b"", b"")
    for literal, run in zip(parts[::3], parts[1::3], strict=True):
        if literal:
            if literal[::2] == literal[1::2]:  # nothing but pairs: tokens save the literal's header
                for value in literal[::2]:
                    out += bytes((REPEAT + 2, value))
            else:
                for start in range(0, len(literal), longest):
                    piece = literal[start : start + longest]
                    out.append(LITERAL + len(piece))
                    out += piece
        for left in range(len(run), 0, -longest):
            out.append(REPEAT + (left if left < longest else longest))
            out.append(run[0])
    return bytes(out)


class Runs(Field):
    """Row data, given and returned plain, that travels as tokens. It follows the width and the height."""

    def __init__(self, name: str, longest: int) -> None:
        super().__init__(name)
        self.longest = longest

    def check(self, value: bytes, earlier: Earlier) -> None:
        super().check(value, earlier)
        if len(value) != earlier[0] * earlier[1]:
            raise CommandError(f"{self.name} expands to {len(value)} bytes; it must be {earlier[0] * earlier[1]}")

    def pack(self, value: bytes, earlier: Earlier) -> bytes:
        return compress(value, self.longest)

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[bytes, int]:
        size = earlier[0] * earlier[1]
        out = bytearray()
        while len(out) < size:
            token = take(buffer, start, 1)[0]
            count = token & 0x3F
            if token < LITERAL or not 0 < count <= self.longest:
                raise TokenError(token, start)
            data = take(buffer, start + 1, 1 if token >= REPEAT else count)
            out += data * count if token >= REPEAT else data
            start += 1 + len(data)
        return bytes(out), start
