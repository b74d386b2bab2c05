"""A PDF as poppler's programs see it."""

import os
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import BinaryIO, NamedTuple

from tillroll.errors import DocumentError
from tillroll.imaging.page import MAX_PAGES, check_page_count
from tillroll.imaging.sheet import Box, is_white
from tillroll.imaging.tools import Tool

# pdftoppm holds all that it renders in memory, so it gets at most this much at a time.
SLICE = Box(0, 0, 2560, 12288)
SLICES_AHEAD = 1  # rendered on another core while this one is read
READ_BYTES = 1 << 16
# Pixels rendered for each dot across the head. Poppler stretches an image to whole pixels and drops
# columns to scale it, which spoils narrow bars. An odd number, so that no dot is ever exactly half black.
FINENESS = 3
# Poppler complains of much that does no harm. These mean that part of a page is missing or wrong.
DAMAGE = (
    "flate stream",
    "Unknown operator",
    "Kid object",
    "Failed to create page",
    "Weird page contents",
    "Bogus memory",
)
INPUT = "/proc/self/fd/0"  # unlike "-", it gives each program its own place in the file
# Without one of these, a PDF looks the same on the screen and on paper. An object stream may hide the other two.
PRINT_SIGNS = re.compile(rb"/(?:Annots|PrintState|ObjStm)")

Frame = tuple[int, Iterator[bytes]]
"""A width, and the rows in chunks."""


class Word(NamedTuple):
    left_pt: float
    top_pt: float
    bottom_pt: float
    text: str
    right_pt: float


