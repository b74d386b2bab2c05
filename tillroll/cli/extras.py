"""`card` and `logo`."""

import signal
import sys
from argparse import ArgumentParser, Namespace

from tillroll.api import flash, read_card
from tillroll.cli.arguments import examples, open_input, report
from tillroll.cli.questions import Questions
from tillroll.cli.target import add_target, printer_from
from tillroll.errors import LinkError, OptionError
from tillroll.printable import printable


def define_card(parser: ArgumentParser) -> None:
    add_target(parser, ())
    parser.add_argument(
        "--tracks", default="1,2", choices=("1", "2", "3", "1,2", "2,3", "1,2,3"), metavar="LIST", help="default: 1,2"
    )
    parser.add_argument("--first-track", type=int, default=1, choices=(1, 2), help="2 for a reader of tracks 2 and 3")
    parser.add_argument("--timeout", type=float, default=30, metavar="SECONDS", help="default: 30")
    parser.add_argument("--reveal", action="store_true", help="show the whole number and the tracks")
    examples(parser, "card --device tillroll://bluetooth/00:15:0E:01:02:03 -m woosim-r240 --tracks 2")


def run_card(arguments: Namespace) -> None:
    printer, tracks = printer_from(arguments), [int(track) for track in arguments.tracks.split(",")]
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the reader's mode is ended
    print("Swipe a card.", file=sys.stderr)
    card = read_card(printer, tracks, seconds=arguments.timeout, first_track=arguments.first_track)
    if card is None:
        raise LinkError(f"no card was read in {arguments.timeout:g} s")
    number = card.number if arguments.reveal else card.masked_number
    shown = {track: data if arguments.reveal else f"({len(data)} characters)" for track, data in card.tracks.items()}
    lines = [f"Number: {number or 'none'}", *(printable(f"Track {track}: {data}") for track, data in shown.items())]
    report(arguments, {"number": number, "tracks": shown}, "\n".join(lines))


def define_logo(parser: ArgumentParser) -> None:
    add_target(parser, ("PaperWidth", "HeadWidth", "Firmware", "Fit", "Halftone", "Invert", "Darkness"))
    parser.add_argument("file", metavar="FILE", help="a 1-bit PCX, or any image to turn into one")
    parser.add_argument("--yes", action="store_true", help="write the printer's flash memory without asking")
    examples(parser, "logo --device 'tillroll://serial/dev/ttyUSB0?baud=9600' -m woosim-r240 logo.pcx")


def run_logo(arguments: Namespace) -> None:
    printer = printer_from(arguments)
    with open_input(arguments.file) as file:
        logo = flash.logo_pcx(file.read(), printer.settings)
    if not arguments.yes:
        print("This writes the printer's flash memory, may replace its logos, and restarts it.", file=sys.stderr)
        if not Questions(silent=False).yes("Go on?"):
            raise OptionError("nothing was written; confirm with --yes")
    flash.store_logo(printer, logo, confirm=True)
    report(arguments, {"bytes": len(logo)}, f"Sent a logo of {len(logo)} bytes. The printer does not confirm it.")
