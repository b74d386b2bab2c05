"""Passing over white paper, and sending a page's top early, change no dot."""

import io
import random

import pytest
from PIL import Image

from tillroll.imaging.layout import resample
from tillroll.imaging.page import Layout
from tillroll.imaging.readers.poppler import _reduced
from tillroll.imaging.sheet import Box, Sheet


def test_white_rows_read_back_white_when_sheets_share_a_file():
    file, pages = io.BytesIO(), []
    for levels in ((255, 0, 255, 255, 254, 255), (255, 255), (9, 255, 7)):
        pages.append((Sheet(4, file), [bytes([level]) * 4 for level in levels]))
        for row in pages[-1][1]:
            pages[-1][0].add(row)
    for sheet, rows in pages:
        for top in range(len(rows)):
            for bottom in range(top, len(rows) + 1):
                assert sheet.read(top, bottom) == b"".join(rows[top:bottom])


@pytest.mark.parametrize("fineness", [(3, 1), (3, 3)])
@pytest.mark.parametrize("width", [1, 383, 384, 385, 1537])
def test_one_pale_pixel_is_no_margin(width, fineness):
    rng = random.Random(width)
    for x in {0, 383 % width, 384 % width, 767 % width, width - 1}:
        pixels = Image.new("L", (width, 7), 255)
        pixels.putpixel((x, rng.randrange(7)), 240)
        pixels.putpixel((rng.randrange(width), rng.randrange(7)), 0)
        assert _reduced(pixels.tobytes(), pixels.size, fineness) == pixels.reduce(fineness).tobytes()


def test_the_top_of_a_page_goes_out_first():
    sheet = Sheet(64, io.BytesIO())
    sheet.add(bytes(64 * 1500))
    strips = resample.strips(sheet, Box(0, 0, 64, 1500), (1, 1), 0, Layout(64, 64))
    assert [len(strip) // 8 for strip in strips] == [192, 1088, 220]
