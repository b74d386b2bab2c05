"""Keeps the outlines of black-and-white artwork sharp when it is enlarged."""

from collections.abc import Callable

from PIL import Image, ImageChops

from tillroll.imaging.halftone.levels import (
    BLACK_BELOW_LEVEL,
    EDGE_CONTRAST_LEVELS,
    SOLID_PANEL_BELOW_LEVEL,
    between,
    darken,
    extremes,
    lighten,
    without_strokes,
)
from tillroll.imaging.page import MIDDLE_LEVEL, WHITE_FROM_LEVEL

BLURRED_FROM_SCALE = 1.5  # under it, a smoothed edge is still narrow enough for the halftone to see as one
OUTLINE_CONTRAST_LEVELS = 96  # even a black line of half a pixel has more
MOST_TONE_SHARE = 0.1  # of the ink is grey away from any outline; a photo or a shaded drawing has more
LEAST_BLACK_SHARE = 0.5  # of the ink; fine print and shrunk codes are mostly grey
RAMP_CONTRAST_LEVELS = 160  # in 3 by 3 dots; an edge drawn at the head's resolution has more
LEAST_RAMP_SHARE = 0.5  # of the greys lie on ramps if the edges were blurred; in sharp print they lie on steps
MOST_FINE_SHARE = 0.05  # for each grey dot; nothing enlarged has strokes under three dots wide, but a shrunk code has
STEP_BLUR_DOTS, STEP_REACH_DOTS = 2, 4  # rounds the steps of pixels that are about four dots wide
RAMP_REACH_DOTS = 8  # from any dot of a ramp to its ink and to its paper
FINE_REACH_DOTS = 1  # looks at 3 by 3 dots, which an enlarged edge or stroke is too wide for


def is_blurred_artwork(part: Image.Image, mask: Image.Image) -> bool:
    """Whether it is black and white, and was enlarged before it came here, as a small logo in a PDF is."""
    levels = part.histogram(mask)
    greys = slice(SOLID_PANEL_BELOW_LEVEL, WHITE_FROM_LEVEL)
    if sum(levels[:BLACK_BELOW_LEVEL]) < LEAST_BLACK_SHARE * sum(levels[:WHITE_FROM_LEVEL]):
        return False

    def greys_without(contrast: int, reach: int) -> int:
        low = between(ImageChops.subtract_modulo(lighten(part, reach), darken(part, reach)), 0, contrast)
        return sum(part.histogram(ImageChops.logical_and(mask, low))[greys])

    def fine_dots() -> int:
        return sum(
            ImageChops.subtract(without_strokes(part, FINE_REACH_DOTS), part).histogram(mask)[EDGE_CONTRAST_LEVELS:]
        )

    total = sum(levels[greys])
    return (
        greys_without(RAMP_CONTRAST_LEVELS, FINE_REACH_DOTS) > LEAST_RAMP_SHARE * total
        and greys_without(WHITE_FROM_LEVEL - BLACK_BELOW_LEVEL, RAMP_REACH_DOTS) < MOST_TONE_SHARE * total
        and fine_dots() < MOST_FINE_SHARE * total
    )


def cut_ramps(part: Image.Image) -> Image.Image:
    """Black or white wherever black is near. Grey print further off is left alone."""
    from PIL import ImageFilter

    # Poppler enlarges pixels into squares. Their greys say where the edge ran; sharp print has no such greys.
    greys = darken(between(part, BLACK_BELOW_LEVEL, WHITE_FROM_LEVEL, "L"), 1)
    smooth = part.filter(ImageFilter.GaussianBlur(STEP_BLUR_DOTS))
    smooth = Image.composite(smooth, part, lighten(greys, STEP_REACH_DOTS))
    near_black = between(darken(part, RAMP_REACH_DOTS), 0, SOLID_PANEL_BELOW_LEVEL)
    return Image.composite(between(smooth, MIDDLE_LEVEL, mode="L"), part, near_black)


def enlarge(source: Image.Image, resize: Callable[[Image.Image], Image.Image]) -> Image.Image:
    """Enlarging turns an edge into a ramp, which would be dithered. Cut the ramp halfway between ink and paper."""
    large = resize(source)
    darkest, lightest = extremes(source)
    contrast = ImageChops.subtract(lightest, darkest)
    tones = source.histogram(between(contrast, 0, OUTLINE_CONTRAST_LEVELS))[SOLID_PANEL_BELOW_LEVEL:WHITE_FROM_LEVEL]
    levels = source.histogram()
    # A dark photo has few greys too, but hardly any white.
    if sum(tones) > MOST_TONE_SHARE * min(sum(levels[:WHITE_FROM_LEVEL]), sum(levels[WHITE_FROM_LEVEL:])):
        return large
    cut = resize(Image.blend(darkest, lightest, 0.5))
    sharp = between(ImageChops.subtract(cut, large), 0, 1, "L")
    return Image.composite(sharp, large, between(resize(contrast), OUTLINE_CONTRAST_LEVELS))
