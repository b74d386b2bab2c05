"""Every receipt exactly once: pauses, limits, what a queue remembers, silent printers, cancels and the drawer."""

import struct

import pytest

from tests.delivery.jobs import TILL, Job
from tillroll.delivery.capabilities import Capabilities
from tillroll.delivery.outcome import Outcome
from tillroll.delivery.session import Session
from tillroll.delivery.states import TRANSITIONS, State

EPSON = "epson-tm-t20iii"
CONFIRMING = [TILL, "escpos-80", EPSON]
NETWORK = {"serial": False, "flow_control": True, "baud": 1_000_000}
USB = {"serial": False, "link": "usb", "flow_control": True, "baud": 0}
LINKS = pytest.mark.parametrize("link", [{}, NETWORK, USB], ids=["serial", "tcp", "usb"])


def raw_picture(rows, spelt=b""):
    return b"\x1dv0\0" + struct.pack("<HH", 64, rows) + (b"\xff" + spelt).ljust(64, b"\1") * rows


def test_every_state_can_be_reached_and_left():
    assert {state for moves in TRANSITIONS.values() for state in moves.values()} == set(State) == set(TRANSITIONS)
    assert all(callable(getattr(Session, f"_{state.name.lower()}")) for state in State)


@LINKS
@pytest.mark.parametrize("model", CONFIRMING)
@pytest.mark.parametrize("seconds", [0.2, 2, 40])
@pytest.mark.parametrize("pause", ["cover", "button", "cooling"])
def test_a_pause_is_not_a_loss(model, link, pause, seconds):
    job = Job(model, 1, mute_when_open=model == EPSON, **link)
    if pause == "cooling":
        job.do(f"cool 100 {seconds}")
    else:
        job.simulation.at(0.4, "cover open" if pause == "cover" else "button down")
        job.simulation.at(0.4 + seconds, "cover closed", "button up")
    assert (job.run(), job.copies, job.session.sender.reprints, len(job.device.paper.cuts)) == (
        Outcome.CONFIRMED,
        [1],
        0,
        1,
    )


def test_a_printer_that_discards_in_a_short_fault_gets_the_page_again():
    job = Job(pages=1, holds_data=False)
    job.simulation.at(0.4, "cover open")
    job.simulation.at(0.6, "cover closed")
    assert (job.run(), job.copies, job.beginnings) == (Outcome.CONFIRMED, [1], [2])


@pytest.mark.parametrize(("holds", "beginnings"), [(True, [1]), (False, [2])])
def test_continue_reprints_only_what_the_printer_lost(holds, beginnings):
    job = Job(pages=1, options={"OnFault": "Continue"}, holds_data=holds)
    job.do("paper 10")
    assert (job.run(), job.copies, job.beginnings) == (Outcome.CONFIRMED, [1], beginnings)


def test_a_roll_that_ends_after_the_last_ink_repeats_nothing():
    job = Job(pages=1)
    job.device.load_paper(len(job.pages[0]) / 576 + 5)
    assert (job.run(), job.beginnings, len(job.device.paper.cuts)) == (Outcome.CONFIRMED, [1], 1)


@LINKS
def test_no_page_is_tried_more_than_three_times(link):
    job = Job("escpos-80", 1, **link)
    job.do("brownout 140")
    assert (job.run(), job.beginnings, "3 times" in job.session.reason) == (Outcome.HELD, [3], True)


@pytest.mark.parametrize("link", [{}, NETWORK], ids=["serial", "tcp"])
@pytest.mark.parametrize("spelt", [b"\x10\x04\x01", b"\x10\x04\x04"])
@pytest.mark.parametrize("model", ["escpos-80", EPSON])
def test_requests_that_a_raw_picture_spells_confuse_nothing(model, spelt, link):
    job = Job(model, **link)
    assert (job.run(raw_picture(800, spelt), raw=True), job.device.paper.row) == (Outcome.CONFIRMED, 800)
    assert (job.seen, job.simulation.finished_at >= 800 / 400, len(job.session.monitor.back_channel)) == (
        [set()],
        True,
        800,
    )


@pytest.mark.parametrize("model", CONFIRMING)
def test_a_printer_known_to_confirm_is_waited_for_when_busy(model):
    job = Job(model, 1)
    job.run()
    job.do("busy 25")
    assert (job.run(), job.copies, job.device.dropped_bytes) == (Outcome.CONFIRMED, [2], 0)


def test_an_epson_confirms_by_number_and_a_clone_in_its_place_by_count():
    job = Job(EPSON, 1)
    assert (job.run(), job.known.numbers, b"\x1d(H" in job.simulation.sent) == (Outcome.CONFIRMED, True, True)
    job.device.engine.response_function = lambda data: b""
    assert (job.run(), job.known.numbers, job.copies) == (Outcome.CONFIRMED, False, [2])


@pytest.mark.parametrize("habit", ["silent on", "clone prints", "clone ignores"])
def test_only_the_first_job_pays_for_finding_out(habit):
    job = Job("escpos-80", 1)
    job.do(habit)
    assert (job.run(), job.first_data_seconds > 1.5) == (Outcome.UNCONFIRMED, True)
    job.known = job.known._replace(ask_again=True)
    assert (job.run(b"Hello\n", raw=True), job.first_data_seconds < 0.2) == (Outcome.UNCONFIRMED, True)
    assert (job.device.paper.lines, job.copies) == (["Hello"], [1])


