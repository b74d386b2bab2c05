"""Puts a virtual printer on a pty or a loopback port."""

import contextlib
import os
import select
import socket
import struct
import threading
import time
import tty

from tillroll.emulator.device import Device

TICK_SECONDS = 0.002


class Server:
    """Serves a device from a thread. Hold `lock` to change the device or read its paper."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self.lock = threading.RLock()
        self.uri = ""
        # With no limit to its speed, such a model would be taken for one that answers before it has printed.
        device.behaviour.speed_mm_s = device.behaviour.speed_mm_s or 0.9 * device.model.too_fast_mm_s
        self.received = bytearray()
        self.last_received_at = 0.0
        self._fd: int | None = None
        self._stopping = False
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self) -> "Server":
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping = True
        self._thread.join()
        self._close()

    @property
    def drained(self) -> bool:
        """Whether the device has been given everything that was sent to it."""
        with self.lock:
            self._tend()
            return self._fd is None or not select.select([self._fd], [], [], 0)[0]

    def _tend(self) -> None:
        """Make or break the connection, as the device's behaviour asks."""

    def _hang_up(self) -> None:
        """The other end has gone."""

    def _close(self) -> None:
        if self._fd is not None:
            os.close(self._fd)
            self._fd = None

    def _serve(self) -> None:
        while not self._stopping:
            with self.lock:
                self._tend()
                room = self.device.room(time.monotonic())
            readable = select.select([self._fd] if self._fd is not None and room else [], [], [], TICK_SECONDS)[0]
            with self.lock:
                if readable and readable[0] == self._fd:
                    self._read(readable[0], room)
                if (replies := self.device.advance(time.monotonic())) and self._fd is not None:
                    with contextlib.suppress(OSError):
                        os.write(self._fd, replies)
            if self.device.behaviour.baud:
                time.sleep(TICK_SECONDS)

    def _read(self, fd: int, room: int) -> None:
        try:
            data = os.read(fd, room)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if data:
            self.received += data
            self.last_received_at = time.monotonic()
            self.device.receive(data, self.last_received_at)
        else:
            self._hang_up()


class FileServer(Server):
    """Serves an open descriptor, such as that of a USB gadget."""

    def __init__(self, device: Device, fd: int) -> None:
        super().__init__(device)
        os.set_blocking(fd, False)
        self._fd = fd


class PtyServer(FileServer):
    """A serial printer. While disconnected it hears and says nothing, like one with its cable out."""

    def __init__(self, device: Device) -> None:
        master, self._slave = os.openpty()
        super().__init__(device, master)
        tty.setraw(self._slave)
        self.path = os.ttyname(self._slave)
        self.uri = f"tillroll://serial{self.path}?baud={device.behaviour.baud or 115200}"

    def _close(self) -> None:
        super()._close()
        os.close(self._slave)


class TcpServer(Server):
    """A network printer, which takes one connection at a time."""

    def __init__(self, device: Device, port: int = 0, host: str = "127.0.0.1") -> None:
        super().__init__(device)
        self._family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._listener: socket.socket | None = socket.create_server((host, port), family=self._family)
        self.address = self._listener.getsockname()[:2]
        self.uri = f"tillroll://tcp/{f'[{host}]' if ':' in host else host}:{self.address[1]}"
        self._power_cycles = device.power_cycles

    def _tend(self) -> None:
        if not self.device.reachable or self._power_cycles != self.device.power_cycles:
            self._power_cycles = self.device.power_cycles
            self._reset()
        if not self.device.reachable:
            self._close()
            return
        self._listener = self._listener or socket.create_server(self.address, family=self._family)
        if self._fd is None and select.select([self._listener], [], [], 0)[0]:
            connection = self._listener.accept()[0]
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.setblocking(False)
            self._fd = connection.detach()

    def _reset(self) -> None:
        """A printer that lost its power or its cable does not close in good order."""
        if self._fd is not None:
            with socket.socket(fileno=self._fd) as connection:
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self._fd = None

    def _hang_up(self) -> None:
        self.device.end_of_stream()
        self.device.host_closed()
        super()._close()

    def _close(self) -> None:
        super()._close()
        if self._listener:
            self._listener.close()
            self._listener = None
