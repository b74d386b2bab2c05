"""Answers to an earlier burst of checkpoints, which a slow line delivers after the page has been handed to it."""

import pytest

from benchmarks.verdict import printed_so_far
from devtools.printing import stream_of_pages
from tests.delivery.jobs import Job
from tillroll.delivery.outcome import Outcome

MODELS = ["star-tsp100", "star-mc-print3", "woosim-dt380", "escpos-80", "epson-tm-t20iii"]


def behind_an_adapter(model):
    """One page that the adapter and the kernel can hold whole, so its closing checkpoints leave at once."""
    job = Job(model, 1, serial=False, flow_control=True, baud=9600, speed_mm_s=30)
    job.simulation.adapter_bytes = 2048
    job.pages = [job.pages[0][: 40 * job.settings.model.dots // 8]]
    job.stream = stream_of_pages(model, job.pages, Graphics=job.settings.chosen["Graphics"])
    return job


def run_checked(job, tend=lambda: None):
    """Fails at the moment when a page is confirmed before this run has printed it."""
    before = printed_so_far(job.device).count(job.pages[0])

    def check():
        tend()
        if job.session.progress.pages:
            assert printed_so_far(job.device).count(job.pages[0]) > before

    return job.run(tend=check)


@pytest.mark.parametrize("model", MODELS)
def test_a_repeated_handshake_does_not_confirm_the_page_after_it(model):
    job = behind_an_adapter(model)
    job.do("brownout 35")
    assert (run_checked(job), job.copies, job.session.sender.reprints) == (Outcome.HELD, [0], 2)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("busy_seconds", [0.5, 2, 6, 20])
def test_a_printer_that_was_asked_many_times_confirms_each_page_after_it_and_prints_it_once(model, busy_seconds):
    job = behind_an_adapter(model)
    assert job.run() is Outcome.CONFIRMED
    job.do(f"busy {busy_seconds}")
    assert (run_checked(job), job.copies) == (Outcome.CONFIRMED, [2])


@pytest.mark.parametrize("model", MODELS)
def test_what_a_broken_link_left_in_the_printer_does_not_confirm_the_page_after_it(model):
    job = behind_an_adapter(model)
    job.do("cool 20 5")  # it stops with the page's end and its checkpoints in the buffer
    job.simulation.at(4, "link down", "cool 0 0")
    job.simulation.at(4.2, "link up")

    def check():
        if job.session.progress.pages:
            assert printed_so_far(job.device).count(job.pages[0]) == 2

    assert (job.run(tend=check), job.session.sender.reprints) == (Outcome.CONFIRMED, 1)


@pytest.mark.parametrize("model", MODELS)
def test_what_an_earlier_job_is_owed_does_not_confirm_a_page(model):
    job = behind_an_adapter(model)
    assert job.run() is Outcome.CONFIRMED
    job.do("busy 0.5")
    protocol = job.settings.model.driver.status_protocol()
    job.device.receive(protocol.before_checkpoint + protocol.checkpoint * 15, job.simulation.now)
    job.known = job.known._replace(owed_answers=15, unfinished_bytes=2600)
    assert (run_checked(job), job.copies) == (Outcome.CONFIRMED, [2])
