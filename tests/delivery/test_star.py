"""Star's status frames and counter."""

import pytest

from tests.delivery.jobs import Job
from tillroll.delivery.outcome import Outcome
from tillroll.models import find

MODELS = ["star-mc-print3", "star-tsp100"]
USB = {"serial": False, "link": "usb", "flow_control": True, "baud": 0}


@pytest.mark.parametrize(
    ("literal", "size", "conditions", "counter"),
    [
        ("23 06 00 00 00 00 00 00 00", 9, set(), 0),
        ("23 06 2A 00 00 00 00 6E 00", 9, {"offline", "cover-open"}, 31),
        ("23 06 08 08 00 0C 00 22 00 FF", 9, {"offline", "cutter-jam", "paper-low", "paper-out"}, 9),
        ("0F 02 04 40 00 00 00", 7, {"drawer-open", "head-error"}, None),
        ("29 08 00 00 00 00 00 02 00 00 00 00", 12, set(), 1),
        ("23 86 00 00 00 00 00 04 00 00 00", 11, set(), 2),
    ],
)
def test_frames(literal, size, conditions, counter):
    protocol, reply = find("star-tsp100iv").driver.status_protocol(), bytes.fromhex(literal)
    assert protocol.frame(reply) == (size, None, conditions, counter)
    assert protocol.frame(reply[: size - 1]).size == 0


@pytest.mark.parametrize("model", MODELS)
def test_a_page_goes_unbroken_and_nothing_is_asked_while_automatic_status_is_on(model):
    job = Job(model, 1, **USB)
    assert (job.run(), job.copies, job.device.errors) == (Outcome.CONFIRMED, [1], [])
    sent = bytes(job.simulation.sent)
    assert job.stream[:-400] in sent
    assert b"\x1b\x06\x01" not in sent[sent.index(b"\x1b\x1ea\x01") :]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("fault", "beginnings"), [("paper 10", [2]), ("cool 200 20", [1]), ("cutter jam", [1])])
def test_faults(model, fault, beginnings):
    job = Job(model, 1, {"Drawer": "After"}, **USB)
    job.do(fault)
    assert (job.run(), job.copies, job.beginnings, len(job.device.paper.pulses)) == (
        Outcome.CONFIRMED,
        [1],
        beginnings,
        1,
    )


@pytest.mark.parametrize("model", MODELS)
def test_the_counter_wraps_over_many_jobs(model):
    job = Job(model, 2, {"CutMedia": "EndOfPage"}, **USB)
    assert ({job.run() for _ in range(6)}, job.copies, len(job.device.paper.cuts)) == ({Outcome.CONFIRMED}, [6, 6], 12)


@pytest.mark.parametrize("model", MODELS)
def test_a_star_that_will_not_answer_on_usb_prints_unconfirmed(model):
    job = Job(model, 1, silent=True, **USB)
    assert (job.run(), job.copies, len(job.device.paper.cuts)) == (Outcome.UNCONFIRMED, [1], 1)


def with_only_the_counter(pages):
    job = Job("star-mc-print3", pages)
    job.device.engine.confirm_print = lambda first, second: b""
    return job


@pytest.mark.parametrize("step", range(12))
def test_a_counter_that_a_power_cut_cleared_on_a_serial_line_confirms_nothing(step):
    job, at = with_only_the_counter(1), 1.4 + 0.13 * step
    job.simulation.at(at, "link down", "power")
    job.simulation.at(at + 2.5, "link up")
    assert (job.run(), job.copies) == (Outcome.CONFIRMED, [1])


def test_a_counter_that_wraps_on_a_serial_line_is_no_power_cut():
    job = with_only_the_counter(3)
    assert (job.run(), job.beginnings, job.session.sender.reprints) == (Outcome.CONFIRMED, [1, 1, 1], 0)
