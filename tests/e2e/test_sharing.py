"""A shared queue, as a client with no driver sees it over IPP on loopback."""

import re
import socket

import pytest
from PIL import Image

from devtools.cupsd import Cupsd, wait_for
from tests.admin.test_setup import run, set_up
from tests.support import RECEIPT_CODES, SAMPLES, printed, raster, scan
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find

STOCK_PPD = "/usr/share/ppd/cupsfilters/Generic-PDF_Printer-PDF.ppd"
# As Debian ships it.
GUARDED_CONFIGURATION = "<Location /admin/conf>\nAuthType Default\nRequire user @SYSTEM\nOrder allow,deny\n</Location>"


@pytest.fixture(scope="module")
def shared():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with Cupsd(port=port) as cups, TcpServer(Device(find("woosim-dt380"))) as server:
        cups.add_queue("till", "woosim-dt380", server.uri, "printer-is-shared=true")
        yield cups, server, f"ipp://127.0.0.1:{port}/printers/"


def attributes(shared):
    cups, _, base = shared
    return cups.run("ipptool", "-tv", base + "till", "get-printer-attributes.test", check=False)


@pytest.mark.parametrize("kind", ["pdf", "pwg"])
def test_a_client_with_no_driver_prints(shared, tmp_path, kind):
    cups, server, base = shared
    path = SAMPLES / "browser-a4.pdf"
    if kind == "pwg":
        page = printed("woosim-dt380", path).image().convert("L")
        path = tmp_path / "receipt.pwg"
        data = raster(
            page.resize((page.width * 2, page.height * 2), Image.Resampling.NEAREST),
            version=2,
            order=">",
            dpi=(406, 406),
        )
        path.write_bytes(data[:4] + b"PwgRaster" + data[13:])
    reply = cups.run("ipptool", "-tv", "-f", path, base + "till", "print-job.test")
    assert cups.wait(int(re.search(r"job-id \(integer\) = (\d+)", reply)[1])) == "completed"
    assert scan(server.device.take_paper()) == RECEIPT_CODES


def test_it_reports_its_sizes_its_options_and_an_empty_roll(shared):
    cups, server, _ = shared
    text = attributes(shared)
    assert re.search(r"media-supported .*80x297mm.*40x72mm|media-supported .*80x297mm.*72x40mm", text)
    assert re.search(r"media-type-supported .*continuous.*fixed", text)
    assert re.search(r"document-format-supported .*application/pdf.*image/pwg-raster", text)
    assert re.search(r"finishings-supported .*trim-after-pages", text)
    server.device.load_paper(0)
    job = cups.submit("till", SAMPLES / "receipt.txt")
    wait_for(lambda: re.search(r"printer-state-reasons .*media-empty", attributes(shared)), "media-empty")
    server.device.load_paper()
    assert cups.wait(job) == "completed"


def test_a_till_gets_every_option_from_the_server(shared):
    cups, _, base = shared
    assert "Drawer/Open Drawer: *None Before After" in cups.run(
        "lpoptions", "-h", base.split("/")[2], "-p", "till", "-l"
    )


def test_the_ipp_1_1_suite_goes_as_far_as_for_a_stock_queue(shared, tmp_path):
    cups, _, base = shared
    cups.run(
        "lpadmin",
        "-p",
        "stock",
        "-E",
        "-v",
        "file:/dev/null",
        "-P",
        STOCK_PPD,
        "-o",
        "printer-is-shared=true",
    )
    results = {}
    for name in ("stock", "till"):
        report = cups.run(
            "ipptool",
            "-tI",
            "-d",
            "NOPRINT=1",
            "-f",
            SAMPLES / "receipt-80mm.pdf",
            base + name,
            "ipp-1.1.test",
            check=False,
        )
        results[name] = {
            verdict: set(re.findall(rf"^ +(.+?) +\[{verdict}\]", report, re.MULTILINE)) for verdict in ("PASS", "FAIL")
        }
    assert len(results["till"]["PASS"]) >= 15
    assert results["till"]["FAIL"] <= results["stock"]["FAIL"]


def test_ipp_finishings_choose_the_cuts(shared):
    cups, server, _ = shared
    wait_for(lambda: not cups.run("lpstat", "-o", "till"), "earlier jobs")
    server.device.take_paper()
    assert cups.wait(cups.submit("till", SAMPLES / "labels-72x40mm.pdf", "-o", "finishings=60")) == "completed"
    assert len(server.device.take_paper().cuts) == 3


@pytest.mark.parametrize(
    "directives", ["DefaultPaperSize A4", "DefaultPaperSize Letter", "ReadyPaperSizes Legal, A5 # the office's"]
)
def test_sharing_publishes_the_roll_and_other_queues_keep_their_sizes(tmp_path, directives):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def ready(name):
        text = cups.run("ipptool", "-tv", f"ipp://127.0.0.1:{port}/printers/{name}", "get-printer-attributes.test")
        return re.search(r"media-ready .* = (.*)", text)[1].split(",")

    def add_laser(name):
        cups.run("lpadmin", "-p", name, "-v", "file:/dev/null", "-P", STOCK_PPD, "-o", "printer-is-shared=true")

    def other_lines():
        lines = (cups.root / "etc/cupsd.conf").read_text().splitlines()
        return [line for line in lines if line and not line.startswith("ReadyPaperSizes")]

    with Cupsd(port=port, directives=f"{directives}\n{GUARDED_CONFIGURATION}") as cups:
        add_laser("laser")
        sizes, lines = ready("laser"), other_lines()
        assert "offered the roll to phones" in set_up(cups, "till", "--virtual", tmp_path, "--share")["changes"]
        set_up(cups, "small", "--virtual", tmp_path, "-m", "escpos-58", "--share")
        assert set_up(cups, "till", "--share")["changes"] == []
        cups.stop()
        cups.start()
        add_laser("later")  # which has nothing cached
        assert "custom_80x297mm_80x297mm" in ready("till")
        assert "custom_58x297mm_58x297mm" in ready("small")
        assert (ready("laser"), ready("later"), other_lines()) == (sizes, sizes, lines)


def test_sharing_does_not_restart_cups_under_a_job(tmp_path):
    with Cupsd() as cups, TcpServer(Device(find("woosim-dt380"))) as server:
        cups.add_queue("busy", "woosim-dt380", server.uri)
        server.device.load_paper(0)
        job = cups.submit("busy", SAMPLES / "receipt.txt")
        wait_for(lambda: cups.state(job) == "processing", "the job")
        result = run(cups, "setup", "-d", "till", "--virtual", tmp_path, "--share")
        assert (result.returncode, b"busy is printing" in result.stderr) == (0, True)
        assert b"sudo tillroll setup --name till --share" in result.stderr
        assert "ReadyPaperSizes" not in (cups.root / "etc/cupsd.conf").read_text()
