"""Removes a light background from behind ink: a colour, a gradient, or photographed paper and its shadows."""

from PIL import Image, ImageChops

from tillroll.imaging.halftone.levels import (
    INK_CONTRAST_LEVELS,
    NEAR_DOTS,
    TINT_FROM_LEVEL,
    between,
    extremes,
    lighten,
    percentile,
    without_strokes,
)

LIGHT_FROM_LEVEL = 120  # on a darker background, text is usually the lighter of the two
LIT_SHARE = 0.8  # the level at this percentile is the paper in full light, even if most of it is in shadow
SHADOW_SHARE = 0.5  # of the full light; anything wide and darker is a printed shape
BACKGROUND_REACH_DOTS = 16  # strokes of a headline are at most twice as wide
GRAIN_CONTRAST_LEVELS = 20  # a scanner's noise stays under it
MOST_TEXTURE_SHARE = 0.12  # of dots with more contrast than grain and less than ink; a photo has more
MOST_DARK_SHARE = 0.05  # a page with more than a logo's worth of wide dark shapes is a picture
LEAST_INK_SHARE = 0.002  # a word or two; with less, the part is blank
LEAST_SHARP_SHARE = 0.5  # of the ink's dots lie at an edge if it is strokes
WHITE_STROKE_SHARE, MID_GREY_SHARE = 0.01, 0.9  # a line of white text, on a panel that is nearly all mid-grey
FAINTEST_DEPTH_LEVELS = 32  # under the background; less is grain
INK_SHARE = 0.9  # the depth at this percentile is that of full ink; smoothed edges are paler
CREASE_SHARE = 0.55  # of full ink's depth; fainter ink must be sharp to count
SHARP_DEPTH_LEVELS = 11  # under the mean of 3 by 3 dots, which a drawn edge of the faintest depth just reaches
GRAIN_SHARE, GRAIN_RATIO = 0.75, 3  # hardly any grain reaches three times its upper quartile
FLAT_CONTRAST_LEVELS = 2  # the inside of a drawn letter varies by no more than rounding


def is_textured(part: Image.Image, inside: Image.Image | None) -> bool:
    return _is_textured(ImageChops.difference(*extremes(part)), inside)


def _is_textured(contrast: Image.Image, inside: Image.Image | None) -> bool:
    contrasts = contrast.histogram(inside)
    return sum(contrasts[GRAIN_CONTRAST_LEVELS:INK_CONTRAST_LEVELS]) >= MOST_TEXTURE_SHARE * sum(contrasts)


def remove_background(
    part: Image.Image, paper: Image.Image, inside: Image.Image, may_be_blank: bool
) -> Image.Image | None:
    """The part with a white background, if it is light and smooth with nothing on it but dark strokes.

    `paper` masks the dots that are white already, and `inside` the area without its rim.
    """
    from PIL import ImageFilter, ImageMath

    count = inside.histogram()[255]
    contrast = ImageChops.difference(*extremes(part))
    if _is_textured(contrast, inside):
        return None
    mean = part.filter(ImageFilter.BoxBlur(1))
    # The lightest dots of a grainy background are too light, and the mean between close strokes is too dark.
    background = without_strokes(
        Image.composite(part, mean, between(contrast, INK_CONTRAST_LEVELS)), BACKGROUND_REACH_DOTS
    )
    backgrounds = background.histogram(inside)
    lit = percentile(backgrounds, LIT_SHARE)
    white_dots = paper.histogram(inside)[255]
    shadow_from = (
        LIGHT_FROM_LEVEL if white_dots and lit < TINT_FROM_LEVEL else min(LIGHT_FROM_LEVEL, round(SHADOW_SHARE * lit))
    )
    if lit < LIGHT_FROM_LEVEL or sum(backgrounds[:shadow_from]) > MOST_DARK_SHARE * count:
        return None
    # White letters on a mid-grey would vanish with it.
    white_strokes = ImageChops.logical_and(paper, between(contrast, INK_CONTRAST_LEVELS)).histogram(inside)[255]
    on_smooth = part.histogram(ImageChops.logical_and(inside, between(contrast, 0, INK_CONTRAST_LEVELS)))
    if white_strokes > WHITE_STROKE_SHARE * count and sum(on_smooth[:TINT_FROM_LEVEL]) > MID_GREY_SHARE * sum(
        on_smooth
    ):
        return None

    # The middle of a large dark shape is as dark as its surroundings, and is no background.
    background = background.point([lit] * shadow_from + [*range(shadow_from, 256)])
    depth = ImageChops.subtract(background, part)
    ink = ImageChops.logical_and(inside, between(depth, INK_CONTRAST_LEVELS))
    on_ink = contrast.histogram(ink)
    is_blank = sum(on_ink) <= LEAST_INK_SHARE * count
    has_strokes = not is_blank and sum(on_ink[INK_CONTRAST_LEVELS:]) > LEAST_SHARP_SHARE * sum(on_ink)
    if not (has_strokes or (is_blank and may_be_blank)):
        return None

    # Light multiplies, so dividing by the background gives ink in shadow the level of ink in full light.
    evaluate = getattr(ImageMath, "unsafe_eval" if hasattr(ImageMath, "unsafe_eval") else "eval")  # a newer name
    even: Image.Image = evaluate("convert(part * 255 / background, 'L')", part=part, background=background)
    ink_depth = 255 if is_blank else percentile(ImageChops.invert(even).histogram(ink), INK_SHARE)
    sharpness = ImageChops.subtract(mean, part)
    grain = percentile(
        sharpness.histogram(ImageChops.logical_and(inside, between(contrast, 0, INK_CONTRAST_LEVELS))), GRAIN_SHARE
    )
    sharp = between(sharpness, min(255, SHARP_DEPTH_LEVELS + GRAIN_RATIO * grain), mode="L")
    deep = between(depth, FAINTEST_DEPTH_LEVELS, mode="L")
    cores = ImageChops.lighter(sharp, between(even, 0, 255 - round(CREASE_SHARE * ink_depth), "L"))
    kept = ImageChops.darker(lighten(ImageChops.darker(cores, deep), NEAR_DOTS), deep)
    # A large grey letter is sharp only along its outline, and as flat as a crease is not.
    wide = ImageChops.darker(between(depth, INK_CONTRAST_LEVELS, mode="L"), lighten(kept, BACKGROUND_REACH_DOTS // 2))
    kept = ImageChops.lighter(kept, ImageChops.darker(wide, between(contrast, 0, FLAT_CONTRAST_LEVELS, "L")))
    return ImageChops.lighter(even, ImageChops.invert(kept))
