"""Page mode, as far as the Woosim, Star SM and Epson manuals agree on it."""

from PIL import Image

from tillroll.dialects.mobile import PAGE_ROWS
from tillroll.emulator.common import Common
from tillroll.errors import CommandError


class PageBuffer:
    """Positions are relative to the area, as its print direction sees it."""

    def __init__(self, dots: int) -> None:
        self.canvas = Image.new("1", (dots, PAGE_ROWS))
        self.area = (0, 0, dots, PAGE_ROWS)
        self.direction = 0
        self._inked_areas_to = 0

    @property
    def size(self) -> tuple[int, int]:
        width, height = self.area[2] - self.area[0], self.area[3] - self.area[1]
        return (height, width) if self.direction % 2 else (width, height)

    def set_area(self, x: int, y: int, width: int, height: int) -> None:
        if x >= self.canvas.width or y >= PAGE_ROWS:
            raise CommandError("the area starts outside the page, so a printer would ignore the command")
        self.area = (x, y, min(self.canvas.width, x + width), min(PAGE_ROWS, y + height))

    def draw(self, mask: Image.Image, x: int, y: int) -> None:
        box = mask.getbbox()
        if box is None:
            return
        width, height = self.size
        if x + box[0] < 0 or y + box[1] < 0 or x + box[2] > width or y + box[3] > height:
            raise CommandError(f"ink reaches ({x + box[2]}, {y + box[3]}), outside the {width} by {height} page area")
        right, bottom = width - x - mask.width, height - y - mask.height
        left, top = ((x, y), (y, right), (right, bottom), (bottom, x))[self.direction]
        self.canvas.paste(255, (self.area[0] + left, self.area[1] + top), mask.rotate(90 * self.direction, expand=True))
        self._inked_areas_to = max(self._inked_areas_to, self.area[3])

    def view(self) -> Image.Image:
        """The area, turned so that positions apply."""
        return self.canvas.crop(self.area).rotate(-90 * self.direction, expand=True)

    def clear(self) -> None:
        self.canvas.paste(0, self.area)

    def page(self) -> Image.Image:
        return self.canvas.crop((0, 0, self.canvas.width, max(self.area[3], self._inked_areas_to)))


class PageMode(Common):
    """Leaving, printing and clearing a page. The manuals differ on entering one, and on where things land in it."""

    def initialize(self) -> None:
        super().initialize()
        self.in_page_mode = False
        self._page: PageBuffer | None = None
        self._other_mode_spacing = self.spacing

    def new_page(self) -> PageBuffer:
        return PageBuffer(self.model.dots)

    def go_to_origin(self) -> None:
        """Put the print position at the start of the area."""
        raise NotImplementedError

    @property
    def page(self) -> PageBuffer:
        if self._page is None:
            self._page = self.new_page()
        return self._page

    @property
    def room_dots(self) -> int:
        return self.page.size[0] if self.in_page_mode else super().room_dots

    @property
    def is_sideways(self) -> bool:
        return self.in_page_mode and self.page.direction % 2 == 1

    def switch_mode(self) -> None:
        """Each mode keeps its own line spacing."""
        self.in_page_mode = not self.in_page_mode
        self.go_to_origin()
        self.spacing, self._other_mode_spacing = self._other_mode_spacing, self.spacing

    def standard_mode(self) -> None:
        if self.in_page_mode:
            direction, self._page = self.page.direction, None
            if direction:
                self.page.direction = direction
            self.switch_mode()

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
        self.page.set_area(x, y, width, height)
        if self.in_page_mode:
            self.go_to_origin()

    def page_direction(self, direction: int) -> None:
        self.page.direction = direction % 48
        if self.in_page_mode:
            self.go_to_origin()
