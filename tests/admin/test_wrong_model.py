"""`setup` and `doctor` compare the model with what the printer says it is."""

from types import SimpleNamespace

import pytest

from tests.admin.test_setup import findings, name, run, set_up  # noqa: F401
from tillroll.admin.checks import check_model
from tillroll.admin.probe import probe
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.errors import OptionError
from tillroll.models import find
from tillroll.transport import usb
from tillroll.transport.discovery import usb_printers
from tillroll.transport.uri import parse_uri


@pytest.mark.parametrize("real", ["epson-tm-t88v", "star-mc-print3", "woosim-r240"])
def test_both_name_the_right_model_and_the_fix_works(cups, name, real):  # noqa: F811
    with TcpServer(Device(find(real))) as server:
        result = run(cups, "setup", "-d", name, "--device", server.uri, "-m", "epson-tm-t20iii")
        assert f"-m {real} changes that" in result.stderr.decode()
        wrong = [finding for finding in findings(cups, name) if real in finding["message"]]
        assert [(each["level"], each["fix"].split()[-2:]) for each in wrong] == [("problem", ["-m", real])]
        set_up(cups, name, "-m", real)
        assert findings(cups, name) == []


def test_a_queue_made_from_a_further_ppd_name_is_sound(cups, name, tmp_path):  # noqa: F811
    set_up(cups, name, "--virtual", tmp_path, "-m", "escpos-80")
    assert "tillroll:escpos-58.id1.ppd" in cups.run("lpinfo", "-m")
    cups.run("lpadmin", "-p", name, "-m", "tillroll:escpos-58.id1.ppd")
    assert findings(cups, name) == []
    assert set_up(cups, name)["model"] == "escpos-58"


def plug_in(monkeypatch, address, device_id):
    port = SimpleNamespace(
        address=address,
        socket="1-2",
        device=SimpleNamespace(idVendor=int(address[:4], 16), idProduct=int(address[5:], 16)),
        interface=SimpleNamespace(bInterfaceClass=usb.PRINTER_CLASS),
        text=lambda _: "",
        device_id=lambda: device_id,
    )
    monkeypatch.setattr(usb, "ports", lambda: [port])
    return parse_uri(f"tillroll://usb/{address}")


@pytest.mark.parametrize(
    ("address", "device_id", "chosen", "advised"),
    [
        ("04b8:0e28", "", "epson-tm-t88v", ["epson-tm-t20iii"]),
        ("0519:0003", "MFG:Star;MDL:TSP143 (STR_T-001);", "star-tsp100iv", ["star-tsp100"]),
        ("0416:5011", "MFG:Printer;MDL:POS-58;", "escpos-80", ["escpos-58"]),
        ("04b8:0202", "MFG:EPSON;MDL:TM-U220;", "escpos-80", ["MODEL"]),
        ("0416:5011", "MFG:Printer;MDL:POS-58;", "zjiang-pos-5890", []),
        ("0519:0043", "", "star-sm-s230i-starprnt", []),
    ],
)
def test_a_usb_id_is_compared_without_a_request(monkeypatch, address, device_id, chosen, advised):
    uri = plug_in(monkeypatch, address, device_id)
    assert [each.fix.split()[-1] for each in check_model(uri, find(chosen), "till", may_ask=False)] == advised


def test_an_impact_printer_is_refused_before_it_is_opened(monkeypatch):
    uri = plug_in(monkeypatch, "04b8:0202", "MFG:EPSON;CMD:ESC/POS;MDL:TM-U220;")
    with pytest.raises(OptionError, match="impact printer"):
        probe(uri, None)
    (found,) = usb_printers()
    assert (found.model, found.likely) == (None, False)
    assert "impact printer" in found.description
