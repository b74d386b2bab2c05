"""What the scheduler does to a job that waits, fails or is signalled, and what newer ones keep from us."""

import os
import re
import signal
import time

import pytest

from devtools.cupsd import Cupsd, wait_for
from tests.conftest import Queue
from tests.e2e.test_delivery import do, report, ticket_numbers
from tests.support import SAMPLES, black, ink_runs, raster, tillroll
from tillroll.emulator.device import Behaviour, Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find

# We have no CUPS 2.4.20, so these stand between a real scheduler and our programs, and take away what it does.
NEWER_BACKEND = """#!/usr/bin/env python3
import re, sys
from tillroll.cups import backend, invocation
from tillroll.cups.backend import spool
if len(sys.argv) > 5:
    def age():
        return spool.job_age_seconds(invocation.Invocation.from_arguments(sys.argv))
    given = age()
    sys.argv[5] = re.sub(r"(job-uuid|time-at-[a-z]+)=\\S*", "", sys.argv[5])
    print(f"DEBUG: ages {given} {age()}", file=sys.stderr, flush=True)
raise SystemExit(backend.main())
"""
NEWER_FILTER = """#!/usr/bin/env python3
import sys
from tillroll.cups.filters import raster
sys.argv[4] = "1"
raise SystemExit(raster())
"""


def make_newer(cups):
    (cups.root / "bin/backend/tillroll").write_text(NEWER_BACKEND)
    (cups.root / "bin/filter/rastertotillroll").write_text(NEWER_FILTER)


@pytest.fixture
def own_till():
    """With a scheduler of its own."""
    with Cupsd() as cups, TcpServer(Device(find("woosim-dt380"), Behaviour(holds_data=False))) as server:
        yield Queue(cups, server, ("OnFault=Hold", "CutMedia=EndOfPage", "Drawer=Before"), "")


def tickets(folder, *numbers):
    path = folder / f"tickets{numbers[0]}.txt"
    path.write_text("\f".join(f"ticket {number}\n" + "-\n" * 8 for number in numbers))
    return path


def held_at_the_third_ticket(till, folder):
    do(till, "paper 110")
    job = till.submit(tickets(folder, 1, 2, 3, 4))
    assert till.cups.wait(job) == "held"
    return job


@pytest.fixture
def files(tmp_path):
    """The second is more than the backend and its pipe hold, so the third has not begun when a fault comes."""
    filler = tmp_path / "filler"
    filler.write_bytes(b"\x1b@" + b"\x1bE\x00" * 70_000 + b"ticket 5\n")
    return tickets(tmp_path, 1, 2, 3, 4), filler, tickets(tmp_path, 6)


def submit_all(cups, name, files):
    return cups.submit(name, files[-1], *files[:-1])


def backend_pids(cups, job):
    return list(map(int, re.findall(r"Started backend .*\(PID (\d+)", cups.log(job))))


def test_several_files_survive_a_hold(queue, cups, files):
    till = queue("woosim-dt380", "OnFault=Hold", "CutMedia=EndOfPage", behaviour=Behaviour(holds_data=False))
    do(till, "paper 110")
    job = submit_all(cups, till.name, files)
    assert cups.wait(job) == "held"
    do(till, "paper in")
    cups.run("lp", "-i", job, "-H", "resume")
    assert ticket_numbers(till.finish(job)) == [1, 2, 3, 3, 4, 5, 6]


@pytest.mark.parametrize("fault", ["link down", "bad uri"])
def test_several_files_survive_failover(queue, cups, files, fault):
    broken, working = queue(), queue()
    name = f"class-{broken.name}"
    for till in (broken, working):
        cups.run("lpadmin", "-p", till.name, "-c", name)
    cups.run("lpadmin", "-p", name, "-E")
    do(broken, "link down")
    if fault == "bad uri":
        cups.run("lpadmin", "-p", broken.name, "-v", "tillroll://nonsense/x")
    cups.run("cupsdisable", working.name)
    job = submit_all(cups, name, files)
    wait_for(lambda: backend_pids(cups, job), "the first try")
    cups.run("cupsenable", working.name)
    assert ticket_numbers(working.finish(job)) == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("event", ["signal", "pause"])
@pytest.mark.parametrize("count", [1, 3])
def test_a_sigterm_that_is_no_cancel_loses_nothing(queue, cups, files, event, count):
    till = queue()
    do(till, "paper out")
    job = submit_all(cups, till.name, files[:count])
    wait_for(lambda: "media-empty" in report(till), "the fault")
    if event == "signal":
        os.kill(backend_pids(cups, job)[0], signal.SIGTERM)
    else:
        cups.run("lp", "-i", job, "-H", "hold")
        wait_for(lambda: "will go on" in cups.log(job), "the backend")
        cups.run("lp", "-i", job, "-H", "resume")
    wait_for(lambda: len(backend_pids(cups, job)) == 2, "another try", 25)
    do(till, "paper in")
    assert ticket_numbers(till.finish(job)) == [1, 2, 3, 4, 5, 6][: 4 if count == 1 else 6]


