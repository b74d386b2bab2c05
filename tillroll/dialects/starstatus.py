"""What StarPRNT and Star's graphics mode share: the status frames, the print counter, the density and the drawer."""

import re

from tillroll.dialects.driver import Driver, Question
from tillroll.dialects.fields import Byte, digit_or_ascii, span
from tillroll.dialects.status import (
    COVER_OPEN,
    CUTTER_JAM,
    DRAWER_OPEN,
    HEAD_ERROR,
    MARK_ERROR,
    OFFLINE,
    PAPER_LOW,
    PAPER_OUT,
    Layout,
)
from tillroll.dialects.status_protocol import UNFINISHED, Frame, Poll, Reader, StatusProtocol
from tillroll.dialects.table import Command, Dialect

realtime_status: Command[[]] = Command("ESC ACK SOH", "1B 06 01")
automatic_status: Command[int] = Command("ESC RS a", "1B 1E 61", Byte("on", digit_or_ascii(3)))
count_print: Command[[]] = Command("ETB", "17")
identity: Command[[]] = Command("ESC # *", "1B 23 2A 0A 00")
end_of_transmission: Command[[]] = Command("EOT", "04")
pulse_length: Command[int, int] = Command(
    "ESC BEL", "1B 07", Byte("on_10ms", span(1, 127)), Byte("off_10ms", span(1, 127))
)
first_pulse: Command[[]] = Command("BEL", "07")
second_pulse: Command[[]] = Command("SUB", "1A")
density: Command[int] = Command("ESC RS d", "1B 1E 64", Byte("lighter", digit_or_ascii(6)))
REALTIME = (realtime_status.prefix,)
SEVEN_DENSITIES = "seven densities"  # the trait of a StarPRNT model that is known to take them all
STANDARD_DENSITY = 3
# No command restores the density that the printer had, so Darkness=0 must send the standard one.
DENSITIES = {darkness: density(STANDARD_DENSITY - darkness) for darkness in span(-3, 3)}

LONGEST_EXTENSION_BYTES = 0x200
COUNTER_AT, COUNTER_STEPS = 7, 32
# Bytes 3 to 6 of a frame. The drawer's bit is that of a switch that closes as it opens.
LAYOUTS = tuple(
    Layout(f"Star status byte {number}", bits, 0x91, 0)
    for number, bits in enumerate(
        (
            {DRAWER_OPEN: 0x04, OFFLINE: 0x08, COVER_OPEN: 0x20},
            {CUTTER_JAM: 0x08, HEAD_ERROR: 0x64},
            {MARK_ERROR: 0x08},
            {PAPER_LOW: 0x06, PAPER_OUT: 0x08},
        ),
        3,
    )
)
_NO_BYTE = Layout("none", {}, 0xFF, 0x100)
_NAME_HEADER = b"\x1b#*,"


def first_pulse_length(length_ms: int) -> bytes:
    """The second drawer's pulse is fixed at 200 ms."""
    units = max(1, round(length_ms / 10))
    return pulse_length(units, max(units, 20))


def five_bits(byte: int) -> int:
    """A length or a count, in bits 1, 2, 3, 5 and 6."""
    return byte >> 1 & 7 | byte >> 2 & 0x18


def model_name(reply: bytes) -> str | None:
    """Without the firmware's version, which follows it."""
    match = re.search(re.escape(_NAME_HEADER) + rb"([ -~]+?)( *Ver[ -~]*)?\n\0", reply)
    return match[1].decode().strip() if match else None


def _name_size(reply: bytes) -> int | None:
    if not reply.startswith(_NAME_HEADER[: len(reply)]):
        return 0
    return reply.find(0) + 1 or (None if len(reply) < 64 else 0)


class StarProtocol(StatusProtocol):
    """Star warns against asking while automatic status is on. So it is off to wake the printer, and on from then."""

    counts_checkpoints = checkpoints_stop_motor = True
    most_checkpoints = COUNTER_STEPS // 2 - 1
    before_polls = automatic_status(0)
    before_checkpoint = automatic_status(1)

    def __init__(self, dialect: Dialect, checkpoint_layout: Layout, layouts: tuple[Layout, ...]) -> None:
        super().__init__(dialect, checkpoint_layout, layouts[:1])
        self.polls, self.checkpoint_layout, self.cannot_poll = (Poll(realtime_status(), _NO_BYTE),), _NO_BYTE, True
        self._layouts = layouts
        self._counter: int | None = None

    def frame(self, reply: bytes) -> Frame | None:
        size = five_bits(reply[0])
        if reply[0] & 0x91 != 0x01 or size < 7 or any(byte & 0x11 for byte in reply[1:2]):
            return None
        if any(byte & 0x91 for byte in reply[2:size]):
            return None
        # A network interface adds a length, and that many bytes.
        extended = len(reply) > 1 and reply[1] & 0x80
        whole = size + (2 + int.from_bytes(reply[size : size + 2]) if extended else 0)
        if len(reply) < whole:
            return UNFINISHED if whole <= size + 2 + LONGEST_EXTENSION_BYTES else None
        conditions = frozenset[str]().union(
            *(layout.decode(byte) or () for layout, byte in zip(self._layouts, reply[2:], strict=False))
        )
        return Frame(whole, conditions=conditions, counter=five_bits(reply[COUNTER_AT]) if size > COUNTER_AT else None)

    def wrapped(self, frame: bytes) -> bytes:
        """A frame's extension is a type, `:B`, a length, the reply and `;`."""
        return frame[five_bits(frame[0]) + 2 :].partition(b":B")[2][2:-1]

    def counted(self, counter: int) -> int:
        before, self._counter = self._counter, counter
        return 0 if before is None else (counter - before) % COUNTER_STEPS

    def polls_in(self, data: bytes) -> int:
        return data.count(realtime_status.prefix)

    def reply_to(self, name: str, command: bytes) -> Reader | None:
        return _name_size if name == "identity" else None


class StarDriver(Driver):
    double_byte_fonts = ()

    def begin_page(self, darkness: int = 0, speed: str = "Default") -> bytes:
        return self.dialect.start + automatic_status(1) + self.densities.get(darkness, b"")

    @property
    def poll_layouts(self) -> tuple[Layout, ...]:
        return self.with_drawer_polarity(LAYOUTS)

    @property
    def name_question(self) -> Question:
        return Question(identity(), model_name)
