"""Finds the areas of tone on a page: photos, flat panels, and backdrops with marks on them."""

from collections.abc import Callable
from typing import NamedTuple

from PIL import Image, ImageChops

CELL_DOTS = 8
# An area counts once it holds one of these blocks of cells with no paper showing.
SEED_BLOCKS = ((4, 3), (3, 4), (7, 2))
# An area of one grey must also hold one of these, or it may be a large letter.
PANEL_BLOCKS = ((7, 7), (14, 2))
BLACK_BELOW = 24
LIGHT_FROM = 120
MARK_CONTRAST, GRAIN_CONTRAST = 56, 20


class Region(NamedTuple):
    box: tuple[int, int, int, int]
    mask: Image.Image | None  # None for the whole box
    is_photo: bool = False
    backdrop: Image.Image | None = None  # the dots behind text or bars, which print as paper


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

    def shrink(self, cells: int) -> int:
        return cells & ~self.grow(~cells & ((1 << self.size[0] * self.size[1]) - 1))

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
    columns = -(-grey.width // CELL_DOTS)
    around = grid.grow(area)
    cells = grid.picture(around).crop((0, 0, columns, grid.size[1])).getbbox() or (0, 0, 1, 1)
    left, top, right, bottom = cells
    box = (left * CELL_DOTS, top * CELL_DOTS, min(grey.width, right * CELL_DOTS), min(grey.height, bottom * CELL_DOTS))
    part = grey.crop(box)

    def mask_of(chosen: int) -> Image.Image:
        size = ((right - left) * CELL_DOTS, (bottom - top) * CELL_DOTS)
        return grid.picture(chosen).crop(cells).resize(size).crop((0, 0, *part.size))

    mask = mask_of(around)
    histogram = part.histogram(mask)[:255]
    greys = [0] * BLACK_BELOW + histogram[BLACK_BELOW:]
    total = sum(greys)
    if total < 0.15 * sum(histogram):
        return None  # black and white, with smoothed edges
    for _ in range(3):
        peak = greys.index(max(greys))
        greys[max(0, peak - 2) : peak + 3] = [0] * len(greys[max(0, peak - 2) : peak + 3])
    flat = sum(greys) < 0.3 * total
    if flat and not any(grid.blocks(area, *block) for block in PANEL_BLOCKS):
        return None
    if backdrop := _backdrop(part, mask, mask_of(grid.shrink(grid.shrink(around)))):
        return Region(box, mask, backdrop=backdrop)
    # A photo's highlights are holes in the area, yet belong to it.
    fills_box = area.bit_count() > 0.45 * (right - left) * (bottom - top)
    return Region(box, None if fills_box and not flat else mask, is_photo=not flat)


def _backdrop(part: Image.Image, mask: Image.Image, inside: Image.Image) -> Image.Image | None:
    """Where the area is light and smooth, with nothing on it but dark strokes: a tint, a gradient or a scan's paper."""
    from PIL import ImageFilter

    darkest, lightest = extremes(part)
    # Paper counts as the area's usual shade, or the area's rim would look like a stroke.
    usual = max(range(255), key=lightest.histogram(inside).__getitem__)
    shade = lightest.point([*range(255), usual])
    ground = shade.reduce(CELL_DOTS).filter(ImageFilter.MaxFilter(5)).resize(part.size, Image.Resampling.BILINEAR)
    depth = ImageChops.subtract(ground, part)
    contrast = ImageChops.subtract(lightest, darkest)
    levels, grounds = part.histogram(inside), ground.histogram(inside)
    count = sum(levels)
    marks = ImageChops.logical_and(inside, depth.point([0] * MARK_CONTRAST + [255] * (256 - MARK_CONTRAST), "1"))
    on_marks = contrast.histogram(marks)
    has_strokes = sum(on_marks) > 0.002 * count and sum(on_marks[MARK_CONTRAST:]) > 0.5 * sum(on_marks)
    smooth = sum(contrast.histogram(inside)[GRAIN_CONTRAST:MARK_CONTRAST]) < 0.12 * count
    # White letters on a mid-grey would vanish with it.
    has_white_strokes = sum(grounds[:200]) > 0.9 * count and levels[255] > 0.01 * count
    if not (has_strokes and smooth) or has_white_strokes or sum(grounds[:LIGHT_FROM]) > 0.05 * count:
        return None
    # The middle of a large dark shape is as dark as its surroundings, and is no ground.
    light = ground.point([0] * LIGHT_FROM + [255] * (256 - LIGHT_FROM), "1")
    return ImageChops.logical_and(ImageChops.logical_and(mask, light), depth.point([255] * 32 + [0] * 224, "1"))


def extremes(grey: Image.Image) -> tuple[Image.Image, Image.Image]:
    """The darkest and the lightest level in the 5 by 5 dots around each dot. Pillow's rank filters take far longer."""
    padded = Image.new("L", (grey.width + 4, grey.height + 4), 255)
    padded.paste(grey, (2, 2))

    def spread(pick: Callable[[Image.Image, Image.Image], Image.Image]) -> Image.Image:
        image = padded
        for dx, dy in ((1, 0), (1, 0), (2, 0), (0, 1), (0, 1), (0, 2)):
            # The result is as small as the smaller operand.
            image = pick(image, image.crop((dx, dy, image.width, image.height)))
        return image

    return spread(ImageChops.darker), spread(ImageChops.lighter)
