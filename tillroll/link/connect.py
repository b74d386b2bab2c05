"""Opens the link that a device URI names. Only that link's library is imported."""

from tillroll.link.transport import Transport
from tillroll.link.uri import DeviceUri


def connect(uri: DeviceUri) -> Transport:
    if uri.kind == "serial":
        from tillroll.link.serial import SerialTransport

        return SerialTransport(uri)
    if uri.kind == "tcp":
        from tillroll.link.tcp import TcpTransport

        return TcpTransport(uri)
    if uri.kind == "usb":
        from tillroll.link.usb import UsbTransport

        return UsbTransport(uri)
    if uri.kind == "bluetooth":
        from tillroll.link.bluetooth import BluetoothTransport

        return BluetoothTransport(uri)
    raise uri.wrong(f"{uri.kind} is not a link")
