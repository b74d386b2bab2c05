"""Woosim, Star SM and Weihuang printers, under each reading that their manuals leave open."""

import pytest

from tests.delivery.jobs import Job
from tests.support import convert, ink_runs
from tillroll.delivery.capabilities import Capabilities
from tillroll.delivery.outcome import Outcome

PORTABLE, SM, WH = "woosim-i350", "star-sm-t3xx", "weihuang-wh24"
SWIPE = b"\x02E11\x1c\x1cB4000001234567899^DOE/JANE^3012101000\x1c4000001234567899=3012101000\x1c\x03\r\n"


def lines(count):
    return "".join(f"item {number:03} ..... 1.50\n" for number in range(count)).encode()


def when(job, rows, act):
    """A `tend` that acts once, when the paper has come so far."""
    pending = [act]
    return lambda: pending.pop()() if pending and job.device.printed_rows >= rows else None


def run_checked(job, stream=None, **more):
    """Fails if the job ends while the printer is still at work."""
    done = []

    def tend():
        if job.session.outcome and not done:
            done.append(job.device.printed_rows)

    outcome = job.run(stream, tend=tend, **more)
    assert done == [job.device.paper.row]
    return outcome


# Cards


@pytest.mark.parametrize("model", [PORTABLE, SM])
@pytest.mark.parametrize("piece_bytes", [1, 7, len(SWIPE)])
def test_a_swipe_is_no_status_and_goes_nowhere(model, piece_bytes):
    job = Job(model, pages=1)

    def swipe():
        for start in range(0, len(SWIPE), piece_bytes):
            job.session.received(SWIPE[start : start + piece_bytes], job.simulation.now)

    assert (job.run(tend=when(job, 40, swipe)), job.beginnings, job.seen) == (Outcome.CONFIRMED, [1], [set()])
    assert job.session.monitor.back_channel == b""


def test_a_swipe_whose_end_is_lost_does_not_swallow_the_job():
    job = Job(PORTABLE, pages=1)
    outcome = job.run(tend=when(job, 40, lambda: job.session.received(SWIPE[:30], job.simulation.now)))
    assert (outcome, job.copies[0] >= 1, b"1234" in job.session.monitor.back_channel) == (
        Outcome.CONFIRMED,
        True,
        False,
    )
    assert job.simulation.finished_at < 40


# A serial outage


@pytest.mark.parametrize("baud", [9600, 19200, 57600, 115200])
@pytest.mark.parametrize(
    ("model", "graphics"), [(SM, "Raw"), (PORTABLE, "Compressed"), (PORTABLE, "PageMode"), (WH, "Row")]
)
@pytest.mark.parametrize("rows", [10, 60, 130])
def test_a_job_goes_on_soon_after_a_two_second_outage(model, graphics, baud, rows):
    job = Job(model, pages=1, options={"Graphics": graphics}, baud=baud, skips_bad_tokens=True, holds_data=False)
    times = {}

    def drop():
        job.do("link down")
        job.simulation.at(2, "link up")
        times["back"] = job.simulation.now + 2

    tend = when(job, rows, drop)

    def watch():
        tend()
        if job.session.sender.reprints:
            times.setdefault("on", job.simulation.now)

    assert (job.run(tend=watch), job.copies[0] >= 1) == (Outcome.CONFIRMED, True)
    assert times.get("on", job.simulation.finished_at) - times["back"] < 20


# Answers that come before the paper


@pytest.mark.parametrize(("model", "baud", "speed_mm_s"), [(PORTABLE, 115200, 80), (SM, 115200, 30), (WH, 9600, 30)])
def test_early_answers_neither_confirm_a_job_nor_overflow_the_printer(model, baud, speed_mm_s):
    job = Job(model, pages=0, baud=baud, speed_mm_s=speed_mm_s, answers_at_once=True, holds_data=False)
    assert run_checked(job, convert(model, lines(250))) == Outcome.CONFIRMED
    assert (len(job.device.paper.lines), job.device.dropped_bytes) == (250, 0)
    honest = Job(model, pages=0, baud=baud, speed_mm_s=speed_mm_s, holds_data=False)
    honest.run(convert(model, lines(250)))
    assert (job.first_data_seconds <= honest.first_data_seconds, honest.known.wary_jobs) == (True, 0)


@pytest.mark.parametrize("holds_data", [True, False])
@pytest.mark.parametrize("model", [PORTABLE, WH])
def test_a_roll_that_ends_after_an_early_answer_is_noticed(model, holds_data):
    job = Job(model, pages=0, speed_mm_s=30, answers_at_once=True, holds_data=holds_data)
    job.do("paper 33")  # in the last line
    assert job.run(convert(model, lines(9))) == Outcome.CONFIRMED
    assert [line.split()[1] for line in job.device.paper.lines[-9:]] == [f"{number:03}" for number in range(9)]
    assert job.session.sender.reprints == 1


def test_a_queue_remembers_early_answers_for_a_job_that_would_not_show_them():
    job = Job(PORTABLE, pages=1, options={"Feed": "0"}, speed_mm_s=30, answers_at_once=True, baud=460800)
    job.run(convert(PORTABLE, lines(9)))
    job.device.behaviour.baud = 230400
    assert run_checked(job) == Outcome.CONFIRMED
    job.do("early off")
    for _ in range(20):
        job.run(convert(PORTABLE, lines(1)))
    assert job.known.wary_jobs == 0


