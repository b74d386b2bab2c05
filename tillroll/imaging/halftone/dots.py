"""Turns grey into dots. Every step is a Pillow operation on the whole strip."""

from collections.abc import Callable

from PIL import Image, ImageChops

from tillroll.imaging.halftone.regions import Region, extremes, find_regions
from tillroll.imaging.page import WHITE_FROM

# A heated dot spreads past its cell, so mid-greys get fewer dots than their level asks for.
DOT_GAIN_GAMMA = 0.7
EDGE_CONTRAST = 23
SOLID_STROKE_BELOW = 176  # the inside of a grey letter
SOLID_PANEL_BELOW = 96
TINT_FROM = 200
FADE_DOTS = 64
TINT_DOTS = 1500  # of one level; smoothed edges alone have fewer


def halftone(grey: Image.Image, method: str, darkness: int = 0) -> bytes:
    """Packed rows in which 1 is black."""
    gamma = DOT_GAIN_GAMMA * 1.2**darkness
    curve = [round(255 * (level / 255) ** gamma) for level in range(256)]
    if method == "Threshold":
        ink = _where(grey, lambda level: level < 128 + 24 * darkness)
    elif method == "Diffusion":
        ink = _diffuse(grey.point(curve))
    elif method == "Ordered":
        ink = _where(ImageChops.subtract(_bayer(grey.size), grey.point(curve)), bool)
    else:
        ink = _by_region(grey, curve, darkness)
    return ink.tobytes()


def _where(image: Image.Image, test: Callable[[int], bool]) -> Image.Image:
    return image.point([255 * test(level) for level in range(256)], "1")


def _diffuse(tone: Image.Image) -> Image.Image:
    return ImageChops.invert(tone).convert("1")


def _bayer(size: tuple[int, int]) -> Image.Image:
    def threshold(x: int, y: int) -> int:
        rank = sum((((x ^ y) >> bit & 1) << 1 | y >> bit & 1) << 2 * (2 - bit) for bit in range(3))
        return rank * 4 + 2

    rows = [(bytes(threshold(x, y) for x in range(8)) * (size[0] // 8 + 1))[: size[0]] for y in range(8)]
    return Image.frombytes("L", size, b"".join(rows) * (size[1] // 8 + 1))


def _by_region(grey: Image.Image, curve: list[int], darkness: int) -> Image.Image:
    """Strokes are thresholded against their surroundings; areas of tone are diffused."""
    histogram = grey.histogram()
    if not any(histogram[1:255]):
        return _where(grey, lambda level: level == 0)
    white_from = _paper_level(histogram)
    clean = grey.point([level if level < white_from else 255 for level in range(256)])
    regions = find_regions(clean)
    for region in regions:
        if region.backdrop:
            clean.paste(255, region.box, region.backdrop)
            # Where a scan's paper fades into white, its grain would print as a band of specks.
            around = (
                region.box[0] - FADE_DOTS,
                region.box[1] - FADE_DOTS,
                region.box[2] + FADE_DOTS,
                region.box[3] + FADE_DOTS,
            )
            clean.paste(clean.crop(around).point([*range(white_from - 16), *[255] * (272 - white_from)]), around)

    darkest, lightest = extremes(clean)
    cut = Image.blend(darkest, lightest, 0.5 + 0.09 * darkness)
    strokes = _where(ImageChops.subtract(cut, clean), bool)
    near_edge = _where(ImageChops.subtract(lightest, darkest), lambda contrast: contrast >= EDGE_CONTRAST)
    if max(histogram[TINT_FROM:white_from], default=0) > TINT_DOTS:
        _leave_tints_without_outline(near_edge, darkest, lightest)
    tone = clean.point([0] * SOLID_STROKE_BELOW + curve[SOLID_STROKE_BELOW:])
    for region in regions:
        _shade(region, grey, clean, tone, near_edge, curve)
    return Image.composite(strokes, _diffuse(tone), near_edge)


def _leave_tints_without_outline(near_edge: Image.Image, darkest: Image.Image, lightest: Image.Image) -> None:
    """A pale hairline must be solid to show at all. The edge of a pale shape, such as a watermark, must not."""
    wide = _where(extremes(lightest)[0], lambda level: level < 255)
    near_edge.paste(0, mask=ImageChops.logical_and(wide, _where(darkest, lambda level: level >= TINT_FROM)))


def _shade(
    region: Region, grey: Image.Image, clean: Image.Image, tone: Image.Image, near_edge: Image.Image, curve: list[int]
) -> None:
    if region.is_photo:
        tone.paste(grey.crop(region.box).point([*curve[:248], *[255] * 8]), region.box, region.mask)
        near_edge.paste(0, region.box, region.mask)
    else:
        shades = [0] * SOLID_PANEL_BELOW + curve[SOLID_PANEL_BELOW:]
        tone.paste(clean.crop(region.box).point(shades), region.box, region.mask)


def _paper_level(histogram: list[int]) -> int:
    """Where white begins: lower than usual on a scan or a tinted page, whose background is not white."""
    level = max(range(TINT_FROM, 256), key=histogram.__getitem__)
    tinted = sum(histogram[level - 10 : level + 11]) > 0.4 * sum(histogram) and sum(histogram[:100]) > 0
    return min(WHITE_FROM, level - 20) if tinted else WHITE_FROM
