"""Draws a table with a line around every cell. A printer's own font would leave gaps in the upright lines."""

from collections.abc import Sequence
from itertools import accumulate

from PIL import Image, ImageDraw

from tillroll.dialects.font import Font
from tillroll.text.drawn import line_mask

RULE_DOTS, PADDING_DOTS = 2, 6


def ruled_row(
    lines: Sequence[Sequence[str]], sizes: Sequence[int], font: Font, head_dots: int, *, is_last: bool
) -> bytes:
    """`lines` holds each line's padded cells. A column of the font is left beside each upright line."""
    pitch = font.pitch_dots
    width = (sum(sizes) + len(sizes) + 1) * pitch
    starts = [
        (head_dots - width) // 2 + column * pitch for column in accumulate((size + 1 for size in sizes), initial=1)
    ]
    height = RULE_DOTS + PADDING_DOTS + len(lines) * font.line_dots + RULE_DOTS * is_last
    mask = Image.new("1", (head_dots, height))
    for index, cells in enumerate(lines):
        for x, size, cell in zip(starts, sizes, cells, strict=False):
            mask.paste(line_mask(cell, font, size * pitch), (x, RULE_DOTS + PADDING_DOTS + index * font.line_dots))
    draw, uprights = ImageDraw.Draw(mask), [x - (pitch + RULE_DOTS) // 2 for x in starts]
    for x in uprights:
        draw.rectangle((x, 0, x + RULE_DOTS - 1, height), 255)
    for y in (0, height - RULE_DOTS)[: 1 + is_last]:
        draw.rectangle((uprights[0], y, uprights[-1], y + RULE_DOTS - 1), 255)
    return mask.tobytes()
