"""Runs and times the programs as an installed package would have them."""

import os
import statistics
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

from devtools.stock import stock_ppd
from tillroll.cups.ppd import ppd_text

PYTHON = "/usr/bin/python3"
PEAK = """
import atexit, runpy, sys
atexit.register(lambda: print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], file=sys.stderr))
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")
"""


class Timing(NamedTuple):
    seconds: list

    @property
    def median(self):
        return statistics.median(self.seconds)

    def __str__(self):
        low, _, high = statistics.quantiles(self.seconds, n=4)
        return f"{self.median * 1000:.0f} ms ({low * 1000:.0f}-{high * 1000:.0f})"


class Rig:
    def __init__(self, cups, model):
        """`cups` is a Cupsd that is laid out and not started: cupsfilter needs only its folders."""
        self.root, self.model = cups.root, model
        self.ppd, self.stock_ppd = cups.root / "ours.ppd", stock_ppd(model, cups.root)
        self.ppd.write_text(ppd_text(model))
        self.env = {"PATH": "/usr/bin:/bin", "PPD": str(self.ppd), "PYTHONPATH": str(cups.root / "lib")}
        for path in (*(cups.root / "bin/filter").glob("*totillroll"), cups.root / "bin/backend/tillroll"):
            # cupsfilter passes no PYTHONPATH.
            body = path.read_text().partition("\n")[2]
            path.write_text(f"#!{PYTHON}\nimport sys; sys.path.insert(0, {self.env['PYTHONPATH']!r})\n{body}")

    def file(self, name, data):
        (self.root / name).write_bytes(data)
        return self.root / name

    def program(self, name, path):
        return [self.root / "bin" / name, "1", "user", "title", "1", "", path]

    def chain(self, path, *, stock=False):
        target = (
            ["-p", self.stock_ppd, "-m", "application/vnd.cups-raster"]
            if stock
            else ["-e", "-p", self.ppd, "-m", "printer/till"]
        )
        return ["/usr/sbin/cupsfilter", "-c", self.root / "etc/cups-files.conf", *target, path]

    def run(self, argv, **env):
        return subprocess.run(argv, env=self.env | env, cwd=self.root, capture_output=True, check=True)

    def seconds(self, argv, *, to_first_byte=False):
        began = time.perf_counter()
        with subprocess.Popen(
            argv, env=self.env, cwd=self.root, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process:
            size = len(os.read(process.stdout.fileno(), 1 << 20))
            first = time.perf_counter()
            size += len(process.stdout.read())
        if process.returncode or not (size or "pass" in argv):
            raise RuntimeError(f"{argv} failed")
        return (first if to_first_byte else time.perf_counter()) - began

    def race(self, *commands, rounds=21, **how):
        """Time the commands in turn, round after round, so that a busy moment falls on all of them."""
        times = [[self.seconds(argv, **how) for argv in commands] for _ in range(rounds + 1)][1:]
        return [Timing(list(column)) for column in zip(*times, strict=True)]

    def peak_mb(self, argv):
        """Of our own process, without poppler's."""
        return int(self.run([PYTHON, "-c", PEAK, *argv]).stderr.split()[-1]) / 1024


def machine():
    info = Path("/proc/cpuinfo").read_text()
    name = info.partition("model name")[2].partition("\n")[0].strip(":\t ") or os.uname().machine
    return f"{name}, {len(os.sched_getaffinity(0))} cores"
