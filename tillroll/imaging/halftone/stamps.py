"""Finds large grey lettering that crosses darker print, such as a watermark or a "VOID" stamp.

Taken for shading it would be erased, and taken for text it would print solid and hide what it crosses.
"""

from typing import NamedTuple

from PIL import Image, ImageChops

from tillroll.imaging.halftone.grid import Grid
from tillroll.imaging.halftone.levels import (
    INK_CONTRAST_LEVELS,
    NEAR_DOTS,
    SOLID_STROKE_BELOW_LEVEL,
    between,
    darken,
    lighten,
    percentile,
)
from tillroll.imaging.halftone.shading import BOX_SHARE, CELL_DOTS, DRIFT_LEVELS, PANEL_DOTS, ROW_SHARE
from tillroll.imaging.page import WHITE_FROM_LEVEL

DARKEST_LEVEL = 120  # print hardly shows through anything darker, so that is ink itself
LEAST_LEVEL_DOTS = 600  # of one level, in a word of the least height
PEAK_RATIO = 3  # to the levels on either side; a photo or a gradient has no such peak
MOST_LEVELS = 4  # a table's three shades and a stamp; a drawing has dozens, and each takes time
FLAT_LEVELS = 3  # either way, for rounding and resampling
LEAST_HEIGHT_DOTS = 48  # 6 mm; lower lettering is text to be read
LEAST_FLAT_CELLS = 8  # the smoothed edges of black print fill none
LEAST_THICK_DOTS = 40  # in strokes five dots wide, which body text lacks
SERIF_DOTS = 16  # how far a thin stroke reaches from a thick one
LETTER_DOTS = 64  # how far a letter goes on from its last part that no print crosses
SCREEN_SHARE = 0.25  # of a tint; print on it covers less
RIM_DOTS = 3  # from the flat inside of a letter, across its smoothed edge
CROSSING_REACH_DOTS = 4  # bridges the strokes that cross a letter
LEAST_CROSSING_DOTS = 40  # of darker ink: a letter or two
LEAST_PAPER_SHARE = 0.35  # of what surrounds lettering is white; a flat part of a picture lies among other tones
LEAST_SLANT_SHARE = 0.12  # of the outline runs neither across nor down; shaded cells have only their corners


