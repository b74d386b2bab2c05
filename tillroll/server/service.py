"""The server's life: it binds its ports, gives up root, and serves until it is told to stop."""

import asyncio
import contextlib
import os
import signal
import socket
import tempfile
from collections.abc import Callable
from typing import NamedTuple

from tillroll.cups.backend.privileges import NOBODY, become
from tillroll.emulator.device import Device
from tillroll.errors import OptionError
from tillroll.job.foreign import escpos_stand_in
from tillroll.models import Model
from tillroll.server import raw_port
from tillroll.server.access import Access
from tillroll.server.http_port import HttpPort
from tillroll.server.spooler import Spooler

LOOPBACK = "127.0.0.1"


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def read(cls, flag: str, text: str) -> "Address":
        host, _, port = text.rpartition(":")
        if not (port.isdecimal() and len(port) <= 5 and int(port) < 65536):
            raise OptionError(f"{flag} {text} is not valid; use PORT or HOST:PORT, with a port from 0 to 65535")
        return cls(host.strip("[]") or LOOPBACK, int(port))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def listen(self) -> socket.socket:
        try:
            return socket.create_server(self, family=socket.AF_INET6 if ":" in self.host else socket.AF_INET)
        except (OSError, TypeError) as error:  # the second, for a name that cannot be encoded
            reason = str(getattr(error, "strerror", error)).partition(" (while")[0]
            raise OptionError(f"cannot listen on {self}: {reason}") from None


def leave_root(model: Model) -> None:
    if 0 in os.getresuid():
        # These load the modules of ESC/POS, which in a checkout the next user may be unable to read.
        Device(stand_in := escpos_stand_in(model))
        stand_in.driver.status_protocol()
        become(NOBODY)
        os.environ.pop("CUPS_USER", None)
        tempfile.tempdir = None  # root's may be closed to us


async def serve(
    spooler: Spooler, access: Access, http: socket.socket | None, raw: socket.socket | None, ready: Callable[[], None]
) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with contextlib.AsyncExitStack() as ports:
        if http:
            await (port := HttpPort(spooler, access)).start(http)
            ports.push_async_callback(port.close)
        if raw:
            ports.push_async_callback((await raw_port.start(spooler, raw)).close)
        ready()
        await stop.wait()
