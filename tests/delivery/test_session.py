"""The session against the emulator, on simulated time."""

import random
import re

import pytest

from benchmarks.campaign import campaign, plain_sender, tillroll_sender
from tests.delivery.jobs import TILL, Job
from tillroll.delivery.outcome import Outcome
from tillroll.delivery.policy import Policy
from tillroll.delivery.segments import Progress
from tillroll.delivery.session import Session
from tillroll.dialects.parser import parse
from tillroll.emulator.controls import control
from tillroll.models import MODELS


def test_a_thousand_jobs_with_faults_print_once():
    counts = campaign(tillroll_sender, range(1000))
    never = ("lost", "garbled", "falsely_confirmed", "endless", "double_pulses", "needless_duplicates", "left_split")
    assert {name: counts[name] for name in (*never, "needlessly_held", "needlessly_unconfirmed") if counts[name]} == {}
    assert counts["reprints"] > 300


def test_the_campaign_fails_a_plain_sender():
    counts = campaign(plain_sender, range(150))
    assert min(counts["lost"], counts["garbled"], counts["falsely_confirmed"]) > 5


@pytest.mark.parametrize("model", {model.status.name: name for name, model in MODELS.items() if model.status}.values())
def test_every_status_layout_reports_paper_out_and_waits(model):
    job = Job(model, 1)
    job.device.load_paper(0)
    assert (job.run(), job.copies, job.session.sender.reprints) == (Outcome.CONFIRMED, [1], 0)
    assert job.seen == [{"paper-out"}, set()]


def test_a_sleeping_printer_gets_only_wake_requests_until_it_answers():
    job = Job()
    job.device.asleep = True
    assert (job.run(), job.copies) == (Outcome.CONFIRMED, [1, 1, 1])
    assert job.simulation.sent.startswith(b"\x10\x04\x04" * 4)


@pytest.mark.parametrize("graphics", ["Raw", "Compressed", "PageMode", "Column"])
def test_a_slow_printer_with_no_flow_control_is_never_overrun_and_requests_fall_between_commands(graphics):
    job = Job("woosim-i450", options={"Graphics": graphics}, speed_mm_s=12)
    assert (job.run(), job.device.dropped_bytes, job.device.errors, job.session.sender.reprints) == (
        Outcome.CONFIRMED,
        0,
        [],
        0,
    )
    items = parse(job.settings.model.language, bytes(job.simulation.sent))
    assert b"".join(item.raw for item in items if "status" not in item.name) == job.stream


def test_the_job_is_not_complete_until_the_paper_has_moved():
    job = Job(pages=1, speed_mm_s=15, baud=0, buffer_bytes=0)
    job.run()
    assert job.simulation.finished_at >= job.device.paper.row / 8 / 15


@pytest.mark.parametrize("holds", [True, False])
@pytest.mark.parametrize("model", [TILL, "escpos-80"])
@pytest.mark.parametrize("drawer", ["Before", "After"])
def test_only_the_interrupted_page_is_printed_again(model, holds, drawer):
    job = Job(model, options={"Drawer": drawer}, holds_data=holds)
    job.device.load_paper(job.mm_into_page(2))
    assert (job.run(), job.copies, job.beginnings) == (Outcome.CONFIRMED, [1, 1, 1], [1, 2, 1])
    assert (len(job.device.paper.pulses), len(job.device.paper.cuts), job.device.errors) == (1, 2, [])


def test_a_jammed_cut_is_made_again_without_a_reprint():
    job = Job(pages=1, holds_data=False)
    control(job.device, "cutter jam")
    assert (job.run(), job.beginnings, len(job.device.paper.cuts)) == (Outcome.CONFIRMED, [1], 1)
    assert {"cutter-jam"} in job.seen


def test_a_held_job_goes_on_from_its_interrupted_page():
    job = Job(options={"OnFault": "Hold", "Drawer": "Before"})
    job.device.load_paper(job.mm_into_page(2))
    assert (job.run(), job.copies, job.session.progress) == (Outcome.HELD, [1, 0, 0], (1, 1))
    released = Session(job.settings.model, Policy(), job.session.progress)
    released.segments.feed(job.stream)
    released.end_of_job()
    assert (job.simulation.deliver(released), job.copies, released.progress) == (
        Outcome.CONFIRMED,
        [1, 1, 1],
        Progress(3, 1),
    )
    assert len(job.device.paper.pulses) == 1


@pytest.mark.parametrize(
    ("model", "noise", "wait"), [(TILL, 0, 2), (TILL, 40, 2), ("weihuang-wh24", 0, 61), ("wizarpos-58", 0, 0.1)]
)
def test_a_printer_that_never_answers_still_prints(model, noise, wait):
    job, rng, began = Job(model, silent=True, flow_control=True), random.Random(1), []

    def tend():
        job.simulation.replies += rng.randbytes(1) if rng.random() < noise / 50 else b""
        began.extend([job.simulation.now] if job.session.done_bytes and not began else [])

    assert (job.run(tend=tend), job.copies) == (Outcome.UNCONFIRMED, [1, 1, 1])
    assert began[0] <= wait


def test_status_required_waits_for_a_printer_that_is_switched_off():
    job = Job(connected=False)
    job.simulation.at(60, "link up")
    assert (job.run(query={"status": "required"}), job.copies, job.seen[0]) == (
        Outcome.CONFIRMED,
        [1, 1, 1],
        {"offline"},
    )


