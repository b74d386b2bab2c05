"""The filters' common frame: read the job, write its stream, and end well on a cancel or an error."""

import atexit
import contextlib
import gc
import os
import signal
import stat
import sys
from collections.abc import Callable, Iterable
from typing import BinaryIO

from tillroll.cups.invocation import FILTER_BEGAN, FILTER_FINISHED, SIDE_FD, Invocation
from tillroll.cups.log import say, warn
from tillroll.errors import TillrollError
from tillroll.imaging.readers.raster import Raster
from tillroll.job import documents
from tillroll.job.settings import resolve
from tillroll.job.standard import Standard
from tillroll.job.writer import Writer

PWG_RASTER = "image/pwg-raster"
RASTER_TYPES = ("application/vnd.cups-raster", PWG_RASTER)
Reader = Callable[[BinaryIO, Writer], Iterable[bytes]]


class _Cancelled(BaseException):
    pass


class _Output:
    """Standard output. A cancel interrupts anything but a write, so that no command is left in half."""

    def __init__(self) -> None:
        self._writing = self._cancelled = False
        signal.signal(signal.SIGTERM, self._on_sigterm)

    def _on_sigterm(self, *unused: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        self._cancelled = True
        if not self._writing:
            raise _Cancelled

    def write(self, piece: bytes) -> None:
        self._writing = True
        while piece:
            piece = piece[os.write(1, piece) :]
        self._writing = False
        if self._cancelled:
            raise _Cancelled


def _count_page(number: int) -> None:
    say("PAGE", f"{number} 1")
    say("DEBUG", f"Prepared page {number}")  # as INFO, it would replace the backend's word on a fault


def _tell_backend(command: int) -> None:
    if os.environ.get("DEVICE_URI", "").startswith("tillroll:"):
        with contextlib.suppress(OSError):
            if stat.S_ISSOCK(os.fstat(SIDE_FD).st_mode):
                os.write(SIDE_FD, bytes((command, 0, 0, 0)))


def run(read: Reader) -> int:
    writer, status = None, 0
    atexit.register(gc.freeze)  # spares the collector's last passes over everything that was imported
    try:
        output = _Output()
        try:
            _tell_backend(FILTER_BEGAN)
            call = Invocation.from_arguments(sys.argv)
            settings = resolve(call.ppd.model, call.options | {"copies": call.copies}, warn)
            writer = Writer(settings, _count_page)
            for piece in read(call.open(), writer):
                output.write(piece)
            _tell_backend(FILTER_FINISHED)
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
    except _Cancelled:
        say("DEBUG", "Cancelled")
    except BrokenPipeError:
        return 0  # the backend has gone, and tells why itself
    except (TillrollError, OSError) as error:
        say("ERROR", error)
        _tell_backend(FILTER_FINISHED)  # our exit status tells the scheduler
        status = 1
    if writer:
        with contextlib.suppress(OSError):
            os.write(1, writer.abandon())
    return status


def _read_raster(file: BinaryIO, writer: Writer) -> Iterable[bytes]:
    settings, withheld = writer.settings, 1
    if settings.standard.copies == 1 and os.environ.get("CONTENT_TYPE") == PWG_RASTER:
        from tillroll.cups.copies import withheld_copies

        file, withheld = withheld_copies(file, Invocation.from_arguments(sys.argv))
    pages = Raster(file)
    if file is sys.stdin.buffer and os.environ.get("CONTENT_TYPE", RASTER_TYPES[0]) not in RASTER_TYPES:
        # The filters before this one have applied the standard options, and any copies left to make are in the header.
        settings = settings._replace(standard=Standard(settings.standard.size_mm, copies=max(1, pages.first.copies)))
    elif settings.standard.copies == 1:
        copies = pages.first.copies if pages.first.copies > 1 else withheld
        settings = settings._replace(standard=settings.standard._replace(copies=copies))
    writer.settings = settings
    return writer.job(documents.raster_bodies(pages, settings))


def raster() -> int:
    return run(_read_raster)


def pdf() -> int:
    return run(lambda file, writer: writer.job(documents.pdf_bodies(file, writer.settings)))


def image() -> int:
    return run(lambda file, writer: writer.job(documents.image_bodies(file, writer.settings)))


def text() -> int:
    return run(lambda file, writer: writer.job(documents.text_bodies(file, writer.settings)))


def command() -> int:
    from tillroll.job.actions import command_file_stream

    return run(
        lambda file, writer: [command_file_stream(file.read(1 << 16).decode("utf-8-sig", "replace"), writer.settings)]
    )
