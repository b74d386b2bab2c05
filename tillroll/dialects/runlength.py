"""The run-length tokens of `ESC X 3`: C0+n repeats one byte n times, and 80+n precedes n literal bytes."""

import re
from functools import cache

from tillroll.dialects.fields import Earlier, Field, IncompleteError
from tillroll.errors import CommandError

# A pair costs the same inside a literal as in a token, and a token would split the literal.
# The first two choices say the same as the third, and match several times faster.
RUN = rb"(?s)(\0\0\0+|\xff\xff\xff+|(.)\2\2+)"
REPEAT, LITERAL = 0xC0, 0x80
REMEMBERED = 2048


class TokenError(CommandError):
    def __init__(self, token: int, position: int) -> None:
        super().__init__(f"{token:02X} is not a run-length token")
        self.end = position + 1


class _Tokens(dict[bytes, bytes]):
    """The tokens for a run, or for a stretch between runs. The same few pieces make up most of a page."""

    def __init__(self, longest: int) -> None:
        self.longest = longest

    def __missing__(self, piece: bytes) -> bytes:
        size, longest = len(piece), self.longest
        if size > 1 and piece.count(piece[0]) == size:
            tokens = b"".join([bytes((REPEAT + min(left, longest), piece[0])) for left in range(size, 0, -longest)])
        elif piece[::2] == piece[1::2]:  # nothing but pairs: tokens save the literal's header
            tokens = b"".join([bytes((REPEAT + 2, value)) for value in piece[::2]])
        elif size <= longest:
            tokens = bytes((LITERAL + size,)) + piece
        else:
            return b"".join([self[piece[start : start + longest]] for start in range(0, size, longest)])
        if len(self) >= REMEMBERED:
            self.clear()
        self[piece] = tokens
        return tokens


_tokens = cache(_Tokens)


def compress(data: bytes, longest: int) -> bytes:
    pieces = re.split(RUN, data)
    del pieces[2::3]  # the group that only names the repeated byte
    return b"".join(map(_tokens(longest).__getitem__, pieces))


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
        size, longest, end = earlier[0] * earlier[1], self.longest, len(buffer)
        out = bytearray()
        while len(out) < size and start < end:  # the backend reads every token of a job, so this calls nothing
            token = buffer[start]
            count = token & 0x3F
            if token < LITERAL or not 0 < count <= longest:
                raise TokenError(token, start)
            if token >= REPEAT:
                out += buffer[start + 1 : start + 2] * count
                start += 2
            else:
                out += buffer[start + 1 : start + 1 + count]
                start += 1 + count
        if len(out) < size or start > end:
            raise IncompleteError
        return bytes(out), start
