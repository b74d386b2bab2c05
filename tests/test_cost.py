"""What the benchmark's results rest on: bytes on the wire, and the modules that each program loads."""

import subprocess
import sys

import pytest

from benchmarks import sizes
from benchmarks.documents import receipt_pdf, receipt_text
from tests.support import SAMPLES, black, convert, program_call, raster, saved
from tillroll.cups.startup import SELDOM_USED
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find

RECEIPTS = {"generated": receipt_pdf(), "browser": SAMPLES / "browser-80mm.pdf"}
HEAVY = {
    "PIL.Image",
    "PIL.ImageFont",
    "numpy",
    "serial",
    "usb",
    "cups",
    "subprocess",
    "argparse",
    "dataclasses",
    "tillroll.emulator",
}


@pytest.mark.parametrize("receipt", RECEIPTS)
@pytest.mark.parametrize(
    ("name", "mode", "share"),
    [
        (*case, share)
        for cases, share in ((sizes.COMPRESSED, 0.4), (sizes.WITH_OFFSET, 0.7), (sizes.NO_OFFSET, 0.85))
        for case in cases
    ],
)
def test_bytes(receipt, name, mode, share):
    ours, plain, vendor = sizes.measure(name, mode, RECEIPTS[receipt])
    assert ours <= share * plain
    assert ours <= vendor or mode != "Compressed"


@pytest.mark.parametrize(
    ("program", "document", "loaded"),
    [
        ("filter/rastertotillroll", raster(black(576, 9)), set()),
        ("filter/rastertotillroll", raster(black(576, 9, "L")), {"PIL.Image"}),
        ("filter/pdftotillroll", RECEIPTS["generated"], {"PIL.Image"}),
        ("filter/imagetotillroll", saved(black(9, 9), "PNG"), {"PIL.Image"}),
        ("filter/texttotillroll", receipt_text(), set()),
        ("filter/commandtotillroll", b"Drawer", set()),
        ("backend/tillroll", convert("woosim-dt380", b"text"), set()),
    ],
    ids=["1-bit", "grey", "pdf", "image", "text", "command", "backend"],
)
def test_heavy_imports(tmp_path, program, document, loaded):
    with TcpServer(Device(find("woosim-dt380"))) as server:
        call = program_call(program, "woosim-dt380", tmp_path, DEVICE_URI=server.uri, PYTHONPROFILEIMPORTTIME="1")
        report = subprocess.run(**call, input=document, capture_output=True, check=True).stderr.decode()
    modules = {line.rpartition("|")[2].strip() for line in report.splitlines()}
    # Pillow's JPEG reader, which it loads with its other common ones, imports subprocess.
    assert (
        modules & HEAVY - ({"subprocess"} if "image" in program else set()) - ({"dataclasses"} if loaded else set())
        == loaded
    )
    assert "tillroll.dialects.escpos" not in modules
    assert "backend" not in program or not modules & {
        "socket",
        "urllib.parse",
        "encodings.idna",
        "tillroll.imaging.sheet",
    }
    # Pillow 11 asks for defusedxml's path, which loads the small package but not its parser.
    assert "image" in program or not modules & set(SELDOM_USED) - ({"defusedxml"} if loaded else set())


def test_a_postponed_module_works_when_it_is_wanted():
    code = """
from tillroll.cups.startup import hurry
hurry()
import ipaddress, PIL.Image
from PIL.ExifTags import TAGS
from tempfile import TemporaryFile
from defusedxml.ElementTree import fromstring
assert fromstring("<a/>").tag == PIL.Image.ElementTree.fromstring("<a/>").tag == "a"
print(ipaddress.ip_address("::1").version, ipaddress.ip_address(1).version, TAGS[274], TemporaryFile().write(b"ab"))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["6", "4", "Orientation", "2"]


def test_tokens_are_within_a_thousandth_of_the_fewest_possible():
    ours, fewest = sizes.token_bytes("woosim-dt380", RECEIPTS["generated"])
    assert fewest <= ours <= 1.001 * fewest
