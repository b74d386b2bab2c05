"""The campaign's faults in real time, against CUPS's own socket backend or ours, run as cupsd runs them.

`python -m benchmarks.stock_backend [--backend stock|tillroll] [--jobs N]`
"""

import argparse
import dataclasses
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode

from benchmarks.trials import Trial, draw
from benchmarks.verdict import CONFIRMED, ENDLESS, HELD, UNCONFIRMED, Delivery, judge, printed_so_far, report
from tillroll.cups.invocation import STREAM_TYPE
from tillroll.delivery.outcome import Outcome
from tillroll.emulator.controls import control
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer

BACKENDS = {
    "stock": ["/usr/lib/cups/backend/socket"],
    "tillroll": [sys.executable, "-c", "from tillroll.cups.backend import main; raise SystemExit(main())"],
}
OK, HOLD = 0, 3  # from cups/backend.h
# Debian's cupsd.conf has ErrorPolicy retry-job. Its 30 s between tries is cut to a time that outlasts any fault here.
RETRY_LIMIT = 5
LONGEST_FAULT_SECONDS = RETRY_SECONDS = 3.0
PATIENCE_SECONDS = 90.0
TICK_SECONDS = 0.02


class Run:
    """One job, its printer, and the person who causes and mends its faults."""

    def __init__(self, trial: Trial, backend: str, server: TcpServer, folder: Path) -> None:
        self.trial, self.backend, self.server, self.folder = trial, backend, server, folder
        self.events = list(trial.events)
        self._began_at: float | None = None  # with the first byte, so that a program's start-up dodges no fault
        self._mend_at: float | None = None
        self._give_up_at = time.monotonic() + PATIENCE_SECONDS
        (folder / "job").write_bytes(trial.stream)

    def tend(self) -> None:
        now, device = time.monotonic(), self.server.device
        with self.server.lock:
            if self._began_at is None and self.server.received:
                self._began_at = now
            while self.events and self.events[0][0] <= now - (self._began_at or now):
                for line in self.events.pop(0)[1]:
                    control(device, line)
            if self.events or not device.conditions:
                self._mend_at = None
            elif self._mend_at is None:
                self._mend_at = now + self.trial.mend_seconds
            elif now >= self._mend_at:
                for line in ("paper in", "cutter ok"):
                    control(device, line)
        time.sleep(TICK_SECONDS)

    def _uri(self) -> str:
        if self.backend == "stock":  # with SNMP it would also call a port that is not the virtual printer's
            return "socket://{}:{}/?snmp=false".format(*self.server.address)
        return f"{self.server.uri}?{urlencode({'model': self.trial.model, **self.trial.query})}"

    def _try_once(self) -> int | None:
        """The backend's exit status, or None if it never ended."""
        options = " ".join(map("=".join, {**self.trial.options, "OnFault": self.trial.on_fault}.items()))
        env = {
            "PATH": "/usr/bin:/bin",
            "PYTHONPATH": str(Path(__file__).parent.parent),
            "DEVICE_URI": self._uri(),
            "PRINTER": "till",
            "CUPS_CACHEDIR": str(self.folder),
            "CONTENT_TYPE": "application/pdf",
            "FINAL_CONTENT_TYPE": STREAM_TYPE,
        }
        ours, side = socket.socketpair()
        # Descriptors 3 and 4 are the back and side channels. Left closed, one would become the printer's socket.
        shell = ["/bin/bash", "-c", 'exec "$@" 4<&1 3>/dev/null >/dev/null', "backend"]
        argv = [*shell, *BACKENDS[self.backend], "1", "user", "title", "1", options]
        with (
            ours,
            side,
            (self.folder / "job").open("rb") as job,
            (self.folder / "log").open("wb") as log,
            subprocess.Popen(argv, stdin=job, stdout=side.fileno(), stderr=log, env=env) as process,
        ):
            while process.poll() is None:
                self.tend()
                if time.monotonic() > self._give_up_at:
                    process.kill()
                    return None
            return process.returncode

    def deliver(self) -> str:
        for _ in range(1 + RETRY_LIMIT):
            status = self._try_once()
            if status is None:
                return ENDLESS
            if status == HOLD:
                return HELD
            if status == OK:
                said = (self.folder / "log").read_text(errors="replace").lower()
                return CONFIRMED if self.backend == "stock" or Outcome.CONFIRMED.value in said else UNCONFIRMED
            retry_at = time.monotonic() + RETRY_SECONDS
            while time.monotonic() < retry_at:
                self.tend()
        return UNCONFIRMED  # cupsd aborts the job

    def settle(self) -> None:
        while time.monotonic() < self._give_up_at + PATIENCE_SECONDS:
            with self.server.lock:
                if self.server.drained and self.server.device.idle and not (self.events and self._began_at):
                    return
            self.tend()
        raise RuntimeError(f"the printer of seed {self.trial.seed} never came to rest")


def run_job(seed: int, backend: str) -> Counter[str]:
    trial = draw(seed, ("tcp",), LONGEST_FAULT_SECONDS)
    device = Device(trial.settings.model, dataclasses.replace(trial.behaviour), seed)
    with socket.socket() as keeper, tempfile.TemporaryDirectory() as folder:
        # While the cable is out nothing listens, and no other program may be given the port.
        keeper.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        keeper.bind(("127.0.0.1", 0))
        with TcpServer(device, keeper.getsockname()[1]) as server:
            run = Run(trial, backend, server, Path(folder))
            run.tend()
            ending = run.deliver()
            with server.lock:
                printed = printed_so_far(device)
            run.settle()
    paper, stride = device.paper.rows(), device.paper.dots // 8
    reprints = sum(max(0, paper.count(page[:stride]) - 1) for page in trial.unharmed_pages())
    # The stock backend says only "completed". That is held against it if a page never came, not if it came later.
    return judge(trial, device, Delivery(ending, reprints, paper if backend == "stock" else printed))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--backend", choices=list(BACKENDS), default="stock")
    parser.add_argument("--jobs", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--at-once", type=int, default=12)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.jobs)
    if len(seeds) == 1:
        print(draw(seeds[0], ("tcp",), LONGEST_FAULT_SECONDS))
    with ThreadPoolExecutor(arguments.at_once) as pool:
        print(report(dict(zip(seeds, pool.map(lambda seed: run_job(seed, arguments.backend), seeds), strict=True))))


if __name__ == "__main__":
    main()
