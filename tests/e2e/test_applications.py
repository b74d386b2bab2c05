"""What desktop applications make, through a real queue."""

import os
import sys
from itertools import pairwise
from pathlib import Path

import pytest
from PIL import ImageChops

from devtools.cupsd import wait_for
from tests.support import SAMPLES, convert, ink, ink_runs, scan
from tillroll.emulator import render
from tillroll.imaging import symbols


@pytest.fixture
def code(tmp_path):
    mask = symbols.bars("code128", b"R004821", 3, 3, 100)
    ImageChops.invert(mask.convert("L")).save(tmp_path / "code.png")
    return tmp_path / "code.png"


def receipt_html(folder, lines):
    rows = "".join(f"<tr><td>Item {number}<td align=right>{number}.50" for number in range(lines))
    page = folder / "receipt.html"
    page.write_text(
        f"<title>Receipt</title><body style='width:72mm;margin:0'>"
        f"<table width=100%>{rows}</table><img src=code.png width=160 height=48>"
    )
    return page


def last_job(till):
    return int(
        wait_for(lambda: till.cups.run("lpstat", "-W", "all", "-o", till.name), "a job").split()[0].rpartition("-")[2]
    )


def test_chromium_with_its_header_and_footer_over_two_pages(queue, code, tmp_path):
    till = queue()
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    till.cups.run("chromium", *flags, f"--print-to-pdf={tmp_path / 'receipt.pdf'}", receipt_html(tmp_path, 60).as_uri())
    assert "Pages:           2" in till.cups.run("pdfinfo", tmp_path / "receipt.pdf")
    paper = till.print(tmp_path / "receipt.pdf")
    runs = ink_runs(paper)
    assert (scan(paper), len(paper.cuts), len(runs)) == ({"R004821"}, 1, 61)
    assert ink(paper).width > 555
    assert max(after[0] - before[1] for before, after in pairwise(runs)) < 40


def test_libreoffice(queue, code, tmp_path):
    till = queue()
    page = tmp_path / "note.html"
    page.write_text("<p>Printed by LibreOffice</p><p><img src=code.png width=160 height=48></p>")
    till.cups.run(
        "soffice", "--headless", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--pt", till.name, page
    )
    paper = till.finish(last_job(till))
    assert (scan(paper), len(ink_runs(paper))) == ({"R004821"}, 2)
    assert paper.length_dots < 60 * 8


def test_a_gtk_print_operation(queue, code):
    till = queue()
    till.cups.run(
        "xvfb-run",
        "-a",
        "env",
        "NO_AT_BRIDGE=1",
        sys.executable,
        Path(__file__).with_name("gtk_print.py"),
        till.name,
        code,
    )
    paper = till.finish(last_job(till))
    assert (scan(paper), len(ink_runs(paper))) == ({"R004821"}, 2)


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
