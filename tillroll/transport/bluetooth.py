"""Bluetooth's serial port profile, over RFCOMM."""

from __future__ import annotations

import re
import socket

from tillroll.errors import LinkError, OptionError
from tillroll.transport.tcp import SocketTransport
from tillroll.transport.uri import DeviceUri

CONNECT_SECONDS = 15.0


def open_rfcomm(address: str, channel: int) -> socket.socket:
    if not hasattr(socket, "BTPROTO_RFCOMM"):
        raise OptionError("this Python was built without Bluetooth; use the system's python3")
    connection = socket.socket(socket.AF_BLUETOOTH, socket.SOCK_STREAM, socket.BTPROTO_RFCOMM)
    try:
        connection.settimeout(CONNECT_SECONDS)
        connection.connect((address, channel))
    except BaseException:
        connection.close()
        raise
    return connection


class BluetoothTransport(SocketTransport):
    linger_seconds = 2.0  # closing early loses the end of the job

    def __init__(self, uri: DeviceUri) -> None:
        if not re.fullmatch(r"[0-9A-Fa-f]{2}(:[0-9A-Fa-f]{2}){5}", uri.address):
            raise uri.wrong("the Bluetooth address is malformed")
        try:
            connection = open_rfcomm(uri.address, uri.number("channel", 1, range(1, 31)))
        except OSError as error:
            raise LinkError(f"cannot reach {uri.address} over Bluetooth: {error.strerror or error}") from None
        super().__init__(connection, uri.address)

    def pending(self) -> int:
        if self._socket.family != getattr(socket, "AF_BLUETOOTH", None):
            return super().pending()
        # On a Bluetooth socket the same request gives the room that is left.
        return max(0, self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF) - super().pending())
