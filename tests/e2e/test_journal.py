"""A journal that does not match its job is never trusted."""

import os
import re
import signal

import pytest

from devtools.cupsd import wait_for
from tests.e2e.test_delivery import do, report, ticket_numbers
from tests.e2e.test_scheduler import make_newer, own_till  # noqa: F401
from tillroll.cups.backend.job_input import NOTHING_READ, JobInput
from tillroll.cups.backend.journal import Entry, Journal, job_facts
from tillroll.delivery.segments import Progress, Segments
from tillroll.emulator.device import Behaviour
from tillroll.job.settings import resolve
from tillroll.models import find

ALL, REST = [1, 2, 3, 4], [3, 4]


@pytest.fixture
def till(queue):
    return queue("woosim-dt380", "OnFault=Hold", "CutMedia=EndOfPage", behaviour=Behaviour(holds_data=False))


def run_until_held(till, start):
    """The paper ends in the third ticket."""
    do(till, "paper 110")
    job = start()
    assert till.cups.wait(job) == "held"
    assert ticket_numbers(till.device.take_paper()) == [1, 2, 3]
    do(till, "paper in")
    return job


def held(till, folder):
    (folder / "tickets.txt").write_text("\f".join(f"ticket {number}\n" + "-\n" * 8 for number in ALL))
    return run_until_held(till, lambda: till.submit(folder / "tickets.txt"))


def released(till, job, how="resume"):
    till.cups.run("lp", "-i", job, "-H", how)
    return ticket_numbers(till.finish(job))


@pytest.mark.parametrize("scheduler", ["as it is", "newer"])
def test_a_job_that_was_cancelled_while_held_restarts_whole(own_till, tmp_path, scheduler):  # noqa: F811
    if scheduler == "newer":
        make_newer(own_till.cups)
    job = held(own_till, tmp_path)
    own_till.cups.run("cancel", job)
    assert released(own_till, job, "restart") == ALL


@pytest.mark.parametrize(("cancelled_again", "wanted"), [(False, REST), (True, ALL)])
def test_a_restarted_job_has_a_journal_of_its_own(till, tmp_path, cancelled_again, wanted):
    job = held(till, tmp_path)
    till.cups.run("cancel", job)
    run_until_held(till, lambda: till.cups.run("lp", "-i", job, "-H", "restart") or job)
    if cancelled_again:
        till.cups.run("cancel", job)
    assert released(till, job, "restart" if cancelled_again else "resume") == wanted


@pytest.mark.parametrize(
    ("change", "wanted"),
    [(("-n", "2"), sorted(ALL * 2)), (("-o", "Darkness=2"), ALL), (("-o", "OnFault=Reprint"), REST)],
)
def test_a_held_job_whose_options_change(till, tmp_path, change, wanted):
    job = held(till, tmp_path)
    till.cups.run("lp", "-i", job, *change)
    assert sorted(released(till, job)) == wanted


def test_a_job_whose_backend_was_killed_restarts_whole_once_it_has_ended(till, tmp_path):
    (tmp_path / "tickets.txt").write_text("\f".join(f"ticket {number}\n" + "-\n" * 8 for number in ALL))
    do(till, "paper 110")
    job = till.submit(tmp_path / "tickets.txt", "-o", "OnFault=Reprint")
    wait_for(lambda: "media-empty" in report(till), "the end of the roll")
    os.kill(int(re.search(r"backend/tillroll \(PID (\d+)", till.cups.log(job))[1]), signal.SIGKILL)
    wait_for(lambda: till.cups.state(job) != "processing", "the scheduler to notice")
    till.cups.run("cancel", job, check=False)  # unless the scheduler has ended it
    assert list((till.cups.root / "cache").glob(f"tillroll-job-{job}urn*"))
    till.device.take_paper()
    do(till, "paper in")
    till.cups.run("cupsenable", till.name)
    assert released(till, job, "restart") == ALL


def test_a_held_job_whose_document_changes(till, tmp_path):
    job = held(till, tmp_path)
    (document,) = till.cups.root.rglob(f"d{job:05}-001")
    document.write_text(document.read_text().replace("ticket 1", "ticket 9"))
    assert released(till, job) == [9, 2, 3, 4]


@pytest.mark.parametrize(("pages", "wanted"), [(2, REST), (5, ALL)])
def test_a_journal_of_version_1_may_not_claim_more_pages_than_the_job_has(till, tmp_path, pages, wanted):
    job = held(till, tmp_path)
    (journal,) = (till.cups.root / "cache").glob(f"tillroll-job-{job}urn*")
    journal.write_text(f"{journal.read_text().split()[5]} {pages} 0\n")
    assert released(till, job) == wanted


def test_no_truncated_or_garbled_journal_skips_a_page(tmp_path, monkeypatch):
    monkeypatch.setenv("CUPS_CACHEDIR", str(tmp_path))
    facts = job_facts(resolve(find("escpos-80")), {}, "1")
    journal, entry = Journal("7", "urn:uuid:a", facts), Entry(Progress(2, 1), NOTHING_READ.plus(b"pages"))
    journal.keep(*entry)
    (path,) = tmp_path.iterdir()
    text = path.read_text()
    assert journal.read() == entry
    assert Journal("7", "urn:uuid:b", facts).read() == Entry()  # the number again, after the spool was cleared
    for index, char in enumerate(text):
        for damaged in (text[:index], text[:index] + ("3" if char != "3" else "4") + text[index + 1 :]):
            path.write_text(damaged)
            assert journal.read() == Entry()
    for damaged in (f"{facts.order} -1 0\n", f"{facts.order} 2 1", "\0" * 40):
        path.write_text(damaged)
        assert journal.read() == Entry()


@pytest.mark.parametrize(
    ("first", "copies", "pages", "fits"),
    [(b"a", 1, 2, True), (b"b", 1, 2, False), (b"a", 1, 3, False), (b"a", 2, 3, True), (b"a", 2, 5, False)],
)
def test_the_stream_must_begin_as_it_did_and_none_of_it_is_lost(tmp_path, first, copies, pages, fits):
    stream = b"\x1b@" + first + b"\n" * 70_000 + b"\x1b@z\n"
    (tmp_path / "job").write_bytes(stream)
    entry = Entry(Progress(pages), NOTHING_READ.plus(b"\x1b@a\n"))
    with open(tmp_path / "job", "rb") as file:
        source = JobInput(file, copies)
        assert entry.fits(source.preview(lambda: False), Segments(find("escpos-80"), raw=False)) is fits
        assert b"".join(iter(source.read, b"")) == stream
