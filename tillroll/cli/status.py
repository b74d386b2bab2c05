"""`discover` and `status`."""

from argparse import ArgumentParser, Namespace

from tillroll.admin.status import queue_status
from tillroll.api.printer import Status
from tillroll.cli.arguments import add_json, examples, report
from tillroll.cli.target import add_target, printer_from, queue_from
from tillroll.models import Model
from tillroll.models import status as s
from tillroll.printable import printable
from tillroll.transport.discovery import discover


def define_discover(parser: ArgumentParser) -> None:
    parser.add_argument("--network", action="store_true", help="ask the local network too, by mDNS and SNMP")
    add_json(parser)
    examples(parser, "discover", "discover --network")


def run_discover(arguments: Namespace) -> None:
    found = [
        {"uri": str(device.uri), "description": device.description, "model": device.model and device.model.name}
        for device in discover(with_network=arguments.network)
    ]
    lines = [printable(f"{item['uri']}  {item['description']}  {item['model'] or 'model unknown'}") for item in found]
    nothing = (
        "Nothing found on USB, serial, Bluetooth or the network. Give setup a printer's address with --device HOST."
        if arguments.network
        else "Nothing found on USB, serial or Bluetooth. For a network printer, add --network."
    )
    report(arguments, found, "\n".join(lines) or nothing)


def define_status(parser: ArgumentParser) -> None:
    add_target(parser, ("CashDrawer", "OpenDrawerLevel"))
    examples(
        parser, "status -d till", "status --device 'tillroll://serial/dev/ttyUSB0?baud=9600' -m woosim-r240 --json"
    )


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
        "drawer": None if status.drawer_open is None else "open" if status.drawer_open else "closed",
        "mark": None if not marks else "not found" if marks <= conditions else "found",
        "battery_volts": status.battery and status.battery[0],
        "battery_percent": status.battery and status.battery[1],
    }


def run_status(arguments: Namespace) -> int:
    printer = printer_from(arguments)
    status, no_link = (printer.status(), "") if arguments.device else queue_status(queue_from(arguments), printer.model)
    facts = status_facts(printer.model, status, sees_marks=bool(arguments.device))
    if no_link:
        facts["cause"] = no_link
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
