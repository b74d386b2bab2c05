"""Makes a PDF of HTML or SVG, in a process of its own that is bounded in time and memory."""

import importlib.util
import json
import os
import sys
from typing import BinaryIO

from tillroll.errors import DocumentError, MissingToolError
from tillroll.imaging.page import MAX_PAGE_MM, Warn
from tillroll.imaging.readers import weasy
from tillroll.imaging.readers.converters import output_of
from tillroll.imaging.tools import Limits, Tool
from tillroll.scratch import scratch_file

LIMITS = Limits(processor_seconds=20, memory_bytes=1 << 30)
SYSTEM_PYTHON = "/usr/bin/python3"  # which has Debian's package where a virtual environment does not
NAMED_AT_MOST, NAME_LETTERS = 3, 60


def to_pdf(
    text: str, *, is_svg: bool, width_mm: float, paper_mm: float, label_mm: float | None, warn: Warn
) -> BinaryIO:
    """`width_mm` is the width to lay out at, and `label_mm` the length of a page, unless it is continuous."""
    what = "the SVG" if is_svg else "the HTML"
    request = weasy.Request(is_svg, width_mm, paper_mm, label_mm, MAX_PAGE_MM)
    elsewhere = not importlib.util.find_spec("weasyprint") and os.path.exists(SYSTEM_PYTHON)
    argv = [SYSTEM_PYTHON if elsewhere else sys.executable, "-P", weasy.__file__, json.dumps(request)]
    with scratch_file() as source:
        source.write(text.encode(errors="replace"))
        source.seek(0)
        with Tool(argv, source.fileno(), limits=LIMITS) as tool:
            file = output_of(tool, what)
            notes = [json.loads(line[len(weasy.NOTE) :]) for line in tool.stderr_lines if line.startswith(weasy.NOTE)]
            if tool.status == weasy.NOT_INSTALLED:
                raise MissingToolError("WeasyPrint, which prints HTML and SVG,", "weasyprint")
            if tool.status:
                causes = [cause for sort, cause in notes if sort == weasy.FAILED]
                raise DocumentError(f"{what} {causes[0] if causes else 'could not be laid out: WeasyPrint crashed'}")
    _warn_of(notes, warn)
    return file


def _warn_of(notes: list[list[str]], warn: Warn) -> None:
    if links := [name[:NAME_LETTERS] for sort, name in notes if sort == weasy.LINK]:
        more = " and more" if len(links) > NAMED_AT_MOST else ""
        names = ", ".join(map(repr, links[:NAMED_AT_MOST])) + more
        warn(f"left out {names}, because no file or address is fetched; put each into the page as a data: URL")
    if any(sort == weasy.PICTURE for sort, _ in notes):
        warn("left out a picture whose data: URL is damaged")
    if any(sort == weasy.SCRIPT for sort, _ in notes):
        warn(
            "the page's scripts are not run, so whatever they draw is missing; print it from a browser if it needs them"
        )
