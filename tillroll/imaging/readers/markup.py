"""Makes a PDF of HTML or SVG, in a process of its own that is bounded in time and memory."""

import importlib.util
import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import BinaryIO

from tillroll.errors import DocumentError, MissingToolError
from tillroll.imaging.page import MAX_PAGE_MM, Warn
from tillroll.imaging.readers.converters import output_of
from tillroll.imaging.readers.web import protocol
from tillroll.imaging.tools import Limits, Tool
from tillroll.scratch import scratch_file

LIMITS = Limits(processor_seconds=20, memory_bytes=1 << 30)
SYSTEM_PYTHON = "/usr/bin/python3"  # which has Debian's package where a virtual environment does not
NAMED_AT_MOST, NAME_LETTERS = 3, 60
# It takes Tillroll from where this file is, and every library from its own Python.
PROGRAM = """import sys
sys.path.insert(0, sys.argv.pop())
import tillroll
del sys.path[0]
from tillroll.imaging.readers.web.weasy import main
sys.exit(main(sys.argv[1]))"""
PAGES_SEARCHED, SEARCH_PIXELS = 20, 1000  # for any ink at all; a hairline still leaves a grey at this size
WHITES = bytes(range(250, 256))


_preloaded: Callable[[str], int] | None = None


def preload() -> None:
    """For a process with no threads that will print many times: each document then costs a fork, not a new Python."""
    global _preloaded  # noqa: PLW0603
    from tillroll.imaging.readers.web import weasy

    _preloaded = weasy.preloaded()


def to_pdf(
    text: str, *, is_svg: bool, width_mm: float, paper_mm: float, label_mm: float | None, warn: Warn
) -> BinaryIO:
    """`width_mm` is the width to lay out at, and `label_mm` the length of a page, unless it is continuous."""
    what = "the SVG" if is_svg else "the HTML"
    request = json.dumps(protocol.Request(is_svg, width_mm, paper_mm, label_mm, MAX_PAGE_MM))
    elsewhere = not importlib.util.find_spec("weasyprint") and os.path.exists(SYSTEM_PYTHON)
    home = os.path.abspath(__file__).rsplit(os.sep, __name__.count(".") + 1)[0]
    argv = [SYSTEM_PYTHON if elsewhere else sys.executable, "-P", "-c", PROGRAM, request, home]
    loaded = partial(_preloaded, request) if _preloaded else None
    with scratch_file() as source:
        source.write(text.encode(errors="replace"))
        source.seek(0)
        with Tool(argv, source.fileno(), limits=LIMITS, loaded=loaded) as tool:
            file = output_of(tool, what)
            notes = [
                json.loads(line[len(protocol.NOTE) :]) for line in tool.stderr_lines if line.startswith(protocol.NOTE)
            ]
            if tool.status == protocol.NOT_INSTALLED:
                raise MissingToolError("WeasyPrint, which prints HTML and SVG,", "weasyprint")
            if tool.status:
                causes = [cause for sort, cause in notes if sort == protocol.FAILED]
                raise DocumentError(f"{what} {causes[0] if causes else 'could not be laid out: WeasyPrint crashed'}")
    warnings = list(_warnings(notes))
    if [protocol.NO_TEXT, ""] in notes and _is_blank(file):
        file.close()
        raise DocumentError("; ".join([f"{what} would print nothing", *warnings]))
    for warning in warnings:
        warn(warning)
    return file


def _is_blank(pdf: BinaryIO) -> bool:
    argv = ["pdftoppm", "-gray", "-scale-to", str(SEARCH_PIXELS), "-l", str(PAGES_SEARCHED), "-"]
    with Tool(argv, pdf.fileno(), limits=LIMITS) as tool:
        pixels, pages = re.subn(rb"P5\s\d+ \d+\s255\s", b"", tool.finish())
    pdf.seek(0)
    os.lseek(pdf.fileno(), 0, os.SEEK_SET)
    return 0 < pages < PAGES_SEARCHED and not pixels.translate(None, WHITES)


def _named(notes: list[list[str]], wanted: str) -> str:
    names = [repr(name[:NAME_LETTERS]) for sort, name in notes if sort == wanted]
    return ", ".join(names[:NAMED_AT_MOST]) + " and more" * (len(names) > NAMED_AT_MOST)


def _warnings(notes: list[list[str]]) -> Iterator[str]:
    if names := _named(notes, protocol.MISSING):
        yield f"the text {names} is missing or cut off; print it from a browser, or as a PDF"
    if characters := sorted(char for sort, char in notes if sort == protocol.NO_GLYPH):
        from tillroll.imaging.font_packages import no_font_has

        yield no_font_has(characters)
    if names := _named(notes, protocol.UNSHAPED):
        yield f"the right-to-left text {names} in an SVG may be in the wrong order; turn it into paths"
    if names := _named(notes, protocol.LINK):
        yield f"left out {names}, because no file or address is fetched; put each into the page as a data: URL"
    if any(sort == protocol.PICTURE for sort, _ in notes):
        yield "left out a picture whose SVG or data: URL is damaged"
    if any(sort == protocol.SCRIPT for sort, _ in notes):
        yield (
            "the page's scripts are not run, so whatever they draw is missing; print it from a browser if it needs them"
        )
