"""Finds pale shading, whose edges and noise are not strokes.

It works on the levels as they came. Once the palest have been made white, shading that drifts
around that limit seems to be full of edges.
"""

from collections.abc import Iterator
from typing import NamedTuple

from PIL import Image, ImageChops

from tillroll.imaging.halftone.grid import Box, Grid
from tillroll.imaging.halftone.levels import (
    BLACK_BELOW_LEVEL,
    EDGE_CONTRAST_LEVELS,
    INK_CONTRAST_LEVELS,
    NEAR_DOTS,
    PAPER_FROM_LEVEL,
    SOLID_STROKE_BELOW_LEVEL,
    TINT_DOTS,
    TINT_FROM_LEVEL,
    between,
    darken,
    lighten,
    off_peaks,
    percentile,
    without_strokes,
)
from tillroll.imaging.page import WHITE_FROM_LEVEL

CELL_DOTS = 4  # fits between the words on a shaded row of the smallest print
SEED_BLOCKS_CELLS = ((2, 1), (1, 2))  # no legible black letter leaves this much pale
COVERED_255THS = 192  # of a cell; noise turns some of its dots white
DRIFT_LEVELS = 8  # how far rounding and compression move a flat level
PALE_FROM_LEVEL = SOLID_STROKE_BELOW_LEVEL - DRIFT_LEVELS  # anything darker prints solid, even where it drifts lighter
STROKE_REACH_DOTS = 4  # strokes of ordinary print are at most twice as wide
RIPPLE_REACH_DOTS = 8  # JPEG's ripples fill the block that a stroke touches
RIPPLE_LEVELS = slice(3, 13)  # light specks of these heights are noise: more than rounding, less than a letter's hole
RIPPLED_SHARE = 0.002  # drawn shading has none
MOST_SHADES = 3  # a table has two shades of row and one of heading
MOST_STRAY_SHARE, MOST_DARK_SHARE = 0.1, 0.03  # a photo has more dots between its shades, or under them
EVEN_SHARE = 0.7  # of a small patch has one level if it is shading, and not black print shrunk to a blur
BOX_SHARE = 0.75  # of its box, which a row or a round badge fills and a watermark's letter does not
PANEL_DOTS = (112, 224)  # wider or taller than any straight stroke of a 72 pt letter
LEAST_INK_DOTS = 8  # a full stop or two; with less, nothing is printed on the shading
ROW_SHARE = 0.5  # of the strip's width; wider shading is a table's row, whatever its shape
# Rounding alone takes such shading back and forth across the limit of white.
NEARLY_WHITE_FROM_LEVEL = WHITE_FROM_LEVEL - 1
NOISE_RATIO = 2  # to the median height of the light specks, since noise goes as far down as up


class Shading(NamedTuple):
    box: Box
    mask: Image.Image  # the dots that are not ink
    is_paper: bool  # if not, it prints as an even tone


def is_shading(part: Image.Image, mask: Image.Image) -> bool:
    """Whether there is nothing behind the strokes but a few pale levels."""
    backgrounds = without_strokes(part, STROKE_REACH_DOTS).histogram(mask)
    total = sum(backgrounds[BLACK_BELOW_LEVEL:])
    return (
        sum(backgrounds[BLACK_BELOW_LEVEL:PALE_FROM_LEVEL]) < MOST_DARK_SHARE * total
        and off_peaks(backgrounds[PALE_FROM_LEVEL:], MOST_SHADES, DRIFT_LEVELS) < MOST_STRAY_SHARE * total
    )


