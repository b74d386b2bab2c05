"""`convert` and `preview`."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from tillroll.cli.arguments import (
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
from tillroll.job.documents import read_document
from tillroll.job.settings import Settings
from tillroll.job.writer import Writer


def _add_printer(parser: ArgumentParser) -> None:
    add_model(parser, required=False)
    parser.add_argument("-d", "--queue", help=f"instead of -m, take the model and settings of {QUEUE_HELP}")


def add_file(parser: ArgumentParser, *, optional: bool = False) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?" if optional else None,
        help="a PDF, PostScript, an image, HTML, SVG, plain text or a raster; "
        f"-{' or none' * optional} for standard input",
    )


def stream_of(path: str, settings: Settings) -> Iterator[bytes]:
    with open_input(path) as file:
        yield from Writer(settings).job(read_document(file, settings, kinds.named(path)))


def define_convert(parser: ArgumentParser) -> None:
    _add_printer(parser)
    add_options(parser)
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
    sys.stdout.buffer.writelines(stream_of(arguments.file, settings))


def define_preview(parser: ArgumentParser) -> None:
    _add_printer(parser)
    add_options(parser)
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
    stream = b"".join(stream_of(arguments.file, settings))
    save_paper(arguments, render(settings.model, stream), len(stream), list(dict.fromkeys(notes)))
