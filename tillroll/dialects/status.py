"""The conditions that a printer reports, and the form of a status byte."""

from collections.abc import Mapping
from typing import NamedTuple

PAPER_OUT = "paper-out"
PAPER_LOW = "paper-low"
COVER_OPEN = "cover-open"
CUTTER_JAM = "cutter-jam"
OFFLINE = "offline"
HEAD_ERROR = "head-error"  # too hot, or broken
MARK_ERROR = "mark-error"  # a feed found no black mark
NO_MARK = "no-mark"  # normal between marks, and on plain paper
NO_UPPER_MARK = "no-upper-mark"
FRONT_EMPTY = "front-empty"  # no receipt waits at the exit
DRAWER_OPEN = "drawer-open"

MESSAGES = {
    PAPER_OUT: "the printer is out of paper",
    COVER_OPEN: "the printer's cover is open",
    CUTTER_JAM: "the cutter is jammed",
    HEAD_ERROR: "the print head is too hot or has failed",
    MARK_ERROR: "the printer found no black mark on the paper",
    OFFLINE: "the printer is offline or does not answer",
}
FAULTS = frozenset(MESSAGES)
Conditions = frozenset[str]


class Layout(NamedTuple):
    """A status byte: `byte & fixed_mask == fixed`, and a condition holds when any bit of its mask is set."""

    name: str
    bits: Mapping[str, int]
    fixed_mask: int = 0x30
    fixed: int = 0x30
    whole: Mapping[int, Conditions] = {}  # further replies that count as a whole byte
    inverted: int = 0  # the bits that are clear when their condition holds

    def decode(self, byte: int) -> Conditions | None:
        """The conditions that a byte reports, or None if it is no status byte."""
        if byte & self.fixed_mask != self.fixed:
            return self.whole.get(byte)
        return frozenset(name for name, mask in self.bits.items() if (byte ^ self.inverted) & mask)

    def encode(self, conditions: Conditions) -> int:
        return (self.fixed | sum(mask for name, mask in self.bits.items() if name in conditions)) ^ self.inverted
