"""`discover` and `status`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from tillroll.api.printer import Status
from tillroll.cli.arguments import add_json, examples, printable, report
from tillroll.cli.target import add_target, printer_from
from tillroll.cups.queues import COMMANDS, Queue
from tillroll.cups.reporter import REASONS
from tillroll.job.actions import COMMAND_HEADER
from tillroll.link.discovery import discover
from tillroll.link.session import Outcome
from tillroll.models import Model
from tillroll.models import status as s

REFRESH_SECONDS = 6


def define_discover(parser: ArgumentParser) -> None:
    add_json(parser)
    examples(parser, "discover")


def run_discover(arguments: Namespace) -> None:
    found = [
        {"uri": str(device.uri), "description": device.description, "model": device.model and device.model.name}
        for device in discover()
    ]
    lines = [printable(f"{item['uri']}  {item['description']}  {item['model'] or 'model unknown'}") for item in found]
    report(
        arguments,
        found,
        "\n".join(lines) or "Nothing found on USB, serial or Bluetooth. A network printer is tillroll://tcp/HOST.",
    )


def define_status(parser: ArgumentParser) -> None:
    add_target(parser)
    examples(
        parser, "status -d till", "status --device 'tillroll://serial/dev/ttyUSB0?baud=9600' -m woosim-r240 --json"
    )


def queue_status(queue: Queue) -> Status:
    """Ask through the queue, whose backend may use the device and may be using it now."""
    answered = True
    if not queue.attributes().get("queued-job-count") or queue.attributes()["printer-state"] == 3:
        number = queue.submit(f"{COMMAND_HEADER}\nReportStatus\n".encode(), "Status", kind=COMMANDS)
        job = queue.wait(number, seconds=REFRESH_SECONDS)
        answered = job.state == "completed" and Outcome.UNCONFIRMED.value[1:] not in job.message
        if job.state in ("pending", "processing"):
            queue.cancel(number)
    facts = queue.attributes()
    conditions = frozenset(name for name, reason in REASONS.items() if reason in facts["printer-state-reasons"])
    levels = facts.get("marker-levels") or [None]
    battery = next((level for level in s.BATTERY.values() if level[1] == levels[0]), None)
    return Status(conditions if answered else None, battery)


def status_facts(model: Model, status: Status, *, sees_marks: bool = True) -> dict[str, object]:
    sensors = (
        {name for layout in model.poll_layouts for name in layout.bits} if status.conditions is not None else set()
    )
    conditions = status.conditions or frozenset()

    def sensor(name: str, bad: str, good: str) -> str | None:
        return None if name not in sensors else bad if name in conditions else good

    marks = sensors & {s.NO_MARK, s.NO_UPPER_MARK} if sees_marks else set()
    return {
        "model": model.name,
        "name": status.name,
        "answers": status.conditions is not None,
        "ready": None if status.conditions is None else not conditions & s.FAULTS,
        "paper": sensor(s.PAPER_OUT, "out", "low" if s.PAPER_LOW in conditions else "ok"),
        "cover": sensor(s.COVER_OPEN, "open", "closed"),
        "cutter": sensor(s.CUTTER_JAM, "jammed", "ok"),
        "mark": None if not marks else "not found" if marks <= conditions else "found",
        "battery_volts": status.battery and status.battery[0],
        "battery_percent": status.battery and status.battery[1],
    }


def run_status(arguments: Namespace) -> int:
    printer = printer_from(arguments)
    status = printer.status() if arguments.device else queue_status(Queue(arguments.queue))
    facts = status_facts(printer.model, status, sees_marks=bool(arguments.device))
    words: dict[object, str] = {True: "yes", False: "no"}
    lines = [
        printable(
            f"{name.replace('_', ' ').capitalize() + ':':<17}{words[value] if isinstance(value, bool) else value}"
        )
        for name, value in facts.items()
        if value is not None
    ]
    if printer.model.status is None:
        lines.append("This model has no status request.")
    report(arguments, facts, "\n".join(lines))
    return 0 if facts["ready"] or printer.model.status is None else 1
