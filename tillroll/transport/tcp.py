"""TCP over IPv4 and IPv6."""

import _socket as socket  # `socket` itself adds only enums and helpers, and is slow to import
import contextlib
import os
import select
import time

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
    is_ipv6 = uri.address.startswith("[")
    host, _, port = uri.address[1:].partition("]") if is_ipv6 else uri.address.partition(":")
    if is_ipv6:
        is_valid, port = "]" in uri.address and port[:1] in ("", ":"), port[1:]
    else:
        is_valid = all(0 < len(label) < 64 for label in host.removesuffix(".").split("."))
    if (
        not (host and is_valid)
        or "/" in host
        or (port and not (port.isascii() and port.isdigit() and int(port) < 65536))
    ):
        raise uri.wrong("the host or port is malformed")
    try:
        return (host if host.isascii() else host.encode("idna").decode()).lower(), int(port or 0) or default_port
    except ValueError:
        raise uri.wrong("the host or port is malformed") from None


def _connect(host: str, port: int) -> socket.socket:
    failure = OSError("it has no address")
    # As text, the name would load the IDNA codec.
    for family, kind, protocol, _, address in socket.getaddrinfo(host.encode(), port, 0, socket.SOCK_STREAM):
        connection = None
        try:
            connection = socket.socket(family, kind, protocol)
            connection.settimeout(CONNECT_SECONDS)
            connection.connect(address)
            return connection
        except OSError as error:
            failure = error
            if connection:
                connection.close()
    raise failure


def followed(uri: DeviceUri) -> DeviceUri:
    """With id=, the URI at the address where that printer says it is now. If it does not, this raises LinkError."""
    if "id" not in uri.parameters:
        return uri
    from tillroll.transport.network import locate  # late, because other queues do not need it

    host, port = host_and_port(uri, 0)
    return uri._replace(address=locate(uri.parameters["id"], host) + (f":{port}" if port else ""))


def _cause(error: OSError, host: str, port: int) -> str:
    """Why there is no connection, with the address as a person would type it."""
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    if isinstance(error, socket.gaierror):
        return f"the name {host} was not found on the network"
    if isinstance(error, ConnectionRefusedError):
        return f"{address} refused the connection"
    if isinstance(error, TimeoutError):
        return f"{address} did not answer in {CONNECT_SECONDS:g} s"
    return f"cannot reach {address}: {error.strerror or error}"


def open_socket(uri: DeviceUri, default_port: int) -> socket.socket:
    """A connection to the network printer that the URI names."""
    host, port = host_and_port(followed(uri), default_port)
    try:
        connection = _connect(host, port)
    except OSError as error:
        raise LinkError(_cause(error, host, port)) from None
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
