"""The layout stage, from the paper; and its plans, without pixels."""

import json
import random
import subprocess
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageOps
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import stringWidth

from tests.support import (
    SAMPLES,
    bar,
    convert,
    dots,
    ink,
    ink_runs,
    pdf,
    printed,
    saved,
    scan,
    tillroll,
    together,
    words,
)
from tillroll.imaging import symbols
from tillroll.imaging.layout.measure.lines import Band, Cell
from tillroll.imaging.layout.plan.columns import Columns

CASES = SAMPLES / "documents"
NARROW, TILL, WIDE, A4 = "woosim-r240", "woosim-dt380", "woosim-i450", (210, 297)
ITEMS = (("Lamp oil", "39.68"), ("Seed roll of some length", "2.09"), ("Fig jam", "118.19"))


def ends(x, y, text, points=10):
    return words(x - stringWidth(text, "Helvetica", points) / mm, y, text, points)


def centred(y, text, points=10):
    return words(105 - stringWidth(text, "Helvetica", points) / mm / 2, y, text, points)


def fluid(*more):
    rows = (
        part
        for row, (item, price) in enumerate(ITEMS)
        for part in (words(10, 30 + 8 * row, item, 10), ends(200, 30 + 8 * row, price))
    )
    return together(*rows, *more)


def code(x, y, kind, data, module_mm, height_mm=10):
    mask = symbols.modules(kind, data.encode())
    mask = mask if kind in ("qr", "datamatrix", "pdf417") else mask.crop((0, 0, mask.width, 1))
    picture = ImageOps.flip(ImageOps.invert(symbols.enlarge(mask, 8, 8).convert("L")))
    height = height_mm if mask.height == 1 else mask.height * module_mm
    return lambda canvas: canvas.drawImage(ImageReader(picture), x, y, mask.width * module_mm, height)


def lines(paper):
    """Each run of inked rows, cropped, with its left and right end."""
    mask = ImageOps.invert(paper.image().convert("L"))
    rows = [mask.crop((0, top, mask.width, bottom)) for top, bottom in ink_runs(paper)]
    return [(row.getbbox()[0], row.getbbox()[2], row.height) for row in rows]


@pytest.mark.parametrize("model", [NARROW, TILL, "epson-tm-t88v"])
def test_a_receipt_across_the_sheet_closes_up_at_true_size(model):
    dashes = [bar(10 + 2.5 * step, 52, 1.5, 0.3) for step in range(76)]
    paper = printed(model, pdf(fluid(centred(15, "Corner Store"), bar(10, 20, 190, 0.4), *dashes), size=A4))
    title, rule, *items, dashed = lines(paper)
    assert (title[0] + title[1]) / 2 == pytest.approx(paper.dots / 2, abs=3)
    assert [line[:2] for line in (rule, dashed)] == [pytest.approx((0, paper.dots), abs=10)] * 2
    assert [line[:2] for line in items] == [pytest.approx((0, paper.dots), abs=4)] * 3
    assert title[2] >= 0.85 * 2.6 * paper.dots_per_mm


def test_nothing_inside_a_word_moves():
    true_size = printed(TILL, pdf(words(10, 30, ITEMS[1][0], 10), size=A4))
    closed = printed(TILL, pdf(fluid(), size=A4))
    top, bottom = ink_runs(closed)[1]
    line = ImageOps.invert(closed.image().convert("L")).crop((0, top, 400, bottom))
    assert line.crop(line.getbbox()).tobytes() == ink(true_size).tobytes()


def test_shrink_and_pages_for_the_roll_stay_plain():
    assert ink(printed(TILL, pdf(fluid(), size=A4), {"Fit": "Shrink"})).height < 70
    assert convert(TILL, SAMPLES / "browser-80mm.pdf") == convert(TILL, SAMPLES / "browser-80mm.pdf", {"Fit": "Shrink"})


def test_a_long_line_wraps_rather_than_shrink_the_page():
    footer = "Goods may be returned within thirty days with this receipt if they are unused and in their box"
    assert len(lines(printed(TILL, pdf(fluid(centred(70, footer)), size=A4)))) == 3 + 2


@given(st.integers(0, 1 << 32))
@settings(max_examples=200)
def test_closing_up_keeps_order_gaps_and_columns(seed):
    rng, bands = random.Random(seed), []
    for row in range(rng.randint(1, 8)):
        cells = [
            Cell(0, rng.randrange(40, 300, 10)),
            Cell(rng.choice((600, 700)), 800),
            Cell(rng.randrange(1300, 1450, 10), 1500),
        ]
        cells = rng.sample(cells, rng.randint(1, 3))
        cells.sort()
        cells[1:] = [cell._replace(slack=cell.left - before.right - 20) for before, cell in pairwise(cells)]
        bands.append(Band(row * 30, row * 30 + 20, tuple(cells)))
    columns = Columns(bands, 1500)
    width = rng.randint(columns.least_width, 1500)
    moved = {}
    for band, shifts in zip(bands, columns.shifts(width), strict=True):
        edges = [
            -20,
            *(edge + shift for cell, shift in zip(band.cells, shifts, strict=True) for edge in cell[:2]),
            width + 20,
        ]
        assert all(start - end >= 20 for end, start in zip(edges[::2], edges[1::2], strict=True))
        for cell, shift in zip(band.cells, shifts, strict=True):
            if cell.left == 0 or cell.right == 1500:
                assert moved.setdefault(cell.left == 0, shift) == shift


