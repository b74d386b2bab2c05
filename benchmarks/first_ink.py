"""From `lp` to the first ink at a network printer, through a real cupsd: Tillroll beside CUPS's own chain."""

import os
import select
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.documents import receipt_pdf, receipt_text
from benchmarks.rig import Timing
from devtools.cupsd import ROOT, SYSTEM, Cupsd
from devtools.printing import convert
from devtools.stock import stock_ppd
from tillroll.emulator.device import Behaviour, Device
from tillroll.imaging.readers.raster_magics import MAGICS
from tillroll.models import Model

SAMPLES = ROOT / "tests/samples"
PLAIN_RASTERS, RASTER_HEADER_BYTES, PALE = (b"RaS3", b"3SaR"), 1800, bytes(range(128, 256))
PATIENCE_SECONDS = 60
SPEED_MM_S = 1000  # it has no bearing on the first ink, and shortens the rounds
REST_SECONDS = 0.05  # for the scheduler to put the last job away


class Job(NamedTuple):
    title: str
    data: bytes
    target: float | None
    options: tuple[str, ...] = ()
    chart_name: str = ""
    stock_data: bytes = b""  # for a format that the stock chain cannot print


class Times(NamedTuple):
    warm: Timing  # with the warm filter
    cold: Timing
    stock: Timing


def jobs(model: Model) -> list[Job]:
    browser = (SAMPLES / "browser-80mm.pdf").read_bytes()
    return [
        Job("An 80 mm PDF from a browser", browser, 0.75, chart_name="Tillroll, PDF"),
        Job("The same on A4", (SAMPLES / "browser-a4.pdf").read_bytes(), 0.9),
        Job("Text", receipt_text(), 0.6, chart_name="Tillroll, text"),
        Job("A raw job", convert(model.name, browser), 2.6, ("-o", "raw")),
        Job("The generated 80 mm PDF", receipt_pdf(), None),
        Job("An A4 page that needs the layout stage", (SAMPLES / "documents/fluid.pdf").read_bytes(), 2.1),
        Job("HTML, against the 80 mm PDF", (SAMPLES / "receipt.html").read_bytes(), 1.2, stock_data=browser),
    ]


class Shop:
    """A scheduler with two queues to one printer."""

    def __init__(self, cups: Cupsd, listener: socket.socket, model: Model) -> None:
        self._cups, self._listener, self._model = cups, listener, model
        listener.settimeout(PATIENCE_SECONDS)
        address = "{}:{}".format(*listener.getsockname())
        shutil.copy(SYSTEM / "backend/socket", cups.root / "bin/backend")
        cups.add_queue("ours", model.name, f"tillroll://tcp/{address}?speed={SPEED_MM_S}")
        ppd = stock_ppd(model, cups.root)
        cups.run("lpadmin", "-p", "stock", "-E", "-v", f"socket://{address}/?snmp=false", "-P", ppd)

    def seconds(self, queue: str, path: Path, options: tuple[str, ...]) -> float:
        time.sleep(REST_SECONDS)
        began = time.perf_counter()
        with subprocess.Popen(["lp", "-s", "-d", queue, *options, path], env=self._cups.env):
            return self.inked_at(queue) - began

    def inked_at(self, queue: str) -> float:
        """Be the printer for the queue's next job."""
        with self._listener.accept()[0] as connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            inked_at = self._print(connection) if queue == "ours" else _first_ink_at(connection)
        while self._cups.run("lpstat", "-o"):
            time.sleep(REST_SECONDS)
        return inked_at

    def _print(self, connection: socket.socket) -> float:
        """When the bytes came that put the first dot on the paper."""
        device, inked_at = Device(self._model, Behaviour(speed_mm_s=SPEED_MM_S)), None
        while True:
            if select.select([connection], [], [], 0.05 if device.idle else 0.001)[0]:
                data, came_at = connection.recv(1 << 16), time.perf_counter()
                if not data:
                    break
                device.receive(data, time.monotonic())
            connection.sendall(device.advance(time.monotonic()))
            if inked_at is None and any(device.paper.rows()):
                inked_at = came_at
        if inked_at is None or device.errors:
            raise RuntimeError(f"the job did not print: {device.errors}")
        return inked_at


def _first_ink_at(connection: socket.socket) -> float:
    """The stock chain's driver costs nothing: ink is the first dark pixel of its raster, or a raw job's first byte."""
    received, inked_at = bytearray(), None
    while data := connection.recv(1 << 16):
        if inked_at is None:
            came_at = time.perf_counter()
            received += data
            is_raster = received[:4] in PLAIN_RASTERS
            if received[RASTER_HEADER_BYTES:].translate(None, PALE) if is_raster else received[:4] not in MAGICS:
                inked_at = came_at
    if inked_at is None:
        raise RuntimeError("the stock chain sent no ink, or a raster that is compressed")
    return inked_at


def race(model: Model, rounds: int, cores: int | None = None) -> Iterator[tuple[Job, Times]]:
    """With `cores`, everything shares so many, the printer included."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:cores])
    try:
        with (
            Cupsd(log_level="warn", warm=True) as warm_cups,
            Cupsd(log_level="warn") as cups,
            socket.create_server(("127.0.0.1", 0)) as listener,
        ):
            warm, cold = Shop(warm_cups, listener, model), Shop(cups, listener, model)
            for job in jobs(model):
                path, stock_path = cups.root / "receipt", cups.root / "stock-receipt"
                path.write_bytes(job.data)
                stock_path.write_bytes(job.stock_data or job.data)
                runners = ((warm, "ours", path), (cold, "ours", path), (cold, "stock", stock_path))
                # The first round fills the caches, and what the queue learns of its printer.
                times = [
                    [shop.seconds(name, file, job.options) for shop, name, file in runners] for _ in range(rounds + 1)
                ]
                yield job, Times(*(Timing(list(column)) for column in zip(*times[1:], strict=True)))
    finally:
        os.sched_setaffinity(0, allowed)
