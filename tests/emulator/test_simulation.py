"""The simulated links, and the judge of the campaign."""

import pytest

from benchmarks.campaign import campaign, plain_sender
from benchmarks.trials import FAULTS, LINKS, MODELS, draw
from benchmarks.verdict import CONFIRMED, HELD, Delivery, judge
from devtools.simulation import Simulation
from tillroll.emulator.device import Behaviour, Device
from tillroll.emulator.engine import unpack
from tillroll.errors import LinkError
from tillroll.models import find

EPSON = find("epson-tm-t20iii")


def test_a_serial_line_loses_what_is_sent_while_its_cable_is_out():
    simulation = Simulation(EPSON, Behaviour(baud=9600), link="serial")
    link = simulation.connect()
    for state, line in (("up", b"A\n"), ("down", b"B\n"), ("up", b"C\n")):
        simulation.at(0, f"link {state}")
        assert link.write(line, 1) == 2
        simulation.sleep(1)
    assert simulation.device.paper.lines == ["A", "C"]


@pytest.mark.parametrize("kind", ["tcp", "usb"])
@pytest.mark.parametrize("first", ["link down", "power"])
def test_a_connection_does_not_outlive_a_short_break(kind, first):
    simulation = Simulation(EPSON, Behaviour(), link=kind)
    link = simulation.connect()
    simulation.at(0.1, first)
    simulation.at(0.3, "link up")
    simulation.sleep(1)
    with pytest.raises(LinkError):
        link.read(0)
    assert simulation.connect().write(b"A", 0) == 1


@pytest.mark.parametrize(("two_way", "answer"), [(True, b"\x1e"), (False, b"")])
def test_usb_takes_only_what_the_printer_has_room_for(two_way, answer):
    simulation = Simulation(EPSON, Behaviour(buffer_bytes=100, button_held=True), link="usb", two_way=two_way)
    link = simulation.connect()
    link.write(b"\x10\x04\x01", 0)
    assert (link.write(b"A" * 500, 1), link.write(b"A", 1), link.pending()) == (100, 0, 0)
    assert (link.two_way, link.read(1)) == (two_way, answer)


def test_an_adapter_hides_a_slow_line():
    simulation = Simulation(EPSON, Behaviour(baud=9600), adapter_bytes=2048)
    link = simulation.connect()
    link.write(bytes(1920) + b"\x10\x04\x01", 0)
    assert (link.pending(), link.bytes_per_second, link.read(1.9), link.read(0.2)) == (0, 0, b"", b"\x16")


def test_the_campaign_draws_everything():
    trials = [draw(seed) for seed in range(200)]
    assert {kind for trial in trials for kind in trial.faults} == {*FAULTS, "brownout"}
    assert ({trial.link for trial in trials}, {trial.model for trial in trials}) == (set(LINKS), set(MODELS))


def test_the_campaign_fails_a_sender_that_writes_and_closes():
    counts = campaign(plain_sender, range(60))
    assert min(counts["lost"], counts["garbled"], counts["falsely_confirmed"]) > 0


@pytest.mark.parametrize(
    ("sheets", "faults", "roll_ends", "ending", "expected"),
    [
        ("P", set(), [], CONFIRMED, ""),
        ("h", set(), [], CONFIRMED, "lost falsely_confirmed"),
        ("h", {"brownout"}, [], HELD, "held"),
        ("hP", set(), [], CONFIRMED, ""),
        ("xP", set(), [], CONFIRMED, "garbled"),
        ("PP", {"cover"}, [], CONFIRMED, "whole_duplicates needless_duplicates"),
        ("PP", {"unplug"}, [], CONFIRMED, "whole_duplicates"),
        ("PP", {"paper"}, [9], CONFIRMED, "whole_duplicates"),
        ("PPP", {"paper"}, [9], CONFIRMED, "whole_duplicates needless_duplicates"),
        ("P", {"paper"}, [9], CONFIRMED, "left_split"),
    ],
)
def test_the_judge_reads_the_paper(sheets, faults, roll_ends, ending, expected):
    """P is the page, h its first rows, and x a row of something else."""
    trial = next(trial for trial in map(draw, range(99)) if trial.confirms and trial.model == EPSON.name)
    trial.pages, trial.faults, trial.on_fault = trial.pages[:1], faults, "Reprint"
    trial.options["Graphics"] = "Raster"
    device, page = Device(EPSON), trial.pages[0]
    ink = b"".join({"P": page, "h": page[:720], "x": b"\x55" * 72}[sheet] for sheet in sheets)
    device.paper.stamp(unpack(72, len(ink) // 72, ink))
    device.roll_ends = roll_ends
    assert set(judge(trial, device, Delivery(ending, 0, ink))) == {"jobs", *expected.split()}
    assert judge(trial, device, Delivery(CONFIRMED, 0, b""))["falsely_confirmed"] == 1
