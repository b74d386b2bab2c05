"""In the guest: a virtual printer behind a USB gadget, on a port of dummy_hcd."""

import contextlib
import os
import tty
from pathlib import Path

from devtools.cupsd import wait_for
from tillroll.emulator.server import FileServer

GADGETS, DEVICES = Path("/sys/kernel/config/usb_gadget"), Path("/sys/bus/usb/devices")
PRINTER, VENDOR = "printer", "gser"  # the kernel's functions; gser is a vendor-class pair of bulk endpoints


class Gadget:
    def __init__(self, device, slot, *, serial, ids="2a92:0001", device_id="", product="Printer", function=PRINTER):
        self.device, self._slot = device, slot
        self._plugged = contextlib.ExitStack()
        self._folder = GADGETS / f"slot{slot}"
        self._function = self._folder / f"functions/{function}.0"
        self._link = self._folder / "configs/c.1/function"
        self._folders = [self._folder, self._folder / "strings/0x409", self._function, self._link.parent]
        for folder in self._folders:
            folder.mkdir()
        values = {"idVendor": f"0x{ids[:4]}", "idProduct": f"0x{ids[5:]}"}
        names = {"manufacturer": "Maker", "product": product, "serialnumber": serial}
        values |= {f"strings/0x409/{name}": text for name, text in names.items()}
        if function == PRINTER:
            # The gadget gives the ID's length as two bytes too few, and usblp cuts it there.
            values |= {"functions/printer.0/pnp_string": f"{device_id}  ", "functions/printer.0/q_len": "4"}
        for name, value in values.items():
            (self._folder / name).write_text(value)
        self._link.symlink_to(self._function)
        (bus,) = Path(f"/sys/devices/platform/dummy_hcd.{slot}").glob("usb[0-9]*")
        self.socket = f"{bus.name.removeprefix('usb')}-1"
        self._interface = DEVICES / f"{self.socket}:1.0"

    def driver(self):
        """The kernel driver that has the interface; usbfs stands for a program."""
        with contextlib.suppress(FileNotFoundError):
            return (self._interface / "driver").readlink().name

    def plug(self):
        before = set(Path("/dev").glob("g_printer*"))
        (self._folder / "UDC").write_text(f"dummy_udc.{self._slot}")
        wait_for(self._interface.exists, "the kernel to find the gadget")
        if self._function.stem == PRINTER:
            wait_for(self.driver, "a driver")
            (node,) = set(Path("/dev").glob("g_printer*")) - before
            fd = os.open(node, os.O_RDWR)
        else:
            fd = os.open(f"/dev/ttyGS{int((self._function / 'port_num').read_text())}", os.O_RDWR | os.O_NOCTTY)
            tty.setraw(fd)
        self._plugged.callback(self._unbind)
        self.server = self._plugged.enter_context(FileServer(self.device, fd))

    def _unbind(self):
        (self._folder / "UDC").write_text("\n")
        wait_for(lambda: not (DEVICES / self.socket).exists(), "the kernel to miss the gadget")

    def unplug(self):
        self._plugged.close()

    def remove(self):
        self.unplug()
        self._link.unlink()
        for folder in reversed(self._folders):
            folder.rmdir()
