"""Lists the printers and ports at hand. It sends no print data, and opens no printer's port."""

from __future__ import annotations

import contextlib
import glob
import os
import re
import subprocess
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tillroll.errors import MissingToolError
from tillroll.models import Model
from tillroll.models.recognition import LOOKS_THERMAL, guess_model, is_likely, refusal, usb_maker
from tillroll.transport import network, usb
from tillroll.transport.sightings import Sighting
from tillroll.transport.uri import RAW_PORT, DeviceUri

TTY_FOLDER = "/sys/class/tty"


class Found(NamedTuple):
    uri: DeviceUri
    description: str
    model: Model | None = None
    device_id: str = ""
    likely: bool = False  # to be a printer of ours


def usb_ports() -> Iterator[tuple[usb.Port, DeviceUri]]:
    """Each printer, with the URI that tells it from the others."""
    ports = [
        port for port in usb.ports() if port.interface.bInterfaceClass == usb.PRINTER_CLASS or usb_maker(port.address)
    ]
    twins = Counter((port.address, port.text("serial")) for port in ports)
    kinds = Counter(port.address for port in ports)
    for port in ports:
        serial = port.text("serial")
        uri = DeviceUri("usb", port.address, {"serial": serial} if serial else {})
        if twins[port.address, serial] > 1 or (not serial and kinds[port.address] > 1):
            uri = uri.having(port=port.socket)
        yield port, uri


def usb_printers() -> Iterator[Found]:
    for port, uri in usb_ports():
        device_id = port.device_id()
        name = f"{port.text('manufacturer')} {port.text('product')}".strip() or port.address
        model = guess_model(device_id, port.text("product"), usb_address=port.address)
        likely = is_likely(device_id, port.text("product"), name, usb_address=port.address)
        reason = refusal(device_id, port.text("product"))
        yield Found(uri, f"{name} (USB{f'; {reason}' if reason else ''})", model, device_id, likely)


def stable_path(path: str, folder: str = "/dev/serial/by-id") -> str:
    """A name that survives unplugging, if the port has one."""
    return next(
        (link for link in sorted(glob.glob(f"{folder}/*")) if os.path.realpath(link) == os.path.realpath(path)), path
    )


def is_absent(name: str) -> bool:
    """The kernel makes ttyS0 to ttyS31 whatever is fitted, and gives type 0 to those with no chip behind them.

    pyserial knows them by their bus, which Linux 6.5 renamed.
    """
    with contextlib.suppress(OSError), open(f"{TTY_FOLDER}/{name}/type") as file:
        return name.startswith("ttyS") and file.read().strip() == "0"
    return False


def serial_ports() -> Iterator[Found]:
    try:
        from serial.tools.list_ports import comports
    except ImportError:
        raise MissingToolError("pyserial", "python3-serial") from None
    for port in sorted(comports()):
        if is_absent(port.name):
            continue
        name = port.description if port.description != "n/a" else port.name
        uri = DeviceUri("serial", stable_path(port.device).lstrip("/"), {"baud": "9600"})
        yield Found(uri, f"{name} (serial port)", likely=bool(usb_maker(f"{port.vid or 0:04x}:{port.pid or 0:04x}")))


def bluetooth_printers() -> Iterator[Found]:
    """The devices that BlueZ knows. With no adapter, bluetoothctl would wait for one."""
    if glob.glob("/sys/class/bluetooth/*"):
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            listing = subprocess.run(["bluetoothctl", "devices"], capture_output=True, timeout=3, check=False).stdout
            yield from bluetooth_devices(listing.decode(errors="replace"))


def bluetooth_devices(listing: str) -> Iterator[Found]:
    for address, name in re.findall(r"^Device ([0-9A-F:]{17}) (.*)$", listing, re.MULTILINE):
        if LOOKS_THERMAL.search(name) or "print" in name.lower():
            yield Found(DeviceUri("bluetooth", address), f"{name} (Bluetooth)", guess_model("", name), likely=True)


def refusal_of(seen: Sighting) -> str | None:
    """Why nothing may be sent to it. A page language outweighs any name, as such a printer prints all that it gets."""
    if seen.has_page_language:
        return "an office printer, which Tillroll does not drive"
    return refusal(f"{seen.device_id};CMD:{seen.languages}", seen.product)


def model_of(seen: Sighting) -> Model | None:
    return None if refusal_of(seen) else guess_model(seen.device_id, seen.product)


def network_printers() -> Iterator[Found]:
    """Only those that look like ours."""
    everything = network.search()
    claims = {(identity, seen.address) for seen in everything for identity in seen.identities}
    owners = Counter(identity for identity, _ in claims)
    for seen in everything:
        if is_likely(seen.device_id, seen.product) and not refusal_of(seen):
            uri = DeviceUri("tcp", seen.address if seen.port == RAW_PORT else f"{seen.address}:{seen.port}")
            if identity := next((each for each in seen.identities if owners[each] == 1), None):
                uri = uri.having(id=identity)
            yield Found(uri, f"{seen.name} (network, {seen.address})", model_of(seen), seen.device_id, likely=True)


def discover(*, with_network: bool = False) -> list[Found]:
    """Everything, the likely printers first."""
    found: list[Found] = []
    for source in (usb_printers, bluetooth_printers, serial_ports):
        with contextlib.suppress(MissingToolError):  # `tillroll doctor` names what is missing
            found += source()
    if with_network:
        found += network_printers()
    return sorted(found, key=lambda device: not device.likely)
