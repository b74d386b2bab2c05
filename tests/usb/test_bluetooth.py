"""Jobs over the kernel's RFCOMM, between two emulated controllers with no pairing."""

import pytest

from tests.support import said
from tests.usb.jobs import MODEL, assert_a_torn_receipt_and_a_whole_one, assert_one_receipt, confirmed, start_job

pytestmark = pytest.mark.usb


def test_the_backend_prints_dot_for_dot_and_the_printer_confirms(bench):
    printer = bench.add_bluetooth(MODEL, channel=1)
    confirmed(bench, start_job(bench, f"tillroll://bluetooth/{printer}"))
    assert_one_receipt(bench, printer)


def test_an_unconfirmed_job_on_another_channel_arrives_whole(bench):
    printer = bench.add_bluetooth(MODEL, channel=3)
    result = bench.finish(start_job(bench, f"tillroll://bluetooth/{printer}?channel=3&status=off"))
    assert (result.returncode, "does not confirm" in said(result, "WARNING")[0]) == (0, True)
    assert_one_receipt(bench, printer)


def test_the_printer_hangs_up_in_mid_job(bench):
    printer = bench.add_bluetooth(MODEL, channel=1)
    bench.control(printer, "speed 5")
    job = start_job(bench, f"tillroll://bluetooth/{printer}")
    bench.wait_for_print(printer)
    bench.control(printer, "link down")
    bench.wait_for_message(job, "the job is waiting")
    bench.control(printer, "speed 0", "link up")
    confirmed(bench, job)
    assert_a_torn_receipt_and_a_whole_one(bench, printer)
