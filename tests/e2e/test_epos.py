"""Printing by ePOS-Print, through the real scheduler and real HTTPS."""

import base64
import os
import re
import subprocess
import sys
import textwrap
from xml.etree import ElementTree

import pytest

from devtools.cupsd import ROOT, wait_for
from tests.e2e.test_delivery import do, report
from tests.support import ENV, RECEIPT_CODES, SAMPLES, convert, ink, ink_box, printed, scan, tillroll
from tillroll.api import Printer, Receipt
from tillroll.emulator.device import Behaviour, Device
from tillroll.emulator.epos_server import EposServer
from tillroll.emulator.server import TcpServer
from tillroll.errors import LinkError, OptionError
from tillroll.models import find

MODEL = "epson-tm-m30iii"
EPOS = "{http://www.epson-pos.com/schemas/2011/03/epos-print}"


def elements(server):
    documents = re.findall(rb"<\?xml.*?</s:Envelope>", server.received)
    return [part for text in documents for part in ElementTree.fromstring(text).find(f".//{EPOS}epos-print")]


@pytest.fixture
def till(queue):
    return queue(MODEL, server=EposServer)


@pytest.mark.parametrize("sample", ["browser-80mm.pdf", "receipt.txt", "logo-transparent.png"])
def test_a_document_prints_as_on_any_other_link(till, sample):
    paper, usual = till.print(SAMPLES / sample, "-o", "Drawer=After"), printed(MODEL, SAMPLES / sample)
    assert (ink(paper), ink_box(paper), paper.cuts) == (ink(usual), ink_box(usual), usual.cuts)
    assert [(pulse.pin, pulse.on_ms) for pulse in paper.pulses] == [(2, 100)]
    assert {part.tag.removeprefix(EPOS) for part in elements(till.server)} <= {"image", "feed", "cut", "pulse"}


def test_an_image_has_the_form_that_epson_documents(till):
    paper = till.print(SAMPLES / "logo-transparent.png")
    (image,) = (part for part in elements(till.server) if part.tag == f"{EPOS}image")
    top, height = ink_box(paper)[1], int(image.get("height"))
    assert (image.get("width"), image.get("mode")) == ("576", "mono")
    assert base64.b64decode(image.text) == paper.rows()[top * 72 : (top + height) * 72]


def test_paper_out_waits_and_then_prints_once(till, cups):
    do(till, "paper out")
    job = till.submit(SAMPLES / "receipt-80mm.pdf")
    wait_for(lambda: "media-empty" in report(till), "the fault")
    if os.geteuid() == 0:  # no document is drawn as root
        pid = re.findall(r"Started backend .*\(PID (\d+)", cups.log(job))[0]
        assert os.stat(f"/proc/{pid}/task/{pid}").st_uid != 0
    do(till, "paper in")
    paper = till.finish(job)
    assert (ink(paper), len(paper.cuts)) == (ink(printed(MODEL, SAMPLES / "receipt-80mm.pdf")), 1)


def test_a_held_job_goes_on_from_its_interrupted_page(till, cups, tmp_path):
    (tmp_path / "tickets.txt").write_text("\f".join(f"ticket {number}\n" * 8 for number in range(3)))
    do(till, "paper 60")
    job = till.submit(tmp_path / "tickets.txt", "-o", "OnFault=Hold", "-o", "CutMedia=EndOfPage")
    assert (cups.wait(job), "page 2" in cups.log(job)) == ("held", True)
    with till.server.lock:
        till.device.take_paper()
    do(till, "paper in")
    cups.run("lp", "-i", job, "-H", "resume")
    assert len(till.finish(job).cuts) == 3  # the first tears off the spoilt page


def test_status_and_a_receipt_with_no_queue():
    with EposServer(Device(find(MODEL)), tls=False) as server:
        Receipt().text("Tea").qr("https://example.org/r/4821").barcode("R004821").send(server.uri, MODEL)
        assert (scan(server.device.paper), server.device.paper.lines) == (RECEIPT_CODES, [])
        server.device.conditions |= {"cover-open", "drawer-open"}
        status = Printer(server.uri, MODEL).status()
        assert (status.conditions, status.drawer_open) == ({"cover-open"}, True)
        assert b"Cover:           open" in tillroll("status", "--device", server.uri, "-m", MODEL).stdout


