"""A receipt sent straight to a printer."""

import pickle
import socket

import pytest

from tillroll.api import Outcome, Printer, Receipt
from tillroll.emulator.controls import control
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.errors import NotReadyError, OptionError
from tillroll.models import find, status

MODEL = "epson-tm-t20iii"


def test_a_printer_takes_a_receipt_with_its_own_options_and_the_receipts_warnings():
    warnings = []
    with TcpServer(Device(find(MODEL))) as server:
        printer = Printer(server.uri, MODEL, {"Drawer": "After"})
        assert printer.send(Receipt(warn=warnings.append).text("Tea").text("\U0010fffd")) is Outcome.CONFIRMED
        paper = server.device.paper
        assert (paper.used, len(paper.pulses), len(paper.cuts)) == (True, 1, 1)
    assert ["no installed font" in warning for warning in warnings] == [True]
    with pytest.raises(OptionError, match="a Receipt or bytes, not str"):
        printer.send("Tea")


@pytest.mark.parametrize(("fault", "condition"), [("paper out", status.PAPER_OUT), ("cover open", status.COVER_OPEN)])
def test_a_printer_that_is_not_ready_says_why(fault, condition):
    device = Device(find(MODEL))
    control(device, fault)
    with TcpServer(device) as server, pytest.raises(NotReadyError) as raised:
        Receipt().text("Tea").send(server.uri, MODEL, wait_seconds=0.5)
    assert condition in raised.value.conditions
    assert pickle.loads(pickle.dumps(raised.value)).conditions == raised.value.conditions
    assert not device.paper.used


def test_one_that_cannot_be_reached_is_offline():
    with socket.socket() as held, pytest.raises(NotReadyError, match="refused the connection") as raised:
        held.bind(("127.0.0.1", 0))
        Receipt().text("Tea").send(f"127.0.0.1:{held.getsockname()[1]}", MODEL, wait_seconds=0.3)
    assert raised.value.conditions == {status.OFFLINE}
