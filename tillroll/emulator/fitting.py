"""Fits the paper of a job that was written for a wider printer to the head."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from PIL import Image

from tillroll.emulator.drawing import Drawing
from tillroll.emulator.escpos.others import AnyEscPos
from tillroll.emulator.paper import STRIP_ROWS, Paper
from tillroll.models import Model

USUAL_DOTS = 576  # the 80 mm printer for which most tills lay out their text
WIDEST_DOTS = 4096  # five times the widest head; nothing could be read of more
COLUMNS = re.compile(r"\S.*(\W)\1\1")  # a rule, or the padding between an item and its price
INK_FROM_LEVEL = 100  # a little under half, so that thin strokes stay whole


class _Measurer(AnyEscPos):
    """Prints nothing, and notes how wide a head the job needs. Prose needs none, for it may wrap anywhere."""

    head_dots = needed_dots = 0

    def print_line(self) -> int:
        line, self.line, self.x = self.line, [], 0
        text = "".join(element.text for element in line)
        has_gaps = any(after.x > before.x + before.mask.width for before, after in pairwise(line))
        is_rigid = has_gaps or bool(COLUMNS.search(text.rstrip()))
        for x, mask, character, _ in line:
            box, left = mask.getbbox(), self.margin_dots + x
            if box and left + box[2] > self.head_dots and (is_rigid or not character):
                self.needed_dots = max(self.needed_dots, left + mask.width)
        return 0

    def stamp(self, strip: Image.Image, x: int) -> None:
        """Only page mode comes here."""
        if box := strip.getbbox():
            self.needed_dots = max(self.needed_dots, x + box[2])


def width_needed_dots(commands: bytes, reader: Model) -> int:
    """The head's, or more if pictures or columns reach past it."""
    wide = reader._replace(dots=max(reader.dots, USUAL_DOTS))
    measurer = _Measurer(wide, Paper.of(wide))
    measurer.strict, measurer.head_dots = False, reader.dots
    drawing = Drawing(measurer)
    for item in drawing.items(commands, is_last=True):
        drawing.execute(item)
        measurer.paper.row = 0
    measurer.print_line()
    return max(reader.dots, min(WIDEST_DOTS, -(-measurer.needed_dots // 8) * 8))


class Block(NamedTuple):
    """The rows of a barcode, or of a picture, which may be one too."""

    top: int
    bottom: int
    is_code: bool


class FittedRoll:
    def __init__(self, paper: Paper, head_dots: int, blocks: Sequence[Block], warn: Callable[[str], None]) -> None:
        """The blocks keep their size where they can, because uneven bars do not scan."""
        self._dots, self._head_dots, self._blocks, self._warn = paper.dots, head_dots, blocks, warn
        self._ink = paper.rows()
        self.inked_dots = -(-len(self._ink.rstrip(b"\0")) // (paper.dots // 8))

    def shrunk(self, dots: int) -> int:
        return round(dots * self._head_dots / self._dots)

    def rows(self) -> Iterator[bytes]:
        """Strips as wide as the head, down to the last ink."""
        if self._dots == self._head_dots:
            yield self._ink[: self.inked_dots * self._dots // 8]
            return
        top = 0
        for block in self._blocks:
            if block.top >= self.inked_dots:
                break
            if strip := self._at_true_size(block):
                yield from self._shrunk_strips(top, block.top)
                yield strip
                top = block.bottom
        yield from self._shrunk_strips(top, self.inked_dots)

    def _mask(self, top: int, bottom: int) -> Image.Image:
        stride = self._dots // 8
        return Image.frombytes("1", (self._dots, bottom - top), self._ink[top * stride : bottom * stride])

    def _at_true_size(self, block: Block) -> bytes | None:
        mask = self._mask(block.top, block.bottom)
        left, _, right, _ = mask.getbbox() or (0, 0, 0, 0)
        spare_dots = self._head_dots - (right - left)
        if spare_dots < 0:
            if block.is_code:
                self._warn("a barcode is wider than the head and is shrunk, so it may not scan")
            return None
        left -= left * spare_dots // (self._dots - (right - left))
        return mask.crop((left, 0, left + self._head_dots, mask.height)).tobytes()

    def _shrunk_strips(self, top: int, bottom: int) -> Iterator[bytes]:
        for start in range(top, bottom, STRIP_ROWS):
            mask = self._mask(start, min(bottom, start + STRIP_ROWS)).convert("L")
            grey = mask.resize((self._head_dots, max(1, self.shrunk(mask.height))), Image.Resampling.HAMMING)
            yield grey.point(lambda level: 255 * (level >= INK_FROM_LEVEL), "1").tobytes()
