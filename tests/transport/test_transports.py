import os
import socket
import termios
from contextlib import closing

import pytest

from tests.support import block_page, dots, stream_of_pages
from tillroll.api.printer import Printer
from tillroll.delivery.outcome import Outcome
from tillroll.emulator.device import Behaviour, Device
from tillroll.emulator.server import FileServer, PtyServer, TcpServer
from tillroll.errors import LinkError, OptionError
from tillroll.models import find
from tillroll.transport import bluetooth
from tillroll.transport.connect import connect
from tillroll.transport.uri import parse_uri

TILL = "woosim-dt380"
STREAM = stream_of_pages(TILL, [block_page(TILL, 200, value=0x5A)], Graphics="Raw")


def prints_whole(server, uri):
    return Printer(uri, TILL).send(STREAM) is Outcome.CONFIRMED and dots(server.device.paper) == 200 * 288


@pytest.fixture
def pty():
    with PtyServer(Device(find(TILL))) as server:
        yield server


@pytest.mark.parametrize("host", ["127.0.0.1", "::1"])
def test_tcp(host):
    with TcpServer(Device(find(TILL)), host=host) as server:
        assert prints_whole(server, server.uri)


@pytest.mark.parametrize("flow", ["none", "rtscts", "xonxoff"])
def test_serial(pty, flow):
    assert prints_whole(pty, f"{pty.uri}&flow={flow}")


def test_serial_with_a_small_buffer_and_no_flow_control():
    behaviour = Behaviour(speed_mm_s=50, buffer_bytes=4096, flow_control=False)
    with PtyServer(Device(find(TILL), behaviour)) as server:
        assert (prints_whole(server, server.uri), server.device.dropped_bytes) == (True, 0)


def test_serial_settings_reach_the_port_and_it_is_held_alone(pty):
    uri = parse_uri(f"tillroll://serial{pty.path}?baud=57600&flow=rtscts")
    with closing(connect(uri)) as link:
        settings = termios.tcgetattr(link.port.fileno())
        assert (settings[4], bool(settings[2] & termios.CRTSCTS)) == (termios.B57600, True)
        with pytest.raises(LinkError, match=r"another program|busy"):
            connect(uri)
    connect(uri).close()


def test_nothing_is_written_while_dsr_is_low(pty, monkeypatch):
    """A pty has no modem lines, so the line is a stand-in."""
    with closing(connect(parse_uri(pty.uri + "&flow=dsrdtr"))) as link:
        monkeypatch.setattr(type(link.port), "dsr", False)
        assert link.write(bytes(100), 0.01) == 0
        monkeypatch.setattr(type(link.port), "dsr", True)
        assert link.write(bytes(100), 0.01) == 16


@pytest.mark.parametrize("kind", ["file", "folder", "fifo", "null"])
def test_a_path_that_is_not_a_terminal_is_left_untouched(tmp_path, kind):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "folder").mkdir()
    os.mkfifo(tmp_path / "fifo")
    (tmp_path / "null").symlink_to(os.devnull)
    with pytest.raises(OptionError, match="not a serial port"):
        Printer(f"tillroll://serial{tmp_path / kind}", TILL).send(STREAM)
    assert (tmp_path / "file").read_text() == "mine"


def test_bluetooth_against_a_socket_pair(monkeypatch):
    ours, theirs = socket.socketpair()
    asked = []
    monkeypatch.setattr(bluetooth, "open_rfcomm", lambda *where: asked.append(where) or ours)
    with FileServer(Device(find(TILL)), theirs.detach()) as server:
        assert prints_whole(server, "tillroll://bluetooth/00:15:0E:01:02:03")
    assert asked == [("00:15:0E:01:02:03", 1)]


@pytest.mark.parametrize(
    ("uri", "cause"),
    [
        ("socket://127.0.0.1", "not a device URI"),
        ("tillroll://tcp/", "address is missing"),
        ("tillroll://tcp/127.0.0.1:port", "malformed"),
        ("tillroll://usb/woosim", "malformed"),
        ("tillroll://bluetooth/00:15", "malformed"),
        ("tillroll://serial/dev/none?rate=9600", "takes baud, parity, flow"),
        ("tillroll://serial/dev/none?baud=fast", "baud=fast"),
        ("tillroll://serial/dev/none?flow=yes", "none, rtscts, dsrdtr, xonxoff"),
    ],
)
def test_a_wrong_uri_says_what_is_right(uri, cause):
    with pytest.raises(OptionError, match=cause):
        connect(parse_uri(uri))
