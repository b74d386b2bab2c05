"""A PDF as poppler's programs see it."""

import os
import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain, groupby, islice
from typing import BinaryIO, NamedTuple

from tillroll.errors import DocumentError, MissingToolError
from tillroll.imaging.page import MAX_PAGES, Warn, check_page_count
from tillroll.imaging.sheet import Box, is_white
from tillroll.imaging.tools import INPUT, READ_BYTES, Tool
from tillroll.scratch import scratch_file

# pdftoppm holds all that it renders in memory, so it gets at most this much at a time.
SLICE = Box(0, 0, 2560, 12288)
SLICES_AHEAD = 1  # rendered on another core while this one is read
# Pixels rendered for each dot across the head. Poppler stretches an image to whole pixels and drops
# columns to scale it, which spoils narrow bars. An odd number, so that no dot is ever exactly half black.
FINENESS = 3
MARGIN_STEP_DOTS = 128  # a margin is measured in these; finding it more exactly takes longer than it saves
# Poppler complains of much that does no harm. These mean that part of a page is missing or wrong.
DAMAGE = (
    "flate stream",
    "Unknown operator",
    "Kid object",
    "Failed to create page",
    "Weird page contents",
    "Bogus memory",
)
# At an operator with too few operands, poppler leaves out the rest of the page, where other readers go on. It takes the
# end of 1e-5, or a NaN, for an operator, which then takes the next one's operands.
STUMBLE = re.compile(r"Too few \(\d+\) args|Unknown operator '(?:([eE][-+]?\d+)|NaN|nan|undefined)'")
END_MARKERS = (b"%%EOF", b"startxref", b"trailer")
# A sheet's bitmaps are 36 MB, and faulting them in 4 KB at a time takes a quarter of pdftoppm's time. A C library or
# a kernel that has no huge pages ignores this.
HUGE_PAGES = "glibc.malloc.hugetlb=1"
TAIL_BYTES = 1024  # in which poppler looks for startxref
# Without one of these, a PDF looks the same on the screen and on paper. An object stream may hide the others.
PRINT_SIGNS = re.compile(rb"/(?:Annots|PrintState|UserUnit|ObjStm)")

Frame = tuple[int, Iterator[bytes]]
"""A width, and the rows in chunks."""


class Word(NamedTuple):
    left_pt: float
    top_pt: float
    bottom_pt: float
    text: str
    right_pt: float


class StumbleError(DocumentError):
    """Poppler gave up on a page that Ghostscript may draw."""

    def __init__(self, complaint: str, *, is_exponent: bool) -> None:
        super().__init__(f"the PDF is damaged: {complaint}")
        self.complaint, self.is_exponent = complaint, is_exponent


def _without_padding(file: BinaryIO) -> BinaryIO | None:
    """A copy that stops at the end marker, if so much follows it that poppler would miss it."""
    import mmap

    if not os.fstat(file.fileno()).st_size:
        raise DocumentError("the file is empty")
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        end = 0
        for marker in END_MARKERS:
            end = max(end, data.rfind(marker, end))
        # A PDF for the web has a marker near its start too, and each update to a PDF leaves the one before it.
        if not end or re.compile(rb"\d\s+obj\b").search(data, end):
            raise DocumentError("the PDF is cut short: it has no end marker")
        if len(data) - end < TAIL_BYTES // 2 or data[end : end + 5] != b"%%EOF":
            return None
        copy = scratch_file()
        copy.writelines(data[at : min(end + 5, at + READ_BYTES)] for at in range(0, end + 5, READ_BYTES))
    copy.flush()
    return copy