@pytest.mark.parametrize(("name", "width"), [("halfsheet.pdf", 813), ("sideways.pdf", 813), ("sidewaysimage.png", 792)])
def test_a_label_is_found_and_turned_at_true_size(name, width):
    paper = printed(WIDE, CASES / name, {"Fit": "Label"})
    assert (ink(paper).width, len(scan(paper))) == (pytest.approx(width, abs=12), 1)
    assert ink(paper).height > 1150


def test_the_rest_of_the_sheet_follows_on_a_roll_and_is_left_out_on_labels():
    warnings = []
    labels = printed(
        WIDE, CASES / "halfsheet.pdf", {"MediaType": "Fixed", "PageSize": "4x6", "CutMedia": "None"}, warnings
    )
    assert (labels.row, ["left out" in warning for warning in warnings]) == (1219, [True])
    assert len(ink_runs(printed(WIDE, CASES / "halfsheet.pdf"))) == 1 + 8


def label(x, data):
    return together(
        words(x, 20, "PIGEON POST", 20),
        words(x, 50, "33 Sample Quay", 12),
        bar(x, 60, 95, 0.5),
        code(x + 10, 110, "code128", data, 0.5, 25),
    )


@pytest.mark.parametrize("as_picture", [False, True])
def test_two_labels_with_no_frame_print_one_to_a_label(as_picture):
    document = pdf(together(label(25, "ONE12345"), label(175, "TWO12345")), size=A4[::-1])
    if as_picture:
        document = subprocess.run(
            ["pdftoppm", "-png", "-r", "300", "-"], input=document, capture_output=True, check=True
        ).stdout
    paper = printed(WIDE, document, {"MediaType": "Fixed", "PageSize": "4x6", "CutMedia": "None"})
    assert (paper.row, scan(paper), ink(paper).width) == (2438, {"ONE12345", "TWO12345"}, pytest.approx(760, abs=3))


def test_a_receipt_with_a_large_barcode_does_not_turn():
    paper = printed(WIDE, pdf(fluid(code(70, 70, "code128", "R1234567", 0.5, 25)), size=A4))
    assert [height < 40 for *_, height in lines(paper)] == [True, True, True, False]


@pytest.mark.parametrize("name", ["specks.png", "pagenumber.pdf"])
def test_dust_and_a_page_number_cost_no_paper(name):
    paper = printed(TILL, CASES / name)
    assert (paper.length_dots < 90 * 8, min(height for *_, height in lines(paper)) >= 14) == (True, True)


def test_a_full_stop_is_no_dust():
    page = Image.new("L", (1654, 2339), 255)
    for box in ((100, 100, 300, 130), (306, 126, 310, 130)):
        page.paste(0, box)
    page.paste(0, (1500, 2000, 1504, 2004))
    assert ink(printed(TILL, saved(page, "PNG"))).size == (210, 30)


@pytest.mark.parametrize("beside", [False, True], ids=["alone", "beside text"])
@pytest.mark.parametrize(
    ("kind", "data", "module_mm"),
    [
        ("code128", "R0048210", 0.25),
        ("code128", "A-very-long-order-number-12345", 0.25),
        ("code39", "R4821", 0.26),
        ("ean13", "4006381333931", 0.264),
        ("qr", "https://example.org/r/4821", 0.38),
        ("datamatrix", "https://example.org/r/4821", 0.38),
        ("pdf417", "https://example.org/r/4821", 0.26),
    ],
)
def test_a_code_scans_when_the_page_must_shrink(kind, data, module_mm, beside):
    rigid = words(10, 20, "W" * 24, 12)
    more = [words(10, 66, "Scan", 10)] * beside
    warnings = []
    paper = printed(
        NARROW,
        pdf(together(rigid, words(10, 30, "Total", 12), code(30, 60, kind, data, module_mm), *more), size=A4),
        None,
        warnings,
    )
    assert (scan(paper), warnings) == ({data}, [])


def test_what_cannot_be_saved_is_named():
    warnings = []
    page = together(words(5, 10, "W" * 60, 8), words(5, 15, "W" * 60, 8), code(5, 20, "qr", "x" * 2000, 0.4))
    printed("escpos-58", pdf(page, size=A4), {"HeadWidth": 192}, warnings)
    assert [warning.split()[1] for warning in warnings] == ["text", "barcode"]


def test_a_dark_screenshot_warns_and_invert_mends_it():
    warnings = []
    dark = printed(TILL, CASES / "dark.png", None, warnings)
    assert ["Invert=True" in warning for warning in warnings] == [True]
    light = printed(TILL, CASES / "dark.png", {"Invert": True}, warnings)
    assert (len(warnings), len(ink_runs(light)), dots(light) * 10 < dots(dark)) == (1, 6, True)


def test_preview_says_what_was_done(tmp_path):
    result = tillroll("preview", "-m", NARROW, CASES / "fluid.pdf", "--output", tmp_path / "out.png", "--json")
    assert "closed up the white between columns" in json.loads(result.stdout)["layout"]
