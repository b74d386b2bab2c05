"""Turns grey into dots. Every decision looks at the whole strip, so its dots are the same in one part or in several."""

from collections.abc import Callable
from functools import partial

from PIL import Image, ImageChops

from tillroll.imaging.halftone.levels import (
    EDGE_CONTRAST_LEVELS,
    NEAR_DOTS,
    PAPER_FROM_LEVEL,
    SOLID_PANEL_BELOW_LEVEL,
    SOLID_STROKE_BELOW_LEVEL,
    TINT_DOTS,
    TINT_FROM_LEVEL,
    between,
    darken,
    extremes,
    inked_boxes,
    lighten,
)
from tillroll.imaging.halftone.outlines import cut_ramps
from tillroll.imaging.halftone.regions import Region, find_regions, join_paper
from tillroll.imaging.halftone.shading import find_shading
from tillroll.imaging.halftone.stamps import Stamp, find_stamp
from tillroll.imaging.page import MIDDLE_LEVEL, WHITE_FROM_LEVEL

# A heated dot spreads past its cell, so mid-greys get fewer dots than their level asks for.
DOT_GAIN_GAMMA = 0.7
CUT_SHARE = 0.5  # of the way from ink to paper, where a smoothed edge truly lies
# One step of Darkness. Three of them either way still leave black black and paper white.
GAMMA_STEP_RATIO, THRESHOLD_STEP_LEVELS, CUT_STEP_SHARE = 1.2, 24, 0.09
FADE_DOTS, FADE_LEVELS = 64, 16  # how far a scan's paper takes to fade into white, and how deep its grain is
HIGHLIGHT_FROM_LEVEL = 248  # a photo's white, which stray dots would only soil
PAPER_SPREAD_LEVELS = 10  # the grain of a scan, either side of its paper's level
PAPER_MARGIN_LEVELS = 2 * PAPER_SPREAD_LEVELS  # under the paper's level, so that its darkest grain is white too
PAPER_SHARE = 0.4  # of the strip has one level if that level is the paper
PHOTOGRAPHED_SHARE = 0.5  # of the strip is not white if its paper was photographed
INK_BELOW_LEVEL = 100  # with nothing as dark on it, a tint is the picture and not its paper
STROKE_CONTEXT_ROWS = 2 * NEAR_DOTS  # that `_cut_strokes` sees above and below a dot

Dots = Callable[[int, int], Image.Image]
"""Makes a strip's dots from a top row up to, but without, a bottom one."""


class StripState:
    """What one strip of a page tells the next. Blank grey paper looks like a grey picture, but for the text above."""

    ends_in_background = False


def halftone(grey: Image.Image, method: str, darkness: int = 0, above: StripState | None = None) -> bytes:
    """Packed rows in which 1 is black. Give all the strips of a page the same `above`."""
    return prepare(grey, method, darkness, above)(0, grey.height).tobytes()


def prepare(grey: Image.Image, method: str, darkness: int = 0, above: StripState | None = None) -> Dots:
    """Decides how each area prints. The slow part, which is cutting ordinary print, waits until its rows are wanted."""
    gamma = DOT_GAIN_GAMMA * GAMMA_STEP_RATIO**darkness
    curve = [round(255 * (level / 255) ** gamma) for level in range(256)]
    if method == "Threshold":
        ink = between(grey, 0, MIDDLE_LEVEL + THRESHOLD_STEP_LEVELS * darkness)
    elif method == "Diffusion":
        ink = _diffuse(grey.point(curve))
    elif method == "Ordered":
        ink = between(ImageChops.subtract(_bayer(grey.size), grey.point(curve)), 1)
    elif stamp := find_stamp(grey):
        dots = _by_region(stamp.lift(grey), curve, darkness, above or StripState())
        ink = _with_tint(dots(0, grey.height), stamp, curve)
    else:
        return _by_region(grey, curve, darkness, above or StripState())
    return partial(_rows, ink)


def _rows(image: Image.Image, top: int, bottom: int) -> Image.Image:
    return image if (top, bottom) == (0, image.height) else image.crop((0, top, image.width, bottom))


def _diffuse(tone: Image.Image) -> Image.Image:
    return ImageChops.invert(tone).convert("1")


def _with_tint(ink: Image.Image, stamp: Stamp, curve: list[int]) -> Image.Image:
    """The tint is pale and keeps a dot away from the ink, so that letters and bars keep their outlines."""
    tint = _diffuse(Image.new("L", ink.size, curve[max(stamp.level, TINT_FROM_LEVEL)]))
    return Image.composite(tint, ink, ImageChops.subtract(stamp.mask, lighten(ink.convert("L"), 1)))


