"""PaperWidth=58, on a printer that still believes in its whole head."""

import pytest

from devtools.printing import convert
from tests.admin.test_setup import name, set_up, stored  # noqa: F401
from tests.support import RECEIPT_CODES, SAMPLES, ink_box, scan
from tillroll.api import Receipt
from tillroll.emulator import render
from tillroll.job.settings import resolve
from tillroll.job.testpage import self_test_stream
from tillroll.models import MODELS, find

NARROW = {"PaperWidth": "58"}
WIDE = {(model.dialect, model.dpi, model.graphics): model for model in MODELS.values() if model.paper_mm == 80}


def right_edge_mm(model, stream):
    return ink_box(render(model, stream))[2] / model.dots_per_mm


@pytest.mark.parametrize("model", WIDE.values(), ids=lambda model: model.name)
def test_everything_fills_the_narrow_roll_and_no_more(model):
    receipt = Receipt().text("Total", align="right").text("Shop", align="center", size=2).row("Tea", "2.00")
    receipt = receipt.barcode("4821").qr("https://shop.example/r/4821")
    streams = [
        convert(model.name, b"a long line of text " * 9, NARROW),
        convert(model.name, SAMPLES / "browser-80mm.pdf", NARROW),
        receipt.to_bytes(model.name, NARROW),
        receipt.to_bytes(model.name, NARROW | {"Rotate": "180"}),
        self_test_stream(resolve(model, NARROW)),
    ]
    assert [40 < right_edge_mm(model, stream) <= 51 for stream in streams] == [True] * len(streams)
    assert scan(render(model, streams[1])) == RECEIPT_CODES
    assert len(scan(render(model, streams[2]))) == 2


def test_80_changes_nothing_and_other_widths_say_so():
    assert resolve(find("escpos-80"), {"PaperWidth": "80"}).model == find("escpos-80")
    warnings = []
    assert resolve(find("escpos-58"), {"PaperWidth": "80"}, warnings.append).model.dots == 384
    assert warnings == ["PaperWidth is fixed on escpos-58, so the option is ignored"]


def test_setup_takes_the_page_size_along(cups, name, tmp_path):  # noqa: F811
    for width in (58, 80):
        set_up(cups, name, "--virtual", tmp_path, "-m", "epson-tm-t20iii", "-o", f"PaperWidth={width}")
        text = stored(cups, name)[0]
        assert f"*DefaultPaperWidth: {width}\n" in text
        assert f"*DefaultPageSize: {width}x297mm\n" in text
