import os

import pytest

from benchmarks import barcodes
from tests.support import (
    RECEIPT_CODES,
    SAMPLES,
    bar,
    convert,
    dots,
    ink,
    ink_box,
    ink_runs,
    pdf,
    printed,
    scan,
    together,
    words,
)
from tillroll.errors import DocumentError, MissingToolError
from tillroll.imaging import tools
from tillroll.imaging.readers import pdf as pdf_module

TILL, A4 = "woosim-dt380", (210, 297)
CORNER = together(bar(10, 10, 40, 5), bar(10, 10, 5, 20))  # shows which way up it is


def near(*values):
    return pytest.approx(values, abs=2)


def empty_corner(paper):
    mask = ink(paper)
    corners = {"top left": (3, 3), "top right": (-4, 3), "bottom left": (3, -4), "bottom right": (-4, -4)}
    return [name for name, at in corners.items() if not mask.getpixel(at)]


@pytest.mark.parametrize("name", ["browser-80mm", "browser-a4", "browser-letter-with-footer", "receipt-80mm"])
def test_receipts_fill_the_head_and_scan(name):
    paper = printed(TILL, SAMPLES / f"{name}.pdf")
    assert (scan(paper), len(paper.cuts)) == (RECEIPT_CODES, 1)
    assert ink(paper).width >= 565
    assert paper.length_dots < 170 * 8


def test_the_long_receipt_keeps_its_length():
    paper = printed(TILL, SAMPLES / "receipt-long.pdf")
    assert ink(paper).size == near(574, 10483)


@pytest.mark.parametrize(
    ("size", "x"), [((80, 100), 0), ((80, 100), 20), ((58, 100), 0), (A4, 140), ((1200, 900), 1000)]
)
def test_ink_that_fits_prints_at_true_size_wherever_it_sits(size, x):
    assert ink(printed(TILL, pdf(bar(x, 60, 58, 10), size=size))).size == near(464, 80)


def test_wide_ink_shrinks_and_nothing_is_clipped():
    paper = printed(TILL, pdf(together(bar(30, 50, 1, 20), bar(173, 50, 1, 20)), size=A4))
    assert ink(paper).size == near(576, 80)


def test_a_five_metre_page_is_whole_across_its_slices():
    paper = printed(TILL, pdf(bar(4, 0, 72, 5000), size=(80, 5000)))
    assert (len(ink_runs(paper)), *ink(paper).size) == near(1, 576, 40000)
    assert len(ink_runs(paper)) == 1


def test_one_scale_and_left_edge_for_all_pages():
    paper = printed(TILL, pdf(bar(20, 20, 144, 200), lambda canvas: None, bar(56, 20, 20, 10), size=A4))
    first, second = ink_runs(paper)
    assert (second[0] - first[1], len(paper.cuts)) == (16, 1)
    assert paper.image().crop((0, second[0], 576, second[1])).point(lambda level: 255 - level).getbbox() == near(
        144, 0, 224, 40
    )


def test_pages_beyond_the_kept_renderings_print_the_same(monkeypatch):
    document = pdf(words(10, 20, "one"), words(30, 50, "two"))
    whole = convert(TILL, document)
    monkeypatch.setattr(pdf_module, "KEEP_BYTES", 1)
    assert convert(TILL, document) == whole


def furnished(header, footer):
    return pdf(
        *[together(words(8, 8, header), bar(10, 20, 72, 100), words(8, 292, footer), words(195, 292, "1/2"))] * 2,
        size=A4,
    )


@pytest.mark.parametrize(
    "address", ["https://shop.example/r/1", "localhost:8000/receipt", "file:///tmp/r.html", "about:blank"]
)
def test_a_browsers_header_and_footer_are_left_out_with_a_warning(address):
    warnings = []
    paper = printed(TILL, furnished("21.12.26, 14:03   Receipt", address), None, warnings)
    assert ink(paper).size == near(576, 1616)
    assert sum("header and footer" in warning for warning in warnings) == 1


@pytest.mark.parametrize(
    ("header", "footer", "options"),
    [
        ("Invoice 14:03", "VAT GB 123 456", {}),
        ("Corner Store", "www.shop.example", {}),
        ("21 Dec 19:30 Seat F1", "www.shop.example 2 x 3.50", {}),
        ("Invoice 2024/117 of 21.12.26, 14:03", "Amount due 149.50 - pay at https://shop.example/", {}),
        ("21.12.26, 14:03", "https://shop.example/", {"HeaderFooter": "Keep"}),
    ],
)
def test_other_headers_and_footers_print(header, footer, options):
    assert (
        len([run for run in ink_runs(printed(TILL, furnished(header, footer), options)) if run[1] - run[0] < 30]) == 4
    )


def test_a_wide_page_does_not_turn():
    assert empty_corner(printed(TILL, pdf(CORNER, size=(200, 40)))) == ["bottom right"]


@pytest.mark.parametrize(("degrees", "corner"), [(90, "bottom left"), (180, "top left"), (270, "top right")])
def test_the_pdfs_own_rotation_holds(degrees, corner):
    document = pdf(CORNER).replace(b"/Rotate 0 /Trans", b"/Rotate %-3d/Tran" % degrees)
    assert empty_corner(printed(TILL, document)) == [corner]


