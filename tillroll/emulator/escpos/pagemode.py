"""Epson's page mode. A vertical position is that of the foot of whatever is drawn."""

from PIL import Image

from tillroll.emulator.escpos.printer import EscPos
from tillroll.emulator.pagemode import PageBuffer

DEFAULT_PAGE_MM = 117


class PageMode(EscPos):
    def initialize(self) -> None:
        super().initialize()
        self.in_page_mode = False
        self._page: PageBuffer | None = None
        self._foot: int | None = None  # None at the area's top, where the first thing drawn decides it
        self._other_mode_spacing = self.spacing

    def finish(self, offset: int) -> None:
        super().finish(offset)
        if self.in_page_mode:
            self.remark("the stream ends in page mode")

    @property
    def page(self) -> PageBuffer:
        if self._page is None:
            self._page = PageBuffer(self.model.dots)
            self._page.set_area(0, 0, self.model.dots, self.model.to_dots(DEFAULT_PAGE_MM))
        return self._page

    @property
    def room_dots(self) -> int:
        return self.page.size[0] if self.in_page_mode else super().room_dots

    @property
    def _is_sideways(self) -> bool:
        return self.in_page_mode and self.page.direction % 2 == 1

    def along_line(self, units: int) -> int:
        return int(units * (self.dots_down if self._is_sideways else self.dots_across))

    def across_lines(self, units: int) -> int:
        return int(units * (self.dots_across if self._is_sideways else self.dots_down))

    def place(self, mask: Image.Image, text: str = "") -> None:
        if not self.in_page_mode:
            super().place(mask, text)
            return
        self._foot = mask.height if self._foot is None else self._foot
        top, (width, height) = self._foot - mask.height, self.page.size
        box = (0, max(0, -top), min(mask.width, width - self.x), min(mask.height, height - top))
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
            self.x, self._foot = 0, (self.style.cell[1] if self._foot is None else self._foot) + dots
        else:
            super().advance(dots)

    def _switch_mode(self) -> None:
        self.in_page_mode, self.x, self._foot = not self.in_page_mode, 0, None
        self.spacing, self._other_mode_spacing = self._other_mode_spacing, self.spacing

    def page_mode(self) -> None:
        if not self.in_page_mode and not self.line:
            self._switch_mode()

    def standard_mode(self) -> None:
        if self.in_page_mode:
            direction, self._page = self.page.direction, None
            self.page.direction = direction
            self._switch_mode()

    def print_page(self) -> None:
        if self.in_page_mode:
            page = self.page.page()
            self.paper.stamp(page)
            self.paper.feed(page.height)

    def print_and_leave_page(self) -> None:
        self.print_page()
        self.standard_mode()

    def clear_page(self) -> None:
        if self.in_page_mode:
            self.page.clear()

    def page_area(self, x: int, y: int, width: int, height: int) -> None:
        across, down = self.dots_across, self.dots_down
        self.page.set_area(int(x * across), int(y * down), max(1, int(width * across)), max(1, int(height * down)))
        if self.in_page_mode:
            self.x, self._foot = 0, None

    def page_direction(self, direction: int) -> None:
        self.page.direction = direction % 48
        if self.in_page_mode:
            self.x, self._foot = 0, None

    def _move_foot(self, dots: int) -> None:
        if self.in_page_mode and 0 <= dots <= self.page.size[1]:
            self._foot = dots

    def vertical_position(self, dots: int) -> None:
        self._move_foot(self.across_lines(dots))

    def vertical_move(self, dots: int) -> None:
        self._move_foot((self._foot or 0) + self.across_lines(dots))
