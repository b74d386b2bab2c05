"""A grey page in a scratch file, and where its ink lies."""

from __future__ import annotations

from typing import BinaryIO, NamedTuple

from tillroll.imaging.page import WHITE_FROM

_IS_INK = bytes(level < WHITE_FROM for level in range(256))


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
        white = b"\xff" * width
        for y, start in enumerate(range(0, len(rows), width), self.height):
            if rows.startswith(white, start):
                continue
            ink = rows[start : start + width].translate(_IS_INK)
            left, right = ink.find(1), ink.rfind(1) + 1
            if right and runs and runs[-1].bottom == y:
                run = runs[-1]
                runs[-1] = Box(min(left, run.left), run.top, max(right, run.right), y + 1)
            elif right:
                runs.append(Box(left, y, right, y + 1))
        self.height += len(rows) // width
        if self.file:
            self.file.seek(0, 2)
            self.file.write(rows)

    def read(self, top: int, bottom: int) -> bytes:
        assert self.file
        self.file.seek(self._start + top * self.width)
        return self.file.read((bottom - top) * self.width)
