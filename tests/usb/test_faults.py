"""Faults in a job over USB. The guest runs no udev, so nothing tells libusb that a printer has come back."""

import pytest

from tests.usb.jobs import (
    USB,
    add_printer,
    assert_a_torn_receipt_and_a_whole_one,
    assert_one_receipt,
    changes,
    confirmed,
    start_job,
)

pytestmark = pytest.mark.usb


def test_paper_out_in_mid_job(bench):
    printer = add_printer(bench)
    bench.control(printer, "paper 60")
    job = start_job(bench, f"{USB}?serial=A1")
    bench.wait_for_message(job, "+media-empty")
    bench.control(printer, "paper in")
    assert changes(confirmed(bench, job), "media-empty") == "+-"
    assert_a_torn_receipt_and_a_whole_one(bench, printer)


@pytest.mark.parametrize("meanwhile", [[], ["power"]], ids=["cable", "power"])
def test_unplugged_in_mid_job(bench, meanwhile):
    printer = add_printer(bench)
    bench.control(printer, "speed 5")  # so that the job cannot end before the plug is out
    job = start_job(bench, f"{USB}?serial=A1")
    bench.wait_for_print(printer)
    bench.unplug(printer)
    bench.wait_for_message(job, "is plugged in; the job is waiting")
    bench.control(printer, "speed 0", *meanwhile)
    bench.replug(printer)
    assert changes(confirmed(bench, job), "offline-report") == "+-"
    assert_a_torn_receipt_and_a_whole_one(bench, printer)
    assert bench.driver(printer) == "usblp"


def test_a_job_waits_for_its_own_printer_to_be_plugged_in(bench):
    other = add_printer(bench, "B2")
    job = start_job(bench, f"{USB}?serial=A1")
    bench.wait_for_message(job, "is plugged in; the job is waiting")
    printer = add_printer(bench, "A1")
    confirmed(bench, job)
    assert_one_receipt(bench, printer)
    assert bench.bytes_received(other) == 0


def test_a_job_waits_while_another_has_the_printer(bench):
    printer = add_printer(bench)
    bench.control(printer, "paper out")
    first = start_job(bench, USB)
    bench.wait_for_message(first, "+media-empty")
    second = start_job(bench, USB)
    bench.wait_for_message(second, "busy; the job is waiting")
    bench.control(printer, "paper in")
    confirmed(bench, first)
    confirmed(bench, second)
    paper, errors = bench.take_paper(printer)
    assert (len(paper.cuts), errors, bench.driver(printer)) == (2, [], "usblp")
