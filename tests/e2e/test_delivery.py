"""Faults, through a real cupsd."""

import json
import os
import re
import signal

import pytest
from PIL import Image

from devtools.cupsd import wait_for
from tests.support import RECEIPT_CODES, SAMPLES, black, ink_runs, printed, raster, scan, tillroll
from tillroll.cups.backend.journal import page_order
from tillroll.emulator.controls import control
from tillroll.emulator.device import Behaviour
from tillroll.emulator.server import PtyServer
from tillroll.job.settings import resolve
from tillroll.models import find

RECEIPT = SAMPLES / "browser-80mm.pdf"


def do(till, *controls):
    with till.server.lock:
        for line in controls:
            control(till.device, line)


def report(till):
    return till.cups.run("lpstat", "-l", "-p", till.name)


@pytest.mark.parametrize(
    ("fault", "mend", "reason"),
    [
        ("paper 60", "paper in", "media-empty"),
        ("cover open", "cover closed", "cover-open"),
        ("cutter jam", "cutter ok", "cutter-jam"),
        ("link down", "link up", "offline"),
    ],
)
def test_lpstat_gains_and_loses_the_reason_and_the_receipt_is_whole(queue, fault, mend, reason):
    till = queue("woosim-dt380", "Drawer=Before")
    do(till, fault)
    job = till.submit(RECEIPT)
    wait_for(lambda: reason in report(till), reason)
    assert till.cups.state(job) == "processing"
    do(till, mend)
    paper = till.finish(job)
    assert (scan(paper), len(paper.pulses)) == (RECEIPT_CODES, 1)
    assert "Alerts: none" in report(till)
    assert "enabled" in report(till)


@pytest.mark.parametrize("model", ["star-mc-print3", "star-tsp100"])
def test_a_star_in_its_own_language_runs_out_of_paper_and_gives_the_receipt_once(queue, model):
    till = queue(model)
    do(till, "paper 60")
    job = till.submit(RECEIPT)
    wait_for(lambda: "media-empty" in report(till), "the end of the roll")
    do(till, "paper in")
    paper, whole = till.finish(job), printed(model, RECEIPT).rows()
    (end,) = [cut.row for cut in paper.cuts[:-1]]
    assert (paper.rows().endswith(whole), scan(paper), end > 60 * 8) == (True, RECEIPT_CODES, True)
    assert "confirmed" in till.cups.log(job)


def test_low_paper_is_reported_and_stops_nothing(queue):
    till = queue()
    do(till, "paper low")
    assert scan(till.print(RECEIPT)) == RECEIPT_CODES
    assert "media-low" in report(till)


def test_power_loss_in_mid_job(queue):
    till = queue(behaviour=Behaviour(speed_mm_s=100))
    job = till.submit(RECEIPT)
    wait_for(lambda: till.device.paper.row > 100, "some print")
    do(till, "link down", "power", "speed 0")
    wait_for(lambda: "connecting-to-device" in report(till), "the backend to notice")
    do(till, "link up")
    assert scan(till.finish(job)) == RECEIPT_CODES


def test_cancel_and_then_a_clean_job(queue):
    till = queue(
        "woosim-dt380", "Graphics=PageMode", server=PtyServer, behaviour=Behaviour(baud=115200, buffer_bytes=4096)
    )
    job = till.submit(SAMPLES / "receipt-long.pdf")
    wait_for(lambda: till.device.paper.row, "some print")
    till.cups.run("cancel", job)
    paper = till.print(RECEIPT, "-o", "Graphics=Compressed")
    assert (till.cups.state(job), scan(paper), len(paper.cuts), paper.lines) == ("canceled", RECEIPT_CODES, 2, [])
    assert paper.row < 5000