def find_shading(grey: Image.Image, free: Image.Image | None) -> Iterator[Shading]:
    """`free` masks where to look, if not everywhere."""
    if free:
        grey = ImageChops.lighter(grey, ImageChops.invert(free).convert("L"))
    grid = Grid(grey.size, CELL_DOTS)
    # A hairline would fill a cell that the strip's edge cuts short.
    whole = (0, 0, grid.columns * CELL_DOTS, grid.size[1] * CELL_DOTS)
    pale = grid.cells(grid.cover(between(grey, PALE_FROM_LEVEL, PAPER_FROM_LEVEL, "L").crop(whole)))
    if not (seeds := grid.blocks(pale, SEED_BLOCKS_CELLS)):
        return
    covered = grid.cells(grid.cover(between(grey, 0, PAPER_FROM_LEVEL, "L")), COVERED_255THS)
    for area in grid.areas(seeds, covered):
        if shading := _measure(grey, grid, area, area & pale):
            yield (
                shading._replace(mask=ImageChops.logical_and(shading.mask, free.crop(shading.box))) if free else shading
            )


def _measure(grey: Image.Image, grid: Grid, area: int, pale: int) -> Shading | None:
    around = grid.grow(grid.grow(area))
    span = grid.span(around)
    part, inside = grey.crop(grid.box(span)), grid.mask(area, span)
    levels = part.histogram(grid.mask(pale, span))
    level = percentile(levels, 0.5)
    is_large = pale.bit_count() * CELL_DOTS**2 > TINT_DOTS
    if not is_large and sum(levels[level - DRIFT_LEVELS : level + DRIFT_LEVELS + 1]) < EVEN_SHARE * sum(levels):
        return None
    depth = ImageChops.subtract(without_strokes(part, STROKE_REACH_DOTS), part)
    ink = between(part, 0, level - INK_CONTRAST_LEVELS, "L")

    left, top, right, bottom = grid.span(area)
    is_box = area.bit_count() >= BOX_SHARE * (right - left) * (bottom - top)
    is_long = (right - left) * CELL_DOTS >= PANEL_DOTS[0] or (bottom - top) * CELL_DOTS >= PANEL_DOTS[1]
    is_row = (right - left) * CELL_DOTS >= grey.width * ROW_SHARE  # perhaps several, joined by a table's rules
    has_ink = ink.histogram(inside)[255] >= LEAST_INK_DOTS
    is_paper = level >= NEARLY_WHITE_FROM_LEVEL or (has_ink and (is_box or is_row))
    if not (
        is_paper
        or level >= WHITE_FROM_LEVEL - DRIFT_LEVELS
        or (is_box and is_long)
        or (level >= TINT_FROM_LEVEL and is_large)
    ):
        return None  # it may be a grey letter

    # Noise goes both ways and ink only one, so light specks away from the ink measure it.
    specks = ImageChops.subtract(part, lighten(darken(part, NEAR_DOTS), NEAR_DOTS))
    heights = specks.histogram(ImageChops.logical_and(inside, between(lighten(ink, NEAR_DOTS), 0, 1)))
    tolerance = min(INK_CONTRAST_LEVELS, EDGE_CONTRAST_LEVELS + NOISE_RATIO * percentile(heights, 0.5))
    is_rippled = sum(heights[RIPPLE_LEVELS]) > RIPPLED_SHARE * sum(heights)
    # Between a letter and the rim, shading is as thin as a stroke, but still has its own level.
    flat = between(part, level - (EDGE_CONTRAST_LEVELS if is_rippled else DRIFT_LEVELS))
    flat = ImageChops.logical_or(flat, between(depth, 0, tolerance))
    # A grey letter too wide to be a stroke is flat as well.
    flat = ImageChops.logical_and(flat, between(part, min(level, TINT_FROM_LEVEL + DRIFT_LEVELS) - tolerance))
    ripples = between(lighten(ink, RIPPLE_REACH_DOTS), 1) if is_rippled else Image.new("1", part.size)
    if level < TINT_FROM_LEVEL:  # the rim has contrast enough to ripple too
        ripples.paste(255, mask=grid.mask(around & ~grid.shrink(grid.shrink(area)), span))
    flat = ImageChops.logical_or(flat, ImageChops.logical_and(ripples, between(ink, 0, 1)))
    mask = ImageChops.logical_and(flat, grid.mask(around, span))
    return Shading(grid.box(span), mask, is_paper)