# Labels

PITCH_DOTS = 264
LABELS = {"MediaType": "BlackMark", "PageSize": "Custom.72x30mm"}


def label_job(count=3, offset_dots=0, options=None, **behaviour):
    job = Job(PORTABLE, pages=0, options=LABELS | (options or {}), **behaviour)
    job.stream = convert(PORTABLE, b"\f".join(b"Parcel %d\n" % number for number in range(count)), LABELS)
    job.device.paper.mark_pitch_dots, job.device.engine.mark_offset_dots = PITCH_DOTS, offset_dots
    job.device.paper.feed(offset_dots)
    return job


def tops(job):
    """How far into its form each label's ink begins."""
    return [first % PITCH_DOTS for first, _ in ink_runs(job.device.paper)]


def usual_top():
    job = label_job(1)
    job.run()
    return tops(job)[0]


@pytest.mark.parametrize("fault", [("paper out", "paper in"), ("cover open", "cover closed")])
def test_the_mark_is_found_again_after_a_roll_change(fault):
    job = label_job()
    job.do(fault[0])
    job.simulation.at(3, "pull 17", fault[1])
    assert (job.run(), tops(job)) == (Outcome.CONFIRMED, [usual_top()] * 3)
    row = job.device.paper.row
    assert (job.run(), job.device.paper.row - row) == (Outcome.CONFIRMED, 3 * PITCH_DOTS)  # and only then


@pytest.mark.parametrize("holds_data", [True, False])
def test_the_mark_is_found_again_after_a_cancel_without_paper(holds_data):
    job = label_job(holds_data=holds_data)
    job.do("paper 35")
    job.simulation.at(6, "paper in")
    assert job.run(tend=lambda: job.session.faults and job.session.cancel()) == Outcome.CANCELLED
    job.do("pull 17")
    before = len(tops(job))
    assert (job.run(), tops(job)[before:]) == (Outcome.CONFIRMED, [usual_top()] * 3)


@pytest.mark.parametrize("count", [1, 5])
@pytest.mark.parametrize("early", [False, True])
def test_plain_paper_stops_a_label_job_and_is_named(count, early):
    job = label_job(count, answers_at_once=early)
    job.do("paper plain")
    assert (job.run(), job.session.progress.pages, len(job.device.paper.lines)) == (Outcome.HELD, 0, 1)
    assert ("no black mark" in job.session.reason, job.known.off_form) == (True, True)
    assert job.device.paper.row < 3 * 2400


@pytest.mark.parametrize("speed_mm_s", [30, 80, 120])
@pytest.mark.parametrize("offset_dots", [0, 60])
def test_paper_that_stops_past_its_mark_is_not_taken_for_plain(offset_dots, speed_mm_s):
    job = label_job(5, offset_dots, speed_mm_s=speed_mm_s)
    assert (job.run(), job.device.paper.row) == (Outcome.CONFIRMED, offset_dots + 5 * PITCH_DOTS)


# Cancelling


@pytest.mark.parametrize("model", [PORTABLE, SM, WH, "wizarpos-58", "escpos-80"])
@pytest.mark.parametrize("options", [{}, {"cpi": "8", "lpi": "3"}])
def test_a_cancel_lets_little_text_through(model, options):
    job = Job(model, pages=0, speed_mm_s=30, holds_data=model != WH)
    job.run(
        convert(model, b"1.50\n" * 300, options), tend=lambda: job.device.printed_rows < 200 or job.session.cancel()
    )
    assert 200 < job.device.paper.row <= 200 + 150 * 8


# Sleep, and silence


@pytest.mark.parametrize("model", [PORTABLE, SM, "woosim-s"])
@pytest.mark.parametrize(
    ("query", "two_way", "known"),
    [({}, True, None), ({"status": "off"}, True, None), ({}, False, None), ({}, True, Capabilities(False, False))],
    ids=["first job", "status off", "one-way", "known to be silent"],
)
def test_a_slow_sleeper_loses_nothing(model, query, two_way, known):
    job = Job(model, pages=1, two_way=two_way, wake_seconds=1.8, silent=bool(known))
    job.known = known or job.known
    job.do("sleep")
    job.run(query=query)
    assert (job.copies, job.device.errors) == ([1], [])
    assert job.session.outcome == (Outcome.UNCONFIRMED if query or known or not two_way else Outcome.CONFIRMED)
    assert not (query and b"\x10\x04" in job.simulation.sent)


@pytest.mark.parametrize(("model", "mute"), [("woosim-s", True), (WH, False)])
def test_a_first_job_waits_for_a_printer_that_is_silent_without_paper(model, mute):
    job = Job(model, pages=1, mute_when_empty=mute, silent=not mute)
    job.do("paper out")
    job.simulation.at(40, "paper in", "silent off")
    assert (job.run(), job.copies, job.device.dropped_bytes) == (Outcome.CONFIRMED, [1], 0)


def test_such_a_printer_on_a_one_way_cable_still_prints_for_a_caller_in_a_hurry():
    job = Job("woosim-s", pages=1, silent=True)
    assert (job.run(give_up_seconds=5), job.copies, job.first_data_seconds < 6) == (Outcome.UNCONFIRMED, [1], True)
