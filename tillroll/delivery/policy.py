"""How a job is to be delivered: what its options and its device URI ask for, and the limits that always hold."""

from typing import NamedTuple

MOST_TRIES = 3  # of one page
LATE_PULSE_SECONDS = 120  # by then the cashier may have left
LATE_PULSE = "the drawer stays shut, because the job is more than two minutes late"


class Policy(NamedTuple):
    raw: bool = False
    on_fault: str = "Reprint"  # as the option says
    status: str = "auto"  # "required" waits for a printer that does not answer; "off" never asks
    buffer_bytes: int = 4096
    speed_mm_s: int | None = None  # the motor's, where the owner has given it
    tear_off: bytes = b""  # ends an interrupted page
    label_dots: int = 0  # the length of a label, on paper with black marks
    one_pulse: bool = False  # each file of a job has its own, and only the first is sent
    own_pulses: bool = False  # a raw job that Tillroll wrote, whose pulses may be left out like any of ours
    age_seconds: float = 0  # how long the job has waited already
    give_up_seconds: float | None = None
    first_number: int = 0  # of its numbered requests, which must differ from an earlier job's
