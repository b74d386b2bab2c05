"""Follows one guide as a reader would, in a shop that has a private scheduler and emulated printers.

It runs in a network namespace of its own, where the guides' addresses and ports are free and lead nowhere else.

    console block   Each `$ ` line is run, and must say what stands under it. There, `...` is any text.
    sh block        Each line is run, and must succeed.
    python block    It is run as a program. A text block straight after it is what it must say.
    <!-- till: set up -->          The printer is there and has its queue. `plugged in` makes no queue,
                                   and `set up on socket` one with CUPS's own backend.
    <!-- till: paper out -->       Any control of `tillroll emulate`.
    <!-- till: printed cuts=1 Tea -->   The paper since the last look has one cut, and that word or code.
"""

import contextlib
import fcntl
import os
import re
import shlex
import shutil
import socket
import struct
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import NamedTuple

import cups as pycups

from devtools.cupsd import SYSTEM, Cupsd, wait_for
from devtools.inputs import SAMPLES
from devtools.scanning import scan
from tillroll.emulator.controls import control
from tillroll.emulator.device import Device
from tillroll.emulator.epos_server import EposServer
from tillroll.emulator.server import PtyServer, TcpServer
from tillroll.models import find

PRINTERS = {
    "till": ("epson-tm-t20iii", lambda device: TcpServer(device, 9100, "192.168.1.50")),
    "kitchen": ("epson-tm-t88v", lambda device: TcpServer(device, 9100, "192.168.1.51")),
    "labels": ("woosim-i350", lambda device: TcpServer(device, 9100, "192.168.1.52")),
    "bar": ("epson-tm-m30iii", lambda device: EposServer(device, 443, "192.168.1.53")),
    "van": ("woosim-r240", PtyServer),
}
FILES = {
    "receipt.pdf": "receipt-80mm.pdf",
    "invoice.pdf": "browser-a4.pdf",
    "labels.pdf": "labels-72x40mm.pdf",
    "shipment.pdf": "documents/halfsheet.pdf",
    "logo.png": "logo-transparent.png",
}
SERVICES = ("tillroll serve ", "tillroll emulate ")  # each runs until the next one starts
COMMAND_SECONDS = 60
SIOCSIFFLAGS, SIOCSIFADDR, IFF_UP = 0x8914, 0x8916, 1
PARTS = re.compile(
    r"^<!-- (?P<printer>\w+): (?P<event>[^\n]*) -->$"
    r"|^```(?P<language>\w*)\n(?P<body>.*?)^```$(?:\n\n```text\n(?P<said>.*?)^```$)?",
    re.MULTILINE | re.DOTALL,
)


class Step(NamedTuple):
    kind: str  # shell, python, or a printer's name
    text: str
    said: str | None = None


