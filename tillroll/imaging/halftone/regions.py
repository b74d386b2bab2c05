"""Finds the areas of tone on a page: photos, flat panels, and backgrounds with ink on them."""

from typing import NamedTuple

from PIL import Image

from tillroll.imaging.halftone.background import is_textured, remove_background
from tillroll.imaging.halftone.grid import Box, Grid
from tillroll.imaging.halftone.levels import (
    BLACK_BELOW_LEVEL,
    PAPER_FROM_LEVEL,
    SOLID_PANEL_BELOW_LEVEL,
    TINT_FROM_LEVEL,
    between,
    off_peaks,
    percentile,
)
from tillroll.imaging.halftone.outlines import is_blurred_artwork
from tillroll.imaging.halftone.shading import is_shading

CELL_DOTS = 8  # about 1 mm, which the strokes of ordinary print do not fill
# An area counts once it holds one of these blocks of cells with no paper showing, as ordinary print does not.
SEED_BLOCKS_CELLS = ((4, 3), (3, 4), (7, 2))
# An area of one grey must also hold one of these, or it may be a large letter.
PANEL_BLOCKS_CELLS = ((7, 7), (14, 2))
MOSTLY_COVERED_255THS = 160  # of a cell; the area goes on across thin white lines and highlights
LEAST_GREY_SHARE = 0.15  # smoothing the edges of a black shape makes fewer greys
FLAT_COLOURS, FLAT_SPREAD_LEVELS = 3, 2  # a drawing has a few colours, each give or take rounding
MOST_STRAY_SHARE = 0.3  # of a drawing's greys are edges between its colours
LEAST_PAPER_SHARE = 0.5  # of the strip; less is the background of a picture
DARK_SHARE = 0.25  # of a region; text in a shadow covers less
PHOTO_BOX_SHARE = 0.45  # a photo that fills this much of its box is a rectangle with highlights


class Region(NamedTuple):
    box: Box
    mask: Image.Image | None  # None for the whole box
    is_photo: bool = False
    foreground: Image.Image | None = None  # a background's ink, on white
    is_artwork: bool = False  # black and white, with blurred edges


def find_regions(grey: Image.Image, clean: Image.Image, under_background: bool) -> list[Region]:
    """`clean` is `grey` with its paper at exactly 255. `under_background` if the strip above ended in a background."""
    grid = Grid(clean.size, CELL_DOTS)
    cover = grid.cover(between(clean, 0, 255, "L"))
    areas = grid.areas(grid.blocks(grid.cells(cover), SEED_BLOCKS_CELLS), grid.cells(cover, MOSTLY_COVERED_255THS))
    return [region for area in areas if (region := _classify(grey, clean, grid, area, under_background))]


def join_paper(grey: Image.Image, regions: list[Region], under_background: bool) -> list[Region]:
    """One background for all of a photographed sheet that is bright enough, in places, to pass for white.

    Its shadows have been found as regions of their own, and its creases not at all.
    """
    pictures = [region for region in regions if _is_picture(grey, region)]
    paper = Image.new("1", grey.size, 255)
    for picture in pictures:
        paper.paste(0, picture.box, picture.mask)
    levels = grey.histogram(paper)
    is_drawn = off_peaks(levels[TINT_FROM_LEVEL:], FLAT_COLOURS, 0) <= MOST_STRAY_SHARE * sum(levels[TINT_FROM_LEVEL:])
    if is_drawn or sum(levels) < LEAST_PAPER_SHARE * grey.width * grey.height:
        return regions
    foreground = remove_background(grey, between(grey, PAPER_FROM_LEVEL), paper, under_background)
    return [Region((0, 0, *grey.size), paper, foreground=foreground), *pictures] if foreground else regions


def _is_picture(grey: Image.Image, region: Region) -> bool:
    """As against a shadow, which is smooth and not very dark."""
    if region.foreground:
        return False
    part = grey.crop(region.box)
    return percentile(part.histogram(region.mask), DARK_SHARE) < SOLID_PANEL_BELOW_LEVEL or is_textured(
        part, region.mask
    )


def _classify(grey: Image.Image, clean: Image.Image, grid: Grid, area: int, under_background: bool) -> Region | None:
    around = grid.grow(area)
    left, top, right, bottom = span = grid.span(around)
    box, mask = grid.box(span), grid.mask(around, span)
    cleaned = clean.crop(box)
    if is_blurred_artwork(cleaned, mask):
        return Region(box, None, is_artwork=True)
    histogram = cleaned.histogram(mask)[:255]
    greys = histogram[BLACK_BELOW_LEVEL:]
    if sum(greys) < LEAST_GREY_SHARE * sum(histogram):
        return None  # black and white, with smoothed edges
    flat = off_peaks(greys, FLAT_COLOURS, FLAT_SPREAD_LEVELS) < MOST_STRAY_SHARE * sum(greys)
    if flat and not grid.blocks(area, PANEL_BLOCKS_CELLS):
        return None
    part, inside = grey.crop(box), grid.mask(grid.shrink(grid.shrink(around)), span)
    is_page = box[3] - box[1] == grey.height
    is_pale = is_shading(part, grid.mask(area, span))
    may_be_blank = under_background and top == 0
    if (is_page or not is_pale) and (
        foreground := remove_background(part, between(cleaned, 255), inside, may_be_blank)
    ):
        return Region(box, mask, foreground=foreground)
    if is_pale:
        return None
    fills_box = area.bit_count() > PHOTO_BOX_SHARE * (right - left) * (bottom - top)
    return Region(box, None if fills_box and not flat else mask, is_photo=not flat)
