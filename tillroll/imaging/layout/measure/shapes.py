"""Finds what a page's connected areas of ink are: pictures, which keep their proportions, and letters."""

import statistics
from collections.abc import Sequence

import numpy as np

from tillroll.imaging.layout.arrays import Grey, blobs, within
from tillroll.imaging.page import WHITE_FROM_LEVEL
from tillroll.imaging.sheet import Box

DARK_BELOW_LEVEL = 176  # shading behind black text is paler

# Pictures.
LEAST_PICTURE_MM = 2.5  # each way; a lower shape is a rule, and a narrower one has no room for a gap
PANEL_MM = 40  # a frame or a pale shape this wide is a panel around text, and may shorten
BANNER_MM, BANNER_ASPECT_RATIO = 70, 3  # so may a dark one that is this wide, and this much wider than tall
SOLID_SHARE = 0.5  # of its box, which a dark shape fills and a frame does not

# Letters.
LETTER_MM = (0.5, 7.0)  # in height; lower are dots and dashes
WORD_MM = 15  # letters that touch are no wider
SPACE_MM = 2  # at most, within a line
LEAST_LETTERS = 5  # on one baseline; fewer may be chance, in a picture
BASELINE_SHARE = 0.6  # of a line's letters stand on it; the rest descend
LEAST_INK_SPREAD_SHARE = 0.1  # between letters; the glyphs of a typed rule all have the same ink
CAPITAL_SHARE = 0.72  # of the type's size, from the baseline to the top of capitals and digits


def find_pictures(grey: Grey, mm: float) -> list[Box]:
    """Logos and the like, whose flat parts would otherwise pass for gaps. They may stand on shading."""
    dark = grey < DARK_BELOW_LEVEL

    def is_picture(box: Box) -> bool:
        if min(box.width, box.height) < LEAST_PICTURE_MM * mm:
            return False
        is_banner = box.width >= max(BANNER_MM * mm, BANNER_ASPECT_RATIO * box.height)
        return box.width < PANEL_MM * mm or (not is_banner and float(dark[within(box)].mean()) >= SOLID_SHARE)

    return list(filter(is_picture, {*blobs(dark), *blobs(grey < WHITE_FROM_LEVEL)}))


def type_sizes_dots(grey: Grey, codes: Sequence[Box], mm: float) -> list[float]:
    """Of each line of dark text, also one that stands beside a picture or a column of other lines."""
    ink = grey < DARK_BELOW_LEVEL
    for box in codes:
        ink[within(box)] = False
    lines: list[list[Box]] = []
    growing: list[list[Box]] = []
    for box in sorted(blobs(ink)):
        if not (LETTER_MM[0] * mm <= box.height <= LETTER_MM[1] * mm and box.width <= WORD_MM * mm):
            continue
        growing = [line for line in growing if box.left - line[-1].right <= SPACE_MM * mm]
        middle = (box.top + box.bottom) / 2
        if beside := next((line for line in growing if line[-1].top <= middle <= line[-1].bottom), None):
            beside.append(box)
        else:
            lines.append([box])
            growing.append(lines[-1])
    sizes = []
    for line in lines:
        baseline = statistics.median_low(box.bottom for box in line)
        standing = [box for box in line if abs(box.bottom - baseline) <= 1]
        if len(standing) >= max(LEAST_LETTERS, BASELINE_SHARE * len(line)):
            inks = np.array([(255 - grey[within(box)]).sum() for box in standing], float)
            heights = sorted(box.height for box in standing)
            # Small letters alone do not show how tall the capitals are, and a line of capitals has no small ones.
            is_measurable = heights[-1] > heights[0] + 1 or np.median([box.width for box in standing]) < heights[0] - 1
            if is_measurable and inks.std() >= LEAST_INK_SPREAD_SHARE * inks.mean():
                sizes.append(heights[-1] / CAPITAL_SHARE)
    return sizes
