"""TCP over IPv4 and IPv6."""

import contextlib
import os
import select
import socket
import time
from urllib.parse import urlsplit

from tillroll.errors import LinkError
from tillroll.transport.base import FdTransport
from tillroll.transport.uri import RAW_PORT, DeviceUri

CONNECT_SECONDS = 5.0


class SocketTransport(FdTransport):
    def __init__(self, connection: socket.socket, name: str) -> None:
        super().__init__(connection.fileno(), name)
        connection.setblocking(False)
        self._socket = connection

    def _at_end_of_input(self, timeout: float) -> None:
        """A one-way print server may end its side and go on reading. If it has gone, our next bytes fail."""
        if number := self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            raise self._lost(OSError(number, os.strerror(number)))
        time.sleep(timeout)

    def close(self) -> None:
        # Closing with input unread would reset the connection, and the printer could drop the job's end.
        with contextlib.suppress(OSError, LinkError):
            self._socket.shutdown(socket.SHUT_WR)
            for _ in range(16):
                if not self.read(0):
                    break
        self._socket.close()


def host_and_port(uri: DeviceUri, default_port: int) -> tuple[str, int]:
    try:
        parts = urlsplit("//" + uri.address)
        host, port = parts.hostname or "", parts.port or default_port
        host.encode("idna")
    except ValueError:
        raise uri.wrong("the host or port is malformed") from None
    if not host or parts.path:
        raise uri.wrong("the host or port is malformed")
    return host, port


def followed(uri: DeviceUri) -> DeviceUri:
    """With id=, the URI at the address where that printer says it is now. If it does not, this raises LinkError."""
    if "id" not in uri.parameters:
        return uri
    from tillroll.transport.network import locate  # late, because other queues do not need it

    host, port = host_and_port(uri, 0)
    return uri._replace(address=locate(uri.parameters["id"], host) + (f":{port}" if port else ""))


def open_socket(uri: DeviceUri, default_port: int) -> socket.socket:
    """A connection to the network printer that the URI names."""
    uri = followed(uri)
    try:
        connection = socket.create_connection(host_and_port(uri, default_port), CONNECT_SECONDS)
    except OSError as error:
        raise LinkError(f"cannot reach {uri.address}: {error.strerror or error}") from None
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # A printer that loses power sends no goodbye. Keep-alives notice within about 20 s.
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option, value in ((socket.TCP_KEEPIDLE, 5), (socket.TCP_KEEPINTVL, 5), (socket.TCP_KEEPCNT, 3)):
        connection.setsockopt(socket.IPPROTO_TCP, option, value)
    return connection


class TcpTransport(SocketTransport):
    def __init__(self, uri: DeviceUri) -> None:
        super().__init__(open_socket(uri, RAW_PORT), uri.address)

    def hang_up(self, timeout: float) -> None:
        """A network printer closes its side once it has the whole job."""
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)
            closed = select.poll()
            closed.register(self._fd, select.POLLRDHUP)
            closed.poll(timeout * 1000)
