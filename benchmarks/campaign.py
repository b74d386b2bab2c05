"""Jobs with random faults on simulated time: the real session and courier against the emulator."""

import random
import sys
from collections import Counter

from devtools.printing import paper_of_pages, stream_of_pages
from devtools.world import World, session_for
from tillroll.emulator.controls import control
from tillroll.emulator.device import Behaviour
from tillroll.errors import LinkError
from tillroll.job.settings import resolve
from tillroll.link.session import Outcome
from tillroll.models import find

MODELS = ("woosim-dt380", "woosim-r240", "woosim-t380", "woosim-panel", "star-sm-t3xx", "weihuang-wh24", "escpos-80")
FAULTS = ("none", "sleep", "paper", "paper", "cover", "jam", "unplug", "power", "silence", "noise")


def tillroll_sender(world, settings, stream):
    # As `tillroll setup` leaves a queue whose printer has answered.
    session = session_for(settings, stream, query={"status": "required"})
    return world.deliver(session) is Outcome.CONFIRMED, session.reprints


def plain_sender(world, settings, stream):
    """Write and close, as the stock backends do. A failed link starts the job again."""
    for attempt in range(100):
        try:
            link, left = world.connect(), stream
            while left or link.pending():
                left = left[link.write(left, 0.1) :]
            world.finished_at = world.now
            return True, attempt
        except LinkError:
            world.sleep(1)
    return False, 0


def random_page(rng, stride):
    """Random rows, so that no page can pass for another."""
    rows = rng.randint(30, 260)
    return b"".join(bytes(rng.choices(b"\0\0\x3c\x7e\x81\xc3\xff", k=stride - 1)) + b"\1" for _ in range(rows))


def plan_fault(world, rng, kind, seconds, length_mm):
    when, lasting = rng.uniform(0, seconds), rng.uniform(5, 20)
    if kind == "sleep":
        world.device.asleep = world.device.model.dialect in ("woosim", "star")
    elif kind == "paper":
        world.device.load_paper(rng.choice((0, 1, 1, 1)) * rng.uniform(0.1, length_mm))
    elif kind == "cover":
        world.at(when, "cover open")
        world.at(when + lasting, "cover closed")
    elif kind == "jam":
        control(world.device, "cutter jam")
    elif kind in ("unplug", "power"):
        world.at(when, "link down", *["power"] * (kind == "power"))
        world.at(when + lasting, "link up")
    elif kind == "silence":
        world.at(when, "silent on")
        world.at(when + lasting, "silent off")
    elif kind == "noise":
        control(world.device, "noise 5")


def run_job(seed, sender):
    rng = random.Random(seed)
    name = rng.choice(MODELS)
    options = {
        "Graphics": rng.choice(list(find(name).graphics_modes)),
        "Drawer": rng.choice(("None", "Before", "After")),
    }
    options["CutMedia"] = rng.choice(("EndOfJob", "EndOfPage"))
    settings = resolve(find(name), options)
    stride = settings.model.dots // 8
    pages = [random_page(rng, stride) for _ in range(rng.randint(1, 3))]
    stream = stream_of_pages(name, pages, **options)
    serial = rng.random() < 0.5
    behaviour = Behaviour(
        baud=rng.choice((9600, 57600, 115200, 115200)) if serial else 1_000_000,
        speed_mm_s=rng.choice((30, 80, 150)),
        buffer_bytes=4096,
        flow_control=not serial or rng.random() < 0.5,
        holds_data=rng.random() < 0.5,
    )
    world = World(settings.model, behaviour, serial=serial, seed=seed)
    length_mm = sum(map(len, pages)) / stride / 8
    kinds = set(rng.sample(FAULTS, rng.randint(1, 2)))
    for kind in sorted(kinds):
        plan_fault(
            world, rng, kind, max(len(stream) * 10 / behaviour.baud, length_mm / behaviour.speed_mm_s), length_mm
        )
    complete, reprints = sender(world, settings, stream)
    world.settle()
    unharmed = [
        paper_of_pages(name, [page], Graphics=options["Graphics"], Feed=0, CutMedia="None").rows() for page in pages
    ]
    return judge(world, unharmed, kinds, complete) + Counter(jobs=1, reprints=reprints)


def judge(world, pages, kinds, complete):
    device = world.device
    paper, position, lost = device.paper.rows(), 0, False
    for page in pages:
        position = paper.find(page, position)
        lost |= position < 0
    # A command that a dead link left in half is no fault of the sender's, so long as it prints no characters.
    excused = kinds & {"unplug", "power"}
    garbled = bool(device.paper.lines or device.dropped_bytes or (device.errors and not excused))
    return Counter(
        lost=lost,
        garbled=garbled,
        falsely_complete=lost and complete,
        never_complete=not complete,
        double_pulses=len(device.paper.pulses) > 1,
        whole_duplicates=any(paper.count(page) > 1 for page in pages),
    )


COUNTS = (
    "jobs",
    "lost",
    "garbled",
    "falsely_complete",
    "never_complete",
    "double_pulses",
    "reprints",
    "whole_duplicates",
)


def campaign(sender, seeds):
    totals = sum((run_job(seed, sender) for seed in seeds), Counter())
    return {name: totals[name] for name in COUNTS}


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:] or [1000]))
    for sender in (tillroll_sender, plain_sender):
        print(sender.__name__, campaign(sender, seeds))
