"""The paper outside a page: rows of dots, and the commands between them."""

from collections.abc import Iterable

from PIL import Image

from tillroll.dialects.driver import Driver
from tillroll.epos.budget import ROWS, Budget
from tillroll.epos.style import Style
from tillroll.epos.surface import Surface
from tillroll.errors import DocumentError
from tillroll.imaging.masks import across

_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Roll(Surface):
    def __init__(self, driver: Driver, style: Style, budget: Budget) -> None:
        super().__init__(driver.model.dots, style, budget)
        self._driver, self._stride = driver, driver.model.dots // 8
        self._rows = bytearray()  # since the last command
        self._uprights: dict[int, int] = {}  # the dots that each vertical line adds to every row, by its x
        self._turned_from: int | None = None
        self._commands = bytearray()
        self._has_foreign_modes = False  # the till's own commands came last
        self.has_foreign_text = False  # and left text in the printer's line buffer
        self.obstacle = ""  # a command of the till's, after which rows would not print as they should

    def put_line(self, mask: Image.Image, side: int, is_turned: bool) -> int:
        strip = across(mask, self.width_dots, side)
        self._add_rows((strip.rotate(180) if is_turned else strip).tobytes())
        return mask.height

    def put_block(self, mask: Image.Image, *, hangs: bool = False) -> None:
        self.put_strips([mask], is_turned=self.style.is_turned)

    def put_strips(self, strips: Iterable[Image.Image], *, is_turned: bool = False) -> None:
        """As on the printer, `rotate` turns text and codes, but not images."""
        x = 0 if self.has_text or self.style.side else self._x
        self.end_line()
        for strip in strips:
            moved = strip.crop((-min(x, self.width_dots - strip.width), 0, strip.width, strip.height))
            self.put_line(moved, self.style.side, is_turned)

    def move_down(self, dots: int) -> None:
        self._add_rows(bytes(dots * self._stride))

    def _add_rows(self, rows: bytes) -> None:
        count = len(rows) // self._stride
        self.budget.spend(ROWS, count)
        if self.obstacle and rows.strip(b"\0"):
            raise DocumentError(f"text, images and codes cannot follow the command {self.obstacle}; send ESC @ first")
        if self._uprights and count:
            dots = 0
            for upright in self._uprights.values():
                dots |= upright
            rows = (int.from_bytes(rows) | int.from_bytes(dots.to_bytes(self._stride) * count)).to_bytes(len(rows))
        self._rows += rows

    def rule(self, x1: int, x2: int, strokes: list[int]) -> None:
        """One that is longer than the head ends with it."""
        self.end_line()
        mask = Image.new("1", (self.width_dots, strokes[-1] + 1))
        for y in strokes:
            mask.paste(255, (self._on_head(min(x1, x2), 1), y, max(x1, x2) + 1, y + 1))
        self.put_line(mask, 0, False)

    def begin_upright(self, x: int, strokes: list[int]) -> None:
        left = self._on_head(x, strokes[-1] + 1)
        self._uprights[left] = sum(1 << self.width_dots - 1 - left - offset for offset in strokes)

    def end_upright(self, x: int, strokes: list[int]) -> None:
        self._uprights.pop(self._on_head(x, strokes[-1] + 1), None)

    def _on_head(self, x: int, width_dots: int) -> int:
        return min(x, self.width_dots - width_dots)

    def begin_turning(self) -> None:
        self.end_line()
        if self._turned_from is None:
            self._turned_from = len(self._rows)

    def end_turning(self) -> None:
        self.end_line()
        if self._turned_from is not None:
            self._rows[self._turned_from :] = self._rows[self._turned_from :][::-1].translate(_MIRRORED)
        self._turned_from = None

    def send(self, command: bytes, *, is_foreign: bool = False) -> None:
        """After all the rows so far."""
        if self._turned_from is not None:
            raise DocumentError("rotate-end must follow rotate-begin, before any cut, pulse, sound or command")
        if self._has_foreign_modes and (self._rows or not is_foreign):
            own = self._driver.commands
            self._commands += own["line_feed"]() * self.has_foreign_text + own["justify"](0) + self._driver.set_units()
            self.has_foreign_text = False
        if self._rows:
            rows = (bytes(self._rows[at : at + self._stride]) for at in range(0, len(self._rows), self._stride))
            self._commands += b"".join(self._driver.picture(row if any(row) else 1 for row in rows))
        self._rows, self._has_foreign_modes = bytearray(), is_foreign
        self._commands += command

    def finish(self) -> bytes:
        self.end_line()
        self.send(b"")
        return bytes(self._commands)
