"""Epson's page mode. A vertical position is a baseline: the lower edge of whatever is drawn."""

from PIL import Image

from tillroll.emulator.escpos.printer import EscPos
from tillroll.emulator.pagemode import PageBuffer, PageMode

DEFAULT_PAGE_MM = 117


class EscPosPageMode(PageMode, EscPos):
    def initialize(self) -> None:
        super().initialize()
        self._baseline: int | None = None  # None at the area's top, where the first thing drawn decides it

    def finish(self, offset: int) -> None:
        super().finish(offset)
        if self.in_page_mode:
            self.remark("the stream ends in page mode")

    def new_page(self) -> PageBuffer:
        page = super().new_page()
        page.set_area(0, 0, self.model.dots, self.model.to_dots(DEFAULT_PAGE_MM))
        return page

    def go_to_origin(self) -> None:
        self.x, self._baseline = 0, None

    def along_line(self, units: int) -> int:
        return int(units * (self.dots_down if self.is_sideways else self.dots_across))

    def across_lines(self, units: int) -> int:
        return int(units * (self.dots_across if self.is_sideways else self.dots_down))

    def place(self, mask: Image.Image, text: str = "") -> None:
        if not self.in_page_mode:
            super().place(mask, text)
            return
        self._baseline = mask.height if self._baseline is None else self._baseline
        top, (width, height) = self._baseline - mask.height, self.page.size
        box = (0, max(0, -top), min(mask.width, width - self.x), min(mask.height, height - top))
        if (ink := mask.getbbox()) and (ink[1] < box[1] or ink[2] > box[2] or ink[3] > box[3]):
            self.remark("ink lies outside the page area, and is cut off")
        if box[0] < box[2] and box[1] < box[3]:
            self.page.draw(mask.crop(box), self.x, max(0, top))
        self.x += mask.width

    def print_block(self, mask: Image.Image) -> None:
        if self.in_page_mode:
            self.place(mask)
        else:
            super().print_block(mask)

    def advance(self, dots: int) -> None:
        if self.in_page_mode:
            self.x, self._baseline = 0, (self.style.cell[1] if self._baseline is None else self._baseline) + dots
        else:
            super().advance(dots)

    def page_mode(self) -> None:
        if not self.in_page_mode and not self.line:
            self.switch_mode()

    def page_area(self, x: int, y: int, width: int, height: int) -> None:
        across, down = self.dots_across, self.dots_down
        super().page_area(int(x * across), int(y * down), max(1, int(width * across)), max(1, int(height * down)))

    def _move_baseline(self, dots: int) -> None:
        if self.in_page_mode and 0 <= dots <= self.page.size[1]:
            self._baseline = dots

    def vertical_position(self, dots: int) -> None:
        self._move_baseline(self.across_lines(dots))

    def vertical_move(self, dots: int) -> None:
        self._move_baseline((self._baseline or 0) + self.across_lines(dots))