class Pdf:
    def __init__(self, file: BinaryIO, dpi: float, warn: Warn, *, render_all: bool) -> None:
        """With `render_all`, rendering starts at once, and runs while Python loads the rest."""
        self._copy = _without_padding(file)
        self._file, self.dpi, self._warn = self._copy or file, dpi, warn
        self._user_units: dict[int, float] = {}
        self._tools: list[Tool] = []
        self._fineness = (FINENESS, 1)
        self._early = self._pdftoppm(1, MAX_PAGES, self.dpi, SLICE) if render_all else None
        self._info = self._start("pdfinfo", "-f", "1", "-l", str(MAX_PAGES), INPUT)

    def _follow_print_flags(self) -> None:
        """From here on, read a copy whose annotations and layers show as they should print, if they differ."""
        fd = self._file.fileno()
        starts = range(0, os.fstat(fd).st_size, READ_BYTES)
        if not any(PRINT_SIGNS.search(os.pread(fd, READ_BYTES + 16, at)) for at in starts):
            return
        from tillroll.imaging.readers.print_flags import as_printed

        copy, self._user_units = as_printed(self._file, self._warn)
        if self._early and (copy or set(self._user_units.values()) - {1}):
            self._early.close()
            self._early = None
        if copy:
            if self._copy:
                self._copy.close()
            self._file = self._copy = copy

    def _unit(self, number: int) -> float:
        return self._user_units.get(number, 1.0)

    def redrawn(self, error: StumbleError) -> BinaryIO:
        from tillroll.imaging.readers import converters

        try:
            file = converters.redrawn(self._file, strict=error.is_exponent)
        except (DocumentError, MissingToolError):
            raise error from None
        self._warn(f"the PDF has a fault and was redrawn, so check the paper: {error.complaint}")
        return file

    def __enter__(self) -> "Pdf":
        return self

    def __exit__(self, *exception: object) -> None:
        for tool in self._tools:
            tool.close()
        if self._copy:
            self._copy.close()

    def _start(self, *argv: str) -> Tool:
        self._tools = [tool for tool in self._tools if not tool.closed]
        self._tools.append(Tool(argv, self._file.fileno(), {"GLIBC_TUNABLES": HUGE_PAGES, **os.environ}))
        return self._tools[-1]

    def _pdftoppm(self, first: int, last: int, dpi: float, box: Box) -> Tool:
        x, y = self._fineness
        dpi *= self._unit(first)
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
        dpis = (self.dpi * self._unit(number) for number in range(1, len(pages) + 1))
        return [(width * dpi / 72, height * dpi / 72) for (width, height), dpi in zip(pages, dpis, strict=True)]

    def whole_pages(self, heights: dict[int, float], scale: float) -> Iterator[Frame]:
        """Render the pages with these numbers, whose heights are given at true size."""
        for _, neighbours in groupby(enumerate(heights), lambda page: (page[1] - page[0], self._unit(page[1]))):
            run = [number for _, number in neighbours]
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
        unit = self._unit(number)
        return [
            Word(float(left) * unit, float(top) * unit, float(bottom) * unit, word, float(right) * unit)
            for left, top, right, bottom, word in found
        ]


def _check(tool: Tool) -> None:
    tool.finish()
    damage = [line for line in tool.stderr_lines if any(sign in line for sign in DAMAGE) and not STUMBLE.search(line)]
    if tool.status or damage:
        raise DocumentError(f"the PDF is damaged: {(damage or tool.stderr_lines or ['the renderer failed'])[0]}")
    if stumble := next(filter(None, map(STUMBLE.search, tool.stderr_lines)), None):
        raise StumbleError(stumble.string, is_exponent=bool(stumble[1]))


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
        for left in range(height, 0, -most):
            size = (width, min(left, most))
            data = _read(tool, size[0] * size[1])
            if is_white(data):
                yield data[: reduced_width * -(-size[1] // fineness[1])]
            else:
                yield _reduced(data, size, fineness)

    return reduced_width, chunks()


def _reduced(data: bytes, size: tuple[int, int], fineness: tuple[int, int]) -> bytes:
    """Pixels to dots. A sheet is mostly margins, which take far less time to compare with white than to reduce."""
    from PIL import Image

    width, height = size
    white = b"\xff" * width

    def is_inked(left: int, right: int) -> bool:
        stretch = white[left:right]
        return not all(data.startswith(stretch, start) for start in range(left, len(data), width))

    step = MARGIN_STEP_DOTS * fineness[0]
    starts = range(0, width, step)
    left = starts[bisect_left(starts, True, key=lambda x: is_inked(0, x + step))]
    right = min(width, step * bisect_left(starts, True, key=lambda x: not is_inked(x, width)))
    pixels = Image.frombuffer("L", size, data, "raw", "L", 0, 1)
    dots = Image.new("L", (-(-width // fineness[0]), -(-height // fineness[1])), 255)
    dots.paste(pixels.reduce(fineness, (left, 0, right, height)), (left // fineness[0], 0))
    return dots.tobytes()