class Pdf:
    def __init__(self, file: BinaryIO, dpi: float, *, render_all: bool) -> None:
        """With `render_all`, rendering starts at once, and runs while Python loads the rest."""
        self._file, self.dpi = file, dpi
        self._tools: list[Tool] = []
        self._fineness = (FINENESS, 1)
        self._early = self._pdftoppm(1, MAX_PAGES, self.dpi, SLICE) if render_all else None
        self._info = self._start("pdfinfo", "-f", "1", "-l", str(MAX_PAGES), INPUT)
        self._copy: BinaryIO | None = None

    def _follow_print_flags(self) -> None:
        """From here on, read a copy whose annotations and layers show as they should print, if they differ."""
        fd = self._file.fileno()
        starts = range(0, os.fstat(fd).st_size, READ_BYTES)
        if self._copy or not any(PRINT_SIGNS.search(os.pread(fd, READ_BYTES + 16, at)) for at in starts):
            return
        from tillroll.imaging.readers.print_flags import as_printed

        if copy := as_printed(self._file):
            if self._early:
                self._early.close()
            self._file, self._copy, self._early = copy, copy, None

    def __enter__(self) -> "Pdf":
        return self

    def __exit__(self, *exception: object) -> None:
        for tool in self._tools:
            tool.close()
        if self._copy:
            self._copy.close()

    def _start(self, *argv: str) -> Tool:
        self._tools = [tool for tool in self._tools if not tool.closed]
        self._tools.append(Tool(argv, self._file.fileno()))
        return self._tools[-1]

    def _pdftoppm(self, first: int, last: int, dpi: float, box: Box) -> Tool:
        x, y = self._fineness
        area = {
            "-x": box.left * x,
            "-y": box.top * y,
            "-W": (box.right - box.left) * x,
            "-H": (box.bottom - box.top) * y,
        }
        options = {"-rx": dpi * x, "-ry": dpi * y, "-f": first, "-l": last, **area}
        return self._start("pdftoppm", "-gray", "-cropbox", *map(str, chain(*options.items())), INPUT)

    def sizes(self) -> list[tuple[float, float]]:
        """The width and height of each page in dots, as it is meant to be seen."""
        text = self._info.finish().decode(errors="replace")
        if any("password" in line for line in self._info.stderr_lines):
            raise DocumentError("the PDF needs a password; save a copy without one")
        end = os.fstat(self._file.fileno()).st_size
        if b"%%EOF" not in os.pread(self._file.fileno(), 1 << 16, max(0, end - (1 << 16))):
            raise DocumentError("the PDF is cut short: it has no end marker")
        # The title comes first and can hold anything, so only the last match counts.
        counts = re.findall(r"^Pages: +(\d+)$", text, re.MULTILINE)
        if self._info.status or not counts:
            raise DocumentError(f"the PDF is damaged: {(self._info.stderr_lines or ['it cannot be read'])[-1]}")
        check_page_count(int(counts[-1]))
        pattern = r"^Page +\d+ size: +([\d.e+]+) x ([\d.e+]+) .*\nPage +\d+ rot: +(\d+)$"
        found = re.findall(pattern, text.rpartition("\nPages:")[2], re.MULTILINE)
        pages = [(float(h), float(w)) if int(turn) % 180 else (float(w), float(h)) for w, h, turn in found]
        if len(pages) != int(counts[-1]) or not pages or not all(map(all, pages)):
            raise DocumentError("the PDF is damaged: a page is missing or has no size")
        if any(int(turn) % 180 for _, _, turn in found):
            # pdftoppm gives a turned page the wrong size unless both resolutions are the same.
            self._fineness, self._early = (FINENESS, FINENESS), None
        self._follow_print_flags()
        return [(width * self.dpi / 72, height * self.dpi / 72) for width, height in pages]

    def whole_pages(self, heights: dict[int, float], scale: float) -> Iterator[Frame]:
        """Render the pages with these numbers, whose heights are given at true size."""
        numbers = list(heights)
        while numbers:
            count = next((i for i, number in enumerate(numbers) if number != numbers[0] + i), len(numbers))
            run, numbers = numbers[:count], numbers[count:]
            early = self._early if scale == 1 else None
            with early or self._pdftoppm(run[0], run[-1], self.dpi * scale, SLICE) as tool:
                for number in run:
                    width, rows = _frame(tool, self._fineness)
                    rest = Box(0, SLICE.bottom, width, int(heights[number] * scale))
                    yield width, chain(rows, self.area(number, scale, rest))
                _check(tool)

    def area(self, number: int, scale: float, box: Box) -> Iterator[bytes]:
        """Render part of a page. The box is in scaled dots, and lies within the page."""
        tools = (
            self._pdftoppm(
                number, number, self.dpi * scale, box._replace(top=top, bottom=min(box.bottom, top + SLICE.bottom))
            )
            for top in range(box.top, box.bottom, SLICE.bottom)
        )
        running = list(islice(tools, SLICES_AHEAD))
        while running := [*running, *islice(tools, 1)]:
            with running.pop(0) as tool:
                width, rows = _frame(tool, self._fineness)
                if width != box.right - box.left:
                    raise DocumentError(f"the PDF is damaged: page {number} changes its size")
                yield from rows
                _check(tool)

    def words(self, number: int) -> list[Word]:
        with self._start("pdftotext", "-bbox", "-cropbox", "-f", str(number), "-l", str(number), INPUT, "-") as tool:
            text = tool.finish().decode(errors="replace").partition("<doc>")[2]
        found = re.findall(r'xMin="(-?[\d.]+)" yMin="(-?[\d.]+)" xMax="([\d.]+)" yMax="([\d.]+)">([^<]*)</word>', text)
        return [
            Word(float(left), float(top), float(bottom), word, float(right)) for left, top, right, bottom, word in found
        ]


def _check(tool: Tool) -> None:
    tool.finish()
    damage = [line for line in tool.stderr_lines if any(sign in line for sign in DAMAGE)]
    if tool.status or damage:
        raise DocumentError(f"the PDF is damaged: {(damage or tool.stderr_lines or ['the renderer failed'])[0]}")


def _read(tool: Tool, size: int) -> bytes:
    data = tool.read(size)
    if len(data) < size:
        _check(tool)
        raise DocumentError("the PDF is damaged: a page cannot be rendered")
    return data


def _frame(tool: Tool, fineness: tuple[int, int]) -> Frame:
    header = _read(tool, 11)  # the shortest that a PGM header can be
    while header.count(b"\n") < 3:
        header += _read(tool, 1)
    width, height = map(int, header.split()[1:3])
    most, reduced_width = max(1, READ_BYTES // width) * fineness[1], -(-width // fineness[0])

    def chunks() -> Iterator[bytes]:
        from PIL import Image

        for left in range(height, 0, -most):
            size = (width, min(left, most))
            data = _read(tool, size[0] * size[1])
            if is_white(data):
                yield data[: reduced_width * -(-size[1] // fineness[1])]
            else:
                yield Image.frombuffer("L", size, data, "raw", "L", 0, 1).reduce(fineness).tobytes()

    return reduced_width, chunks()
