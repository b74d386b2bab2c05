"""Star's status frames and counter."""

import pytest

from tests.delivery.jobs import Job
from tillroll.delivery.outcome import Outcome
from tillroll.dialects.status_protocol import Frame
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
    assert protocol.frame(reply) == Frame(size, None, conditions, counter)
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


def older_tsp100(pages=1, **behaviour):
    job = Job("star-tsp100", pages, **USB, **behaviour)
    job.device.engine.is_older = True
    return job


@pytest.mark.parametrize("status", ["auto", "required"])
def test_an_older_tsp100_that_says_nothing_prints_at_once(status):
    job = older_tsp100(3)
    assert (job.run(status=status), job.first_data_seconds < 1) == (Outcome.UNCONFIRMED, True)
    assert (job.run(status=status), job.first_data_seconds < 0.1) == (Outcome.UNCONFIRMED, True)
    assert (job.copies, len(job.device.paper.cuts), job.device.errors) == ([2, 2, 2], 2, [])


@pytest.mark.parametrize("status", ["auto", "required"])
def test_an_older_tsp100_that_reports_unasked_confirms_and_recovers(status):
    job = older_tsp100(automatic_status=True)
    for _ in range(2):
        assert (job.run(status=status), job.first_data_seconds < 1) == (Outcome.CONFIRMED, True)
    job.do("paper 10")
    assert (job.run(status=status), job.copies, job.beginnings, job.device.errors) == (Outcome.CONFIRMED, [3], [4], [])


def test_an_older_tsp100_in_the_place_of_a_newer_prints():
    job = Job("star-tsp100", 1, **USB)
    assert job.run(status="required") is Outcome.CONFIRMED
    job.device.engine.is_older = True
    job.do("power")
    assert (job.run(status="required"), job.copies) == (Outcome.UNCONFIRMED, [2])
    assert (job.run(status="required"), job.first_data_seconds < 0.1) == (Outcome.UNCONFIRMED, True)


@pytest.mark.parametrize("model", MODELS)
def test_replies_that_a_network_interface_wraps(model):
    job = Job(model, 2, **USB | {"link": "tcp"})
    job.device.engine.wraps_replies = True
    job.do("paper 10")
    assert (job.run(), job.copies, job.beginnings) == (Outcome.CONFIRMED, [1, 1], [2, 1])
    assert (bool(job.known.numbers), job.session.monitor.back_channel) == (model == "star-mc-print3", b"")


def test_a_wrapped_reply_reaches_the_raw_job_that_asked():
    job = Job("star-tsp100", 1, **USB | {"link": "tcp"})
    job.device.engine.wraps_replies = True
    assert job.run(b"\x1b#*\n\0" + job.stream, raw=True) is Outcome.CONFIRMED
    assert b"11:B\0\x16\x1b#*,TSP100IIIUVer1.0\n\0;" in job.session.monitor.back_channel


def test_a_wrapped_number_and_the_longest_extension():
    protocol, status = find("star-mc-print3").driver.status_protocol(), bytes.fromhex("23 86 00 00 00 04 00 02 00")
    reply = status + b"\0\x0f20:B\0\x08\x1b\x1d\x03\x01\x26\x21\x01\0;"
    assert protocol.frame(reply) == Frame(26, 5, {"paper-low"}, 1)
    assert {protocol.frame(reply[:size]).size for size in range(1, 26)} == {0}
    assert (protocol.frame(status + b"\2\0").size, protocol.frame(status + b"\2\1")) == (0, None)


def test_a_mark_error_holds_the_job_until_it_is_cleared():
    job = Job("star-sm-l200", 1, **USB)
    assert "mark-error" in job.settings.model.driver.status_protocol().frame(b"\x23\6\0\0\x08\0\0\0\0").conditions
    job.device.conditions.add("mark-error")
    outcome = job.run(tend=lambda: job.simulation.now > 5 and job.device.conditions.clear())
    assert (outcome, job.copies, "mark-error" in job.seen[0]) == (Outcome.CONFIRMED, [1], True)


def test_a_raw_job_keeps_its_own_ending():
    job = Job("star-tsp100", 1, **USB)
    assert job.run(b"\x1b*rA\x1b*rE9\0b\1\0\xff", raw=True) is Outcome.CONFIRMED
    assert (job.device.paper.row, job.device.paper.cuts) == (1, [])
    assert job.run(b"b\1\0\xff\x1b*rB", raw=True) is Outcome.CONFIRMED
    assert ([cut.partial for cut in job.device.paper.cuts], job.device.errors) == ([False], [])


@pytest.mark.parametrize("by_page", [False, True])
def test_a_cancelled_tsp100_job_is_cut_off_once(by_page):
    job = Job("star-tsp100", 3, {"CutType": "Full"}, **USB)
    job.device.engine.starts_by_page = by_page
    assert job.run(tend=lambda: job.session.progress.pages and job.session.cancel()) is Outcome.CANCELLED
    assert ([cut.partial for cut in job.device.paper.cuts], job.copies[::2], job.device.errors) == ([False], [1, 0], [])


def test_an_older_tsp100_that_was_left_inside_a_row_still_confirms():
    job = older_tsp100(automatic_status=True)
    job.device.receive(b"\x1b*rAb\x48\0", 0)
    job.device.advance(0)  # its first report goes to nobody
    assert (job.run(), job.copies, job.device.errors) == (Outcome.CONFIRMED, [1], [])


def test_an_older_tsp100_that_was_taken_for_mute_confirms_again():
    job = older_tsp100(automatic_status=True, silent=True)
    assert job.run() is Outcome.UNCONFIRMED
    job.do("silent off")
    assert ([job.run() for _ in range(2)], job.copies) == ([Outcome.UNCONFIRMED, Outcome.CONFIRMED], [3])
