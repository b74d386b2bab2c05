"""Real lp, a real cupsd, our filters and backend, and the emulator."""

import pytest

from tests.support import ONE_OF_EACH, RECEIPT_CODES, SAMPLES, black, ink_runs, raster, scan
from tillroll.emulator.server import PtyServer, TcpServer
from tillroll.models import MODELS, find


def test_lpinfo_lists_every_model(cups):
    assert {line.split()[0] for line in cups.run("lpinfo", "-m").splitlines()} >= {
        f"tillroll:{name}.ppd" for name in MODELS
    }


@pytest.mark.parametrize("server", [TcpServer, PtyServer])
@pytest.mark.parametrize("model", ONE_OF_EACH)
def test_a_browsers_receipt_scans(queue, model, server):
    paper = queue(model, server=server).print(SAMPLES / f"browser-{find(model).paper_mm}mm.pdf")
    assert scan(paper) == RECEIPT_CODES


def test_cuts_marks_and_pulses(queue):
    till = queue("woosim-dt382", "MediaType=BlackMark", "Drawer=After")
    paper = till.print(SAMPLES / "labels-72x40mm.pdf", "-o", "CutMedia=EndOfPage", "-o", "PageSize=72x40mm")
    assert (len(paper.marks), len(paper.cuts), len(paper.pulses)) == (3, 3, 1)
    assert scan(paper) == {"L00001", "L00002", "L00003"}
    assert till.print(SAMPLES / "labels-72x40mm.pdf", "-o", "Drawer=None").pulses == []


@pytest.mark.parametrize("kind", ["raster", "pwg", "pdf", "png", "ppm", "postscript"])
def test_copies_whichever_filters_run(queue, tmp_path, kind):
    path = tmp_path / f"job.{kind}"
    if kind == "postscript":
        path.write_text("%!PS\n400 700 100 50 rectfill showpage\n")
    elif kind in ("raster", "pwg"):
        path.write_bytes(
            raster(black(576, 30), version=2, order=">").replace(
                bytes(9), b"PwgRaster" * (kind == "pwg") or bytes(9), 1
            )
        )
    else:
        black(100, 150, "L").save(path)
    till = queue("woosim-dt380", "Drawer=Before")
    job = till.submit(path, "-n", "3")
    paper = till.finish(job)
    assert (len(ink_runs(paper)), len(paper.pulses)) == (3, 1)
    assert till.cups.job(job)["job-impressions-completed"] == 3


def test_the_queue_goes_on_after_a_bad_job(queue, tmp_path):
    (tmp_path / "job").write_bytes(raster(black(576, 30))[:-9])
    till = queue()
    job = till.submit(tmp_path / "job")
    assert till.cups.wait(job) != "completed"
    assert "cut short" in till.cups.log(job)
    assert scan(till.print(SAMPLES / "receipt-80mm.pdf")) == RECEIPT_CODES
