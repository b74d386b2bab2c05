"""What the tests print in the guest, and how they judge it."""

import functools

from devtools.cupsd import ROOT
from tests.support import RECEIPT_CODES, SAMPLES, convert, said, scan
from tillroll.cups.invocation import STREAM_TYPE
from tillroll.emulator import render
from tillroll.models import find

MODEL, DEVICE_ID = "woosim-dt380", "MFG:Woosim;CMD:ESC/POS;MDL:WSP-DT380;CLS:PRINTER;"
USB = "tillroll://usb/2a92:0001"
BACKEND, TILLROLL = [str(ROOT / "backend/tillroll")], ["python3", "-m", "tillroll"]


@functools.cache
def receipt(model=MODEL):
    return convert(model, SAMPLES / "browser-80mm.pdf")


def add_printer(bench, serial="A1", **descriptors):
    return bench.add_usb(MODEL, **{"serial": serial, "device_id": DEVICE_ID} | descriptors)


def start_job(bench, uri, model=MODEL):
    argv = [*BACKEND, "1", "user", "title", "1", ""]
    env = {"DEVICE_URI": uri, "PPD": str(ROOT / f"ppd/{model}.ppd"), "FINAL_CONTENT_TYPE": STREAM_TYPE}
    return bench.start(argv, receipt(model), **env)


def confirmed(bench, job):
    result = bench.finish(job)
    assert (result.returncode, said(result, "INFO")[-1:]) == (0, ["The printer confirmed the job"])
    return result


def changes(result, reason):
    """The signs with which the backend set and cleared a printer-state reason, from its first setting on."""
    return "".join(line[0] for line in said(result, "STATE") if reason in line[1:].split(",")).lstrip("-")


def assert_one_receipt(bench, printer, model=MODEL):
    paper, errors = bench.take_paper(printer)
    wanted = render(find(model), receipt(model))
    assert (errors, paper.cuts, scan(paper)) == ([], wanted.cuts, RECEIPT_CODES)
    assert paper.rows() == wanted.rows()


def assert_a_torn_receipt_and_a_whole_one(bench, printer):
    paper, _ = bench.take_paper(printer)
    wanted = render(find(MODEL), receipt())
    assert (len(paper.cuts), paper.lines, scan(paper)) == (2, [], RECEIPT_CODES)
    assert paper.rows().endswith(wanted.rows())
