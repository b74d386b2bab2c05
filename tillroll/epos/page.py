"""Draws a `page` element, in which everything stands at a position of its own."""

from xml.etree.ElementTree import Element

from PIL import Image, ImageDraw

from tillroll.epos.attributes import choice, number
from tillroll.epos.budget import IMAGE_DOTS, Budget
from tillroll.epos.rules import strokes
from tillroll.epos.style import Style
from tillroll.epos.surface import Surface
from tillroll.errors import DocumentError

DIRECTIONS = ("left_to_right", "bottom_to_top", "right_to_left", "top_to_bottom")  # each a quarter turn to the left
MOST_DOTS = 2400  # either way: 30 cm
BASELINE_DOTS = 21  # of the 24 rows of font A, which is where a page's position begins


class Page(Surface):
    def __init__(self, head_dots: int, style: Style, budget: Budget) -> None:
        super().__init__(head_dots, style, budget)
        self._head_dots = head_dots
        self._whole = Image.new("1", (head_dots, 0))
        self._area: tuple[int, int, int, int] | None = None  # with none, the page ends with its ink
        self._turns = 0
        self._canvas: Image.Image | None = None  # the area, turned so that it reads from left to right
        self._y: int | None = None  # the baseline; at first, whatever comes stands at the top

    @property
    def _size(self) -> tuple[int, int]:
        width, height = self._area[2:] if self._area else (self._head_dots, MOST_DOTS)
        return (height, width) if self._turns % 2 else (width, height)

    def _canvas_for(self, box: tuple[int, int, int, int]) -> Image.Image:
        if min(box) < 0 or box[2] > self._size[0] or box[3] > self._size[1]:
            raise DocumentError("something in a page lies outside its area, and would be cut off")
        if self._canvas is None:
            self.budget.spend(IMAGE_DOTS, self._size[0] * self._size[1])
            self._canvas = Image.new("1", self._size)
        return self._canvas

    def _stamp(self, mask: Image.Image, x: int, above_dots: int) -> None:
        """`above_dots` of the mask stand above the baseline. One that would pass the area's top moves down."""
        self._y = max(self._y or 0, above_dots)
        top = self._y - above_dots
        self.budget.spend(IMAGE_DOTS, mask.width * mask.height)
        if box := mask.getbbox():
            self._canvas_for((x + box[0], top + box[1], x + box[2], top + box[3])).paste(255, (x, top), mask)

    def put_line(self, mask: Image.Image, side: int, is_turned: bool) -> int:
        """As on the printer, `align` and `rotate` do nothing in a page."""
        self._stamp(mask, 0, mask.height * BASELINE_DOTS // 24)
        return 0

    def put_block(self, mask: Image.Image, *, hangs: bool = False) -> None:
        self.go_to(self._x, self._y)
        self._stamp(mask, self._x, 0 if hangs else mask.height)
        self.move_to(self._x + mask.width)

    def move_down(self, dots: int) -> None:
        if dots:
            self._y = (BASELINE_DOTS if self._y is None else self._y) + dots

    def go_to(self, x: int | None, y: int | None) -> None:
        """None keeps that part of the position."""
        x, was_y = self._x if x is None else x, self._y
        self.feed()
        self._y = was_y if y is None else y
        self.move_to(x)

    def set_area(self, element: Element) -> None:
        x, y, width, height = (number(element, name) for name in ("x", "y", "width", "height"))
        if not (width and height and max(x + width, y + height) <= MOST_DOTS):
            raise DocumentError(f"a page's area must have a size, and end within {MOST_DOTS} dots either way")
        self._close_area()
        self._area = x, y, width, height
        self.width_dots = self._size[0]

    def set_direction(self, element: Element) -> None:
        self._close_area()
        self._turns = DIRECTIONS.index(choice(element, "dir", *DIRECTIONS))
        self.width_dots = self._size[0]

    def draw(self, element: Element, *, is_rectangle: bool) -> None:
        """A line or a rectangle. One that passes the area's edge ends there."""
        width, height = self._size
        x1, x2 = (min(number(element, name), width - 1) for name in ("x1", "x2"))
        y1, y2 = (min(number(element, name), height - 1) for name in ("y1", "y2"))
        (left, right), (top, bottom) = sorted((x1, x2)), sorted((y1, y2))
        pen = ImageDraw.Draw(self._canvas_for((left, top, right, bottom)))
        for offset in strokes(element):
            self.budget.spend(IMAGE_DOTS, 2 * (right - left + bottom - top))
            if not is_rectangle:
                dx, dy = (0, offset) if right - left >= bottom - top else (offset, 0)
                pen.line((x1 + dx, y1 + dy, x2 + dx, y2 + dy), 255)
            elif 2 * offset <= min(right - left, bottom - top):
                pen.rectangle((left + offset, top + offset, right - offset, bottom - offset), outline=255)

    def _close_area(self) -> None:
        self.feed()
        canvas, self._canvas, self._y = self._canvas, None, None
        if canvas is None:
            return
        canvas = canvas.rotate(90 * self._turns, expand=True)
        if not self._area and (box := canvas.getbbox()):
            canvas = canvas.crop((0, box[1] if self._turns in (1, 2) else 0, canvas.width, box[3]))
        x, y = self._area[:2] if self._area else (0, 0)
        size = max(self._whole.width, x + canvas.width), max(self._whole.height, y + canvas.height)
        self.budget.spend(IMAGE_DOTS, size[0] * size[1])
        self._whole = self._whole.crop((0, 0, *size))
        self._whole.paste(255, (x, y), canvas)

    def finish(self) -> Image.Image:
        """The page, which is wider than the head only if its ink is."""
        if self._area:
            self._canvas_for((0, 0, 0, 0))  # an empty area takes paper too
        self._close_area()
        box = self._whole.getbbox()
        return self._whole.crop((0, 0, max(self._head_dots, box[2] if box else 0), self._whole.height))
