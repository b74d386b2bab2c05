"""Sets a till's text in lines, as a printer does. Every character is drawn, so none can become a command."""

import re
from typing import NamedTuple

from PIL import Image

from tillroll.dialects.font import Font
from tillroll.epos.budget import Budget
from tillroll.epos.style import Style
from tillroll.errors import DocumentError
from tillroll.imaging.masks import negative
from tillroll.imaging.symbols import enlarge
from tillroll.text.bidi import arranged_lines, starts_at_right
from tillroll.text.cells import clusters, columns, needs_shaping
from tillroll.text.charset import clean
from tillroll.text.drawn import warn_of_missing
from tillroll.text.glyphs import draw_line

SMOOTH_TIMES = (3, 2, 1)  # larger sizes are enlarged from these, which keeps the cache of glyphs small
TAB_DOTS = 96  # eight characters of font A
LONGEST_CLUSTER = 32  # a character with its marks, after Unicode's stream-safe format (UAX #15)


class Run(NamedTuple):
    x: int
    text: str
    font: Font

    @property
    def end(self) -> int:
        return self.x + columns(self.text) * self.font.pitch_dots

    def mask(self) -> Image.Image:
        font = self.font
        times = next(times for times in SMOOTH_TIMES if not font.width % times and not font.height % times)
        line = "".join(arranged_lines(self.text, 2 * len(self.text), keep_end=True))
        mask = draw_line(line, font.cell[0] * times, font.cell[1] * times, font.bold)
        mask = enlarge(mask, font.width // times, font.height // times)
        if font.underline and not font.invert:
            mask.paste(255, (0, mask.height - 1, mask.width, mask.height))
        return negative(mask) if font.invert else mask


def _refuse(reason: str) -> None:
    raise DocumentError(reason)


class Surface:
    """What the roll and a page have in common: a line of text that waits for its end."""

    def __init__(self, width_dots: int, style: Style, budget: Budget) -> None:
        self.width_dots, self.style, self.budget = width_dots, style, budget
        self._runs: list[Run] = []
        self._x = 0
        self._is_placed = False  # the till chose a position in this line
        self._side, self._is_turned = 0, False  # as they were when the line began

    def put_line(self, mask: Image.Image, side: int, is_turned: bool) -> int:
        """Return how far that moved down."""
        raise NotImplementedError

    def put_block(self, mask: Image.Image, *, hangs: bool = False) -> None:
        """An image or a code. In a page, one that `hangs` has its top at the position, and any other its foot."""
        raise NotImplementedError

    def move_down(self, dots: int) -> None:
        raise NotImplementedError

    @property
    def has_text(self) -> bool:
        return bool(self._runs)

    def move_to(self, x: int) -> None:
        self._x, self._is_placed = x, True

    def write(self, text: str) -> None:
        self.budget.spend_on_text(text)
        for part in re.split(r"([\t\n])", clean(text.replace("\r", ""), lambda remark: None)):
            if part == "\n":
                self.feed(self.style.line_dots)
            elif part == "\t":
                self.move_to((self._x // TAB_DOTS + 1) * TAB_DOTS)
            elif part:
                warn_of_missing(part, _refuse)
                self._set(part)

    def _set(self, text: str) -> None:
        font, cells = self.style.font, clusters(text)
        if max(map(len, cells)) > LONGEST_CLUSTER:
            raise DocumentError(f"a character has more than {LONGEST_CLUSTER} marks")
        self._pull_in(columns(text) * font.pitch_dots)
        start = 0
        while start < len(cells):
            end, x = start, self._x
            while end < len(cells) and (x := x + columns(cells[end]) * font.pitch_dots) <= self.width_dots:
                end += 1
            if end == start and not self._x:
                raise DocumentError(f"a character is wider than the {self.width_dots} dots that there is room for")
            if end < len(cells) and needs_shaping(cells[end][0]):  # a word of joined letters stays whole
                end = next((at for at in range(end, start, -1) if cells[at - 1] == " "), end)
            self._add("".join(cells[start:end]), font)
            if (start := end) < len(cells):
                self.feed(self.style.line_dots)

    def _pull_in(self, text_dots: int) -> None:
        """A column that was placed for wider paper moves left, as long as a space parts it from its neighbour."""
        least_x = self._runs[-1].end + self.style.font.pitch_dots if self._runs else 0
        if self._x > self.width_dots - text_dots >= least_x:
            self._x = self.width_dots - text_dots

    def _add(self, text: str, font: Font) -> None:
        if not columns(text):
            return
        if not self._runs:
            self._side, self._is_turned = self.style.side, self.style.is_turned
        run = Run(self._x, text if self.style.has_ink else " " * columns(text), font)
        if self._runs and (self._runs[-1].end, self._runs[-1].font) == (run.x, font):
            last = self._runs.pop()
            run = last._replace(text=last.text + run.text)
        self._runs.append(run)
        self._x = run.end

    def feed(self, dots: int = 0) -> None:
        """End the line. The next begins this far below its top, and never inside it."""
        runs, is_placed = self._runs, self._is_placed
        self._runs, self._x, self._is_placed = [], 0, False
        if runs:
            line = Image.new("1", (max(run.end for run in runs), max(run.font.rows for run in runs)))
            from_right = not is_placed and starts_at_right("".join(run.text for run in runs))
            for run in runs:
                mask = run.mask()
                line.paste(255, (line.width - run.end if from_right else run.x, line.height - mask.height), mask)
            dots = max(dots, line.height) - self.put_line(line, self._side, self._is_turned)
        self.move_down(dots)

    def end_line(self) -> None:
        """Print the text that waits, before something that cannot share its line."""
        self.feed(self.style.line_dots if self._runs else 0)
