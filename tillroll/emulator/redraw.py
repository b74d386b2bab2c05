"""Draws a till's ESC/POS, and writes the paper in a model's own language, with the till's cuts and pulses."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from PIL import Image

from tillroll.dialects.driver import USUAL_BLADE_MM
from tillroll.emulator.drawing import Drawing
from tillroll.emulator.escpos.others import AnyEscPos
from tillroll.emulator.fitting import Block, FittedRoll, width_needed_dots
from tillroll.emulator.paper import Paper, Pulse
from tillroll.errors import DocumentError
from tillroll.imaging.page import MAX_PAGE_MM
from tillroll.job.foreign import escpos_stand_in
from tillroll.job.settings import no_buzzer
from tillroll.job.writer import Writer, buzz, feed_alone, in_our_units

CODES = ("barcode", "symbol_function", "print_symbol")
PICTURES = ("raster_image", "graphics_function", "long_graphics_function")
SHORTEST_PULSE_MS, LONGEST_PULSE_MS = 2, 510  # what every language can ask for


class _RealPaper(AnyEscPos):
    def placeholder(self, caption: str) -> Image.Image:
        """A customer's receipt is no place for one."""
        self.remark(f"the {caption} is left out, because the job does not hold its picture")
        return Image.new("1", (1, 1))


class _Redrawing:
    """A page runs from one cut to the next, so that a fault has the whole receipt printed again."""

    def __init__(self, writer: Writer, width_dots: int) -> None:
        self._writer, self._settings, self._model = writer, writer.settings, writer.settings.model
        reader = escpos_stand_in(self._model)._replace(dots=width_dots, cutter=True, drawer=True)
        self._engine = _RealPaper(reader, Paper.of(reader))
        self._engine.strict = False
        self._new_page()

    @property
    def remarks(self) -> list[str]:
        return self._engine.remarks

    def _new_page(self) -> None:
        self._engine.paper = Paper.of(self._engine.model)
        self._engine.paper.limit_dots = self._model.to_dots(MAX_PAGE_MM)
        self._blocks: list[Block] = []
        self._signals = b""  # that came after the page's first ink

    def stream(self, commands: bytes) -> Iterator[bytes]:
        drawing = Drawing(self._engine)
        for item in drawing.items(commands, is_last=True):
            paper = self._engine.paper
            row = paper.row
            drawing.execute(item)
            if paper.past_limit:
                raise DocumentError("a receipt is more than 20 m long, which is the limit")
            if item.name in CODES + PICTURES and paper.row > row:
                self._add_block(Block(row, paper.row, is_code=item.name in CODES))
            if paper.pulses or paper.beeps:
                self._signals += b"".join(map(self._pulse, paper.pulses)) + (self._buzz() if paper.beeps else b"")
                paper.pulses, paper.beeps = [], 0
                if not paper.has_ink:
                    yield self._signals
                    self._signals = b""
            if paper.cuts or paper.marks:
                yield from self._page(row if paper.marks else paper.cuts[0].row)
        self._engine.end_line()  # a printer would keep it for the next job
        drawing.finish()
        yield from self._page(self._engine.paper.length_dots)

    def _add_block(self, block: Block) -> None:
        """Tills send a picture in bands, which must keep one size."""
        last = self._blocks[-1] if self._blocks else None
        if last and last.bottom == block.top and not (last.is_code or block.is_code):
            block = block._replace(top=self._blocks.pop().top)
        self._blocks.append(block)

    def _page(self, end_row: int) -> Iterator[bytes]:
        """Ink below `end_row` goes with the page: it was the till's guess at the blade that was wrong."""
        paper, driver = self._engine.paper, self._model.driver
        roll = FittedRoll(paper, self._model.dots, self._blocks, self._engine.remark)
        rows = list(_inked(roll.rows(), self._model.dots))
        white_dots = roll.shrunk(max(0, end_row - roll.inked_dots))
        if rows:
            yield from self._writer.bare_page(driver.picture(rows))
        if paper.marks:
            ending = driver.feed_to_mark() if self._model.feeds_to_mark else b""
        elif paper.cuts:
            ending = self._cut(white_dots, partial=paper.cuts[0].partial)
        else:
            ending = feed_alone(self._settings, white_dots)
        yield self._signals + (in_our_units(self._settings, ending) if ending and not rows else ending)
        self._new_page()

    def _cut(self, white_dots: int, *, partial: bool) -> bytes:
        model = self._model
        feed_dots = max(white_dots, model.to_dots(1)) + model.to_dots(USUAL_BLADE_MM)
        if model.cutter:
            return model.driver.feed_and_cut(feed_dots, partial=partial)
        self._engine.remark(f"{model.name} has no cutter, so each receipt is fed to the tear bar")
        return model.driver.feed_out(feed_dots)

    def _pulse(self, pulse: Pulse) -> bytes:
        if self._model.drawer:
            return self._model.driver.pulse(pulse.pin, min(LONGEST_PULSE_MS, max(SHORTEST_PULSE_MS, pulse.on_ms)))
        self._engine.remark(f"the drawer stays shut, because {self._model.name} is not known to have a drawer port")
        return b""

    def _buzz(self) -> bytes:
        if self._model.buzzer != "None":
            return buzz(self._settings)
        self._engine.remark(no_buzzer(self._model))
        return b""


def _inked(strips: Iterable[bytes], dots: int) -> Iterator[bytes | int]:
    """The inked rows, and the counts of the white ones above them."""
    white_rows = 0
    for strip in strips:
        for start, end in pairwise(range(0, len(strip) + 1, dots // 8)):
            if any(row := strip[start:end]):
                if white_rows:
                    yield white_rows
                yield row
                white_rows = 0
            else:
                white_rows += 1


def redrawn(commands: bytes, writer: Writer) -> Iterator[bytes]:
    """The stream for the writer's model, with all its copies."""
    settings = writer.settings
    width_dots = width_needed_dots(commands, escpos_stand_in(settings.model))
    if width_dots > settings.model.dots:
        settings.tell(f"shrunk from {width_dots} dots to the head's {settings.model.dots}")
    for copy in range(settings.standard.copies):
        redrawing = _Redrawing(writer, width_dots)
        yield from filter(None, redrawing.stream(commands))
        for remark in () if copy else redrawing.remarks:
            settings.warn(remark)
    yield writer.end_job()
