"""Judges a delivery by the paper."""

import re
from collections import Counter
from typing import NamedTuple

from benchmarks.trials import Trial
from tillroll.dialects.status import COVER_OPEN
from tillroll.emulator.device import Device

CONFIRMED, UNCONFIRMED, HELD, ENDLESS = "confirmed", "unconfirmed", "held", "endless"
BREAKS = {"unplug", "power", "brownout"}
BAD_ANSWERS = {"silence", "noise"}
# Each counts jobs, except `reprints`.
COUNTS = (
    "jobs",
    "lost",  # the job left the queue, and a page is not on the paper
    "garbled",  # stray characters; or stray dots, though neither link nor printer lost data
    "falsely_confirmed",  # called printed when a page was not, or not yet
    "endless",
    "held",
    "double_pulses",
    "reprints",  # pages sent again
    "whole_duplicates",
    "needless_duplicates",  # though neither link, answers nor power failed, and the roll's end did not split the page
    "cover_taken_for_roll",  # a duplicate on a model that reports an open cover as the roll's end
    "needlessly_held",  # with no brown-out
    "left_split",  # no copy in one piece, though OnFault=Reprint and the printer could say why it stopped
    "garbled_in_gap",  # stray characters after `Trial.has_gap`; not counted in `garbled`
    "unconfirmed",
    "needlessly_unconfirmed",  # on a printer that confirms, and whose link and answers were sound
)


class Delivery(NamedTuple):
    ending: str
    reprints: int
    printed: bytes  # the paper at the moment when the sender finished


def printed_so_far(device: Device) -> bytes:
    return device.paper.rows()[: device.printed_rows * device.paper.dots // 8]


def copies(paper: bytes, page: bytes) -> list[int]:
    """The offset of each whole copy."""
    found = [paper.find(page)]
    while found[-1] >= 0:
        found.append(paper.find(page, found[-1] + len(page)))
    return found[:-1]


def _has_all(paper: bytes, pages: list[bytes]) -> bool:
    position = 0
    for page in pages:
        position = paper.find(page, position)
        if position < 0:
            return False
    return True


def _inked_rows(paper: bytes, stride: int) -> set[bytes]:
    return {paper[start : start + stride].rstrip(b"\0") for start in range(0, len(paper), stride)} - {b""}


def _repeats_unsplit(paper: bytes, page: bytes, ends: list[int]) -> bool:
    """Whether a copy follows one that no roll's end touched. The blank paper around a page belongs to it."""
    for start in copies(paper, page)[:-1]:
        ink_after = re.compile(rb"[^\0]|$").search(paper, start + len(page))
        assert ink_after
        if not any(len(paper[:start].rstrip(b"\0")) <= end <= ink_after.start() for end in ends):
            return True
    return False


def judge(trial: Trial, device: Device, delivery: Delivery) -> Counter[str]:
    paper, pages, stride = device.paper.rows(), trial.unharmed_pages(), device.paper.dots // 8
    ends = [row * stride for row in device.roll_ends]
    whole, finished = _has_all(paper, pages), delivery.ending in (CONFIRMED, UNCONFIRMED)
    broke, sound = bool(trial.faults & BREAKS), not trial.faults & (BREAKS | BAD_ANSWERS)
    characters = bool(device.paper.lines)
    dots = bool(_inked_rows(paper, stride).difference(*(_inked_rows(page, stride) for page in pages)))
    repeats = sound and any(_repeats_unsplit(paper, page, ends) for page in pages)
    senses_cover = any(COVER_OPEN in layout.bits for layout in device.model.poll_layouts)
    said_paper_out = "cover" in trial.faults and not senses_cover
    split = any(all(any(at < end < at + len(page) for end in ends) for at in copies(paper, page)) for page in pages)
    should_mend = trial.on_fault == "Reprint" and trial.confirms and bool(device.model.language.poll)
    found = {
        "jobs": 1,
        "lost": finished and not whole,
        "garbled": (characters and not trial.has_gap) or (dots and not broke and not device.discards),
        "falsely_confirmed": delivery.ending == CONFIRMED and not (whole and _has_all(delivery.printed, pages)),
        "endless": delivery.ending == ENDLESS,
        "held": delivery.ending == HELD,
        "double_pulses": len(device.paper.pulses) > 1,
        "reprints": delivery.reprints,
        "whole_duplicates": any(paper.count(page) > 1 for page in pages),
        "needless_duplicates": repeats and not said_paper_out,
        "cover_taken_for_roll": repeats and said_paper_out,
        "needlessly_held": delivery.ending == HELD and "brownout" not in trial.faults,
        "left_split": finished and whole and split and should_mend,
        "garbled_in_gap": characters and trial.has_gap,
        "unconfirmed": delivery.ending == UNCONFIRMED,
        "needlessly_unconfirmed": delivery.ending == UNCONFIRMED and trial.confirms and sound,
    }
    return Counter({name: int(count) for name, count in found.items() if count})


def totals(verdicts: list[Counter[str]]) -> dict[str, int]:
    return {name: sum(verdict[name] for verdict in verdicts) for name in COUNTS}


def report(by_seed: dict[int, Counter[str]]) -> str:
    """Each count, with the first seeds that add to it."""
    lines = []
    for name, count in totals(list(by_seed.values())).items():
        seeds = [str(seed) for seed, verdict in by_seed.items() if verdict[name] and name != "jobs"][:10]
        if count or len(by_seed) > 1:
            lines.append(f"{name:24}{count:5}" + f"   seeds {' '.join(seeds)}" * bool(seeds))
    return "\n".join(lines)
