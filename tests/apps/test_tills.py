"""Real clients print through `tillroll serve` and a real scheduler, on printers of three languages."""

import json
import subprocess
import textwrap

import pytest
from PIL import ImageChops

from devtools.cupsd import ROOT, wait_for
from devtools.serving import EPOS_PATH, Serving, epos_request
from tests.apps.writers import ESCPOS_PYTHON
from tests.emulator.sheets import block, inverse, letters
from tests.epos.documents import odoo_image
from tests.support import ink, scan
from tillroll.epos.response import Response
from tillroll.imaging import symbols

pytestmark = pytest.mark.apps
EPOS_PYTHON = ROOT / ".venv/epos/bin/python"
URL, EAN = "https://example.org/r/4821", "4006381333931"
ODOO = "https://shop.example"

EPOS_PROGRAM = f"""
    import json, sys
    from src.epos.document import EposDocument
    from src.epos.elements import Barcode, Feed, Text
    from src.epos.printer import Printer

    printer, document = Printer(f"127.0.0.1:{{sys.argv[1]}}"), EposDocument()
    was_ready = printer.printer_ready()
    document.add_body(Text("Café 5 €\\n", bold=True, double_width=True))
    document.add_body(Feed(line=1))
    document.add_body(Barcode("ean13", "{EAN}", hri="below", height=60, align="center"))
    response = printer.print(document)
    print(json.dumps([was_ready, response.success, response.code]))
"""
ESCPOS_PROGRAM = f"""
    import contextlib, json, sys
    from escpos.printer import Network

    printer = Network("127.0.0.1", int(sys.argv[1]), timeout=30, profile="TM-T20II")
    state = [printer.is_online(), printer.paper_status()]
    with contextlib.redirect_stdout(sys.stderr):
        printer.set_with_default(bold=True, double_width=True)
        printer.textln("Café 5 €")
        printer.set_with_default(align="center")
        printer.ln()
        printer.barcode("{EAN}", "EAN13")
        printer.ln()
        printer.qr("{URL}", native=True, size=5)
        printer.cashdraw(2)
        printer.cut()
    printer.close()
    print(json.dumps(state))
"""


@pytest.fixture(params=["epson-tm-t20iii", "star-tsp100", "woosim-dt380", "woosim-i250"])
def shop(request, queue):
    return queue(request.param)


@pytest.fixture
def till(cups, shop):
    with Serving(cups, shop.name, "--origin", ODOO) as shop.serving:
        yield shop


def run(python, program, port):
    argv = [python, "-c", textwrap.dedent(program), str(port)]
    done = subprocess.run(argv, capture_output=True, check=False, timeout=120, env={"no_proxy": "*"}, cwd="/")
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


def paper_of(till):
    """Of the queue's one job."""
    wait_for(lambda: till.cups.run("lpstat", "-W", "all", "-o", till.name), "a job")
    (line,) = till.cups.run("lpstat", "-W", "all", "-o", till.name).splitlines()
    return till.finish(int(line.split()[0].rpartition("-")[2]))


def wrong_dots(printed, wanted):
    """Between the top of the ink and a mask. An encoder may change a dot that would spell a real-time command."""
    wanted = wanted.crop(wanted.getbbox())
    top = ink(printed).convert("1")
    top = top.crop((0, 0, top.width, wanted.height))
    left = top.getbbox()[0]
    return ImageChops.logical_xor(top.crop((left, 0, left + wanted.width, wanted.height)), wanted).histogram()[255]


def test_epos_print_xml_prints_within_its_three_seconds(till):
    assert run(EPOS_PYTHON, EPOS_PROGRAM, till.serving.port) == [True, True, ""]
    printed = paper_of(till)
    assert wrong_dots(printed, letters("Café 5 €", size=(2, 1), bold=True)) <= 2
    assert (scan(printed), len(printed.cuts), printed.pulses) == ({EAN}, till.device.model.cutter, [])


def test_python_escpos_prints_over_the_network(cups, shop):
    with Serving(cups, shop.name, "--raw", "0") as serving:
        assert run(ESCPOS_PYTHON, ESCPOS_PROGRAM, serving.raw_port) == [True, 2]
        printed, model = paper_of(shop), shop.device.model
    assert wrong_dots(printed, letters("Café 5 €", size=(2, 1), bold=True)) <= 2
    assert (scan(printed), len(printed.cuts), len(printed.pulses)) == ({EAN, URL}, model.cutter, model.drawer)


def as_odoo(till, elements):
    headers = {"Content-Type": "text/plain;charset=UTF-8", "Origin": ODOO}
    reply = till.serving.ask("POST", f"{EPOS_PATH}?devid=local_printer", epos_request(elements), headers)
    assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (200, ODOO)
    return Response.read(reply.body)


def test_odoo_prints_an_unpadded_receipt_and_opens_the_drawer(till):
    receipt, model = inverse(block(509, 301)), till.device.model
    receipt.paste(block(509, 4), (0, 0))
    receipt.paste(letters("Total 4.50"), (389, 20))
    receipt.paste(symbols.enlarge(symbols.qr(URL.encode(), "M"), 6, 6), (170, 80))
    receipt.paste(block(509, 4), (0, 297))
    assert as_odoo(till, odoo_image(receipt) + '<cut type="feed"/>').success
    printed = paper_of(till)
    assert (scan(printed), len(printed.cuts), printed.pulses) == ({URL}, model.cutter, [])
    if model.dots >= receipt.width:
        assert wrong_dots(printed, receipt) <= 2
    else:
        assert ink(printed).size == (model.dots, round(301 * model.dots / 509))

    assert as_odoo(till, "<pulse/>").success
    wait_for(lambda: till.device.idle and till.server.drained, "the printer")
    after = till.device.paper
    assert (len(after.pulses), after.length_dots, after.cuts) == (model.drawer, 0, [])
