"""Draws ESC/POS as it arrives, and gives the paper as ePOS-Print's elements."""

from tillroll.dialects.parser import Item
from tillroll.emulator import drawing
from tillroll.emulator.paper import Paper
from tillroll.emulator.printers import interpreter_for
from tillroll.epos import writer
from tillroll.models import Model


class Drawing(drawing.Drawing):
    def __init__(self, model: Model) -> None:
        super().__init__(interpreter_for(model, strict=False))
        self._elements: list[str] = []
        self._row = 0  # of the paper, down to which there are elements

    @property
    def rows(self) -> int:
        """That have been drawn since the last `take`."""
        return self.engine.paper.row

    def draw(self, item: Item) -> bytes:
        """Return what an ESC/POS printer would answer."""
        paper = self.engine.paper
        row = paper.row
        reply = self.execute(item)
        if paper.marks:
            self._put(row, writer.FEED_TO_MARK)
        elif paper.cuts:  # the printer itself knows best how far its blade is
            blade_row = paper.row - paper.blade_dots
            if blade_row >= self._row and not paper.rows()[blade_row * paper.dots // 8 :].strip(b"\0"):
                self._put(blade_row, writer.CUT_AFTER_FEED)
            else:
                self._put(paper.row, writer.CUT_HERE)
        elif paper.pulses:
            self._put(row, writer.pulse(paper.pulses[0].pin, paper.pulses[0].on_ms))
        elif paper.beeps:
            self._put(row, writer.sound(paper.beeps))
        paper.marks, paper.cuts, paper.pulses, paper.beeps = [], [], [], 0
        return reply

    def _put(self, row: int, *elements: str) -> None:
        """The paper down to this row, and then elements that bring it to where it stands."""
        paper = self.engine.paper
        if row > self._row:
            self._elements += writer.rows(paper.rows()[self._row * paper.dots // 8 : row * paper.dots // 8], paper.dots)
        self._elements += elements
        self._row = paper.row

    def take(self) -> list[str]:
        paper = self.engine.paper
        self._put(paper.row)
        if paper.row and paper.length_dots == paper.row:  # no ink waits below the head
            self.engine.paper, self._row = Paper.of(self.engine.model), 0
        elements, self._elements = self._elements, []
        return elements
