"""Keeps the outlines of black-and-white artwork sharp when it is enlarged."""

from collections.abc import Callable

from PIL import Image, ImageChops

from tillroll.imaging.halftone.levels import SOLID_PANEL_BELOW, between, extremes
from tillroll.imaging.page import WHITE_FROM

BLURRED_FROM_SCALE = 1.5  # under it, a smoothed edge is still narrow enough for the halftone to see as one
OUTLINE_CONTRAST = 96  # even a black line of half a pixel has more
MOST_TONE_SHARE = 0.1  # of the ink is grey away from any outline; a photo or a shaded drawing has more


def enlarge(source: Image.Image, resize: Callable[[Image.Image], Image.Image]) -> Image.Image:
    """Enlarging turns an edge into a ramp, which would be dithered. Cut the ramp halfway between ink and paper."""
    large = resize(source)
    darkest, lightest = extremes(source)
    contrast = ImageChops.subtract(lightest, darkest)
    tones = source.histogram(between(contrast, 0, OUTLINE_CONTRAST))[SOLID_PANEL_BELOW:WHITE_FROM]
    levels = source.histogram()
    # A dark photo has few greys too, but hardly any white.
    if sum(tones) > MOST_TONE_SHARE * min(sum(levels[:WHITE_FROM]), sum(levels[WHITE_FROM:])):
        return large
    cut = resize(Image.blend(darkest, lightest, 0.5))
    sharp = between(ImageChops.subtract(cut, large), 0, 1, "L")
    return Image.composite(sharp, large, between(resize(contrast), OUTLINE_CONTRAST))