def test_a_pinned_certificate_keeps_the_job_from_another_printer():
    stream = convert(MODEL, b"Tea\n")
    with EposServer(Device(find(MODEL))) as server:
        with pytest.raises(LinkError, match=f"not the pinned one; its SHA-256 is {server.fingerprint}"):
            Printer(f"{server.uri}?fingerprint={'0' * 64}", MODEL).send(stream, wait_seconds=1)
        assert server.received == b""
        Printer(f"{server.uri}?fingerprint={server.fingerprint.upper()}", MODEL).send(stream)
        assert len(server.device.paper.cuts) == 1
        with pytest.raises(OptionError, match="64 hex digits"):
            Printer(f"{server.uri}?fingerprint=12", MODEL).send(stream)
        with pytest.raises(OptionError, match="is for ESC/POS printers"):
            Printer(server.uri, "woosim-dt380").send(stream)


def test_a_silent_epson_is_no_plain_success(queue, cups):
    till = queue(MODEL, server=TcpServer, behaviour=Behaviour(silent=True))
    job = till.submit(SAMPLES / "logo-transparent.png")
    assert (cups.wait(job), "Secure Printing" in cups.job(job)["job-printer-state-message"]) == ("completed", True)
    assert b"may have Secure Printing on" in tillroll("doctor", "-d", till.name, env=cups.env | ENV).stdout


# Ports 443 and 9100 are fixed, so this runs in a network namespace of its own.
SECURE_PRINTER = """
    import json, socket, subprocess, threading
    from devtools.cupsd import Cupsd
    from tests.support import ENV, SAMPLES, tillroll
    from tillroll.emulator.device import Device
    from tillroll.emulator.epos_server import EposServer
    from tillroll.models import find

    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    swallowed, raw = [], socket.create_server(("127.0.0.1", 9100))

    def swallow():
        while True:
            with raw.accept()[0] as link:
                swallowed.extend(iter(lambda: link.recv(4096), b""))

    threading.Thread(target=swallow, daemon=True).start()
    with Cupsd() as cups, EposServer(Device(find("epson-tm-m30iii")), 443) as server:
        def run(*words):
            return tillroll(*words, env=cups.env | {"PYTHONPATH": ENV["PYTHONPATH"]}).stdout.decode()

        made = json.loads(run("setup", "-d", "new", "--device", "127.0.0.1", "-m", "tm-m30iii", "-y", "--json"))
        assert (made["uri"], swallowed) == ("tillroll://epos/127.0.0.1", []), (made, swallowed)

        cups.add_queue("old", "epson-tm-m30iii", "tillroll://tcp/127.0.0.1:9100")
        job = cups.submit("old", SAMPLES / "logo-transparent.png")
        assert cups.wait(job) == "held" and "Secure Printing is on" in cups.log(job), cups.job(job)
        advice = run("doctor", "-d", "old")
        assert "Secure Printing is on" in advice and "setup --name old --device 127.0.0.1" in advice, advice
        run("setup", "--name", "old", "--device", "127.0.0.1", "-y")
        cups.run("lp", "-i", job, "-H", "resume")
        assert cups.wait(job) == "completed" and len(server.device.paper.cuts) == 1, cups.job(job)
"""


def test_secure_printing_is_found_by_setup_and_named_by_a_job_and_by_doctor():
    as_root = [] if os.geteuid() == 0 else ["--map-current-user", "--keep-caps"]
    argv = ["unshare", "--net", *as_root, sys.executable, "-c", textwrap.dedent(SECURE_PRINTER)]
    done = subprocess.run(argv, cwd=ROOT, env=ENV, capture_output=True, text=True, check=False, timeout=120)
    assert done.returncode == 0, done.stderr[-3000:]
