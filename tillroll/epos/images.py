"""Decodes an `image` element, and shrinks a picture that is wider than the head."""

import base64
from collections.abc import Callable, Iterable, Iterator
from xml.etree.ElementTree import Element

from PIL import Image, ImageChops

from tillroll.epos.attributes import choice, number
from tillroll.epos.budget import IMAGE_DOTS, Budget
from tillroll.epos.style import COLOURS
from tillroll.errors import DocumentError
from tillroll.imaging.halftone.dots import StripState, halftone

STRIP_DOTS = 500_000  # that are unpacked at a time, since each takes a byte
# gray16 is in steps of heat, 15 for white. Epson's SDK maps brightness to them on a curve, which this undoes.
GREY_LEVELS = (0, 3, 7, 11, 20, 39, 66, 98, 137, 180, 221, 247, 254, 255, 255, 255)
Rows = Callable[[int, int], Image.Image]  # a picture's rows from one to another: a mask, or grey with 255 for white


def _packed_rows(data: bytes, row_bits: int, height: int, top: int, bottom: int) -> bytes:
    """Each row padded to a byte, as Epson sends them and Odoo does not."""
    stride = -(-row_bits // 8)
    if len(data) == stride * height:
        return data[top * stride : bottom * stride]
    rows = []
    for start in range(top * row_bits, bottom * row_bits, row_bits):
        end = start + row_bits
        piece = data[start // 8 : -(-end // 8)]
        # Odoo leaves the bits of its last, short byte at the low end. Others fill it from the high end.
        if end == row_bits * height and end % 8 and not piece[-1] >> end % 8:
            piece = piece[:-1] + bytes([piece[-1] << -end % 8])
        row = int.from_bytes(piece) >> -end % 8 & (1 << row_bits) - 1
        rows.append((row << -row_bits % 8).to_bytes(stride))
    return b"".join(rows)


def strips(element: Element, room_dots: int, budget: Budget) -> Iterator[Image.Image]:
    """The image as masks from the top, at most `room_dots` wide."""
    width, height = (number(element, name, range(1, 65536)) for name in ("width", "height"))
    is_grey = choice(element, "mode", "mono", "gray16") == "gray16"
    has_ink = choice(element, "color", *COLOURS) != "none"
    budget.spend(IMAGE_DOTS, width * height)
    try:
        data = base64.b64decode("".join((element.text or "").split()), validate=True)
    except ValueError:
        raise DocumentError("an image's data is not Base64") from None
    row_bits = width * (4 if is_grey else 1)
    if len(data) not in (-(-row_bits // 8) * height, -(-row_bits * height // 8)):
        raise DocumentError("an image's data does not fit its width and height")

    def rows(top: int, bottom: int) -> Image.Image:
        size, packed = (width, bottom - top), _packed_rows(data, row_bits, height, top, bottom)
        if not has_ink:
            return Image.new("1", size)
        if is_grey:
            return Image.frombytes("L", size, packed, "raw", "L;4").point(lambda level: GREY_LEVELS[level // 17])
        return Image.frombytes("1", size, packed)

    return fitted(rows, width, height, room_dots)


def fitted(rows: Rows, width: int, height: int, room_dots: int) -> Iterator[Image.Image]:
    new_width = min(width, room_dots)
    new_height = max(1, round(height * new_width / width))
    step, above = max(1, STRIP_DOTS * new_height // (width * height)), StripState()
    for new_top in range(0, new_height, step):
        size = new_width, min(step, new_height - new_top)
        top, bottom = new_top * height / new_height, (new_top + size[1]) * height / new_height
        strip = rows(int(top), min(height, -int(-bottom // 1)))
        if strip.mode == "1" and new_width == width:
            yield strip
            continue
        grey = ImageChops.invert(strip.convert("L")) if strip.mode == "1" else strip
        grey = grey.resize(size, Image.Resampling.BILINEAR, (0, top % 1, width, min(grey.height, bottom - int(top))))
        padded = Image.new("L", (new_width + -new_width % 8, size[1]), 255)
        padded.paste(grey)
        # Shrunken dots hold text, which must stay sharp. Grey that the till sent is meant as tones.
        yield Image.frombytes("1", size, halftone(padded, "Auto" if strip.mode == "1" else "Diffusion", above=above))


def joined(strips: Iterable[Image.Image]) -> Image.Image:
    masks = list(strips)
    size = masks[0].width, sum(mask.height for mask in masks)
    return Image.frombytes("1", size, b"".join(mask.tobytes() for mask in masks))
