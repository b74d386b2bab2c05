"""What a session is given, and what it gives back."""

from enum import Enum
from typing import NamedTuple

MOST_TRIES = 3  # of one page
LATE_PULSE_SECONDS = 120  # by then the cashier may have left
LATE_PULSE = "the drawer stays shut, because the job is more than two minutes late"


class Outcome(Enum):
    CONFIRMED = "the printer confirmed the job"
    UNCONFIRMED = "the job was sent, but the printer does not confirm delivery"
    EMPTY = "there was nothing to print"
    CANCELLED = "the job was cancelled"
    CUT_SHORT = "the job's data ended early, so only its beginning was printed"
    HELD = "a fault interrupted a page, and printing it again could make a duplicate"
    GAVE_UP = "the printer is not ready"


class Policy(NamedTuple):
    raw: bool = False
    on_fault: str = "Reprint"  # as the option says
    status: str = "auto"  # "required" waits for a printer that does not answer; "off" never asks
    buffer_bytes: int = 4096
    speed_mm_s: int | None = None  # the motor's, where the owner has given it
    tear_off: bytes = b""  # ends an interrupted page
    one_pulse: bool = False  # each file of a job has its own, and only the first is sent
    own_pulses: bool = False  # a raw job that Tillroll wrote, whose pulses may be left out like any of ours
    age_seconds: float = 0  # how long the job has waited already
    give_up_seconds: float | None = None
    first_number: int = 0  # of its numbered requests, which must differ from an earlier job's


class Line(NamedTuple):
    """What the link is like. `Transport` explains each field."""

    flow_control: bool = True
    bytes_per_second: float = 0.0
    two_way: bool = True
    prints_at_once: bool = False


class Known(NamedTuple):
    """What a queue has learnt of its printer. None is not yet known."""

    polls: bool | None = None  # it answers real-time requests
    marks: bool | None = None  # it answers in-order ones
    numbers: bool | None = None  # it answers numbered ones
    short_poll: bool = False  # of the real-time requests it knows only the paper sensor's
    owed_answers: int = 0  # to an earlier job, which may still come
    unfinished_bytes: int = 0  # that a command of an earlier job may lack
    ask_again: bool = False  # it is time to check a False


class Backlog(NamedTuple):
    """The bytes that a session has handed out and that have not yet left this machine."""

    size: int = 0
    has_room: bool = True  # for more
    still_seconds: float = 0  # since any of them moved
