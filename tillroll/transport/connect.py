"""Opens the link that a device URI names. Only that link's library is imported."""

from tillroll.transport.base import Transport
from tillroll.transport.uri import DeviceUri


def connect(uri: DeviceUri) -> Transport:
    if uri.kind == "serial":
        from tillroll.transport.serial import SerialTransport

        return SerialTransport(uri)
    if uri.kind == "tcp":
        from tillroll.transport.tcp import TcpTransport

        return TcpTransport(uri)
    if uri.kind == "usb":
        from tillroll.transport.usb import UsbTransport

        return UsbTransport(uri)
    if uri.kind == "bluetooth":
        from tillroll.transport.bluetooth import BluetoothTransport

        return BluetoothTransport(uri)
    raise uri.wrong(f"{uri.kind} is not a link")
