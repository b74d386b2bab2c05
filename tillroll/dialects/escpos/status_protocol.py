"""ESC/POS's numbered confirmation, automatic status and other replies. Fixed bits tell each kind from the others."""

import re

from tillroll.dialects.escpos import commands as c
from tillroll.dialects.status import COVER_OPEN, CUTTER_JAM, OFFLINE, PAPER_LOW, PAPER_OUT, Layout
from tillroll.dialects.status_protocol import UNFINISHED, Frame, Reader, StatusProtocol, one_byte

_DIGITS, _FIRST_DIGIT, _BASE = 4, 0x21, 94  # a number travels as printable characters
_AUTOMATIC = (
    Layout("GS a", {OFFLINE: 0x08, COVER_OPEN: 0x20}, 0x93, 0x10),
    Layout("GS a", {CUTTER_JAM: 0x08}, 0x90, 0),
    Layout("GS a", {PAPER_LOW: 0x03, PAPER_OUT: 0x0C}, 0x90, 0),
    Layout("GS a", {}, 0x90, 0),
)
_LONGEST_BLOCK = 96


def _block(reply: bytes) -> int | None:
    """A header, text and NUL."""
    if reply[0] not in b"_7=":
        return 0
    return reply.find(0) + 1 or (None if len(reply) < _LONGEST_BLOCK else 0)


def _automatic(reply: bytes) -> Frame | None:
    parts = [layout.decode(byte) for layout, byte in zip(_AUTOMATIC, reply, strict=False)]
    if None in parts:
        return None
    conditions = frozenset[str]().union(*filter(None, parts))
    # A TM-T20III raises the cutter's bit with these too.
    conditions -= {CUTTER_JAM} if conditions & {COVER_OPEN, PAPER_OUT} else set()
    return Frame(len(parts), conditions=conditions) if len(parts) == len(_AUTOMATIC) else UNFINISHED


class EscPosProtocol(StatusProtocol):
    after_probe = c.initialize()

    def frame(self, reply: bytes) -> Frame | None:
        if match := re.match(rb'7"([ -~]{4})\0', reply):
            number = sum((digit - _FIRST_DIGIT) * _BASE**place for place, digit in enumerate(match[1]))
            return Frame(match.end(), number)
        return UNFINISHED if re.fullmatch(rb'7("[ -~]{0,4})?', reply) else _automatic(reply)

    def reply_to(self, name: str, command: bytes) -> Reader | None:
        if name in ("status", "paper_status", "drawer_status") or (name == "identity" and command[-1] < 65):
            return one_byte
        asks_size = name == "symbol_function" and command[6:7] == b"R"
        return _block if asks_size or name in ("identity", "other_gs_function") else None


class NumberedProtocol(EscPosProtocol):
    numbers = _BASE**_DIGITS

    def numbered(self, number: int) -> bytes:
        return c.response_function(b"00" + bytes(_FIRST_DIGIT + number // _BASE**place % _BASE for place in range(4)))
