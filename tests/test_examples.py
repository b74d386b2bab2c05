import inspect
import re
import subprocess
import sys

from devtools.cupsd import ROOT
from tests.api.test_cards_and_flash import swipe_when_asked
from tests.support import ENV, RECEIPT_CODES, scan
from tillroll.api import Receipt
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find


def paper_of(example, model, meanwhile=lambda server: None):
    with TcpServer(Device(find(model))) as server:
        meanwhile(server)
        subprocess.run(
            [sys.executable, ROOT / "examples" / example, server.uri, model], env=ENV, check=True, timeout=120
        )
    assert server.device.errors == []
    return server.device.paper


def test_shop_receipt():
    paper = paper_of("shop_receipt.py", "woosim-dt380")
    assert (scan(paper), len(paper.cuts), len(paper.pulses)) == (RECEIPT_CODES, 1, 1)


def test_black_mark_label():
    paper = paper_of("black_mark_label.py", "woosim-i350")
    assert (scan(paper), len(paper.marks)) == ({"4006381333931", "5901234123457"}, 2)


def test_page_mode_ticket():
    assert scan(paper_of("page_mode_ticket.py", "woosim-r240")) == {"T-0412"}


def test_card_read():
    assert paper_of("card_read.py", "star-sm-s2xx", swipe_when_asked).lines == ["Card            ************1111"]


def test_the_code_in_the_docs_runs(tmp_path, monkeypatch, queue):
    till = queue("escpos-80")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CUPS_SERVER", till.cups.env["CUPS_SERVER"])
    monkeypatch.setitem(sys.modules, "cups", None)  # as in a plain virtual environment
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs/reference/python.md").read_text(), re.DOTALL):
        exec(code.replace('"till"', repr(till.name)), names)
    monkeypatch.undo()
    paper = till.finish(names["job"])
    codes = {"4006381333931", "https://example.org", "(01)09501101530003(10)AB12"}
    assert (scan(paper), len(paper.cuts), len(paper.pulses)) == (codes, 2, 1)


def test_the_docs_give_every_argument_of_every_call():
    text = (ROOT / "docs/reference/python.md").read_text()
    for name, method in vars(Receipt).items():
        if not name.startswith("_"):
            documented = re.search(rf"`{name}\((.*?)\)`", text)[1]
            assert [word for word in list(inspect.signature(method).parameters)[1:] if word not in documented] == []
