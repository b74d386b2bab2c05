"""What people type for a printer. Nothing here opens a link."""

from types import SimpleNamespace

import pytest
from serial.tools.list_ports_common import ListPortInfo

from tillroll.api import Printer
from tillroll.errors import LinkError, OptionError
from tillroll.transport import address, discovery, usb


def uri_of(text):
    return str(Printer(text, "escpos-80").uri).removeprefix("tillroll://")


@pytest.mark.parametrize(
    ("text", "uri"),
    [
        (" 192.0.2.5 ", "tcp/192.0.2.5"),
        ("printer.example:9101", "tcp/printer.example:9101"),
        ("2001:db8::5", "tcp/[2001:db8::5]"),
        ("[2001:db8::5]:9101", "tcp/[2001:db8::5]:9101"),
        ("socket://printer.example:9100/?waiteof=false", "tcp/printer.example:9100"),
        ("/dev/ttyUSB0", "serial/dev/ttyUSB0"),
        ("ttyACM1", "serial/dev/ttyACM1"),
        (
            "serial:/dev/ttyS1?baud=19200+bits=8+parity=even+flow=hard",
            "serial/dev/ttyS1?baud=19200&parity=even&flow=rtscts",
        ),
        ("00:15:0e:01:02:03", "bluetooth/00:15:0E:01:02:03"),
        ("bluetooth://00150E010203", "bluetooth/00:15:0E:01:02:03"),
        ("tillroll://usb/04b8:0202?serial=A", "usb/04b8:0202?serial=A"),
    ],
)
def test_each_spelling(text, uri):
    assert uri_of(text) == uri


@pytest.mark.parametrize(
    "text",
    [
        "",
        "my printer",
        "192.0.2",
        "9100",
        "a.example:99999",
        "ipp://a.example/x",
        "00:15:0E:01:02",
        "a\nb",
        "socket://",
    ],
)
def test_anything_else_gets_examples(text):
    with pytest.raises(OptionError, match="such as 192"):
        uri_of(text)


@pytest.fixture
def plugged_in(monkeypatch, tmp_path):
    def port(socket, serial):
        return SimpleNamespace(
            address="04b8:0202",
            socket=socket,
            interface=SimpleNamespace(bInterfaceClass=usb.PRINTER_CLASS),
            text={"serial": serial, "manufacturer": "EPSON", "product": "Receipt Printer"}.get,
            device_id=lambda: "MFG:EPSON;MDL:TM-T88V;",
        )

    monkeypatch.setattr(usb, "ports", lambda: [port("1-2", "A"), port("1-3.1", "B")])
    monkeypatch.setattr(address, "USBLP_FOLDER", tmp_path)
    (tmp_path / "lp0").mkdir()
    (tmp_path / "lp0/device").symlink_to("../../1-3.1:1.0")


@pytest.mark.parametrize("text", ["usb://EPSON/TM-T88V?serial=B&interface=1", "/dev/usb/lp0", "usb:/dev/usb/lp0"])
def test_a_usb_printer_by_cupss_name_or_the_kernels(plugged_in, text):
    assert uri_of(text) == "usb/04b8:0202?serial=B"


@pytest.mark.parametrize(
    ("text", "error", "cause"),
    [
        ("usb://EPSON/TM-T88V", OptionError, "several"),
        ("usb://EPSON/TM-T88V?serial=C", LinkError, "not plugged in"),
        ("usb://EPSON/TM-T20", LinkError, "not plugged in"),
        ("/dev/usb/lp1", LinkError, "plug it in"),
        ("/dev/lp0", OptionError, "parallel"),
        ("serial:/dev/ttyS0?bits=7", OptionError, "bits=8"),
    ],
)
def test_it_never_takes_another_printer(plugged_in, text, error, cause):
    with pytest.raises(error, match=cause):
        uri_of(text)


def test_a_port_with_no_chip_is_not_listed(monkeypatch, tmp_path):
    for name, kind in (("ttyS0", "4\n"), ("ttyS1", "0\n")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "type").write_text(kind)
    ports = [ListPortInfo(f"/dev/{name}") for name in ("ttyS0", "ttyS1", "ttyUSB7")]
    monkeypatch.setattr(discovery, "TTY_FOLDER", tmp_path)
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
    assert [found.uri.path for found in discovery.serial_ports()] == ["/dev/ttyS0", "/dev/ttyUSB7"]
