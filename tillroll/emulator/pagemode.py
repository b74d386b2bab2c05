"""The page buffer of Woosim and Star printers."""

from PIL import Image

from tillroll.dialects.mobile import PAGE_ROWS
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
