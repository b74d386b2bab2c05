"""Jobs and status requests over USB."""

import json
import signal

import pytest

from tests.usb.gadget import VENDOR
from tests.usb.jobs import MODEL, TILLROLL, USB, add_printer, assert_one_receipt, confirmed, start_job

pytestmark = pytest.mark.usb


def test_the_backend_prints_dot_for_dot_and_the_printer_confirms(bench):
    printer = add_printer(bench)
    confirmed(bench, start_job(bench, f"{USB}?serial=A1"))
    assert_one_receipt(bench, printer)


def test_an_escpos_printer_with_a_small_buffer(bench):
    printer = bench.add_usb("escpos-80", serial="E1", ids="1d6b:0104", device_id="MDL:POS-80;")
    bench.control(printer, "buffer 1024", "speed 100")
    confirmed(bench, start_job(bench, "tillroll://usb/1d6b:0104", "escpos-80"))
    assert_one_receipt(bench, printer, "escpos-80")


def test_a_vendor_class_interface(bench):
    printer = add_printer(bench, function=VENDOR)
    confirmed(bench, start_job(bench, f"{USB}?serial=A1"))
    assert_one_receipt(bench, printer)


@pytest.mark.parametrize("ending", ["completed", "cancelled"])
def test_usblp_is_detached_for_the_job_and_restored(bench, ending):
    printer = add_printer(bench)
    before = bench.driver(printer)
    bench.control(printer, "paper 30")  # keeps the job open while we look
    job = start_job(bench, USB)
    bench.wait_for_message(job, "+media-empty")
    during = bench.driver(printer)
    if ending == "completed":
        bench.control(printer, "paper in")
    else:
        bench.signal(job, signal.SIGTERM)
    assert bench.finish(job).returncode == 0
    assert (before, during, bench.driver(printer)) == ("usblp", "usbfs", "usblp")


@pytest.mark.parametrize(("paper", "exit_status", "shown"), [("in", 0, "ok"), ("out", 1, "out")])
def test_status_gives_the_paper_and_the_name(bench, paper, exit_status, shown):
    printer = add_printer(bench)
    bench.control(printer, f"paper {paper}")
    result = bench.run([*TILLROLL, "status", "--device", f"{USB}?serial=A1", "-m", MODEL, "--json"])
    facts = json.loads(result.stdout)
    assert (result.returncode, facts["paper"], facts["name"]) == (exit_status, shown, "DT380(RX)")
    assert bench.driver(printer) == "usblp"
