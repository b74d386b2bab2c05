"""Other programs that turn a file into a form that we read."""

import os
import signal
import tempfile
from collections.abc import Sequence
from typing import BinaryIO

from tillroll.errors import DocumentError
from tillroll.imaging.tools import INPUT, READ_BYTES, Limits, Tool
from tillroll.scratch import scratch_file

A4_OR_LETTER_PT = (612.0, 842.0)  # large enough for either
MAX_BYTES = 1 << 30
# A receipt takes a tenth of a second. A long document earns more time by its size, which an endless loop does not.
POSTSCRIPT_SECONDS, POSTSCRIPT_BYTES_PER_SECOND = 5, 100_000
POSTSCRIPT_MEMORY_BYTES = 1 << 30
PICTURE_LIMITS = Limits(processor_seconds=20, memory_bytes=1 << 30)


def output_of(tool: Tool, what: str) -> BinaryIO:
    """All that the tool writes, once it has ended within its limits. Its status is the caller's to judge."""
    file = scratch_file()
    while data := tool.read(READ_BYTES):
        if file.tell() >= MAX_BYTES:
            raise DocumentError(f"{what} makes a PDF of more than 1 GB, which is the limit")
        file.write(data)
    tool.finish()
    if tool.limits and tool.status == -signal.SIGXCPU:
        seconds = tool.limits.processor_seconds
        raise DocumentError(f"{what} did not finish in {seconds} s, which is the limit; it is endless or too intricate")
    file.seek(0)
    return file


def _output(tool: Tool, what: str, failure: str) -> BinaryIO:
    with tool:
        file = output_of(tool, what)
        if tool.status:
            raise DocumentError(f"{failure}: {next(iter(tool.stderr_lines), 'it gives no reason')}")
    return file


def impose(file: BinaryIO, options: Sequence[str], size_pt: tuple[float, float]) -> BinaryIO:
    """Let CUPS's pdftopdf put several pages on a sheet. It takes the sheet's size only from a PPD."""
    size = f"{size_pt[0]:.2f} {size_pt[1]:.2f}"
    with tempfile.NamedTemporaryFile("w") as ppd:
        ppd.write('*PPD-Adobe: "4.3"\n*OpenUI *PageSize: PickOne\n*DefaultPageSize: Sheet\n*PageSize Sheet: ""\n')
        ppd.write(f'*CloseUI: *PageSize\n*ImageableArea Sheet: "0 0 {size}"\n*PaperDimension Sheet: "{size}"\n')
        ppd.flush()
        program = os.path.join(os.environ.get("CUPS_SERVERBIN", "/usr/lib/cups"), "filter/pdftopdf")
        argv = [program, "1", "-", "-", "1", " ".join([*options, "pdfAutoRotate=false page-logging=false"]), INPUT]
        tool = Tool(argv, file.fileno(), {"PPD": ppd.name, "TMPDIR": tempfile.gettempdir()})
        return _output(tool, "number-up", "pdftopdf could not put the pages together")


def in_plain_form(file: BinaryIO) -> BinaryIO:
    """The same PDF with no encryption, no object streams and a sound cross-reference table. No page is redrawn."""
    argv = ["qpdf", "--decrypt", "--object-streams=disable", "--stream-data=preserve", "--warning-exit-0", INPUT, "-"]
    return _output(Tool(argv, file.fileno()), "qpdf", "qpdf cannot read it")


def plain_tiff(file: BinaryIO, kind: str) -> BinaryIO:
    """A picture of this kind as an 8-bit RGBA TIFF, with all its pages."""
    argv = [
        "gm",
        "convert",
        f"{kind}:-",
        "-colorspace",
        "RGB",
        "-type",
        "TrueColorMatte",
        "-depth",
        "8",
        "-compress",
        "Zip",
    ]
    argv += ["-define", "tiff:sample-format=unsigned", "-define", "tiff:bits-per-sample=8", "tiff:-"]
    os.lseek(file.fileno(), 0, os.SEEK_SET)
    return _output(Tool(argv, file.fileno(), limits=PICTURE_LIMITS), "the image", "the image is cut short or damaged")


def redrawn(file: BinaryIO, *, strict: bool) -> BinaryIO:
    """A PDF as Ghostscript shows it on the screen. With `strict`, any error that it meets is ours too."""
    options = ["-dPrinted=false", "-dPreserveAnnots=false", "-dUseCropBox", *["-dPDFSTOPONERROR"] * strict, INPUT]
    return _ghostscript(file, options, "the PDF")


def from_postscript(file: BinaryIO, size_pt: tuple[float, float] | None) -> BinaryIO:
    """CUPS would run it on a page as narrow as the roll, and clip a program that expects office paper."""
    width, height = size_pt or A4_OR_LETTER_PT
    options = [f"-dDEVICEWIDTHPOINTS={width:.2f}", f"-dDEVICEHEIGHTPOINTS={height:.2f}"]
    options += ["-dDoNumCopies", "-_"]  # Java asks for its copies in the PostScript, and tells CUPS 1
    return _ghostscript(file, options, "the PostScript")


def _ghostscript(file: BinaryIO, options: Sequence[str], what: str) -> BinaryIO:
    argv = ["gs", "-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-sDEVICE=pdfwrite", "-sstdout=%stderr", "-sOutputFile=-"]
    argv += ["-dAutoRotatePages=/None"]
    for kind in ("Color", "Gray"):  # JPEG would blur barcodes
        argv += [f"-dAutoFilter{kind}Images=false", f"-d{kind}ImageFilter=/FlateEncode"]
    os.lseek(file.fileno(), 0, os.SEEK_SET)
    seconds = POSTSCRIPT_SECONDS + os.fstat(file.fileno()).st_size // POSTSCRIPT_BYTES_PER_SECOND
    tool = Tool([*argv, *options], file.fileno(), limits=Limits(seconds, POSTSCRIPT_MEMORY_BYTES))
    return _output(tool, what, f"{what} is damaged")
