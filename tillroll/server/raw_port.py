"""Port 9100: takes ESC/POS from tills that know only a socket, and answers them as a printer would."""

import asyncio
import contextlib
import re
import socket
import struct
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field

from tillroll.cups.invocation import RAW
from tillroll.dialects.parser import Item
from tillroll.dialects.status import FAULTS, OFFLINE, Conditions
from tillroll.emulator.printers import interpreter_for
from tillroll.errors import StreamError, TillrollError
from tillroll.job.foreign import escpos_stand_in
from tillroll.printable import printable
from tillroll.server.spooler import Spooler
from tillroll.server.till_stream import Modes, TillStream

PAUSE_SECONDS = 1.0  # of silence, which ends a job
BURST_SECONDS = 0.02  # of silence, after which a later connection of the same till has its turn
RETRY_SECONDS = 0.5
MOST_CONNECTIONS = 32
MOST_TILLS = 64  # whose modes are remembered
CHUNK_BYTES = 1 << 16
# Any web page can make a browser send a request here, and its body would open the drawer. The second is TLS.
BROWSER = re.compile(rb"(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|CONNECT) [/*]|\x16\x03")


def _log(host: str, message: object) -> None:
    print(printable(f"tillroll: {host} on the raw port: {message}"), file=sys.stderr, flush=True)


@dataclass
class _Till:
    """One host. Its connections take turns, so that its jobs keep their order."""

    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    modes: Modes = field(default_factory=dict)


class _Connection:
    def __init__(self, spooler: Spooler, host: str, till: _Till, writer: asyncio.StreamWriter) -> None:
        self._spooler, self._host, self._till, self._writer = spooler, host, till, writer
        stand_in = escpos_stand_in(spooler.model)
        self._options = {} if spooler.model.driver.is_escpos else {"Commands": "Redrawn"}
        self._stream, self._printer = TillStream(stand_in, till.modes), interpreter_for(stand_in, strict=False)
        self._is_new = True

    async def run(self, reader: asyncio.StreamReader) -> None:
        while True:
            data = await self._read(reader, PAUSE_SECONDS)
            async with self._till.turn:
                if data is None:
                    await self._handle(self._stream.pause())
                    await self._report_changes()
                while data:
                    if self._is_new and BROWSER.match(data):
                        raise TillrollError("refused a web request; web pages print through --http")
                    self._is_new = False
                    await self._handle(self._stream.feed(data))
                    data = await self._read(reader, BURST_SECONDS)
                if data is not None:
                    await self.finish()
                    return

    async def finish(self) -> None:
        await self._handle(self._stream.end())
        if size := self._stream.unfinished_bytes:
            _log(
                self._host,
                f"the connection ended inside a command or a page, and its last {size} bytes are not printed",
            )

    async def _read(self, reader: asyncio.StreamReader, seconds: float) -> bytes | None:
        """None after so long a silence, and nothing at the connection's end."""
        try:
            async with asyncio.timeout(seconds):
                return await reader.read(CHUNK_BYTES)
        except TimeoutError:
            return None

    async def _handle(self, events: Iterable[bytes | Item]) -> None:
        for event in events:
            if isinstance(event, bytes):
                await self._submit(event)
                continue
            printer = self._printer
            printer.conditions = await self._conditions()
            with contextlib.suppress(StreamError):
                is_poll = event.name == "realtime_status"
                self._answer(printer.answer_poll(event.raw[-1:]) if is_poll else printer.execute(event))

    def _answer(self, reply: bytes) -> None:
        if not self._writer.is_closing() and self._writer.transport.get_write_buffer_size() < CHUNK_BYTES:
            self._writer.write(reply)

    async def _submit(self, job: bytes) -> None:
        """A socket has no way to refuse a job, so the till waits, as for a printer whose buffer is full."""
        said = ""
        while True:
            try:
                await self._spooler.submit(job, f"Receipt from {self._host}", self._options, RAW)
                return
            except TillrollError as error:
                if str(error) != said:
                    _log(self._host, f"{(said := str(error))}; the job is waiting")
                await asyncio.sleep(RETRY_SECONDS)

    async def _conditions(self) -> Conditions:
        try:
            conditions = await self._spooler.conditions()
        except TillrollError:
            return frozenset({OFFLINE})
        return conditions | {OFFLINE} if conditions & FAULTS else conditions

    async def _report_changes(self) -> None:
        printer = self._printer
        if printer.reports_changes and (conditions := await self._conditions()) != printer.conditions:
            printer.conditions = conditions
            self._answer(printer.report())


class RawPort:
    def __init__(self, spooler: Spooler) -> None:
        self._spooler = spooler
        self._tills: dict[str, _Till] = {}
        self._open: dict[asyncio.Task[None], asyncio.StreamWriter] = {}
        self.server: asyncio.Server | None = None

    def accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = asyncio.create_task(self._serve(reader, writer, has_room=len(self._open) < MOST_CONNECTIONS))
        self._open[task] = writer
        task.add_done_callback(self._open.pop)

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, *, has_room: bool) -> None:
        host, link = (writer.get_extra_info("peername") or ("a till",))[0], writer.get_extra_info("socket")
        try:
            if not has_room:  # as it was accepted: a whole burst may be open by now
                raise TillrollError(f"refused, because {MOST_CONNECTIONS} connections are open")
            link.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)  # a till that loses power says no goodbye
            till = self._tills[host] = self._tills.pop(host, _Till())
            self._tills = dict(list(self._tills.items())[-MOST_TILLS:])
            await _Connection(self._spooler, host, till, writer).run(reader)
        except (TillrollError, OSError) as error:
            _log(host, error)
            with contextlib.suppress(OSError):  # a reset is the only refusal that a till can notice
                link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        finally:
            writer.close()

    async def close(self, seconds: float = 10) -> None:
        """What has arrived still goes to the queue."""
        if self.server:
            self.server.close()
        for writer in self._open.values():
            with contextlib.suppress(OSError):
                writer.get_extra_info("socket").shutdown(socket.SHUT_RD)
        if self._open:
            await asyncio.wait(list(self._open), timeout=seconds)
        for task in list(self._open):
            task.cancel()


class _KeepsData(asyncio.StreamReader):
    """The usual reader throws away what has arrived when a till that reads no answers resets the connection."""

    def set_exception(self, exc: BaseException) -> None:
        self.feed_eof()


async def start(spooler: Spooler, listener: socket.socket) -> RawPort:
    port = RawPort(spooler)
    port.server = await asyncio.get_running_loop().create_server(
        lambda: asyncio.StreamReaderProtocol(_KeepsData(), port.accept), sock=listener
    )
    return port