def test_a_bad_uri_in_a_class_is_tried_at_a_walk(queue, cups):
    till = queue()
    cups.run("lpadmin", "-p", till.name, "-c", f"class-{till.name}", "-v", "tillroll://nonsense/x")
    cups.run("lpadmin", "-p", f"class-{till.name}", "-E")
    job = cups.submit(f"class-{till.name}", SAMPLES / "receipt.txt")
    wait_for(lambda: "not a device URI" in cups.log(job), "the error")
    time.sleep(2)
    assert len(backend_pids(cups, job)) == 1
    cups.run("lpadmin", "-p", till.name, "-v", till.server.uri)
    assert till.finish(job).lines


def test_a_page_count_does_not_hide_the_fault(queue, cups):
    till = queue()
    do(till, "link down")
    job = till.submit(SAMPLES / "receipt-80mm.pdf")
    wait_for(lambda: "Prepared page 1" in cups.log(job) and "is waiting" in cups.log(job), "both")
    assert "the job is waiting" in cups.job(job)["job-printer-state-message"]
    assert 'message to "Prepared' not in cups.log(job)


@pytest.mark.parametrize("upgraded", ["before", "while held"])
def test_the_journal_needs_no_uuid(own_till, tmp_path, upgraded):
    till, cups = own_till, own_till.cups
    if upgraded == "before":
        make_newer(cups)
    job = held_at_the_third_ticket(till, tmp_path)
    make_newer(cups)
    do(till, "paper in")
    cups.run("lp", "-i", job, "-H", "resume")
    paper = till.finish(job)
    assert (ticket_numbers(paper), len(paper.pulses)) == ([1, 2, 3, 3, 4], 1)
    assert list((cups.root / "cache").glob("tillroll-job-*")) == []


@pytest.mark.parametrize("upgraded", ["before", "between"])
def test_a_job_with_a_used_number_is_another_job(own_till, tmp_path, upgraded):
    till, cups = own_till, own_till.cups
    if upgraded == "before":
        make_newer(cups)
    job = held_at_the_third_ticket(till, tmp_path)
    cups.stop()
    for path in (*(cups.root / "spool").glob("[cd]0*"), *(cups.root / "cache").glob("job.cache*")):
        path.unlink()
    make_newer(cups)
    cups.start()
    do(till, "paper in")
    till.device.take_paper()
    assert till.submit(tickets(tmp_path, 1, 2, 3, 4)) == job
    assert ticket_numbers(till.finish(job)) == [1, 2, 3, 4]


def test_a_job_knows_its_age_from_the_options_and_from_the_spool(own_till):
    till, cups = own_till, own_till.cups
    make_newer(cups)
    job = till.submit(SAMPLES / "receipt.txt", "-H", "hold")
    os.utime(cups.root / f"spool/d{job:05}-001", (time.time() - 1000,) * 2)
    time.sleep(1)
    cups.run("lp", "-i", job, "-H", "resume")
    till.finish(job)
    given, spooled = map(float, re.search(r"ages (\S+) (\S+)", cups.log(job)).groups())
    assert (1 <= given < 500, 1001 <= spooled < 1500) == (True, True)


def test_pwg_copies_are_made_once_when_the_scheduler_says_one(own_till, tmp_path):
    make_newer(own_till.cups)
    for in_file, in_header, wanted in (
        ([10], 1, [10, 10]),
        ([10], 2, [10, 10]),
        ([10, 20], 1, [10, 10, 20, 20]),
        ([10, 20, 10, 20], 1, [10, 10, 20, 20]),
        ([10, 10, 20, 20], 1, [10, 10, 20, 20]),
    ):
        pages = (raster(black(576, rows), version=2, order=">", copies=in_header) for rows in in_file)
        (tmp_path / "job").write_bytes(b"RaS2" + b"".join(b"PwgRaster" + page[13:] for page in pages))
        paper = own_till.print(tmp_path / "job", "-n", "2")
        assert sorted(end - first for first, end in ink_runs(paper)) == wanted, in_file


@pytest.mark.parametrize("obstacle", ["link down", "another job", "stopped queue", "device"])
def test_a_drawer_that_cannot_open_now_never_does(queue, cups, obstacle):
    till = queue()
    if obstacle == "stopped queue":
        cups.run("cupsdisable", till.name)
    else:
        do(till, "link down")
    ahead = [till.submit(SAMPLES / "receipt.txt")] if obstacle == "another job" else []
    target = ["--device", till.server.uri, "-m", "woosim-dt380"] if obstacle == "device" else ["-d", till.name]
    result = tillroll("drawer", *target, env=cups.env)
    assert (result.returncode, b"Traceback" in result.stderr) == (1, False)
    assert len(cups.run("lpstat", "-o", till.name).splitlines()) == len(ahead)
    do(till, "link up")
    cups.run("cupsenable", till.name)
    assert till.print(SAMPLES / "receipt.txt").pulses == []