def test_a_held_ticket_job_goes_on_where_it_stopped(queue):
    till = queue(
        "woosim-dt380", "OnFault=Hold", "CutMedia=EndOfPage", "Drawer=Before", behaviour=Behaviour(holds_data=False)
    )
    do(till, "paper 45")
    job = till.submit(SAMPLES / "labels-72x40mm.pdf")
    assert till.cups.wait(job) == "held"
    assert scan(till.device.take_paper()) == {"L00001"}
    do(till, "paper in")
    till.cups.run("lp", "-i", job, "-H", "resume")
    paper = till.finish(job)
    assert (scan(paper), paper.pulses) == ({"L00002", "L00003"}, [])


@pytest.mark.parametrize("fault", ["link down", "paper out"])
def test_a_class_moves_the_job_to_the_printer_that_works(queue, cups, fault):
    broken, working = queue(), queue("escpos-80")
    name = f"class-{broken.name}"
    for till in (broken, working):
        cups.run("lpadmin", "-p", till.name, "-c", name)
    cups.run("lpadmin", "-p", name, "-E")
    do(broken, fault)
    jobs = []
    for _ in range(2):  # a class takes its members in turn, so one of these meets the broken printer
        jobs.append(cups.submit(name, RECEIPT))
        assert scan(working.finish(jobs[-1])) == RECEIPT_CODES
    assert any("trying the next printer" in cups.log(job) for job in jobs)
    assert "enabled" in report(broken)


def test_two_hundred_jobs_arrive_whole_and_in_order(queue, tmp_path):
    till = queue(behaviour=Behaviour(buffer_bytes=4096))
    till.cups.run("cupsdisable", till.name)
    jobs = []
    for rows in range(1, 201):
        (tmp_path / "job").write_bytes(raster(black(576, rows)))
        jobs.append(till.submit(tmp_path / "job"))
    till.cups.run("cupsenable", till.name)
    till.cups.wait(jobs[-1], 600)
    paper = till.finish(jobs[-1])
    assert ([bottom - top for top, bottom in ink_runs(paper)], len(paper.cuts)) == (list(range(1, 201)), 200)


def test_lp_raw_passes_unknown_commands(queue, tmp_path):
    data = b"\x1b@known\n\x1b\x01\x02\x1dV\x01\x1b@more\n"
    (tmp_path / "job").write_bytes(data)
    till = queue()
    assert till.cups.wait(till.submit(tmp_path / "job", "-o", "raw")) == "completed"
    assert data in till.server.received


def test_lpinfo_offers_the_backend(cups):
    assert "network tillroll" in cups.run("lpinfo", "-v")


@pytest.mark.parametrize("route", ["queue", "device"])
def test_the_command_line_reaches_the_printer(queue, route, tmp_path):
    till = queue("woosim-dt382")
    target = ["-d", till.name] if route == "queue" else ["--device", till.server.uri, "-m", "woosim-dt382"]

    def run(*words):
        result = tillroll(*words, *target, "--json", env=till.cups.env)
        assert b"Traceback" not in result.stderr
        return result.returncode, json.loads(result.stdout or "null")

    for words in (
        ["print", RECEIPT],
        ["cut", "-o", "CutType=Full"],
        ["drawer"],
        ["feed", "10"],
        ["mark", "--offset", "2"],
        ["mark"],
    ):
        assert run(*words)[0] == 0, words
    paper = till.device.paper
    assert (scan(paper), [cut.partial for cut in paper.cuts], len(paper.pulses)) == (RECEIPT_CODES, [True, False], 1)
    assert (paper.marks[0] - paper.pulses[0].row, till.device.errors) == (80 + 96 + 16, [])
    assert run("feed", "9999") == (1, None)
    assert run("status")[1].items() >= {"ready": True, "paper": "ok", "cutter": "ok"}.items()
    do(till, "paper out")
    status, facts = run("status")
    assert (status, facts["paper"], facts["name"]) == (1, "out", "DT382(RX)" if route == "device" else None)


def test_the_self_test_page(queue, tmp_path):
    (tmp_path / "job").write_text("#CUPS-COMMAND\nPrintSelfTestPage\n")
    paper = queue("woosim-dt380", "Drawer=After").print(tmp_path / "job")
    assert (scan(paper), len(paper.cuts), paper.pulses) == ({"4821"}, 1, [])
    ruler = next(top for top, bottom in ink_runs(paper) if bottom - top == 72)
    assert paper.image().crop((0, ruler, 576, ruler + 1)).tobytes() == Image.new("1", (576, 1)).tobytes()


