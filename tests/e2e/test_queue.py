"""Real lp, a real cupsd, our filters and backend, and the emulator."""

import pytest

from tests.support import ONE_OF_EACH, RECEIPT_CODES, SAMPLES, black, ink, ink_box, ink_runs, printed, raster, scan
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


@pytest.mark.parametrize("model", {(model.dots, model.dpi): name for name, model in MODELS.items()}.values())
def test_an_80_mm_receipt_is_whole_on_each_width_and_resolution(queue, model):
    till, document = queue(model), SAMPLES / "browser-80mm.pdf"
    true, paper, shrunk = (
        printed("woosim-i450", document),
        till.print(document),
        till.print(document, "-o", "Fit=Shrink"),
    )
    assert ink(shrunk).height / ink(shrunk).width == pytest.approx(ink(true).height / ink(true).width, rel=0.02)
    # Closing up the white between columns keeps every line, and leaves them no smaller.
    assert (len(ink_runs(paper)), ink(paper).height >= ink(shrunk).height) == (len(ink_runs(true)), True)
    assert scan(paper) == RECEIPT_CODES or paper.dots < 384
    assert [cut.row > ink_box(paper)[3] for cut in paper.cuts] == [True] * find(model).cutter


@pytest.mark.parametrize("queue_model", ["epson-tm-t88v", "escpos-80-180dpi"])
def test_a_receipt_on_a_tm_t88v(cups, queue, queue_model):
    till = queue("epson-tm-t88v")
    cups.run("lpadmin", "-p", till.name, "-m", f"tillroll:{queue_model}.ppd")
    paper = till.print(SAMPLES / "browser-80mm.pdf")
    assert (scan(paper), [cut.row > ink_box(paper)[3] for cut in paper.cuts]) == (RECEIPT_CODES, [True])


def test_add_printer_finds_our_ppd_by_epsons_own_id(cups):
    found = cups.run("lpinfo", "--device-id", "MFG:EPSON;CMD:ESC/POS;MDL:TM-T20III;CLS:PRINTER;", "-m")
    assert found.split()[0] == "tillroll:epson-tm-t20iii.ppd"


@pytest.mark.parametrize("name", ["narrow.pdf", "fluid.pdf", "halfsheet.pdf", "sidewaysimage.png", "specks.png"])
def test_codes_are_saved_with_debians_own_zxing(queue, name):
    """The other tests of the layout stage have a newer one."""
    assert (
        scan(queue("woosim-r240").print(SAMPLES / "documents" / name))
        == scan(printed("woosim-i450", SAMPLES / "documents" / name))
        != set()
    )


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