@pytest.mark.parametrize("known", [Capabilities(False, False), Capabilities(True, False, ask_again=True)])
def test_a_printer_that_has_begun_to_answer_is_noticed_at_no_cost(known):
    job = Job("escpos-80", 1)
    job.known = known
    assert (job.run(), job.first_data_seconds < 0.2, job.run()) == (Outcome.UNCONFIRMED, True, Outcome.CONFIRMED)


@pytest.mark.parametrize(("two_way", "status"), [(False, "required"), (True, "off")])
def test_a_one_way_link_or_status_off_asks_nothing(two_way, status):
    job = Job("escpos-80", 1, two_way=two_way, **USB)
    assert (job.run(query={"status": status}), job.simulation.sent == job.stream) == (Outcome.UNCONFIRMED, True)


def test_no_data_follows_a_first_answer_that_was_a_fault():
    job = Job("escpos-80", 1, mute_when_open=True)
    job.do("paper out")
    job.simulation.at(0.03, "cover open")
    job.simulation.mend_seconds = 30
    assert (job.run(), job.first_data_seconds > 30, job.copies) == (Outcome.CONFIRMED, True, [1])


@pytest.mark.parametrize(("motor", "query"), [(30, {}), (10, {"speed": "10"})])
@pytest.mark.parametrize("raw", [False, True])
def test_a_silent_printer_is_paced_by_its_paper_and_keeps_its_tail(motor, query, raw):
    job = Job("escpos-80", silent=True, drops_on_close=True, speed_mm_s=motor)
    assert job.run(raw_picture(900) if raw else None, raw=raw, query=query) is Outcome.UNCONFIRMED
    assert (job.device.dropped_bytes, job.device.paper.row == 900 if raw else job.copies == [1, 1, 1]) == (0, True)


@LINKS
def test_a_cancel_finishes_a_raw_jobs_long_command(link):
    job = Job("escpos-80", 1, **link)
    outcome = job.run(raw_picture(900) * 3, raw=True, tend=lambda: job.simulation.now > 0.5 and job.session.cancel())
    assert (outcome, job.device.paper.row < 2000, len(job.device.paper.cuts)) == (Outcome.CANCELLED, True, 1)
    assert (job.run(), job.copies, job.device.errors, job.device.paper.lines) == (Outcome.CONFIRMED, [1], [], [])


@pytest.mark.parametrize("silent", [False, True])
def test_a_command_that_a_cancel_could_not_finish_is_ended_by_the_next_job(silent):
    job = Job(pages=1, options={"Graphics": "Compressed"}, flow_control=True, skips_bad_tokens=True, silent=silent)
    job.known = Capabilities(not silent, not silent)
    job.simulation.at(0.15, "xoff on")
    job.simulation.at(60, "xoff off")

    def cancel_and_flush():
        if job.simulation.now > 1:
            job.session.cancel()
        if job.session.outcome and job.simulation.now > 20:
            job.simulation.in_flight.clear()

    assert (job.run(tend=cancel_and_flush), job.device._parser.waiting > 0) == (Outcome.CANCELLED, True)
    job.run()
    assert (job.copies, job.device.paper.lines) == ([1], [])


@pytest.mark.parametrize(("age", "fault", "pulses"), [(100, 0, 1), (130, 0, 0), (0, 100, 1), (0, 130, 0)])
def test_a_late_pulse_is_left_out(age, fault, pulses):
    job = Job(pages=1, options={"Drawer": "After"})
    job.do("paper out")
    job.simulation.mend_seconds = fault
    assert (job.run(age_seconds=age), job.copies) == (Outcome.CONFIRMED, [1])
    assert (len(job.device.paper.pulses), job.session.sender.late_pulses) == (pulses, 1 - pulses)


def test_a_real_time_pulse_goes_with_no_paper():
    job = Job("escpos-80")
    job.do("paper out")
    job.run(b"\x10\x14\x01\x00\x01", raw=True)
    assert (len(job.device.paper.pulses), job.simulation.finished_at < 0.5) == (1, True)


@pytest.mark.parametrize("link", [{"flow_control": True}, NETWORK, USB], ids=["serial", "tcp", "usb"])
@pytest.mark.parametrize("at", [0, 0.3])
def test_status_and_failover_go_on_while_a_write_is_blocked(link, at):
    job = Job("escpos-80", **link)
    job.simulation.at(at, "xoff on")
    job.simulation.at(100, "xoff off")
    assert (job.run(give_up_seconds=3), job.simulation.finished_at < 15, job.seen[-1]) == (
        Outcome.GAVE_UP,
        True,
        {"offline"},
    )


def test_polls_that_wait_on_a_slow_line_do_not_hold_up_the_reckoning():
    job = Job("escpos-80", baud=1200, clone="ignores")
    job.known = Capabilities(True, False)
    assert (job.run(b"\x1dVB\0", raw=True), job.simulation.finished_at < 3) == (Outcome.UNCONFIRMED, True)


@pytest.mark.parametrize("model", ["woosim-dt380", "escpos-80"])
def test_a_machine_too_busy_to_listen_does_not_take_its_printer_for_silent(model):
    job, stalls = Job(model, pages=1), [2.0] * 3
    job.do("paper out")
    job.simulation.at(10, "paper in")
    outcome = job.run(tend=lambda: job.simulation.sent and stalls and job.simulation.sleep(stalls.pop()))
    assert (outcome, job.copies) == (Outcome.CONFIRMED, [1])
