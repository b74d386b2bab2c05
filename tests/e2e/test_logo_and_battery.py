"""A stored logo above the receipt, and the warning of a low battery."""

import io

import pytest
from PIL import Image

from tests.e2e.test_delivery import do
from tests.support import SAMPLES, ink_runs, tillroll
from tillroll.api import Printer, Receipt, store_logo
from tillroll.cups.ppd import ppd_text
from tillroll.emulator.device import Behaviour
from tillroll.job.settings import resolve
from tillroll.models import MODELS, find

LOGO_ROWS = 77  # no other ink in these jobs is so tall
LOW = "battery is low"


@pytest.fixture
def van(queue):
    """A queue whose default is the logo that its printer has stored."""
    van, pcx = queue("woosim-dt380", "Logo=1", behaviour=Behaviour(holds_data=False)), io.BytesIO()
    Image.new("1", (200, LOGO_ROWS), 0).save(pcx, "PCX")
    store_logo(Printer(van.server.uri, "woosim-dt380"), pcx.getvalue(), confirm=True)
    return van


@pytest.fixture
def two_pages(tmp_path):
    (tmp_path / "two.txt").write_text("o\fo\n")
    return tmp_path / "two.txt"


def shapes(paper):
    """L for each logo, and a dot for any other run of ink."""
    return "".join("L" if end - first == LOGO_ROWS else "." for first, end in ink_runs(paper))


def test_the_logo_prints_once_above_each_receipt(van, two_pages):
    assert shapes(van.print(two_pages)) == "L.."
    assert shapes(van.print(two_pages, "-n", "2", "-o", "collate=true")) == "L..L.."
    assert shapes(van.print(two_pages, "-o", "CutMedia=EndOfPage")) == "L.L."
    assert shapes(van.print(two_pages, "-o", "Logo=no")) == ".."


def test_every_format_has_the_logo(van):
    for name in ("receipt-80mm.pdf", "logo-transparent.png"):
        assert shapes(van.print(SAMPLES / name)).rfind("L") == 0
    receipt = Receipt()
    receipt.text("o")
    Printer(van.server.uri, "woosim-dt380").send(receipt.to_bytes("woosim-dt380", {"Logo": "yes"}))
    assert shapes(van.device.take_paper()) == "L."


def test_a_page_that_prints_again_has_its_logo(van, tmp_path):
    (tmp_path / "long.txt").write_text("o\n" * 10)
    do(van, "paper 25")
    job = van.submit(tmp_path / "long.txt", "-o", "OnFault=Hold")
    assert van.cups.wait(job) == "held"
    van.device.take_paper()
    do(van, "paper in")
    van.cups.run("lp", "-i", job, "-H", "resume")
    assert shapes(van.finish(job)) == "L" + "." * 10


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        ("escpos-80", {}, "no command"),
        ("star-sm-t3xx", {}, "no command"),
        ("woosim-dt380", {"MediaType": "Fixed"}, "off its label"),
        ("woosim-dt380", {"Rotate": 180}, "cannot turn"),
        ("woosim-dt380", {"Firmware": "M37702"}, "stores only 2"),
    ],
)
def test_a_logo_that_cannot_be_right_is_left_out_with_a_warning(model, options, cause):
    warnings = []
    assert resolve(find(model), {"Logo": 3, **options}, warnings.append).chosen["Logo"] == "None"
    assert [cause in warning for warning in warnings] == [True]


def test_only_woosims_offer_the_logo():
    for model in MODELS.values():
        assert ("*OpenUI *Logo/" in ppd_text(model)) == (model.dialect == "woosim"), model.name


@pytest.mark.parametrize(("code", "is_low"), [(0x8, True), (0x9, False)])
def test_a_low_battery_is_the_message_of_a_job_that_ends_well(queue, two_pages, code, is_low):
    van = queue("woosim-i350")
    van.device.engine.battery_code = code
    job = van.submit(two_pages)
    assert shapes(van.finish(job)) == ".."
    assert (LOW in van.cups.run("lpstat", "-l", "-W", "completed", "-o", van.name)) == is_low
    assert sum(line.startswith("W ") and LOW in line for line in van.cups.log(job).splitlines()) == is_low

    result = tillroll("print", "--device", van.server.uri, "-m", "woosim-i350", two_pages)
    assert (result.returncode, result.stderr.decode().count(LOW)) == (0, is_low)
