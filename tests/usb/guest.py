"""The guest's only program. It holds the printers, and runs our programs against them when the tests ask."""

import os
import pickle
import subprocess
import tempfile
import traceback
from pathlib import Path

from devtools.cupsd import PATH, wait_for
from tests.usb.gadget import Gadget
from tests.usb.radio import Radio
from tillroll.emulator.controls import control
from tillroll.emulator.device import Device
from tillroll.models import find

PROGRAM_SECONDS = 120


class Bench:
    """A printer is named by its USB socket or its Bluetooth address, and a program by its process ID."""

    def __init__(self):
        self._printers, self._programs = {}, {}

    def add_usb(self, model, **descriptors):
        gadget = Gadget(Device(find(model)), len(self._printers), **descriptors)
        self._printers[gadget.socket] = gadget
        gadget.plug()
        return gadget.socket

    def add_bluetooth(self, model, channel):
        radio = Radio(Device(find(model)), channel)
        self._printers[radio.address] = radio
        return radio.address

    def unplug(self, name):
        self._printers[name].unplug()

    def replug(self, name):
        self._printers[name].plug()

    def driver(self, name):
        return self._printers[name].driver()

    def control(self, name, *lines):
        printer = self._printers[name]
        with printer.server.lock:
            for line in lines:
                control(printer.device, line)

    def bytes_received(self, name):
        return len(self._printers[name].server.received)

    def wait_for_print(self, name):
        wait_for(lambda: self._printers[name].device.paper.row, "some print", PROGRAM_SECONDS)

    def take_paper(self, name):
        """The paper, and the rules that the stream broke."""
        printer = self._printers[name]
        wait_for(lambda: printer.device.idle and printer.server.drained, "the printer")
        with printer.server.lock:
            return printer.device.take_paper(), list(map(str, printer.device.errors))

    def start(self, argv, data=b"", **env):
        folder = Path(tempfile.mkdtemp(dir="/run"))
        (folder / "in").write_bytes(data)
        with open(folder / "in") as stdin, open(folder / "out", "w") as stdout, open(folder / "err", "w") as stderr:
            env = os.environ | {"PATH": PATH, "TMPDIR": "/run"} | env
            process = subprocess.Popen(argv, stdin=stdin, stdout=stdout, stderr=stderr, env=env)
        self._programs[process.pid] = process, folder
        return process.pid

    def so_far(self, pid):
        process, folder = self._programs[pid]
        status = process.poll()
        return subprocess.CompletedProcess(process.args, status, *((folder / n).read_bytes() for n in ("out", "err")))

    def wait_for_message(self, pid, text):
        def heard():
            result = self.so_far(pid)
            if result.returncode is not None:
                raise RuntimeError(f"the program ended early: {result}")
            return text.encode() in result.stderr

        wait_for(heard, repr(text), PROGRAM_SECONDS)

    def signal(self, pid, number):
        self._programs[pid][0].send_signal(number)

    def finish(self, pid):
        wait_for(lambda: self._programs[pid][0].poll() is not None, "the program to end", PROGRAM_SECONDS)
        return self.so_far(pid)

    def run(self, argv, data=b"", **env):
        return self.finish(self.start(argv, data, **env))

    def clear(self):
        """Make ready for the next test, and return what the programs said."""
        results = list(map(self.so_far, self._programs))
        while self._programs:
            process, _ = self._programs.popitem()[1]
            process.kill()
            process.wait()
        while self._printers:
            self._printers.popitem()[1].remove()
        return "\n".join(result.stderr.decode(errors="replace") for result in results)


def main():
    bench = Bench()
    port = wait_for(lambda: next(Path("/dev").glob("vport*p1"), None), "the port to the host")
    fd = os.open(port, os.O_RDWR)
    with open(fd, "rb", closefd=False) as calls, open(fd, "wb") as answers:
        while True:
            (method, *arguments), more = pickle.load(calls)
            try:
                answer = getattr(bench, method)(*arguments, **more), None
            except Exception:
                answer = None, traceback.format_exc()
            pickle.dump(answer, answers)
            answers.flush()


if __name__ == "__main__":
    main()