def test_a_command_job_may_end_as_it_likes(queue, tmp_path):
    (tmp_path / "job").write_text("#CUPS-COMMAND\nPrintSelfTestPage\nFeed 5\n")
    paper = queue().print(tmp_path / "job")
    assert paper.row - paper.cuts[0].row == 96 + 40


@pytest.fixture
def tickets(tmp_path):
    (tmp_path / "tickets.txt").write_text("\f".join(f"ticket {number}\n" + "-\n" * 8 for number in range(1, 5)))
    return tmp_path / "tickets.txt"


def ticket_numbers(paper):
    return [int(line[-1]) for line in paper.lines if line.startswith("ticket")]


@pytest.mark.parametrize("event", ["restart", "pause", "change", "cancel"])
def test_a_job_that_cups_starts_again_repeats_nothing_unless_it_was_cancelled(queue, cups, tickets, event):
    till = queue("woosim-dt380", "Drawer=Before", "CutMedia=EndOfPage", behaviour=Behaviour(holds_data=False))
    do(till, "paper 110")
    job = till.submit(tickets)
    wait_for(lambda: "media-empty" in report(till), "the end of the roll")
    if event == "restart":
        cups.stop()
        cups.start()
    elif event == "change":
        cups.run("lpadmin", "-p", till.name, "-v", till.server.uri + "?status=required")
    elif event == "pause":
        cups.run("lp", "-i", job, "-H", "hold")
        wait_for(lambda: "exited" in cups.log(job).rpartition("backend/tillroll)")[2], "the backend")
        cups.run("lp", "-i", job, "-H", "resume")
    else:
        cups.run("cancel", job)
        wait_for(lambda: "is idle" in report(till), "the backend")
        cups.run("lp", "-i", job, "-H", "restart")
    do(till, "paper in")
    paper = till.finish(job)
    wanted = ([1, 2, 3, 1, 2, 3, 4], 2) if event == "cancel" else ([1, 2, 3, 3, 4], 1)
    assert (ticket_numbers(paper), len(paper.pulses)) == wanted
    assert list((cups.root / "cache").glob(f"tillroll-job-{job}urn*")) == []


def test_a_printer_that_takes_pages_in_another_order_prints_them_all():
    upright, turned = (page_order(resolve(find("woosim-dt380"), options)) for options in ({}, {"Rotate": 180}))
    assert upright == page_order(resolve(find("escpos-58"), {"Feed": 30})) != turned


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_job_whose_filter_is_killed_is_not_complete(queue, cups, how):
    till = queue()
    do(till, "paper out")
    job = till.submit(RECEIPT, "-n", "40", "-o", "Trim=None")
    pid = int(wait_for(lambda: re.search(r"pdftotillroll \(PID (\d+)", cups.log(job)), "the filter")[1])
    wait_for(lambda: "Prepared page 1" in cups.log(job), "some output")  # the rest cannot fit in the pipe
    os.kill(pid, how)
    do(till, "paper in")
    assert (cups.wait(job), "ended early" in cups.log(job)) == ("canceled", True)


def test_a_job_of_several_files_is_whole_and_opens_the_drawer_once(queue, tickets, tmp_path):
    (tmp_path / "commands").write_bytes(b"\x1b@ticket 9\n")
    till = queue("woosim-dt380", "Drawer=After")
    paper = till.print(tmp_path / "commands", tickets, tickets)
    assert (ticket_numbers(paper), len(paper.pulses)) == ([1, 2, 3, 4, 1, 2, 3, 4, 9], 1)


def test_status_through_a_queue_knows_a_printer_that_has_gone_silent(queue):
    till = queue(query="?status=required")
    do(till, "silent on")
    result = tillroll("status", "-d", till.name, "--json", env=till.cups.env)
    assert (result.returncode, json.loads(result.stdout)["answers"]) == (1, False)
