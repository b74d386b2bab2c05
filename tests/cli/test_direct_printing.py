"""What a person sees and can do while `print --device` runs."""

import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress

from devtools.cupsd import wait_for
from tests.support import ENV, RECEIPT_CODES, SAMPLES, scan, tillroll
from tillroll.emulator.device import Behaviour, Device
from tillroll.emulator.server import PtyServer
from tillroll.models import find

MODEL = "woosim-dt380"


def printer(**behaviour):
    return PtyServer(Device(find(MODEL), Behaviour(**behaviour)))


def printing(server, sample="browser-80mm.pdf"):
    return ["print", "--device", server.uri, "-m", MODEL, SAMPLES / sample]


def start(words, stderr):
    return subprocess.Popen([sys.executable, "-m", "tillroll", *words], env=ENV, stdout=subprocess.PIPE, stderr=stderr)


def test_a_terminal_gets_a_bar_that_rises_and_is_wiped():
    screen, terminal = pty.openpty()
    shown = b""
    with printer(baud=115200) as server, start(printing(server), terminal) as process:
        os.close(terminal)
        with suppress(OSError):  # a pty ends with EIO
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    percents = [int(number) for number in re.findall(rb"\[#* *\] +(\d+)%", shown)]
    assert (process.returncode, percents[0], percents) == (0, 0, sorted(percents))
    assert any(0 < percent < 100 for percent in percents)
    assert shown.endswith(b"\r\033[K")


def test_a_pipe_gets_no_bar():
    with printer() as server:
        result = tillroll(*printing(server))
    assert (result.returncode, result.stderr) == (0, b"")


def test_it_says_what_it_waits_for_and_gives_up_when_told_to():
    with printer() as server:
        server.device.load_paper(0)
        result = tillroll(*printing(server), "--wait", "1")
    waiting, gave_up = result.stderr.decode().splitlines()
    assert (result.returncode, "out of paper; waiting" in waiting, "out of paper" in gave_up) == (1, True, True)


def test_after_ctrl_c_the_next_receipt_prints_clean():
    with printer(baud=115200) as server:
        with start(printing(server, "receipt-long.pdf"), subprocess.PIPE) as process:
            wait_for(lambda: len(server.received) > 3000, "the job to start")
            process.send_signal(signal.SIGINT)
            assert (process.communicate()[1], process.returncode) == (b"", 130)
        wait_for(lambda: server.device.idle and server.drained, "the printer")
        with server.lock:
            server.device.take_paper()
        assert tillroll(*printing(server)).returncode == 0
    assert (scan(server.device.paper), server.device.errors) == (RECEIPT_CODES, [])
