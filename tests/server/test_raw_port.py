"""`tillroll serve --raw`, with a real scheduler and a virtual printer."""

import contextlib
import socket
import time

import pytest

from devtools.cupsd import Cupsd, wait_for
from devtools.serving import Serving
from tests.server.test_serve import Shop
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find
from tillroll.server.raw_port import MOST_CONNECTIONS

CUT, PULSE = b"\x1dVB\0", b"\x1bp\0\x19\xfa"


@pytest.fixture(scope="module")
def shop():
    with Cupsd() as cups, TcpServer(Device(find("epson-tm-t20iii"))) as printer:
        shop = Shop(cups, printer, (), "")
        with Serving(cups, shop.name, "--raw", "0") as shop.serving:
            yield shop


def connect(shop):
    return socket.create_connection(("127.0.0.1", shop.serving.raw_port), 30)


def ask(link, request):
    link.sendall(request)
    return link.recv(16)


def paper_after(shop, *, lines=0, cuts=0, pulses=0):
    paper = shop.device.paper
    wait_for(lambda: (len(paper.lines), len(paper.cuts), len(paper.pulses)) == (lines, cuts, pulses), "the paper")
    wait_for(lambda: not shop.jobs(), "the queue")
    with shop.server.lock:
        return shop.device.take_paper()


def test_a_till_that_never_closes_prints_at_a_cut_and_at_a_pause(shop):
    with connect(shop) as link:
        link.sendall(b"\x1b@\x1bt\x11\x97\xa0\xa9\n" + CUT + PULSE)
        assert paper_after(shop, lines=1, cuts=1, pulses=1).lines == ["Чай"]
        link.sendall(b"\x8a\xae\xe4\xa5\n")
        assert paper_after(shop, lines=1).lines == ["Кофе"]


def test_status_is_the_printers_and_an_acknowledged_job_waits_for_paper(shop):
    with connect(shop) as link:
        assert (ask(link, b"\x10\x04\x01")[0] & 0x08, ask(link, b"\x10\x04\x04")) == (0, b"\x12")
        shop.work("paper out")
        assert (ask(link, b"\x10\x04\x01")[0] & 0x08, ask(link, b"\x10\x04\x04")[0] & 0x60) == (0x08, 0x60)
        assert ask(link, b"\x1b@Tea\n\x1dr\x01")[0] & 0x0C == 0x0C
    shop.serving.process.kill()
    shop.serving.stop()
    shop.serving.start()
    shop.work("paper in")
    assert paper_after(shop, lines=1).lines == ["Tea"]


def test_a_tills_connections_print_in_their_order_though_it_reads_no_answer(shop):
    for number in range(8):
        with connect(shop) as link:
            link.sendall(b"\x1b@\x10\x04\x01%d\n" % number + CUT + b"%d again" % number)
    wanted = [line for number in range(8) for line in (str(number), f"{number} again")]
    assert paper_after(shop, lines=16, cuts=8).lines == wanted


def test_a_job_waits_while_cups_is_down(shop):
    shop.cups.stop()
    with connect(shop) as link:
        assert ask(link, b"\x10\x04\x01")[0] & 0x08
        link.sendall(b"\x1b@Tea\n" + CUT)
    time.sleep(0.3)
    shop.cups.start()
    assert paper_after(shop, lines=1, cuts=1).lines == ["Tea"]


def test_a_web_page_cannot_print_or_open_the_drawer_here(shop):
    with connect(shop) as link, pytest.raises(ConnectionResetError):
        ask(link, b"POST / HTTP/1.1\r\nOrigin: https://other.example\r\n\r\n" + PULSE + b"Tea\n" + CUT)
    assert (shop.jobs(), shop.device.paper.used) == ([], False)


def test_one_connection_too_many_is_refused(shop):
    with contextlib.ExitStack() as stack:
        links = [stack.enter_context(connect(shop)) for _ in range(MOST_CONNECTIONS + 1)]
        with pytest.raises(ConnectionResetError):
            links[-1].recv(1)
        assert ask(links[0], b"\x10\x04\x04") == b"\x12"
