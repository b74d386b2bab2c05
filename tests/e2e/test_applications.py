"""Files that applications made, through a real queue. tests/apps runs the applications themselves."""

import pytest

from tests.support import SAMPLES, convert, ink_runs, scan
from tillroll.emulator import render


@pytest.mark.parametrize("name", ["browser-letter-with-footer.pdf", "logo-transparent.png", "barcode-300dpi.jpg"])
def test_a_queue_prints_what_convert_gives(queue, name):
    till = queue("wizarpos-58")
    paper = till.print(SAMPLES / name, "-o", "Darkness=1")
    stream = convert("wizarpos-58", SAMPLES / name, {"Darkness": 1})
    assert (till.server.received, paper.rows()) == (stream, render(till.device.model, stream).rows())


def test_standard_options_reach_the_pdf_filter(queue):
    till = queue()
    job = till.submit(SAMPLES / "labels-72x40mm.pdf", "-P", "2-3", "-n", "2", "-o", "collate=true")
    paper = till.finish(job)
    assert (scan(paper), len(paper.cuts), till.cups.job(job)["job-impressions-completed"]) == (
        {"L00002", "L00003"},
        2,
        4,
    )
    assert (
        len(ink_runs(till.print(SAMPLES / "labels-72x40mm.pdf", "-o", "number-up=4", "-o", "media=Custom.150x84mm")))
        == 4
    )
