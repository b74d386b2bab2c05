"""In the guest: a virtual printer on RFCOMM, behind the second of two controllers that btvirt joins."""

import fcntl
import select
import socket
import struct
import subprocess
from pathlib import Path

from devtools.cupsd import wait_for
from tillroll.emulator.server import Server

# From the kernel's hci_sock.h and hci.h. With these, no Bluetooth daemon is needed.
HCIDEVUP, HCIGETDEVINFO, HCISETSCAN, SCAN_PAGE = 0x400448C9, 0x800448D3, 0x400448DD, 2


def _controllers():
    return sorted(int(path.name[3:]) for path in Path("/sys/class/bluetooth").glob("hci?"))


def _switch_on(number):
    """Make the controller take calls, and return its address."""
    with socket.socket(socket.AF_BLUETOOTH, socket.SOCK_RAW, socket.BTPROTO_HCI) as control:

        def is_up():
            try:
                fcntl.ioctl(control, HCIDEVUP, number)
            except BlockingIOError:  # EALREADY
                return True

        wait_for(is_up, "the controller")
        fcntl.ioctl(control, HCISETSCAN, struct.pack("HI", number, SCAN_PAGE))
        info = fcntl.ioctl(control, HCIGETDEVINFO, struct.pack("H126x", number))
    return info[10:16][::-1].hex(":").upper()


class RfcommServer(Server):
    def __init__(self, device, address, channel):
        super().__init__(device)
        self._listener = socket.socket(socket.AF_BLUETOOTH, socket.SOCK_STREAM, socket.BTPROTO_RFCOMM)
        self._listener.bind((address, channel))
        self._listener.listen()

    def _tend(self):
        if not self.device.behaviour.connected:
            self._hang_up()
        elif self._fd is None and select.select([self._listener], [], [], 0)[0]:
            connection = self._listener.accept()[0]
            connection.setblocking(False)
            self._fd = connection.detach()

    def _hang_up(self):
        super()._close()

    def _close(self):
        super()._close()
        self._listener.close()


class Radio:
    def __init__(self, device, channel):
        self.device = device
        self._btvirt = subprocess.Popen(["/run/btvirt", "-B", "-l2"])
        wait_for(lambda: len(_controllers()) == 2, "btvirt's controllers")
        _, self.address = map(_switch_on, _controllers())
        self.server = RfcommServer(device, self.address, channel).__enter__()

    def remove(self):
        self.server.__exit__()
        self._btvirt.kill()
        self._btvirt.wait()
        wait_for(lambda: not _controllers(), "the controllers to go")
