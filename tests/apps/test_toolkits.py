"""What desktop applications make, through a real queue."""

import os
import sys
from itertools import pairwise
from pathlib import Path

import pytest
from PIL import ImageChops

from devtools.cupsd import wait_for
from tests.support import ink, ink_runs, scan
from tillroll.imaging import symbols

pytestmark = pytest.mark.apps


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
    flags += ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"]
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
        "DBUS_SYSTEM_BUS_ADDRESS=disabled:",
        sys.executable,
        Path(__file__).with_name("gtk_print.py"),
        till.name,
        code,
    )
    paper = till.finish(last_job(till))
    assert (scan(paper), len(ink_runs(paper))) == ({"R004821"}, 2)
