"""`convert` and `preview`."""

import contextlib
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tillroll.cli.arguments import (
    FOR_CONVERTING,
    QUEUE_HELP,
    add_bare,
    add_json,
    add_model,
    add_options,
    examples,
    model_or_queue_settings,
    open_input,
)
from tillroll.errors import OptionError
from tillroll.job import kinds
from tillroll.job.documents import printer_commands, read_document
from tillroll.job.foreign import is_for_redrawing
from tillroll.job.settings import Settings
from tillroll.job.writer import Writer
from tillroll.scratch import seekable


def _add_printer(parser: ArgumentParser) -> None:
    add_model(parser, required=False)
    parser.add_argument("-d", "--queue", help=f"instead of -m, take the model and settings of {QUEUE_HELP}")


def add_file(parser: ArgumentParser, *, optional: bool = False) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?" if optional else None,
        help="a PDF, PostScript, an image, HTML, SVG, plain text, a raster or printer commands; "
        f"-{' or none' * optional} for standard input",
    )


class Stream(NamedTuple):
    pieces: Iterable[bytes]
    is_raw: bool = False  # another program's commands, unchanged


def commands_stream(commands: bytes, settings: Settings) -> Stream:
    if not is_for_redrawing(lambda: [commands], settings):
        return Stream([commands] * settings.standard.copies, is_raw=True)
    from tillroll.emulator.redraw import redrawn

    return Stream(redrawn(commands, Writer(settings)))


@contextlib.contextmanager
def stream_of(path: str, settings: Settings) -> Iterator[Stream]:
    with open_input(path) as given:
        file, said = seekable(given), kinds.named(path)
        if not said and (commands := printer_commands(file, settings)):
            yield commands_stream(commands, settings)
        else:
            yield Stream(Writer(settings).job(read_document(file, settings, said)))


def define_convert(parser: ArgumentParser) -> None:
    _add_printer(parser)
    add_options(parser, FOR_CONVERTING)
    add_file(parser)
    examples(
        parser,
        "convert -m woosim-dt380 receipt.pdf > receipt.bin",
        "convert -m escpos-80 -o Drawer=After logo.png > job.bin",
    )


def run_convert(arguments: Namespace) -> None:
    settings = model_or_queue_settings(arguments)
    if sys.stdout.isatty():
        raise OptionError("printer bytes would garble this terminal; send them to a file with >, or use preview")
    with stream_of(arguments.file, settings) as stream:
        sys.stdout.buffer.writelines(stream.pieces)


def define_preview(parser: ArgumentParser) -> None:
    _add_printer(parser)
    add_options(parser, FOR_CONVERTING)
    add_file(parser)
    parser.add_argument("--output", required=True, metavar="OUT.png", help="where the picture goes")
    add_bare(parser)
    add_json(parser)
    examples(
        parser,
        "preview -m star-sm-t300i receipt.pdf --output paper.png",
        "preview -d till receipt.pdf --output paper.png",
    )


def run_preview(arguments: Namespace) -> None:
    from tillroll.cli.decode import save_paper
    from tillroll.emulator import render

    notes: list[str] = []
    settings = model_or_queue_settings(arguments)._replace(tell=notes.append)
    with stream_of(arguments.file, settings) as stream:
        data = b"".join(stream.pieces)
    save_paper(arguments, render(settings.model, data, strict=not stream.is_raw), len(data), list(dict.fromkeys(notes)))
