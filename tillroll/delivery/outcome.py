"""How a delivery ends."""

from enum import Enum


class Outcome(Enum):
    CONFIRMED = "the printer confirmed the job"
    UNCONFIRMED = "the job was sent, but the printer does not confirm delivery"
    EMPTY = "there was nothing to print"
    CANCELLED = "the job was cancelled"
    CUT_SHORT = "the job's data ended early, so only its beginning was printed"
    HELD = "a fault interrupted a page, and printing it again could make a duplicate"
    GAVE_UP = "the printer is not ready"
