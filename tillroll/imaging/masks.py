"""Operations on 1-bit pictures that are set where there is ink."""

from PIL import Image, ImageChops

LEFT, MIDDLE = 0, 1


def negative(mask: Image.Image) -> Image.Image:
    return ImageChops.invert(mask.convert("L")).convert("1")


def across(mask: Image.Image, dots: int, side: int = MIDDLE, rows: int | None = None) -> Image.Image:
    """The mask on a white strip `dots` wide. `side` is 0 for left, 1 for the middle and 2 for right."""
    left = (dots - mask.width) * side // 2
    return mask.crop((-left, 0, dots - left, mask.height if rows is None else rows))
