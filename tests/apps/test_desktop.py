"""Writer's print dialog and the browsers' silent printing, through a real queue."""

import re

import pytest
from PIL import ImageChops

from devtools.cupsd import ROOT
from devtools.reading import on_one_line, read_lines
from tests.apps import desktop
from tests.support import ink, ink_runs, scan
from tillroll.imaging import symbols

pytestmark = pytest.mark.apps

DOTS_PER_MM = 8
ITEMS = [("COFFEE", "3.20"), ("BAGEL", "4.75"), ("GREEN TEA", "2.60"), ("TOTAL", "10.55")]
ROLLS = pytest.mark.parametrize(("model", "head_mm"), [("woosim-dt380", 72), ("wizarpos-58", 48)])
BROWSERS = pytest.mark.parametrize("browser", [desktop.chromium, desktop.firefox])
PROSE = (
    "Please deliver the order to the back door of the bakery before seven on Monday morning and leave the empty "
    "crates beside the green gate where the driver can collect them when he returns from the market on Thursday"
)
WRITER_DOCUMENT = """<?xml version="1.0" encoding="UTF-8"?>
<office:document office:version="1.3" office:mimetype="application/vnd.oasis.opendocument.text"
 xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0"
 xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
 xmlns:fo="urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0">
<office:automatic-styles><style:page-layout style:name="page">
<style:page-layout-properties fo:page-width="{}" fo:page-height="{}" fo:margin="2cm"/>
</style:page-layout></office:automatic-styles>
<office:master-styles><style:master-page style:name="Standard" style:page-layout-name="page"/></office:master-styles>
<office:body><office:text><text:p>{}</text:p></office:text></office:body></office:document>
"""


@pytest.fixture(scope="module")
def display():
    with desktop.screen() as name:
        yield name


def documented_css(head_mm):
    (css,) = re.findall(r"```css\n(.*?)```", (ROOT / "docs/guides/browser.md").read_text(), re.DOTALL)
    assert "72mm" in css
    return css.replace("72mm", f"{head_mm}mm")


def receipt(folder, css, items=ITEMS):
    """It prints itself. A rule marks the body's width, and a bar of 30 mm tells true size from a fitted page."""
    ImageChops.invert(symbols.enlarge(symbols.qr(b"sale/41", "M"), 8, 8).convert("L")).save(folder / "qr.png")
    rows = "".join(f"<tr><td>{item}<td align=right>{price}" for item, price in items)
    page = folder / "receipt.html"
    page.write_text(
        f"<!doctype html><meta charset=utf-8><title>Sale 41</title><style>{css}</style>"
        "<body onload='print()' style='font:14px DejaVu Sans'><div style='border-top:2px solid'></div>"
        f"<p style='width:30mm;border-top:2px solid'></p><table style='width:100%;border-spacing:0 2px'>{rows}</table>"
        "<p><img src=qr.png style='width:18mm'>"
    )
    return page


def unread(items, paper):
    lines = read_lines(paper.image())
    return [item for item in items if not on_one_line(*item, lines)]


def width_mm(paper, run):
    left, _, right, _ = ImageChops.invert(paper.image().convert("L").crop((0, run[0], paper.dots, run[1]))).getbbox()
    return (right - left) / DOTS_PER_MM


@ROLLS
@BROWSERS
@pytest.mark.parametrize("options", [(), ("PageSize=A4",)], ids=["roll", "a4"])  # Add Printer makes A4 the default
def test_the_documented_css_fills_the_head(queue, display, tmp_path, options, browser, model, head_mm):
    page = receipt(tmp_path, documented_css(head_mm))
    paper = desktop.paper_from(browser(tmp_path, page), queue(model, *options), display, tmp_path)
    paper.image().save(tmp_path / "paper.png")
    runs = ink_runs(paper)
    assert [width_mm(paper, run) for run in runs[:2]] == pytest.approx([head_mm, 30], abs=0.4)
    assert (unread(ITEMS, paper), scan(paper), len(runs)) == ([], {"sale/41"}, len(ITEMS) + 3)


@BROWSERS
def test_a_receipt_of_two_pages_loses_no_line(queue, display, tmp_path, browser):
    items = [("COFFEE", f"{number}.50") for number in range(10, 80)]
    page = receipt(tmp_path, documented_css(72), items)
    paper = desktop.paper_from(browser(tmp_path, page), queue(), display, tmp_path)
    paper.image().save(tmp_path / "paper.png")
    assert paper.length_dots > 297 * DOTS_PER_MM
    assert (unread(items, paper), scan(paper), len(ink_runs(paper)), len(paper.cuts)) == ([], {"sale/41"}, 73, 1)
    assert ink(paper).width == pytest.approx(72 * DOTS_PER_MM, abs=3)


@BROWSERS
@pytest.mark.parametrize("model", ["woosim-dt380", "wizarpos-58"])
def test_a_page_with_no_print_css_loses_only_the_header_and_footer(queue, display, tmp_path, browser, model):
    paper = desktop.paper_from(browser(tmp_path, receipt(tmp_path, "")), queue(model), display, tmp_path)
    paper.image().save(tmp_path / "paper.png")
    assert (unread(ITEMS, paper), scan(paper)) == ([], {"sale/41"})
    assert len(ink_runs(paper)) == len(ITEMS) + 3


@ROLLS
@pytest.mark.parametrize("size", [("210mm", "297mm"), ("8.5in", "11in")], ids=["a4", "letter"])
def test_writer_prints_every_word_of_long_lines(queue, display, tmp_path, size, model, head_mm):
    document = tmp_path / "note.fodt"
    document.write_text(WRITER_DOCUMENT.format(*size, PROSE))
    paper = desktop.paper_from(desktop.writer(tmp_path, document), queue(model), display, tmp_path, desktop.press_print)
    paper.image().save(tmp_path / "paper.png")
    assert " ".join(read_lines(paper.image())).split() == PROSE.split()
    assert ink(paper).width > 0.85 * head_mm * DOTS_PER_MM
