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

from tillroll.cups.declared_type import declared_kind, file_number, is_mistyped_text, is_only_guessed_text
from tillroll.cups.invocation import (
    BANNERS,
    FILTER_BEGAN,
    FILTER_FINISHED,
    FILTER_PASSES,
    FILTER_REDRAWS,
    RAW,
    SIDE_FD,
    UNTYPED,
    Invocation,
    QueuePpd,
)
from tillroll.cups.log import say, warn
from tillroll.errors import TillrollError
from tillroll.job import documents, kinds
from tillroll.job.settings import resolve
from tillroll.job.standard import Standard
from tillroll.job.writer import Writer
from tillroll.scratch import seekable

CLIENT_RASTERS = ("image/pwg-raster", "image/urf")
RASTER_TYPES = ("application/vnd.cups-raster", *CLIENT_RASTERS)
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


def _start(file: BinaryIO) -> bytes:
    return os.pread(file.fileno(), kinds.START_BYTES, 0)


def _is_text_after_all(file: BinaryIO, call: Invocation) -> bool:
    """The scheduler goes by a file's first bytes, even if its name ends in .txt."""
    if call.path is None or not file.seekable():
        return False
    return kinds.kind_of(_start(file), kinds.TEXT).reader == kinds.TEXT and is_mistyped_text(call)


def _is_misnamed(file: BinaryIO, call: Invocation, read: Reader) -> bool:
    """The scheduler also goes by the name, so it sends a PNG called label.pdf to the filter for PDFs."""
    if call.path is None or not file.seekable() or read not in READER_KINDS:
        return False
    start = _start(file)
    if read is _read_pdf and b"%PDF-" in start[:1024]:  # poppler skips whatever comes before
        return False
    return kinds.kind_of(start).reader not in (*READER_KINDS[read], kinds.TEXT, kinds.HTML, kinds.SVG)


def run(read: Reader, document: BinaryIO | None = None) -> int:
    """`document` is the file that the arguments name, if it is open already."""
    writer, status = None, 0
    atexit.register(gc.freeze)  # spares the collector's last passes over everything that was imported
    try:
        output = _Output()
        try:
            _tell_backend(FILTER_BEGAN)
            call = Invocation.from_arguments(sys.argv)
            settings = resolve(call.ppd.model, call.options | {"copies": call.copies}, warn)
            writer = Writer(settings, _count_page)
            file = document or call.open()
            if read is not _read_any and _is_text_after_all(file, call):
                read = _read_text
            elif _is_misnamed(file, call, read):
                read = _read_by_content
            for piece in read(file, writer):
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
    from tillroll.imaging.readers.raster import Raster

    settings, withheld = writer.settings, 1
    if settings.standard.copies == 1 and os.environ.get("CONTENT_TYPE") in CLIENT_RASTERS:
        from tillroll.cups.filters.copies import withheld_copies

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


def _read_any(file: BinaryIO, writer: Writer) -> Iterable[bytes]:
    call, content_type = Invocation.from_arguments(sys.argv), os.environ.get("CONTENT_TYPE")
    file = seekable(file)
    start = _start(file)
    if content_type in BANNERS and not is_mistyped_text(call):
        from tillroll.cups.filters.banner import banner_stream

        return banner_stream(start.decode(errors="replace"), writer)
    if content_type == RAW:  # only our backend asks that
        return _redrawn(documents.whole_job(file), writer)
    said = declared_kind(call, start)
    may_be_commands = start.lstrip()[:1] < b" " and (
        (content_type in UNTYPED and not said) or is_only_guessed_text(call)
    )
    if may_be_commands and (stream := documents.printer_commands(file, writer.settings)):
        from tillroll.job.foreign import is_for_redrawing

        # After a banner, which Java adds unasked, the backend has settled that the job is not raw.
        settings, is_too_late = writer.settings, file_number(call) > 1
        if is_too_late and settings.chosen["Commands"] == "Auto":
            settings = settings.choosing(Commands="Redrawn")
        if is_for_redrawing(lambda: [stream], settings):
            return _redrawn(stream, writer)
        if is_too_late:
            raise documents.not_a_document()
        return _pass_on(stream, writer.settings.standard.copies)
    return _read_text(file, writer, said)


def _redrawn(commands: bytes, writer: Writer) -> Iterable[bytes]:
    from tillroll.emulator.redraw import redrawn

    _tell_backend(FILTER_REDRAWS)
    return redrawn(commands, writer)


def _pass_on(stream: bytes, copies: int) -> Iterable[bytes]:
    _tell_backend(FILTER_PASSES)
    for number in range(1, copies + 1):
        yield stream
        _count_page(number)


def _read_text(file: BinaryIO, writer: Writer, said: str | None = kinds.TEXT) -> Iterable[bytes]:
    from tillroll.text.encodings import as_fallback

    settings = writer.settings
    # A queue's Encoding is for its legacy text. UTF-8 from another program must still print.
    if settings.standard.encoding and settings.standard.encoding == QueuePpd.from_environment().defaults.get(
        "encoding"
    ):
        settings = settings._replace(
            standard=settings.standard._replace(encoding=as_fallback(settings.standard.encoding))
        )
    return writer.job(documents.read_document(file, settings, said))


def _read_by_content(file: BinaryIO, writer: Writer) -> Iterable[bytes]:
    return writer.job(documents.read_document(file, writer.settings))


def _read_pdf(file: BinaryIO, writer: Writer) -> Iterable[bytes]:
    return writer.job(documents.pdf_bodies(file, writer.settings))


def _read_image(file: BinaryIO, writer: Writer) -> Iterable[bytes]:
    return writer.job(documents.image_bodies(file, writer.settings))


READER_KINDS: dict[Reader, tuple[str, ...]] = {
    _read_raster: (kinds.RASTER,),
    _read_pdf: (kinds.PDF, kinds.POSTSCRIPT),
    _read_image: (kinds.IMAGE,),
}


def raster(document: BinaryIO | None = None) -> int:
    return run(_read_raster, document)


def pdf(document: BinaryIO | None = None) -> int:
    return run(_read_pdf, document)


def image(document: BinaryIO | None = None) -> int:
    return run(_read_image, document)


def text(document: BinaryIO | None = None) -> int:
    """Text, and every file that the scheduler has no other filter for."""
    return run(_read_any, document)


def command(document: BinaryIO | None = None) -> int:
    from tillroll.job.actions import command_file_stream

    return run(
        lambda file, writer: [command_file_stream(file.read(1 << 16).decode("utf-8-sig", "replace"), writer.settings)],
        document,
    )
