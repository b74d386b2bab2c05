"""`print`, `cut`, `drawer`, `buzzer`, `feed` and `mark`."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Collection

from tillroll.cli.arguments import FOR_DOCUMENTS, examples, open_input
from tillroll.cli.documents import add_file, commands_stream, stream_of
from tillroll.cli.target import (
    add_target,
    add_wait,
    printer_from,
    queue_from,
    queue_settings,
    send_now_or_never,
    send_to_device,
    send_to_queue,
)
from tillroll.cups.invocation import COMMANDS, RAW
from tillroll.errors import OptionError
from tillroll.job import actions, kinds

DEVICE = "--device tillroll://tcp/printer.example -m woosim-dt380"
DRAWER_WAIT_SECONDS = 5  # the cashier is standing there, and may not be later
DRAWER_LONGEST_SECONDS = 100  # after two minutes the pulse is left out, and the job would pass for done


def _define(parser: ArgumentParser, options: Collection[str], *lines: str, wait_seconds: float = 60) -> None:
    add_target(parser, options)
    add_wait(parser, wait_seconds)
    examples(parser, *lines)


def define_print(parser: ArgumentParser) -> None:
    _define(
        parser,
        FOR_DOCUMENTS,
        "print -d till receipt.pdf",
        "print < order.txt",
        f"print {DEVICE} -o Drawer=After receipt.pdf",
    )
    add_file(parser, optional=True)
    parser.add_argument("--raw", action="store_true", help="the file holds printer commands, whatever it begins with")


def run_print(arguments: Namespace) -> int:
    if arguments.file is None:
        if sys.stdin is not None and sys.stdin.isatty():
            raise OptionError("name a file to print, or pipe one in; - reads what you type")
        arguments.file = "-"
    if arguments.device and not arguments.raw:
        printer = printer_from(arguments)
        with stream_of(arguments.file, printer.settings) as stream:
            data = b"".join(stream.pieces)
        return send_to_device(arguments, printer, data, raw=stream.is_raw)
    with open_input(arguments.file) as file:
        data = file.read()
    if arguments.raw:
        return _send_raw(arguments, data)
    # The scheduler does not get the file's name. Any queue takes SVG as HTML, and its filter then looks inside.
    said = kinds.named(arguments.file)
    media_type = kinds.MEDIA_TYPES[kinds.HTML if said == kinds.SVG else said] if said else None
    title = "Standard input" if arguments.file == "-" else os.path.basename(arguments.file)
    return send_to_queue(arguments, data, title, media_type)


def _send_raw(arguments: Namespace, data: bytes) -> int:
    if arguments.device:
        printer = printer_from(arguments)
        stream = commands_stream(data, printer.settings)
        return send_to_device(arguments, printer, b"".join(stream.pieces), raw=stream.is_raw)
    return send_to_queue(arguments, data, "Printer commands", RAW)


def _command(arguments: Namespace, line: str, *, may_stay_queued: bool = True) -> int:
    if arguments.device:
        printer = printer_from(arguments)
        return send_to_device(arguments, printer, actions.command_file_stream(line, printer.settings))
    ppd = queue_from(arguments).ppd()
    if ppd.model_name:  # a class has no PPD of its own
        actions.command_file_stream(line, queue_settings(ppd, arguments))  # to refuse here, and leave no stopped job
    send = send_to_queue if may_stay_queued else send_now_or_never
    return send(arguments, actions.command_file(line), line, COMMANDS)


def define_cut(parser: ArgumentParser) -> None:
    _define(
        parser, ("Cutter", "Firmware", "CutType", "Feed", "Graphics"), "cut -d till", f"cut {DEVICE} -o CutType=Full"
    )


def run_cut(arguments: Namespace) -> int:
    return _command(arguments, "Cut")


def define_drawer(parser: ArgumentParser) -> None:
    _define(
        parser,
        ("CashDrawer", "PulsePin", "PulseLength"),
        "drawer -d till",
        "drawer -d till -o PulsePin=5",
        wait_seconds=DRAWER_WAIT_SECONDS,
    )


def run_drawer(arguments: Namespace) -> int:
    arguments.wait = min(arguments.wait, DRAWER_LONGEST_SECONDS)
    return _command(arguments, "Drawer", may_stay_queued=False)


def define_buzzer(parser: ArgumentParser) -> None:
    _define(parser, ("Sounder", "CashDrawer", "PulsePin"), "buzzer -d kitchen")


def run_buzzer(arguments: Namespace) -> int:
    return _command(arguments, "Buzzer")


def define_feed(parser: ArgumentParser) -> None:
    _define(parser, ("Firmware", "Feed", "Graphics"), "feed -d till 30")
    parser.add_argument("length_mm", metavar="MM", type=float, nargs="?", help="default: the Feed option")


def run_feed(arguments: Namespace) -> int:
    return _command(arguments, "Feed" if arguments.length_mm is None else f"Feed {arguments.length_mm:f}")


def define_mark(parser: ArgumentParser) -> None:
    _define(parser, ("MarkSensor",), "mark -d labels", "mark -d labels --offset 12.5")
    parser.add_argument("--offset", type=float, metavar="MM", help="set, once, how far past the mark the paper stops")


def run_mark(arguments: Namespace) -> int:
    if arguments.offset is None:
        return _command(arguments, "Mark")
    return _send_raw(arguments, actions.mark_offset(printer_from(arguments).settings, arguments.offset))