class Stamp(NamedTuple):
    level: int
    mask: Image.Image

    def lift(self, grey: Image.Image) -> Image.Image:
        """The strip without the stamp. Tints multiply, so dividing gives the print its own levels back."""
        white = self.level - DRIFT_LEVELS
        bare = grey.point([min(255, level * 255 // white) for level in range(256)])
        lifted = Image.composite(bare, grey, _bridge(self.mask))
        # Print beside the stamp has no tint to lose, so only the smoothed edge goes there.
        lifted.paste(255, mask=ImageChops.darker(lighten(self.mask, NEAR_DOTS), between(grey, white, mode="L")))
        return lifted


def find_stamp(grey: Image.Image) -> Stamp | None:
    counts = grey.histogram()
    peaks = [
        level
        for level in range(DARKEST_LEVEL, WHITE_FROM_LEVEL)
        if counts[level] >= LEAST_LEVEL_DOTS
        and counts[level] > PEAK_RATIO * max(counts[level - FLAT_LEVELS], counts[level + FLAT_LEVELS])
    ]
    if not peaks or not (part := _around_full_cells(grey, peaks[0] - FLAT_LEVELS, peaks[-1] + FLAT_LEVELS + 1)):
        return None
    flat_cells = {level: _flat(part, level).reduce(CELL_DOTS).histogram()[255] for level in peaks}
    widest = sorted(flat_cells, key=lambda level: (flat_cells[level], counts[level]), reverse=True)
    for level in widest[:MOST_LEVELS]:
        if flat_cells[level] >= LEAST_FLAT_CELLS and (letters := _lettering(grey, level)):
            return _whole(grey, level, letters)
    return None


def _around_full_cells(grey: Image.Image, low: int, high: int) -> Image.Image | None:
    """The part that holds every cell with only these levels. Smoothed print has many peaks, and no such cell."""
    span = between(between(grey, low, high, "L").reduce(CELL_DOTS), 255).getbbox()
    return grey.crop(Grid(grey.size, CELL_DOTS).box(span)) if span else None


def _flat(grey: Image.Image, level: int) -> Image.Image:
    return between(grey, level - FLAT_LEVELS, level + FLAT_LEVELS + 1, "L")


def _whole(grey: Image.Image, level: int, letters: Image.Image) -> Stamp:
    """Follows the flat parts into the serifs and hairlines, which would otherwise print solid."""
    # A tint that was drawn as a screen of fine dots comes out as patches of several pale levels.
    pale = between(grey, min(level, SOLID_STROKE_BELOW_LEVEL), WHITE_FROM_LEVEL, "L")
    patches = _follow(letters, lighten(darken(pale, 1), 1))
    level = min(level, percentile(grey.histogram(ImageChops.darker(patches, pale)), SCREEN_SHARE))
    beside_ink = lighten(between(grey, 0, level - INK_CONTRAST_LEVELS, "L"), 1)
    tinted = between(grey, level - FLAT_LEVELS, WHITE_FROM_LEVEL, "L")
    return Stamp(level, _follow(letters, ImageChops.subtract(tinted, beside_ink)))


def _bridge(mask: Image.Image) -> Image.Image:
    return darken(lighten(mask, CROSSING_REACH_DOTS), CROSSING_REACH_DOTS)


def _follow(start: Image.Image, within: Image.Image) -> Image.Image:
    for _ in range(SERIF_DOTS // NEAR_DOTS):
        start = ImageChops.lighter(start, ImageChops.darker(lighten(start, NEAR_DOTS), within))
    return start


def _lettering(grey: Image.Image, level: int) -> Image.Image | None:
    """The wide, flat parts of this level, if they are a stamp's."""
    flat = _flat(grey, level)
    wide = lighten(darken(flat, 1), 1)  # without the smoothed edges of black print
    paper = between(grey, WHITE_FROM_LEVEL, mode="L")
    letters = _without_panels(ImageChops.subtract(_bridge(wide), paper), paper)
    _, top, _, bottom = letters.getbbox() or (0, 0, 0, 0)
    thick = darken(ImageChops.darker(letters, flat), NEAR_DOTS)
    if bottom - top < LEAST_HEIGHT_DOTS or thick.histogram()[255] < LEAST_THICK_DOTS:
        return None
    letters = ImageChops.darker(letters, lighten(thick, LETTER_DOTS))  # bold text elsewhere may have the same grey
    near = lighten(letters, RIM_DOTS)
    around = ImageChops.subtract(lighten(near, NEAR_DOTS), near)
    if (
        sum(grey.histogram(lighten(letters, 1))[: level - INK_CONTRAST_LEVELS]) < LEAST_CROSSING_DOTS
        or paper.histogram(around)[255] < LEAST_PAPER_SHARE * around.histogram()[255]
        or not _is_slanted(letters, paper)
    ):
        return None
    return letters


def _without_panels(shapes: Image.Image, paper: Image.Image) -> Image.Image:
    """Leaves out shaded rows of the same grey. A letter's stroke may fill its box too, but is short or upright."""
    grid = Grid(shapes.size, CELL_DOTS)
    cells = grid.cells(grid.cover(shapes), 1)
    # Print on a panel leaves holes in it.
    filled = cells | grid.cells(grid.cover(ImageChops.invert(paper)), 1)
    row = ((round(ROW_SHARE * grid.columns), 1),)
    panels = 0
    for area in grid.areas(grid.blocks(cells, ((3, 3),)), cells):
        left, top, right, bottom = grid.span(area)
        width, height = right - left, bottom - top
        is_box = (grid.grow(area) & filled).bit_count() >= BOX_SHARE * width * height
        if grid.blocks(area, row) or (is_box and width > 2 * height and width * CELL_DOTS >= PANEL_DOTS[0]):
            panels |= area
    return ImageChops.subtract(shapes, grid.mask(panels, (0, 0, *grid.size)).convert("L"))


def _is_slanted(letters: Image.Image, paper: Image.Image) -> bool:
    def beside_paper(across: int, down: int) -> Image.Image:
        either = ImageChops.lighter(ImageChops.offset(paper, across, down), ImageChops.offset(paper, -across, -down))
        return ImageChops.darker(letters, either)

    sides, ends = beside_paper(RIM_DOTS, 0), beside_paper(0, RIM_DOTS)
    outline = ImageChops.lighter(sides, ends).histogram()[255]
    return ImageChops.darker(sides, ends).histogram()[255] > LEAST_SLANT_SHARE * outline
