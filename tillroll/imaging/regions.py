"""Finds the areas of tone on a page: photos, flat panels, and backdrops with marks on them."""

from typing import NamedTuple

from PIL import Image

CELL_DOTS = 8
# An area counts once it holds one of these blocks of cells with no paper showing. No letter up to 48 pt does.
SEED_BLOCKS = ((4, 3), (3, 4), (7, 2))
BLACK_BELOW = 24


class Region(NamedTuple):
    kind: str  # "photo", "panel" or "backdrop"
    level: int  # the commonest grey
    box: tuple[int, int, int, int]
    mask: Image.Image | None  # None for the whole box


class _Grid:
    """A set of cells is one integer, so that a shift moves them all. A white margin keeps rows apart."""

    def __init__(self, grey: Image.Image) -> None:
        cover = grey.point([255] * 255 + [0]).reduce(CELL_DOTS)
        self.size = ((cover.width + 15) // 8 * 8, cover.height)
        self.cover = cover.crop((0, 0, *self.size))

    def cells(self, least_cover: int) -> int:
        return int.from_bytes(self.cover.point([0] * least_cover + [255] * (256 - least_cover), "1").tobytes())

    def grow(self, cells: int) -> int:
        cells |= cells << 1 | cells >> 1
        return (cells | cells << self.size[0] | cells >> self.size[0]) & ((1 << self.size[0] * self.size[1]) - 1)

    def blocks(self, cells: int, width: int, height: int) -> int:
        for step in [1] * (width - 1) + [self.size[0]] * (height - 1):
            cells &= cells >> step
        return cells

    def picture(self, cells: int) -> Image.Image:
        return Image.frombytes("1", self.size, cells.to_bytes(self.size[0] * self.size[1] // 8))


def find_regions(grey: Image.Image) -> list[Region]:
    """`grey` has its paper at exactly 255."""
    grid = _Grid(grey)
    full, mostly = grid.cells(255), grid.cells(160)
    seeds = 0
    for block in SEED_BLOCKS:
        seeds |= grid.blocks(full, *block)
    regions = []
    while seeds:
        area, grown = 0, seeds & -seeds
        while grown != area:
            area, grown = grown, grid.grow(grown) & mostly
        seeds &= ~area
        if region := _classify(grey, grid, area):
            regions.append(region)
    return regions


def _classify(grey: Image.Image, grid: _Grid, area: int) -> Region | None:
    outline = grid.picture(grid.grow(area)).crop((0, 0, -(-grey.width // CELL_DOTS), grid.size[1]))
    left, top, right, bottom = cells = outline.getbbox() or (0, 0, 1, 1)
    box = (left * CELL_DOTS, top * CELL_DOTS, right * CELL_DOTS, bottom * CELL_DOTS)
    box = (*box[:2], min(grey.width, box[2]), min(grey.height, box[3]))
    part = grey.crop(box)
    mask = outline.crop(cells).resize(((right - left) * CELL_DOTS, (bottom - top) * CELL_DOTS)).crop((0, 0, *part.size))
    histogram = part.histogram(mask)[:255]
    greys = [0] * BLACK_BELOW + histogram[BLACK_BELOW:]
    total = sum(greys)
    if total < 0.15 * sum(histogram):
        return None  # black and white, with smoothed edges
    level = greys.index(max(greys))
    for _ in range(3):
        peak = greys.index(max(greys))
        greys[max(0, peak - 2) : peak + 3] = [0] * len(greys[max(0, peak - 2) : peak + 3])
    if sum(greys) < 0.3 * total:
        marked = sum(histogram[: max(0, level - 64)]) > 0.005 * total
        return Region("backdrop" if marked else "panel", level, box, mask)
    # A photo's highlights are holes in the area, yet belong to it.
    fills_box = area.bit_count() > 0.45 * (right - left) * (bottom - top)
    return Region("photo", level, box, None if fills_box else mask)
