"""USB printers, through pyusb."""

from __future__ import annotations

import contextlib
import errno
import glob
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from tillroll.errors import LinkError, MissingToolError
from tillroll.transport.base import Transport
from tillroll.transport.uri import DeviceUri

PRINTER_CLASS, VENDOR_CLASS = 0x07, 0xFF
IPP_PROTOCOL, DOT4_PROTOCOL = 4, 3
BULK, IN = 2, 0x80
MOST_FAILURES, FAILED_READ_SECONDS = 8, 0.05  # in a row, and the wait after each

# The device nodes that each libusb context of ours began with. None is closed, as its devices may still be in use.
_contexts: list[tuple[set[str], Any]] = []


class Port(NamedTuple):
    """A device's interface that takes print data."""

    device: Any
    configuration: Any
    interface: Any
    out_endpoint: Any
    in_endpoint: Any  # None on a one-way printer

    @property
    def address(self) -> str:
        return f"{self.device.idVendor:04x}:{self.device.idProduct:04x}"

    @property
    def socket(self) -> str:
        """Where it is plugged in, as the kernel writes it."""
        return f"{self.device.bus}-{'.'.join(map(str, self.device.port_numbers or ()))}"

    def text(self, name: str) -> str:
        """`serial`, `manufacturer` or `product`, from the kernel, which needs no access to the device."""
        return _sysfs(f"{self.socket}/{name}")

    def device_id(self) -> str:
        """The IEEE 1284 ID. It never takes the interface away from usblp."""
        number = self.interface.bInterfaceNumber
        if known := _sysfs(f"{self.socket}:*.{number}/ieee1284_id"):
            return known
        if self.interface.bInterfaceClass != PRINTER_CLASS:
            return ""
        try:
            where = number << 8 | self.interface.bAlternateSetting
            reply = bytes(self.device.ctrl_transfer(0xA1, 0, self.configuration.index, where, 1024, 1000))
        except OSError:
            return ""
        return reply[2:].partition(b"\0")[0].decode("latin-1")


def _sysfs(pattern: str) -> str:
    for path in glob.glob(f"/sys/bus/usb/devices/{pattern}"):
        with contextlib.suppress(OSError), open(path, errors="replace") as file:
            return file.read().strip()
    return ""


def _pyusb() -> Any:
    try:
        import usb.backend.libusb1
        import usb.core
        import usb.util
    except ImportError:
        raise MissingToolError("pyusb", "python3-usb") from None
    return usb


def _port_of(device: Any) -> Port | None:
    """The best interface: printer class before vendor class, and two-way before one-way."""
    found = []
    for configuration in device:
        for interface in configuration:
            printer = interface.bInterfaceClass == PRINTER_CLASS
            if printer and interface.bInterfaceProtocol in (IPP_PROTOCOL, DOT4_PROTOCOL):
                continue
            bulk = {
                end.bEndpointAddress & IN: end
                for end in reversed(interface.endpoints())
                if end.bmAttributes & 3 == BULK
            }
            if 0 in bulk and (printer or interface.bInterfaceClass == VENDOR_CLASS):
                found.append(
                    ((not printer, IN not in bulk), Port(device, configuration, interface, bulk[0], bulk.get(IN)))
                )
    return min(found, key=lambda pair: pair[0])[1] if found else None


def node_of(device: Any) -> str:
    return f"/dev/bus/usb/{device.bus:03}/{device.address:03}"


def _devices(usb: Any) -> list[Any]:
    """What is plugged in now.

    libusb scans once, and hears of changes from udev. Where there is no udev, as in a container, only a new
    context sees a printer that has come back, and pyusb has no call that makes one.
    """
    began_with, context = _contexts[-1] if _contexts else (None, None)
    devices = list(usb.core.find(find_all=True, backend=context))
    nodes = set(glob.glob("/dev/bus/usb/*/*"))
    known = set(map(node_of, devices))
    if nodes not in (known, began_with) and (shared := usb.backend.libusb1.get_backend()):
        _contexts.append((nodes, type(shared)(shared.lib)))
        return list(usb.core.find(find_all=True, backend=_contexts[-1][1]))
    return devices


