"""`GS !`, whose two nibbles each vendor reads its own way."""

from typing import Any

from tillroll.dialects.fields import Byte, Earlier, span, take
from tillroll.dialects.table import Command


class Nibble(Byte):
    """A magnification of 1 to 8 in half a byte. The second of the pair writes the byte."""

    def __init__(self, name: str, shift: int) -> None:
        super().__init__(name, span(1, 8))
        self.shift = shift

    def pack(self, value: int, earlier: Earlier) -> bytes:
        return bytes([(value - 1) << self.shift | (earlier[0] - 1) << (4 - self.shift)]) if earlier else b""

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[Any, int]:
        return (take(buffer, start, 1)[0] >> self.shift & 7) + 1, start + len(earlier)


def character_size(*, width_shift: int) -> Command[int, int]:
    return Command("GS !", "1D 21", Nibble("width", width_shift), Nibble("height", 4 - width_shift))
