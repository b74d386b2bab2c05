"""How far the paper has really moved.

An interpreter draws a whole command at once. The motor then owes those rows, and if it stops, they come off the paper.
"""

from typing import NamedTuple

from tillroll.emulator.engine import unpack
from tillroll.emulator.paper import Cut, Paper


class _Unprinted(NamedTuple):
    ink: bytes
    cuts: list[Cut]
    marks: list[int]
    from_row: int


class Motor:
    def __init__(self, paper: Paper) -> None:
        self.paper = paper
        self.owed_rows = 0
        self._before = (0, 0, 0)
        self._unprinted: _Unprinted | None = None

    @property
    def row(self) -> int:
        """The row under the head."""
        return self.paper.row - (0 if self._unprinted else self.owed_rows)

    def before_command(self) -> None:
        self._before = (self.paper.row, len(self.paper.cuts), len(self.paper.marks))

    def after_command(self) -> None:
        self.owed_rows = max(0, self.paper.row - self._before[0])

    def pause(self) -> None:
        if self._unprinted or not self.owed_rows:
            return
        paper, row, (_, cuts, marks) = self.paper, self.row, self._before
        self._unprinted = _Unprinted(paper.rows()[row * paper.dots // 8 :], paper.cuts[cuts:], paper.marks[marks:], row)
        del paper.cuts[cuts:], paper.marks[marks:]
        paper.end_at(row)

    def resume(self) -> None:
        if not self._unprinted:
            return
        paper, (ink, cuts, marks, from_row), self._unprinted = self.paper, self._unprinted, None
        stride, shift = paper.dots // 8, paper.row - from_row  # the paper may have been torn off meanwhile
        self.before_command()
        paper.stamp(unpack(stride, len(ink) // stride, ink))
        paper.row += self.owed_rows
        paper.cuts += [cut._replace(row=max(0, cut.row + shift)) for cut in cuts]
        paper.marks += [row + shift for row in marks]

    def abandon(self) -> None:
        self.pause()
        self._unprinted, self.owed_rows = None, 0
