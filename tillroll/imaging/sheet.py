"""A grey page in a scratch file, and where its ink lies."""

from itertools import repeat
from typing import BinaryIO, NamedTuple

from tillroll.imaging.page import WHITE_FROM_LEVEL

_IS_INK = bytes(level < WHITE_FROM_LEVEL for level in range(256))
DARK_THEME_LEVEL = 56  # a dark screen's background is at most this light, and becomes paper
INVERTED = bytes(min(255, (255 - level) * 255 // (255 - DARK_THEME_LEVEL)) for level in range(256))


def is_white(rows: bytes) -> bool:
    return rows == b"\xff" * len(rows)


class Box(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    def moved(self, x: int, y: int) -> "Box":
        return Box(self.left + x, self.top + y, self.right + x, self.bottom + y)

    def grown(self, dots: int) -> "Box":
        return Box(self.left - dots, self.top - dots, self.right + dots, self.bottom + dots)

    def scaled(self, scale: float) -> "Box":
        """The smallest box of whole dots around it."""
        return Box(
            int(self.left * scale // 1),
            int(self.top * scale // 1),
            -int(-self.right * scale // 1),
            -int(-self.bottom * scale // 1),
        )

    def cut_to(self, other: "Box") -> "Box":
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def meets(self, other: "Box") -> bool:
        common = self.cut_to(other)
        return common.width > 0 and common.height > 0


def enclose(boxes: list[Box]) -> Box | None:
    if not boxes:
        return None
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


class Sheet:
    """Rows of one byte a pixel, where 0 is black. Sheets may share a file if each is written whole in its turn."""

    def __init__(self, width: int, file: BinaryIO | None, *, invert: bool = False) -> None:
        self.width, self._invert = width, invert
        self.height = 0
        self.runs: list[Box] = []  # one for each unbroken run of inked rows
        self.file = file  # None to measure only
        self._written_rows = 0  # the rest are white, and reach the file only if more ink follows
        self._start = file.seek(0, 2) if file else 0

    def add(self, rows: bytes) -> None:
        width, runs, rows = self.width, self.runs, rows.translate(INVERTED) if self._invert else rows
        if is_white(rows):
            self.height += len(rows) // width
            return
        ink = rows.translate(_IS_INK)
        at = ink.find(1)
        while at >= 0:
            top = y = at // width
            left, right = width, 0
            # Each row is searched only outside the span that the run already has.
            while (at := ink.find(1, start := y * width, start + width)) >= 0:
                if at - start < left:
                    left = at - start
                if (at := ink.rfind(1, start + right, start + width)) >= 0:
                    right = at - start + 1
                y += 1
            run = Box(left, self.height + top, right, self.height + y)
            if runs and runs[-1].bottom == run.top:
                run = enclose([runs.pop(), run]) or run
            runs.append(run)
            at = ink.find(1, y * width)
        if self.file:
            self.file.seek(0, 2)
            self.file.writelines(repeat(b"\xff" * width, self.height - self._written_rows))
            self.file.write(rows)
        self._written_rows = self.height = self.height + len(rows) // width

    def read(self, top: int, bottom: int) -> bytes:
        assert self.file
        self.file.seek(self._start + top * self.width)
        written = self.file.read(max(0, min(bottom, self._written_rows) - top) * self.width)
        return written.ljust((min(bottom, self.height) - top) * self.width, b"\xff")
