"""A part of a page, turned and with other parts left out, that can be drawn at any scale."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image

from tillroll.imaging.layout.arrays import Grey, within
from tillroll.imaging.sheet import Box

Render = Callable[[float, Box], Image.Image]
"""Draws a box of a page in grey. The box is in dots at that scale, and lies within the page."""


class View(NamedTuple):
    render_page: Render
    page: Box  # in dots at true size, as are the others
    box: Box
    quarter_turns: int = 0  # anticlockwise
    left_out: tuple[Box, ...] = ()

    @property
    def extent(self) -> Box:
        """In its own dots."""
        width, height = self.box.width, self.box.height
        return Box(0, 0, *((height, width) if self.quarter_turns % 2 else (width, height)))

    def on_page(self, box: Box) -> Box:
        left, top, right, bottom = box
        _, _, width, height = self.extent
        for _ in range(self.quarter_turns):
            left, top, right, bottom, width, height = height - bottom, left, height - top, right, height, width
        return Box(left, top, right, bottom).moved(self.box.left, self.box.top)

    def without(self, boxes: list[Box]) -> "View":
        return self._replace(left_out=(*self.left_out, *map(self.on_page, boxes)))

    def cropped(self, box: Box) -> "View":
        return self._replace(box=self.on_page(box.cut_to(self.extent)))

    def render(self, scale: float, box: Box | None = None) -> Image.Image:
        wanted = self.on_page(box or self.extent).scaled(scale)
        image = Image.new("L", (wanted.width, wanted.height), 255)
        there = wanted.cut_to(Box(0, 0, int(self.page.right * scale), int(self.page.bottom * scale)))
        if there.width > 0 and there.height > 0:
            image.paste(self.render_page(scale, there), (there.left - wanted.left, there.top - wanted.top))
        for hole in self.left_out:
            image.paste(255, hole.scaled(scale).grown(int(scale != 1)).moved(-wanted.left, -wanted.top))
        return image.rotate(90 * self.quarter_turns, expand=True)

    def row(self, y: int, scale: float) -> int:
        """Where row `y` begins in what `render` gives, which holds whole dots and so begins a little above the box."""
        whole = self.box.scaled(scale)
        if y <= 0 or y >= self.extent.height:
            return 0 if y <= 0 else (whole.width if self.quarter_turns % 2 else whole.height)
        side = (1, 2, 3, 0)[self.quarter_turns]  # of the box, which is on top once it is turned
        return round(y * scale + abs(self.box[side] * scale - whole[side]))

    def grey(self, page: Grey) -> Grey:
        """What `render(1)` would give, from the whole page at true size."""
        part = page[within(self.box)].copy()
        for hole in self.left_out:
            part[within(hole.moved(-self.box.left, -self.box.top))] = 255
        return np.ascontiguousarray(np.rot90(part, self.quarter_turns))