def ports() -> Iterator[Port]:
    usb = _pyusb()
    try:
        devices = _devices(usb)
    except usb.core.NoBackendError:
        import ctypes.util

        if ctypes.util.find_library("usb-1.0"):
            return  # this machine has no USB
        raise MissingToolError("libusb", "libusb-1.0-0") from None
    for device in devices:
        with contextlib.suppress(OSError):
            if port := _port_of(device):
                yield port


def find_port(uri: DeviceUri) -> Port:
    try:
        vendor, product = (int(part, 16) for part in uri.address.split(":"))
    except ValueError:
        raise uri.wrong("the vendor and product IDs are malformed") from None
    serial, socket = uri.parameters.get("serial"), uri.parameters.get("port")
    for port in ports():
        same_kind = (port.device.idVendor, port.device.idProduct) == (vendor, product)
        if same_kind and serial in (None, port.text("serial")) and socket in (None, port.socket):
            return port
    raise LinkError(f"no USB printer {uri.address}{f' with serial number {serial}' if serial else ''} is plugged in")


class UsbTransport(Transport):
    def __init__(self, uri: DeviceUri) -> None:
        self._usb = _pyusb()
        self._port = port = find_port(uri)
        self._detached = False
        self._failed_reads = self._halts = 0
        self.two_way = port.in_endpoint is not None
        device, number = port.device, port.interface.bInterfaceNumber
        try:
            if device.is_kernel_driver_active(number):
                device.detach_kernel_driver(number)
                self._detached = True
            # Setting what is already set resets some printers.
            if _sysfs(f"{port.socket}/bConfigurationValue") != str(port.configuration.bConfigurationValue):
                device.set_configuration(port.configuration)
            self._usb.util.claim_interface(device, number)
            if port.interface.bAlternateSetting:
                port.interface.set_altsetting()
            self.device_id = port.device_id()
        except OSError as error:
            self.close()
            raise LinkError(f"cannot open USB printer {port.address}: {error.strerror}") from None

    def _lost(self, error: OSError) -> LinkError:
        return LinkError(f"lost the link to USB printer {self._port.address}: {error.strerror}")

    def write(self, data: bytes, timeout: float) -> int:
        try:
            wrote = int(self._port.out_endpoint.write(data, _milliseconds(timeout)))
        except self._usb.core.USBTimeoutError:
            return 0  # pyusb raises only if nothing at all was taken
        except OSError as error:
            self._halts += 1
            if error.errno != errno.EPIPE or self._halts > MOST_FAILURES:
                raise self._lost(error) from None
            self._clear_halt(self._port.out_endpoint)
            return 0
        self._halts = 0
        return wrote

    def _clear_halt(self, endpoint: Any) -> None:
        try:
            endpoint.clear_halt()
        except OSError as error:
            if error.errno == errno.ENODEV:
                raise self._lost(error) from None

    def read(self, timeout: float) -> bytes:
        endpoint, data = self._port.in_endpoint, b""
        try:
            if self.two_way:
                data = bytes(endpoint.read(endpoint.wMaxPacketSize, _milliseconds(timeout)))
                self._failed_reads = 0
        except self._usb.core.USBTimeoutError:
            self._failed_reads = 0
            return b""
        except OSError as error:
            if error.errno == errno.ENODEV:
                raise self._lost(error) from None
            # Reads also fail for a moment as the plug comes out, before the kernel knows.
            self._clear_halt(endpoint)
            self._failed_reads += 1
            self.two_way = self._failed_reads <= MOST_FAILURES
            timeout = FAILED_READ_SECONDS
        if not data:
            time.sleep(timeout)  # some printers answer every read at once, with nothing
        return data

    def close(self) -> None:
        device, number = self._port.device, self._port.interface.bInterfaceNumber
        with contextlib.suppress(OSError):
            self._usb.util.release_interface(device, number)
        if self._detached:
            with contextlib.suppress(OSError):
                device.attach_kernel_driver(number)
        self._usb.util.dispose_resources(device)


def _milliseconds(seconds: float) -> int:
    return max(1, round(seconds * 1000))  # 0 would wait for ever
