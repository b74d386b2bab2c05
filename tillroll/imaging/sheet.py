"""A grey page in a scratch file, and where its ink lies."""

from typing import BinaryIO, NamedTuple

from tillroll.imaging.page import WHITE_FROM

_IS_INK = bytes(level < WHITE_FROM for level in range(256))


def is_white(rows: bytes) -> bool:
    return rows == b"\xff" * len(rows)


class Box(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


def enclose(boxes: list[Box]) -> Box | None:
    if not boxes:
        return None
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


class Sheet:
    """Rows of one byte a pixel, where 0 is black. Sheets may share a file if each is written whole in its turn."""

    def __init__(self, width: int, file: BinaryIO | None) -> None:
        self.width = width
        self.height = 0
        self.runs: list[Box] = []  # one for each unbroken run of inked rows
        self.file = file  # None to measure only
        self._start = file.seek(0, 2) if file else 0

    def add(self, rows: bytes) -> None:
        width, runs = self.width, self.runs
        ink = b"" if is_white(rows) else rows.translate(_IS_INK)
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
        self.height += len(rows) // width
        if self.file:
            self.file.seek(0, 2)
            self.file.write(rows)

    def read(self, top: int, bottom: int) -> bytes:
        assert self.file
        self.file.seek(self._start + top * self.width)
        return self.file.read((bottom - top) * self.width)
