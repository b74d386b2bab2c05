"""USB errors that the gadget in the virtual machine cannot make, from endpoints that stand in for pyusb's."""

import errno
import time
from types import SimpleNamespace

import pytest
import usb.core

from tests.support import block_page, ink_runs, stream_of_pages
from tillroll.api.printer import Printer
from tillroll.delivery.outcome import Outcome
from tillroll.emulator.device import Device
from tillroll.models import find
from tillroll.transport import usb as link

MODEL = "escpos-80"


class Endpoint:
    wMaxPacketSize = 64

    def __init__(self, device, halted, broken):
        self.device, self.halted, self.broken, self.uses = device, halted, broken, 0

    def check(self):
        self.uses += 1
        if self.halted or self.broken:
            raise usb.core.USBError("error", errno=errno.EPIPE if self.halted else errno.EIO)

    def clear_halt(self):
        self.halted = False

    def write(self, data, timeout):
        self.check()
        self.device.receive(data, time.monotonic())
        return len(data)

    def read(self, size, timeout):
        self.check()
        return self.device.advance(time.monotonic())


@pytest.mark.parametrize(
    ("halted", "broken", "query", "outcome"),
    [
        (True, False, "", Outcome.CONFIRMED),
        (False, True, "", Outcome.UNCONFIRMED),
        (False, True, "&status=off", Outcome.UNCONFIRMED),
    ],
)
def test_a_halt_is_cleared_and_failing_reads_make_it_one_way(monkeypatch, halted, broken, query, outcome):
    device = Device(find(MODEL))
    ends = Endpoint(device, halted, False), Endpoint(device, halted, broken)
    handle = SimpleNamespace(bus=0, port_numbers=(), is_kernel_driver_active=lambda number: False, set_configuration=id)
    interface = SimpleNamespace(bInterfaceNumber=0, bAlternateSetting=0, bInterfaceClass=0xFF)
    monkeypatch.setattr(
        link, "find_port", lambda uri: link.Port(handle, SimpleNamespace(bConfigurationValue=1), interface, *ends)
    )
    for name in ("claim_interface", "release_interface", "dispose_resources"):
        monkeypatch.setattr(f"usb.util.{name}", lambda *unused: None)
    sent = Printer(f"tillroll://usb/0416:5011?speed=1000{query}", MODEL).send(
        stream_of_pages(MODEL, [block_page(MODEL)])
    )
    assert (sent, ink_runs(device.paper), ends[1].uses > 0) == (outcome, [(0, 40)], not query)
