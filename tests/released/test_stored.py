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

FIRST, SECOND = (Path(__file__).parent / name for name in ("b071214", "5c80427"))
JOURNALS = [
    pytest.param(path.parent, options, journal, id=f"{path.parent.name}-{options}")
    for path in sorted(Path(__file__).parent.glob("*/interface.json"))
    for options, journal in json.loads(path.read_text())["journals"].items()
]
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
STORED = [
    *((FIRST, setup) for setup in QUEUES),
    *((SECOND, path.stem) for path in sorted(SECOND.glob("*.ppd"))),
    (SECOND, "escpos-80 HeadWidth=384 Graphics=Column"),
]
CUTTERS = ("epson-tm-t88v", "escpos-80", "woosim-dt380")


@pytest.fixture
def old_queue(queue, cups):
    """A queue with the release's PPD and changed defaults, and a printer that is as those defaults say."""

    def add(model, *defaults, server=TcpServer, query="", release=FIRST):
        device = Device(resolve(find(model), dict(default.split("=") for default in defaults)).model)
        till = queue(model, server=lambda usual: server(device), query=query)
        cups.run("lpadmin", "-p", till.name, "-P", release / f"{model}.ppd")
        for default in defaults:
            cups.run("lpadmin", "-p", till.name, "-o", default)
        installed = set((cups.root / f"etc/ppd/{till.name}.ppd").read_text().splitlines())
        changed = installed - set((release / f"{model}.ppd").read_text().splitlines())
        assert changed == {"*Default" + default.replace("=", ": ") for default in defaults}
        return till

    return add


def assert_cut_below_the_ink(paper, model):
    assert [cut.row >= ink_box(paper)[3] for cut in paper.cuts] == [True] * (model in CUTTERS)


@pytest.mark.parametrize(("release", "setup"), STORED, ids=lambda value: getattr(value, "name", value))
def test_a_stored_ppd_prints(old_queue, tmp_path, release, setup):
    model, *defaults = setup.split()
    till = old_queue(model, *defaults, release=release)
    dots_per_mm = 180 / 25.4 if model == "epson-tm-t88v" else 8
    head_mm = int(till.device.model.dots / dots_per_mm)

    paper = till.print(SAMPLES / f"browser-{58 if head_mm < 72 else 80}mm.pdf")
    assert scan(paper) == RECEIPT_CODES
    assert_cut_below_the_ink(paper, model)

    # Two bars of a known size, nearly as wide as the head, with a gap that the printer must feed.
    width_mm = head_mm - 2
    bars = pdf(together(bar(5, 10, width_mm, 5), bar(5, 35, width_mm, 5)), size=(head_mm + 8, 60))
    (tmp_path / "bars.pdf").write_bytes(bars)
    paper = till.print(tmp_path / "bars.pdf")
    rows = [row - ink_box(paper)[1] for run in ink_runs(paper) for row in run]
    assert rows == pytest.approx([mm * dots_per_mm for mm in (0, 5, 25, 30)], abs=1)
    assert ink(paper).width == pytest.approx(width_mm * dots_per_mm, abs=1)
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


@pytest.mark.parametrize(("release", "options", "journal"), JOURNALS)
def test_a_job_held_before_an_upgrade_repeats_nothing(tmp_path, release, options, journal):
    """The journal says that the first page and the drawer's pulse are done."""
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
            PPD=str(release / f"{model}.ppd"),
            DEVICE_URI=server.uri,
            CUPS_CACHEDIR=str(tmp_path),
            FINAL_CONTENT_TYPE="application/vnd.tillroll",
        )
        wait_for(lambda: server.drained and server.device.idle, "the printer")
    assert result.returncode == 0, result.stderr.decode()
    paper = server.device.paper
    assert ([end - first for first, end in ink_runs(paper)], paper.pulses) == ([40, 50], [])
    assert not path.exists()
