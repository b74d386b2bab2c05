"""Where a command's job goes: into a queue, or straight to a device."""

import signal
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Collection

from tillroll.admin.queues import conversion, is_stock, stock_warning, usual_queue
from tillroll.api.printer import Printer
from tillroll.cli.arguments import (
    DEVICE_HELP,
    QUEUE_HELP,
    add_json,
    add_model,
    add_options,
    given_options,
    report,
    warn,
)
from tillroll.cups.client import lp
from tillroll.cups.client.queues import STOPPED, Job, Queue
from tillroll.cups.invocation import QueuePpd
from tillroll.delivery.outcome import Outcome
from tillroll.delivery.runner import Runner
from tillroll.errors import MissingToolError, OptionError, QueueError
from tillroll.job.settings import Settings, resolve
from tillroll.transport.uri import SCHEME

BAR_WIDTH = 30
LONG_JOB_BYTES = 4096


def add_target(parser: ArgumentParser, shown_options: Collection[str]) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-d", "--queue", help=QUEUE_HELP)
    where.add_argument("--device", metavar="URI", help=f"{DEVICE_HELP}; needs -m")
    add_model(parser, required=False)
    add_options(parser, shown_options)
    add_json(parser)


def add_wait(parser: ArgumentParser, seconds: float = 60) -> None:
    text = f"for a printer that is not ready (default: {seconds:g})"
    parser.add_argument("--wait", type=float, default=seconds, metavar="SECONDS", help=text)


def queue_from(arguments: Namespace) -> Queue:
    """The queue that the arguments name, or else the usual one."""
    if arguments.queue is None:
        if arguments.model:  # the usual queue may be another printer
            raise OptionError("-m goes with --device; a queue knows its own model")
        arguments.queue = usual_queue("--device")
    return Queue(arguments.queue)


def printer_from(arguments: Namespace) -> Printer:
    """The device that the arguments name, or the one behind their queue."""
    if arguments.device:
        return Printer(arguments.device, arguments.model, given_options(arguments), warn)
    queue = queue_from(arguments)
    uri, ppd = queue.device_uri(), queue.ppd()
    if ppd.model_name and is_stock(uri):
        raise QueueError(f"{queue.name}: {stock_warning(uri)}; convert it with: {conversion(queue.name, uri)}")
    if not uri.startswith(SCHEME):
        raise QueueError(f"{queue.name} is not a Tillroll queue of this machine")
    printer = Printer(uri, ppd.model.name)
    printer.settings = queue_settings(ppd, arguments)
    return printer


def queue_settings(ppd: QueuePpd, arguments: Namespace) -> Settings:
    return resolve(ppd.model, ppd.defaults | given_options(arguments), warn)


class _Display:
    """A progress bar on a terminal, and a line whenever the job has to wait."""

    def __init__(self) -> None:
        self._line = self._message = ""

    def bar(self, line: str) -> None:
        if line != self._line and sys.stderr.isatty():
            print(f"\r\033[K{line}", end="", file=sys.stderr, flush=True)
        self._line = line

    def message(self, text: str) -> None:
        if text and text != self._message:
            self.bar("")
            print(f"tillroll: {text}", file=sys.stderr)
        self._message = text


def send_to_device(arguments: Namespace, printer: Printer, stream: bytes, *, raw: bool = False) -> int:
    display = _Display()
    interrupts: list[bool] = []

    def watch(runner: Runner) -> None:
        if interrupts:
            runner.session.cancel()
        display.message(runner.obstacle and f"{runner.obstacle}; waiting")
        if len(stream) > LONG_JOB_BYTES:
            done = min(1.0, runner.session.done_bytes / len(stream))
            display.bar(f"[{'#' * round(done * BAR_WIDTH):<{BAR_WIDTH}}] {done:4.0%}")

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *unused: interrupts.append(True))
    try:
        outcome = printer.send(stream, raw=raw, wait_seconds=arguments.wait, watch=watch)
    finally:
        display.bar("")
    report(arguments, {"outcome": outcome.name.lower(), "bytes": len(stream)}, outcome.value.capitalize() + ".")
    return 130 if outcome is Outcome.CANCELLED else 0


def send_now_or_never(arguments: Namespace, data: bytes, title: str, kind: str) -> int:
    """Through the queue, but take the job back unless it completes in time."""
    queue = queue_from(arguments)
    interrupts: list[bool] = []
    for signal_number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(signal_number, lambda *unused: interrupts.append(True))
    number, deadline = queue.submit(data, title, given_options(arguments), kind), time.monotonic() + arguments.wait
    job = queue.wait(number, seconds=0)
    while job.state in ("pending", "processing") and time.monotonic() < deadline and not interrupts:
        job = queue.wait(number, seconds=0.1)
    if job.state != "completed":
        facts = queue.attributes()
        cause = job.message or facts.get("printer-state-message") or "the printer is busy"
        cause = "the queue is stopped" if facts["printer-state"] == STOPPED else cause.partition("; the job is")[0]
        if queue.withdraw(number):
            raise QueueError(f"the {title} job did not finish, and is cancelled: {cause}")
    report(arguments, {"job": number, "state": "completed"}, f"Job {number} is completed.")
    return 0


def _send_with_lp(arguments: Namespace, data: bytes, title: str, kind: str | None) -> int:
    name = arguments.queue
    lp.queue_ppd(name)  # for its errors, which name the queues
    number = lp.submit(name, data, title, given_options(arguments) | ({"document-format": kind} if kind else {}))
    text = f"Job {number} was sent to {name}. Tillroll cannot follow it without pycups; `lpstat -o` lists waiting jobs."
    report(arguments, {"job": number, "state": "sent"}, text)
    return 0


def send_to_queue(arguments: Namespace, data: bytes, title: str, kind: str | None = None) -> int:
    try:
        queue, display = queue_from(arguments), _Display()
    except MissingToolError:
        if arguments.queue is None:  # it is lpstat that is missing
            raise
        return _send_with_lp(arguments, data, title, kind)
    number = queue.submit(data, title, given_options(arguments), kind)

    def watch(job: Job) -> None:
        display.message(job.message if "waiting" in job.message else "")
        display.bar(f"job {number}: {job.state}, pages prepared: {job.pages}")

    try:
        job = queue.wait(number, watch, arguments.wait)
    finally:
        display.bar("")
    if job.state not in ("completed", "pending", "processing"):
        raise QueueError(f"job {number} is {job.state}: {job.message}")
    text = "completed" if job.state == "completed" else "still in the queue, and will print when it can"
    report(arguments, {"job": number, "state": job.state}, f"Job {number} is {text}.")
    return 0
