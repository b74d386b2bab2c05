"""Reads a picture of paper as a virtual queue saves it, and draws what should be on it."""

import random

from PIL import Image, ImageChops

from tests.support import scan
from tillroll.emulator.paper import BLACK, CUT, DRAWER, MARGIN_DOTS
from tillroll.text.glyphs import draw_run

FONT_A, FONT_B = (12, 24), (9, 17)


class Sheet:
    def __init__(self, picture):
        self._picture = picture
        self.ink = self._of(BLACK).crop(
            (MARGIN_DOTS, MARGIN_DOTS, picture.width - MARGIN_DOTS, picture.height - MARGIN_DOTS)
        )

    def picture(self):
        return self._picture

    def _of(self, colour):
        indexes = Image.frombytes("L", self._picture.size, self._picture.tobytes())
        return indexes.point(lambda index: 255 * (index == colour), "1")

    @property
    def codes(self):
        return scan(self)

    @property
    def cuts(self):
        """The row of each cut, and whether it is partial, which is drawn dashed."""
        red = self._of(CUT)
        rows = [y for y in range(red.height) if red.getpixel((0, y))][::2]
        return [(y - MARGIN_DOTS, not red.getpixel((12, y))) for y in rows]

    @property
    def drawer_opened(self):
        return self._of(DRAWER).getbbox() is not None

    def differences(self, *pieces):
        """The box around the dots that are not as these (x, y, mask) would have them, or None."""
        wanted = Image.new("1", self.ink.size)
        for x, y, mask in pieces:
            assert x + mask.width <= wanted.width and y + mask.height <= wanted.height, "the paper is too small"
            wanted.paste(255, (x, y), mask)
        return ImageChops.logical_xor(wanted, self.ink).getbbox()


def enlarged(mask, x_times, y_times):
    return mask.resize((mask.width * x_times, mask.height * y_times), Image.Resampling.NEAREST)


def letters(text, cell=FONT_A, *, size=(1, 1), bold=False, underline_dots=0):
    """One character to a cell, in the shapes that the emulator uses."""
    mask = Image.new("1", (cell[0] * len(text), cell[1]))
    for column, char in enumerate(text):
        if char != " ":
            mask.paste(draw_run(char, *cell, bold), (column * cell[0], 0))
    mask = enlarged(mask, *size)
    mask.paste(255, (0, mask.height - underline_dots, mask.width, mask.height))
    return mask


def inverse(mask):
    return mask.convert("L").point(lambda value: 255 - value, "1")


def block(width, height):
    return Image.new("1", (width, height), 255)


def speckles(width, height):
    """A mask in which any shift, flip or lost row shows."""
    return Image.frombytes("1", (width, height), random.Random(1).randbytes(-(-width // 8) * height))
