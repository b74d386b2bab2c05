"""What counts as a label, and how a page lands on one."""

import subprocess

import pytest

from tests.imaging.layout.test_layout import A4, TILL, WIDE, code
from tests.support import bar, ink, ink_box, pdf, printed, scan, together, words

LABELS = {"MediaType": "Fixed", "CutMedia": "None"}
LETTER_ON_ITS_SIDE = (279, 216)


def notes(document, model=TILL):
    warnings = []
    printed(model, document, {"Fit": "Label"}, warnings)
    return " ".join(warnings)


def table(rows, row_mm):
    rules = (bar(30, 60 + row * row_mm, 150, 0.5) for row in range(rows + 1))
    columns = (bar(x, 60, 0.5, 100) for x in (30, 100, 179.5))
    names = (words(32, 59 + row * row_mm, "Collected on Monday") for row in range(1, min(rows, 6) + 1))
    return together(words(90, 40, "Receipt", 16), *rules, bar(30, 159.5, 150, 0.5), *columns, *names)


def test_a_tables_empty_rows_are_no_barcode():
    rules = (bar(30, y, 150, 0.5) for y in (100, 103, 104, 108, 111, 115, 116, 119, 123, 126, 127, 131, 134, 138, 141))
    assert "no label was found" in notes(pdf(together(table(6, 5), *rules), size=A4))


@pytest.mark.parametrize(("rows", "row_mm", "is_label"), [(10, 6, False), (4, 15, True)])
def test_a_table_with_a_barcode_is_no_label(rows, row_mm, is_label):
    document = pdf(together(table(rows, row_mm), code(33, 125, "code128", "BIG12345", 0.5, 30)), size=A4)
    assert ("no label was found" not in notes(document)) == is_label


def large_label(x):
    return together(
        words(x + 3, 25, "PIGEON POST", 20),
        words(x + 3, 50, "33 Sample Quay", 16),
        words(x + 3, 68, "Oldbury 4021", 16),
        bar(x, 80, 120, 1),
        words(x + 3, 98, "LK 550", 30),
        code(x + 15, 120, "code128", "BIG12345", 0.6, 30),
        bar(x, 162, 120, 1),
        words(x + 3, 184, "Reference 7001", 10),
    )


def test_a_large_label_stays_whole_and_fills_the_head():
    document = pdf(together(words(20, 60, "Fold this page in half", 10), large_label(148)), size=LETTER_ON_ITS_SIDE)
    paper = printed(WIDE, document, {"Fit": "Label"})
    scale = paper.dots / 120
    assert (ink(paper).size, scan(paper)) == (pytest.approx((paper.dots, 164 * scale), abs=8), {"BIG12345"})


def test_a_document_is_not_torn_to_make_a_label():
    lines = (words(20, 20 + 7 * row, "Terms" + " go" * (row % 5), 10) for row in range(38) if not 20 < row < 25)
    document = pdf(together(*lines, code(20, 162, "code128", "BIG12345", 0.6, 26)), size=A4)
    assert "no label was found" in notes(document)


def page(form, width, height):
    """A bar along the top and one down the left, 2 mm inside the edges."""
    document = pdf(together(bar(2, 2, width - 4, 1), bar(2, 2, 1, height - 4)), size=(width, height))
    raster = ["gs", "-q", "-sDEVICE=pwgraster", "-r203", "-sOutputFile=-", "-"]
    argv = {"png": ["pdftoppm", "-png", "-r", "300", "-"], "raster": raster}.get(form)
    return subprocess.run(argv, input=document, capture_output=True, check=True).stdout if argv else document


@pytest.mark.parametrize("form", ["pdf", "png", "raster"])
@pytest.mark.parametrize(("width", "length"), [(50, 25), (29, 90)])
def test_the_label_turned_a_quarter_is_turned_onto_it(form, width, length):
    paper = printed(TILL, page(form, length, width), {**LABELS, "PageSize": f"{width}x{length}mm"})
    left = (paper.dots - width * 8) / 2
    assert ink_box(paper) == pytest.approx((left + 16, 16, left + width * 8 - 16, length * 8 - 16), abs=3)
    assert (paper.row, ink(paper).getpixel((ink(paper).width // 2, ink(paper).height - 4))) == (length * 8, 255)


@pytest.mark.parametrize("form", ["pdf", "png", "raster"])
def test_a_wider_page_shrinks_to_the_labels_width(form):
    paper = printed(TILL, page(form, 70, 20), {**LABELS, "PageSize": "40x30mm"})
    assert ink_box(paper)[::2] == pytest.approx((128, 448), abs=1)


@pytest.mark.parametrize("orientation", ["3", "4", "6"])
def test_text_stays_within_the_labels_width(orientation):
    options = {**LABELS, "PageSize": "40x30mm", "orientation-requested": orientation}
    left, _, right, _ = ink_box(printed(TILL, b"MMMMMMMM " * 40, options))
    assert 128 <= left < 128 + 36 and 448 - 36 < right <= 448  # filled to within a line


@pytest.mark.parametrize(("gap_mm", "is_label"), [(1, False), (8, True)])
def test_a_forms_cell_with_a_barcode_is_no_label(gap_mm, is_label):
    def cell(x):
        sides = (bar(x, 20, 90, 0.5), bar(x, 140, 90, 0.5), bar(x, 20, 0.5, 120), bar(x + 89.5, 20, 0.5, 120))
        return together(*sides, words(x + 3, 30, "33 Sample Quay", 12))

    document = pdf(together(cell(10), cell(100 + gap_mm), code(20, 60, "code128", "BIG12345", 0.6, 30)), size=A4)
    assert ("no label was found" not in notes(document)) == is_label