def test_a_clone_that_lacks_the_in_order_request_prints_once_unconfirmed():
    job = Job("escpos-80", flow_control=True)
    job.device.engine.status = lambda kind: b""
    assert (job.run(), job.beginnings) == (Outcome.UNCONFIRMED, [1, 1, 1])


@pytest.mark.parametrize("chatter", [b"BAT 7.4V\r\n", b"\x13\x11", b"\xff" * 40], ids=["words", "xoff", "ones"])
def test_chatter_stalls_nothing(chatter):
    job, rng = Job(), random.Random(2)

    def tend():
        job.simulation.replies += chatter if rng.random() < 0.02 else b""

    assert (job.run(tend=tend), job.beginnings) == (Outcome.CONFIRMED, [1, 1, 1])


@pytest.mark.parametrize("baud", [9600, 115200])
@pytest.mark.parametrize("graphics", ["Raw", "Compressed", "PageMode"])
def test_cancel_stops_within_two_seconds_and_the_next_job_is_clean(graphics, baud):
    job = Job(options={"Graphics": graphics}, baud=baud)
    assert job.run(tend=lambda: job.simulation.now > 1.5 and job.session.cancel()) is Outcome.CANCELLED
    assert (job.simulation.finished_at < 3.5, job.copies[-1], len(job.device.paper.cuts)) == (True, 0, 1)
    assert (job.run(), job.copies[-1], job.device.errors, job.device.paper.lines) == (Outcome.CONFIRMED, 1, [], [])


def test_cancel_while_the_paper_is_out():
    job = Job(holds_data=True)
    job.simulation.mend_seconds = 60
    job.device.load_paper(10)
    assert job.run(tend=lambda: job.simulation.now > 20 and job.session.cancel()) is Outcome.CANCELLED
    assert job.simulation.finished_at < 22
    assert (job.run(), job.copies, job.device.errors) == (Outcome.CONFIRMED, [1, 1, 1], [])


def test_half_a_command_from_a_dead_filter_is_never_sent():
    job = Job(options={"Graphics": "PageMode"})
    assert job.run(job.stream[:5000]) is Outcome.CUT_SHORT
    assert (job.device.engine.in_page_mode, len(job.device.paper.cuts)) == (False, 1)
    assert (job.run(), job.copies, job.device.errors) == (Outcome.CONFIRMED, [1, 1, 1], [])


def test_a_printer_that_another_sender_left_inside_an_image_recovers():
    job = Job(pages=1)
    job.device.receive(job.stream[:100], 0)
    assert (job.run(), job.copies, job.device.paper.lines) == (Outcome.CONFIRMED, [1], [])


@pytest.mark.parametrize(
    "stream", [b"\x1b@one\n\x1dV\x01\x1b@two\n", b"\x1b@\x1d(L\x02\x0002 unknown\n" * 300], ids=["known", "unknown"]
)
def test_a_raw_job_passes_unbroken_and_is_confirmed(stream):
    job = Job("escpos-80", serial=False, flow_control=True)
    assert job.run(stream, raw=True) is Outcome.CONFIRMED
    assert stream in job.simulation.sent


def test_a_raw_job_that_ends_inside_a_command_gets_no_request_after_it():
    job = Job(serial=False, flow_control=True)
    assert job.run(job.stream[:100], raw=True) is Outcome.UNCONFIRMED
    assert job.simulation.sent.endswith(job.stream[:100])


def test_a_raw_job_that_may_hide_a_pulse_is_held_rather_than_sent_twice():
    job = Job("escpos-80", serial=False, flow_control=True)
    job.device.load_paper(5)
    assert job.run(b"\x1b\x01\x1bp\0\x32\x32" + b"line\n" * 20, raw=True) is Outcome.HELD


def test_the_jobs_own_requests_get_their_answers():
    job = Job(serial=False, flow_control=True)
    assert (job.run(b"\x1bv" * 7 + b"\x1bY\xff\x1bV", raw=True), job.session.monitor.back_channel) == (
        Outcome.CONFIRMED,
        b"0000000DT380(RX)_10\xb0",
    )


def test_battery_and_no_mark_are_no_faults():
    job = Job("woosim-i350", 1)
    job.device.conditions.add("no-mark")
    job.simulation.mend_seconds, job.device.engine.battery_code = 0, 0x9
    job.simulation.settle = lambda: None
    assert (job.run(), job.session.monitor.battery, job.seen) == (Outcome.CONFIRMED, (7.5, 35), [{"no-mark"}])


def test_a_printer_slower_than_any_allowance_still_finishes():
    job = Job("weihuang-wh24", 1, speed_mm_s=1)
    assert (job.run(), job.copies[0] >= 1) == (Outcome.CONFIRMED, True)


def as_clone(job):
    """It skips GS r, and two of the four real-time requests."""
    job.device.engine.status = lambda kind: b""
    job.device._poll = re.compile(rb"\x10\x04([\x01\x04])")


@pytest.mark.parametrize("status", ["auto", "required"])
@pytest.mark.parametrize("roll_mm", [0, 5])
def test_a_clone_that_answers_only_some_requests_still_shows_an_empty_roll(status, roll_mm):
    job = Job("escpos-80", 1, serial=False, baud=0, flow_control=True, buffer_bytes=0)
    as_clone(job)
    job.device.load_paper(roll_mm)
    assert (job.run(query={"status": status}), job.copies, {"paper-out"} in job.seen) == (
        Outcome.UNCONFIRMED,
        [2 if roll_mm else 1],  # the first is on two rolls
        True,
    )
