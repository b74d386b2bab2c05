"""Other programs that make a PDF for us."""

import os
import tempfile
from collections.abc import Sequence
from typing import BinaryIO

from tillroll.errors import DocumentError
from tillroll.imaging.readers.poppler import INPUT, READ_BYTES
from tillroll.imaging.tools import Tool
from tillroll.scratch import scratch_file

A4_OR_LETTER_PT = (612.0, 842.0)  # large enough for either
MAX_BYTES = 1 << 30


def _output(tool: Tool, failure: str) -> BinaryIO:
    file = scratch_file()
    with tool:
        while (data := tool.read(READ_BYTES)) and file.tell() < MAX_BYTES:
            file.write(data)
        if data or tool.finish() or tool.status:
            raise DocumentError(f"{failure}: {next(iter(tool.complaints), 'it gives no reason')}")
    file.seek(0)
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
        return _output(tool, "pdftopdf could not put the pages together")


def from_postscript(file: BinaryIO, size_pt: tuple[float, float] | None) -> BinaryIO:
    """CUPS would run it on a page as narrow as the roll, and clip a program that expects office paper."""
    width, height = size_pt or A4_OR_LETTER_PT
    argv = ["gs", "-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-sDEVICE=pdfwrite", "-sstdout=%stderr", "-sOutputFile=-"]
    argv += [f"-dDEVICEWIDTHPOINTS={width:.2f}", f"-dDEVICEHEIGHTPOINTS={height:.2f}", "-dAutoRotatePages=/None"]
    for kind in ("Color", "Gray"):  # JPEG would blur barcodes
        argv += [f"-dAutoFilter{kind}Images=false", f"-d{kind}ImageFilter=/FlateEncode"]
    os.lseek(file.fileno(), 0, os.SEEK_SET)
    return _output(Tool([*argv, "-_"], file.fileno()), "the PostScript is damaged")