def test_the_crop_box_holds():
    document = pdf(bar(0, 0, 210, 297), size=A4, cropBox=(72, 72, 144, 108))
    assert ink(printed(TILL, document)).size == near(203, 102)


@pytest.mark.parametrize(
    ("options", "corner", "size"),
    [
        ({"landscape": True}, "top right", (160, 320)),
        ({"orientation-requested": 5}, "bottom left", (160, 320)),
        ({"orientation-requested": 6}, "top left", (320, 160)),
        ({"mirror": True}, "bottom left", (320, 160)),
        ({"fit-to-page": True}, "bottom right", (288, 144)),
        ({"print-scaling": "fit"}, "bottom right", (288, 144)),
        ({"Fit": "Width"}, "bottom right", (576, 288)),
    ],
)
def test_options_that_turn_and_scale(options, corner, size):
    paper = printed(TILL, pdf(CORNER), options)
    assert (empty_corner(paper), ink(paper).size) == ([corner], near(*size))


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ({"page-ranges": "1,3-"}, [1, 3, 4]),
        ({"page-set": "even"}, [2, 4]),
        ({"page-ranges": "2-3", "outputorder": "reverse", "copies": 2, "collate": True}, [3, 2, 3, 2]),
    ],
)
def test_options_that_choose_pages(options, order):
    paper = printed(TILL, pdf(*(bar(10, 10, 20, 2 * number) for number in range(1, 5))), options)
    assert [round((bottom - top) / 16) for top, bottom in ink_runs(paper)] == order


def test_number_up():
    paper = printed(TILL, pdf(*[bar(8, 10, 64, 80)] * 4), {"number-up": 4, "media": "Custom.80x100mm"})
    assert len(ink_runs(paper)) == 2
    assert dots(paper) == pytest.approx(4 * 256 * 320, rel=0.05)


@pytest.mark.parametrize("length_mm", [40, 25.4, 33.3])
def test_a_hundred_labels_keep_their_place(length_mm):
    paper = printed(
        TILL, pdf(*[bar(5, 5, 20, 10)] * 100, size=(72, length_mm)), {"MediaType": "Fixed", "CutMedia": "None"}
    )
    assert (paper.row, ink_box(paper)[0]) == (round(length_mm * 800), 40)
    first = ink_runs(paper)[0][0]
    assert all(abs(top - first - number * length_mm * 8) <= 0.5 for number, (top, _) in enumerate(ink_runs(paper)))


def test_a_stated_label_size_holds_a_larger_page():
    paper = printed(TILL, pdf(bar(0, 0, 40, 80)), {"MediaType": "Fixed", "CutMedia": "None", "media": "72x40mm"})
    assert (paper.length_dots, *ink(paper).size) == near(320, 160, 320)


def test_generated_barcodes_scan():
    assert [case[:3] for case in barcodes.cases(40) if not barcodes.scans(case)] == []


GOOD = pdf(words(10, 10, "Some words, so that the page has a stream to damage. " * 3))
AT_STREAM = GOOD.index(b"stream\n") + 30


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.4\nnothing\n%%EOF", "damaged"),
        (GOOD[:-300], "cut short"),
        (GOOD[:AT_STREAM] + b"!" * 20 + GOOD[AT_STREAM + 20 :], "damaged"),
        (pdf(CORNER, encrypt="secret"), "password"),
        (pdf(CORNER, size=(80, 21000)), "limit is 20 m"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_pdfs_name_their_cause(document, cause):
    with pytest.raises(DocumentError, match=cause):
        convert(TILL, document)


def test_a_title_cannot_pose_as_the_page_count():
    document = pdf(together(CORNER, lambda canvas: canvas.setTitle("x\nPages: 99999\n")))
    assert convert(TILL, document) == convert(TILL, pdf(CORNER))


def test_a_renderer_that_hangs_is_ended(tmp_path, monkeypatch):
    (tmp_path / "pdftoppm").write_text(f"#!/bin/sh\necho $$ > {tmp_path}/pid\nexec sleep 600\n")
    (tmp_path / "pdftoppm").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setattr(tools, "SILENCE_SECONDS", 2)
    with pytest.raises(DocumentError, match="pdftoppm made no progress"):
        convert(TILL, GOOD)
    assert not os.path.exists(f"/proc/{(tmp_path / 'pid').read_text().strip()}")


def test_a_missing_tool_names_its_package(monkeypatch):
    monkeypatch.setenv("PATH", "/nowhere")
    with pytest.raises(MissingToolError, match="poppler-utils"):
        convert(TILL, GOOD)


def test_firefoxs_arrangement_is_known_too():
    lines = (
        words(8, 8, "Receipt"),
        words(150, 8, "https://shop.example/r/1"),
        words(8, 292, "1 of 1"),
        words(170, 292, "12/21/26, 3:48 AM"),
    )
    assert ink(printed(TILL, pdf(together(*lines, bar(10, 20, 72, 100)), size=A4))).size == near(576, 800)


def test_a_page_border_adds_no_paper():
    assert printed(TILL, pdf(*[bar(10, 5, 20, 10)] * 3, size=(80, 30)), {"page-border": "single"}).row < 130 * 8


def test_postscript_for_office_paper_is_not_clipped():
    assert ink(printed(TILL, b"%!PS\n400 700 144 72 rectfill showpage")).size == near(406, 203)
    with pytest.raises(DocumentError, match="PostScript is damaged"):
        convert(TILL, b"%!PS\nnonsense")
