"""What a release left on people's machines still prints: PPDs, URIs and journals. The paper counts, not the bytes."""

import json
from pathlib import Path

import pytest
from PIL import Image

from devtools.cupsd import wait_for
from tests.support import (
    RECEIPT_CODES,
    SAMPLES,
    bar,
    block_page,
    dots,
    ink,
    ink_box,
    ink_runs,
    pdf,
    run_program,
    scan,
    stream_of_pages,
    together,
)
from tillroll.emulator.device import Device
from tillroll.emulator.server import PtyServer, TcpServer
from tillroll.job.settings import resolve
from tillroll.models import find

RELEASE = Path(__file__).parent / "b071214"
JOURNALS = json.loads((RELEASE / "offer.json").read_text())["journals"]
DOTS_PER_MM = 8  # on every head of the release
QUEUES = (
    "escpos-80",
    "star-sm-t3xx",
    "weihuang-wh24",
    "wizarpos-58",
    "woosim-dt380",
    "escpos-80 MotorSteps=2",
    "escpos-80 HeadWidth=384",
    "escpos-80 HeadWidth=832",
    "escpos-80 Graphics=Column",
    "escpos-80 Graphics=Column MotorSteps=2",
    "weihuang-wh24 Graphics=Column",
    "woosim-dt380 Graphics=PageMode Firmware=RX CutType=Full",
)
CUTTERS = ("escpos-80", "woosim-dt380")


@pytest.fixture
def old_queue(queue, cups):
    """A queue with the release's PPD and changed defaults, and a printer that is as those defaults say."""

    def add(model, *defaults, server=TcpServer, query=""):
        device = Device(resolve(find(model), dict(default.split("=") for default in defaults)).model)
        till = queue(model, server=lambda usual: server(device), query=query)
        cups.run("lpadmin", "-p", till.name, "-P", RELEASE / f"{model}.ppd")
        for default in defaults:
            cups.run("lpadmin", "-p", till.name, "-o", default)
        installed = set((cups.root / f"etc/ppd/{till.name}.ppd").read_text().splitlines())
        changed = installed - set((RELEASE / f"{model}.ppd").read_text().splitlines())
        assert changed == {"*Default" + default.replace("=", ": ") for default in defaults}
        return till

    return add


def assert_cut_below_the_ink(paper, model):
    assert [cut.row >= ink_box(paper)[3] for cut in paper.cuts] == [True] * (model in CUTTERS)


@pytest.mark.parametrize("setup", QUEUES)
def test_a_stored_ppd_prints(old_queue, tmp_path, setup):
    model, *defaults = setup.split()
    till = old_queue(model, *defaults)
    head_mm = till.device.model.dots // DOTS_PER_MM

    paper = till.print(SAMPLES / f"browser-{58 if head_mm < 72 else 80}mm.pdf")
    assert scan(paper) == RECEIPT_CODES
    assert_cut_below_the_ink(paper, model)

    # Two bars of a known size, nearly as wide as the head, with a gap that the printer must feed.
    width_mm = head_mm - 2
    bars = pdf(together(bar(5, 10, width_mm, 5), bar(5, 35, width_mm, 5)), size=(head_mm + 8, 60))
    (tmp_path / "bars.pdf").write_bytes(bars)
    paper = till.print(tmp_path / "bars.pdf")
    rows = [row - ink_box(paper)[1] for run in ink_runs(paper) for row in run]
    assert rows == pytest.approx([mm * DOTS_PER_MM for mm in (0, 5, 25, 30)], abs=1)
    assert ink(paper).width == pytest.approx(width_mm * DOTS_PER_MM, abs=1)
    assert dots(paper) == ink(paper).width * (rows[1] + rows[3] - rows[2])
    assert_cut_below_the_ink(paper, model)

    (tmp_path / "note.txt").write_text("Tea 5.00\n")
    paper = till.print(tmp_path / "note.txt")
    assert [line.strip() for line in paper.lines] == ["Tea 5.00"]
    assert_cut_below_the_ink(paper, model)


@pytest.mark.parametrize(
    ("server", "query"),
    [
        (TcpServer, "?status=required&model=escpos-80"),
        (TcpServer, "?status=off&buffer=1024"),
        (PtyServer, "&parity=none&flow=none&status=auto&buffer=1048576"),
        (PtyServer, "&flow=rtscts"),
        (PtyServer, "&flow=xonxoff"),
    ],
)
def test_a_stored_uri_prints(old_queue, server, query):
    paper = old_queue("escpos-80", server=server, query=query).print(SAMPLES / "receipt-80mm.pdf")
    assert scan(paper) == RECEIPT_CODES


def test_a_stored_virtual_queue_prints(old_queue, cups, tmp_path):
    till = old_queue("woosim-dt380")
    cups.run("lpadmin", "-p", till.name, "-v", f"tillroll://virtual{tmp_path}")
    assert cups.wait(till.submit(SAMPLES / "receipt-80mm.pdf")) == "completed"

    class Saved:
        def picture(self):
            return Image.open(tmp_path / "receipt-0001.png")

    assert scan(Saved()) == RECEIPT_CODES


@pytest.mark.parametrize("options", JOURNALS)
def test_a_job_held_before_an_upgrade_repeats_nothing(tmp_path, options):
    """The journal says that the first page and the drawer's pulse are done."""
    journal = JOURNALS[options]
    model, path = journal["model"], tmp_path / journal["file"]
    path.write_text(journal["text"])
    stream = stream_of_pages(
        model, [block_page(model, rows, bottom=8) for rows in (30, 40, 50)], Drawer="Before", Trim="None"
    )
    with TcpServer(Device(find(model))) as server:
        result = run_program(
            "backend/tillroll",
            model,
            tmp_path,
            stream,
            options=f"{options} Drawer=Before job-uuid={journal['uuid']}",
            PPD=str(RELEASE / f"{model}.ppd"),
            DEVICE_URI=server.uri,
            CUPS_CACHEDIR=str(tmp_path),
            FINAL_CONTENT_TYPE="application/vnd.tillroll",
        )
        wait_for(lambda: server.drained and server.device.idle, "the printer")
    assert result.returncode == 0, result.stderr.decode()
    paper = server.device.paper
    assert ([end - first for first, end in ink_runs(paper)], paper.pulses) == ([40, 50], [])
    assert not path.exists()