def steps_of(page):
    for part in PARTS.finditer(page.read_text()):
        if part["printer"]:
            yield Step(part["printer"], part["event"])
        elif part["language"] == "python":
            yield Step("python", part["body"], part["said"] or "")
        elif part["language"] == "sh":
            yield from (Step("shell", line) for line in part["body"].replace("\\\n", "").splitlines() if line)
        elif part["language"] == "console":
            for exchange in re.split(r"^\$ ", part["body"].replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                command, _, said = exchange.partition("\n")
                yield Step("shell", command, said)


def matches(shown, said):
    def lines(text):
        return "\n".join(line.rstrip() for line in text.expandtabs().strip().splitlines())

    return re.fullmatch(".*".join(map(re.escape, lines(shown).split("..."))), lines(said), re.DOTALL) is not None


def raise_loopback():
    assert not Path("/proc/net/route").read_text().splitlines()[1:], "this needs a network namespace of its own"
    with socket.socket() as handle:
        fcntl.ioctl(handle, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
        # On loopback, an address brings its whole network with it.
        address = struct.pack("16sH2x4s16x", b"lo:1", socket.AF_INET, socket.inet_aton("192.168.1.10"))
        fcntl.ioctl(handle, SIOCSIFADDR, address)


class Shop(contextlib.ExitStack):
    def __init__(self):
        super().__init__()
        self.cups = self.enter_context(Cupsd(port=631, log_level="warn"))
        self.home = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.home.chmod(0o755)
        for name, sample in FILES.items():
            shutil.copyfile(SAMPLES / sample, self.home / name)
        self.env = self.cups.env | {"HOME": str(self.home), "PYTHONPATH": str(self.cups.root / "lib")}
        self.env["CUPS_SERVERROOT"] = str(self.cups.root / "etc")  # where root's `lpoptions` writes
        self.stand_ins = {"/home/you": str(self.home), "server.example": "127.0.0.1"}
        self.servers, self.service = {}, self.enter_context(contextlib.ExitStack())

    def server(self, name):
        if name not in self.servers:
            model, start = PRINTERS[name]
            self.servers[name] = server = self.enter_context(start(Device(find(model))))
            if isinstance(server, PtyServer):
                self.stand_ins["/dev/ttyUSB0"] = server.path
        return self.servers[name]

    def jobs(self, which):
        connection = pycups.Connection(self.env["CUPS_SERVER"])
        return connection.getJobs(which, requested_attributes=["job-id", "job-state", "job-printer-state-message"])

    def settle(self, *, or_waiting=False):
        def is_at_rest(job):
            is_waiting = or_waiting and "waiting" in job.get("job-printer-state-message", "")
            return is_waiting or job["job-state"] not in (pycups.IPP_JOB_PENDING, pycups.IPP_JOB_PROCESSING)

        wait_for(lambda: all(map(is_at_rest, self.jobs("not-completed").values())), "the jobs")

    def happen(self, name, event):
        server = self.server(name)
        if event == "set up":
            address = server.uri.removeprefix("tillroll://tcp/").removesuffix(":9100")
            yield from self.run(Step("shell", f"tillroll setup --name {name} --device {shlex.quote(address)}"))
        elif event == "set up on socket":
            shutil.copy(SYSTEM / "backend-available/socket", self.cups.root / "bin/backend")
            self.cups.add_queue(name, server.device.model.name, f"socket://{server.address[0]}")
        elif event.startswith("printed"):
            with contextlib.suppress(TimeoutError):  # what is missing is told below
                wait_for(lambda: server.device.paper.used, "paper", 10)  # a job for a port may not be queued yet
            self.settle()
            wait_for(lambda: server.device.idle and server.drained, "the printer")
            with server.lock:
                paper = server.device.take_paper()
            for word in event.split()[1:]:
                what, _, count = word.partition("=")
                found = len(getattr(paper, what)) if count else " ".join([*paper.lines, *scan(paper)])
                if found != int(count) if count else word not in found:
                    yield f"{name}'s paper should have {word}, and has {found!r}"
        elif event != "plugged in":
            with server.lock:
                control(server.device, event)

    def start(self, step):
        if step.kind == "python":
            argv = [sys.executable, "-c", step.text]
        else:
            command = re.sub(r"\bsudo ", "", step.text)
            for example, real in self.stand_ins.items():
                command = command.replace(example, real)
            command = re.sub(r"(^|\| )tillroll ", rf"\1{shlex.quote(sys.executable)} -m tillroll ", command)
            argv = ["bash", "-o", "pipefail", "-c", f"exec {command}" if step.text.startswith(SERVICES) else command]
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.Popen(argv, env=self.env, cwd=self.home, text=True, **pipes)

    def run(self, step):
        if step.text.startswith(SERVICES):
            self.service.close()
            process = self.service.enter_context(self.start(step))
            self.service.callback(process.terminate)
            watchdog = threading.Timer(COMMAND_SECONDS, process.kill)  # for one that says less than is shown
            watchdog.start()
            said = "".join(process.stdout.readline() for _ in step.said.splitlines())
            watchdog.cancel()
        else:
            process = self.start(step)
            said = process.communicate(timeout=COMMAND_SECONDS)[0]
            self.settle(or_waiting=True)
        for example, real in self.stand_ins.items():
            said = said.replace(real, example) if example.startswith("/") else said
        # A command may fail only where the guide shows what it then says.
        if (process.returncode and not step.said) or (step.said is not None and not matches(step.said, said)):
            yield f"$ {step.text}\n{said}[status {process.returncode}; the guide shows:]\n{step.said or ''}"

    def follow(self, steps):
        """Each way in which the guide is wrong."""
        for step in steps:
            yield from self.run(step) if step.kind in ("shell", "python") else self.happen(step.kind, step.text)
        self.settle()
        yield from (f"a job is left: {job}" for job in self.jobs("not-completed").values())
        for name, server in self.servers.items():
            yield from (f"{name}: {error}" for error in server.device.errors)


def follow_apart(page, left_out):
    """What went wrong, from a process in a new network namespace."""
    as_user = [] if os.geteuid() == 0 else ["--map-current-user", "--keep-caps"]
    argv = ["unshare", "--net", *as_user, sys.executable, "-m", "tests.guides", page, *left_out]
    done = subprocess.run(argv, cwd=Path(__file__).parent.parent, capture_output=True, text=True, check=False)
    return done.stdout + (f"{done.stderr}[status {done.returncode}]" if done.returncode else "")


if __name__ == "__main__":
    raise_loopback()
    with Shop() as shop:
        wanted = (step for step in steps_of(Path(sys.argv[1])) if step.text not in sys.argv[2:])
        for fault in shop.follow(wanted):
            print(fault, flush=True)