def _bayer(size: tuple[int, int]) -> Image.Image:
    """Bayer's 8 by 8 matrix, tiled. Its 64 ranks are spread evenly over the 256 levels."""

    def threshold(x: int, y: int) -> int:
        rank = sum((((x ^ y) >> bit & 1) << 1 | y >> bit & 1) << 2 * (2 - bit) for bit in range(3))
        return rank * 4 + 2

    rows = [(bytes(threshold(x, y) for x in range(8)) * (size[0] // 8 + 1))[: size[0]] for y in range(8)]
    return Image.frombytes("L", size, b"".join(rows) * (size[1] // 8 + 1))


def _by_region(grey: Image.Image, curve: list[int], darkness: int, above: StripState) -> Dots:
    """Strokes are thresholded against their surroundings; areas of tone are diffused."""
    histogram = grey.histogram()
    under_background, above.ends_in_background = above.ends_in_background, False
    if not any(histogram[1:255]):
        return partial(_rows, between(grey, 0, 1))
    white_from = _paper_level(histogram)
    clean = grey.point([level if level < white_from else 255 for level in range(256)])
    regions = find_regions(grey, clean, under_background)
    if sum(histogram[:PAPER_FROM_LEVEL]) > PHOTOGRAPHED_SHARE * sum(histogram):
        regions = join_paper(grey, regions, under_background)
    above.ends_in_background = any(region.foreground and region.box[3] == grey.height for region in regions)
    free = Image.new("1", grey.size, 255) if regions else None
    for region in regions:
        if region.is_artwork:
            clean.paste(cut_ramps(clean.crop(region.box)), region.box)
        if region.foreground:
            _clear_background(clean, region, region.foreground, white_from)
        if free and (region.foreground or region.is_photo):
            free.paste(0, region.box, region.mask)
    tints = []
    for shading in find_shading(grey, free):
        if shading.is_paper:
            clean.paste(255, shading.box, shading.mask)
        else:
            unspotted = clean.crop(shading.box).point(lambda level: max(level, SOLID_STROKE_BELOW_LEVEL))
            clean.paste(unspotted, shading.box, shading.mask)
            tints.append(shading)

    has_tints = max(histogram[TINT_FROM_LEVEL:white_from], default=0) > TINT_DOTS
    may_cut = Image.new("1", grey.size, 255)
    for tint in tints:
        may_cut.paste(0, tint.box, between(darken(tint.mask.convert("L"), NEAR_DOTS), 255))
    tone = clean.point([0] * SOLID_STROKE_BELOW_LEVEL + curve[SOLID_STROKE_BELOW_LEVEL:])
    for region in regions:
        _shade(region, grey, clean, tone, may_cut, curve)

    def dots(top: int, bottom: int) -> Image.Image:
        # Errors only travel down, so the rows below change nothing.
        ink = _rows(_diffuse(_rows(tone, 0, bottom)), top, bottom)
        first = max(0, top - STROKE_CONTEXT_ROWS)
        end = min(clean.height, bottom + STROKE_CONTEXT_ROWS)
        part, may_cut_part = _rows(clean, first, end), _rows(may_cut, first, end)
        for box in inked_boxes(part):
            strokes, near_edge = _cut_strokes(part.crop(box), darkness, has_tints=has_tints)
            ink.paste(
                strokes, (box[0], box[1] + first - top), ImageChops.logical_and(near_edge, may_cut_part.crop(box))
            )
        return ink

    return dots


def _cut_strokes(clean: Image.Image, darkness: int, *, has_tints: bool) -> tuple[Image.Image, Image.Image]:
    """The dots that are darker than their surroundings, and where an edge is near enough for that to decide."""
    darkest, lightest = extremes(clean)
    cut = Image.blend(darkest, lightest, CUT_SHARE + CUT_STEP_SHARE * darkness)
    near_edge = between(ImageChops.subtract_modulo(lightest, darkest), EDGE_CONTRAST_LEVELS)
    if has_tints:
        _leave_tints_without_outline(near_edge, darkest, lightest)
    return between(ImageChops.subtract(cut, clean), 1), near_edge


def _clear_background(clean: Image.Image, region: Region, foreground: Image.Image, white_from: int) -> None:
    # Where a scan's paper fades into white, its grain would print as a band of specks.
    left, top, right, bottom = region.box
    around = (left - FADE_DOTS, top - FADE_DOTS, right + FADE_DOTS, bottom + FADE_DOTS)
    clean.paste(foreground, region.box, region.mask)
    clean.paste(255, around, between(clean.crop(around), white_from - FADE_LEVELS))


def _leave_tints_without_outline(near_edge: Image.Image, darkest: Image.Image, lightest: Image.Image) -> None:
    """A pale hairline must be solid to show at all. The edge of a pale shape, such as a watermark, must not."""
    wide = between(extremes(lightest)[0], 0, 255)
    near_edge.paste(0, mask=ImageChops.logical_and(wide, between(darkest, TINT_FROM_LEVEL)))


def _shade(
    region: Region, grey: Image.Image, clean: Image.Image, tone: Image.Image, may_cut: Image.Image, curve: list[int]
) -> None:
    if region.is_photo:
        tone.paste(
            grey.crop(region.box).point(curve[:HIGHLIGHT_FROM_LEVEL] + [255] * (256 - HIGHLIGHT_FROM_LEVEL)),
            region.box,
            region.mask,
        )
        may_cut.paste(0, region.box, region.mask)
    elif not region.is_artwork:
        shades = [0] * SOLID_PANEL_BELOW_LEVEL + curve[SOLID_PANEL_BELOW_LEVEL:]
        tone.paste(clean.crop(region.box).point(shades), region.box, region.mask)


def _paper_level(histogram: list[int]) -> int:
    """Where white begins: lower than usual on a scan or a tinted page, whose background is not white."""
    level = max(range(TINT_FROM_LEVEL, 256), key=histogram.__getitem__)
    paper = sum(histogram[level - PAPER_SPREAD_LEVELS : level + PAPER_SPREAD_LEVELS + 1])
    tinted = paper > PAPER_SHARE * sum(histogram) and any(histogram[:INK_BELOW_LEVEL])
    return min(WHITE_FROM_LEVEL, level - PAPER_MARGIN_LEVELS) if tinted else WHITE_FROM_LEVEL
