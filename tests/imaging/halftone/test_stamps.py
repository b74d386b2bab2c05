"""Large grey lettering across print is an even tint, and the print stays as it was."""

import pytest
from PIL import Image, ImageChops, ImageDraw, ImageFilter

from tillroll.imaging.halftone.dots import halftone
from tillroll.imaging.halftone.stamps import find_stamp
from tillroll.text.glyphs import draw_line

SIZE = (384, 400)
LINE = "Blue twine, 3 rolls    18.19"


def inked(grey):
    return Image.frombytes("1", grey.size, halftone(grey, "Auto")).convert("L")


def count(mask):
    return mask.histogram()[255]


def grown(mask, dots):
    return mask.filter(ImageFilter.MaxFilter(2 * dots + 1))


def form(level=0):
    page = Image.new("L", SIZE, 255)
    for top in range(10, 280, 48):
        page.paste(level, (16, top), draw_line(LINE, 12, 24))
        page.paste(0, (8, top + 34, 376, top + 36))
    for left in range(30, 350, 7):
        page.paste(0, (left, 310, left + 2 + left % 3, 380))
    return page


def lettering(degrees, stroke_dots):
    """A mask of the word VOID, with smoothed edges."""
    large = Image.new("L", (SIZE[0] * 3, SIZE[1] * 3))
    draw, width = ImageDraw.Draw(large), 3 * stroke_dots
    draw.line([(70, 420), (190, 780), (310, 420)], 255, width, "curve")
    draw.ellipse((370, 410, 650, 790), None, 255, width)
    draw.line([(740, 410), (740, 790)], 255, width)
    draw.chord((570, 410, 1090, 790), -90, 90, None, 255, width)
    return large.rotate(degrees).reduce(3)


def stamped(page, letters, level):
    tint = Image.new("L", SIZE, 255)
    tint.paste(level, mask=letters)
    return ImageChops.multiply(page, tint)


def assert_even_tint(paper, letters, text):
    bare = ImageChops.subtract(letters.filter(ImageFilter.MinFilter(3)), grown(text, 2))
    shares = [
        count(ImageChops.darker(paper, bare).crop(box)) / dots
        for left in range(0, SIZE[0], 48)
        for top in range(0, SIZE[1], 48)
        if (dots := count(bare.crop(box := (left, top, left + 48, top + 48)))) > 150
    ]
    assert len(shares) > 5
    assert min(shares) > 0.04
    assert max(shares) < 0.25


@pytest.mark.parametrize("level", [128, 171, 191, 220])
@pytest.mark.parametrize(("degrees", "stroke_dots"), [(0, 16), (30, 8), (55, 22)])
def test_a_stamp_is_an_even_tint_and_the_print_under_it_is_unchanged(level, degrees, stroke_dots):
    letters, text = lettering(degrees, stroke_dots), inked(form())
    paper = inked(stamped(form(), letters, level))
    assert_even_tint(paper, letters, text)
    assert count(ImageChops.subtract(text, paper)) == 0
    assert count(ImageChops.darker(paper, grown(text, 1))) <= 1.01 * count(text)


def test_a_stamp_that_covers_the_print_is_not_erased():
    page, letters = form(), lettering(55, 22)
    page.paste(191, mask=letters)
    assert_even_tint(inked(page), letters, Image.new("L", SIZE))


def test_grey_text_under_a_stamp_stays_solid():
    text = inked(form())
    paper = inked(stamped(form(150), lettering(30, 16), 210))
    assert count(ImageChops.subtract(text, paper)) <= 0.01 * count(text)


def test_a_shaded_row_clears_beside_a_stamp_of_its_grey():
    page, row = Image.new("L", SIZE, 255), (8, 4, 376, 40)
    page.paste(210, row)
    letters = lettering(0, 16)
    paper = inked(stamped(ImageChops.multiply(page, form()), letters, 210))
    assert count(paper.crop(row)) == count(inked(form()).crop(row))
    assert_even_tint(paper, letters, inked(form()))


def test_shaded_cells_and_a_grey_heading_are_no_stamp():
    cells = Image.new("L", SIZE, 255)
    for step in range(4):
        cells.paste(200, (16 + 80 * step, 4 + 48 * step, 96 + 80 * step, 52 + 48 * step))
    assert find_stamp(ImageChops.multiply(cells, form())) is None
    heading = stamped(Image.new("L", SIZE, 255), lettering(0, 16), 150)
    heading.paste(0, (16, 290), draw_line(LINE, 12, 24))
    assert find_stamp(heading) is None


def test_bold_text_in_the_grey_of_a_stamp_stays_solid():
    page, line = stamped(form(), lettering(0, 16), 150), (0, 0, 384, 40)
    page.paste(255, line)
    bold = draw_line("Blue twine", 24, 32)
    page.paste(150, (16, 4), bold)
    assert find_stamp(page)
    assert count(inked(page).crop(line)) == count(inked(page.crop(line)))
