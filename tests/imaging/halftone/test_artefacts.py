"""The paper shows no ink that the source lacks."""

import io
import random

import pytest
from PIL import Image, ImageChops, ImageDraw, ImageFilter
from reportlab.lib.utils import ImageReader

from tests.support import bar, dots, ink, pdf, printed, saved, together, words
from tillroll.imaging.halftone.dots import StripState, halftone
from tillroll.imaging.halftone.levels import PAPER_FROM_LEVEL
from tillroll.text.glyphs import draw_line

TILL = "woosim-dt380"
LINE = "Blue twine  18.19"
PALE_LEVELS = range(176, 255)


def inked(grey, above=None):
    return Image.frombytes("1", grey.size, halftone(grey, "Auto", 0, above)).convert("L")


def count(mask):
    return mask.histogram()[255]


def compressed(image, quality):
    out = io.BytesIO()
    image.save(out, "JPEG", quality=quality)
    return Image.open(out)


def outside(mask, wanted, slack_dots=1):
    return ImageChops.subtract(mask, wanted.filter(ImageFilter.MaxFilter(2 * slack_dots + 1)))


def longest_line(mask):
    """In dots, across or down."""
    rows = (
        side.tobytes()[at : at + side.width]
        for side in (mask, mask.transpose(Image.Transpose.TRANSPOSE))
        for at in range(0, side.width * side.height, side.width)
    )
    return max(len(run) for row in rows for run in row.split(b"\0"))


def shaded_row(level, chance, quality, behind):
    """The dots of a line of text with shading behind or beside it, and of the line alone."""
    left, top, margin = chance.randrange(4, 20), chance.randrange(8, 20), chance.randrange(2, 24)
    plain = Image.new("L", (384, 128), 255)
    plain.paste(0, (left + margin, top + margin if behind else 100), draw_line(LINE, 12, 24))
    shade = Image.new("L", plain.size, 255)
    shade.paste(level, (left, top, chance.randrange(290, 384), top + 2 * margin + 24))
    scale = chance.choice([1, 1, chance.uniform(0.55, 0.95)])
    size = (round(384 * scale), round(128 * scale))
    page = ImageChops.multiply(plain, shade)
    return inked((compressed(page, quality) if quality else page).resize(size)), inked(plain.resize(size))


@pytest.mark.parametrize("quality", [None, 90, 75])
@pytest.mark.parametrize("behind", [True, False], ids=["behind", "beside"])
def test_no_pale_level_invents_an_edge(quality, behind):
    chance = random.Random(12)
    for level in PALE_LEVELS:
        paper, text = shaded_row(level, chance, quality, behind)
        extra = outside(paper, text)
        assert longest_line(extra) <= 3, level
        assert count(outside(text, paper)) <= 0.01 * count(text), level
        if behind and level < PAPER_FROM_LEVEL:  # on white paper, JPEG leaves a few specks beside letters
            assert count(extra) <= (4 if quality else 0), level


@pytest.mark.parametrize("level", [180, 205, 225, 230, 231, 232, 233, 245])
@pytest.mark.parametrize("width_mm", [70, 120])
def test_the_shaded_rows_of_a_pdf_print_as_their_text(level, width_mm):
    rows = [words(x, y, LINE, 10) for y in (15, 25, 35) for x in (8, width_mm - 28)]
    rule = bar(5, 5, width_mm, 0.5)
    shading = [bar(5, y, width_mm, 7, level / 255) for y in (10, 30)]
    shaded, plain = (
        printed(TILL, pdf(together(rule, *under, *rows), size=(width_mm + 10, 50))) for under in (shading, [])
    )
    assert count(outside(ink(shaded), ink(plain))) == count(outside(ink(plain), ink(shaded))) == 0


def test_a_pale_hairline_and_grey_text_on_shading_stay():
    page = Image.new("L", (384, 120), 255)
    page.paste(236, (8, 8, 376, 100))
    page.paste(200, (20, 80, 360, 81))
    letters = draw_line(LINE, 12, 24)
    page.paste(160, (20, 20), letters)
    assert count(inked(page)) == 340 + count(letters.convert("L"))


def photographed(seed):
    """A receipt under uneven light, with a shadow and creases, and its text alone."""
    chance = random.Random(seed)
    text = Image.new("L", (576, 400), 255)
    for y in range(40, 360, 50):
        text.paste(chance.randrange(20, 60), (40, y), draw_line(LINE, 24, 32))
    light = Image.new("L", text.size, 255)
    draw = ImageDraw.Draw(light)
    x = chance.randrange(300)
    draw.polygon(
        [(x, 0), (x + chance.randrange(60, 300), 0), (x + 150, 400), (x + 40, 400)], chance.randrange(165, 220)
    )
    creases = Image.new("L", text.size, 255)
    for _ in range(5):
        ends = [chance.randrange(side) for side in text.size * 2]
        ImageDraw.Draw(creases).line(ends, chance.randrange(185, 225), chance.randrange(3, 7))
    lit, fall = chance.randrange(150, 245), chance.randrange(30)
    page = Image.linear_gradient("L").rotate(chance.choice([0, 90, 180])).resize(text.size)
    page = page.point(lambda level: lit - fall * level // 255)
    for layer, blur in ((light, chance.uniform(2, 12)), (creases, 2), (text, 0.6)):
        page = ImageChops.multiply(page, layer.filter(ImageFilter.GaussianBlur(blur)))
    grain = Image.frombytes("L", text.size, chance.randbytes(576 * 400)).point(lambda level: level % 7)
    return compressed(ImageChops.add(page, grain, offset=-3), 85), text


@pytest.mark.parametrize("seed", range(16))
def test_a_photographed_receipt_prints_as_its_text(seed):
    paper, text = map(inked, photographed(seed))
    assert count(outside(paper, text, 2)) <= 0.005 * count(text)
    assert count(outside(text, paper)) <= 0.005 * count(text)


def test_blank_grey_paper_under_the_text_is_white_but_a_grey_picture_is_not():
    above, blank = StripState(), Image.new("L", (576, 200), 150)
    assert count(inked(blank, above)) > 0
    inked(photographed(0)[0], above)
    assert [count(inked(blank, above)) for _ in range(2)] == [0, 0]


def badge(side):
    art = Image.new("L", (1152, 1152), 255)
    draw = ImageDraw.Draw(art)
    draw.ellipse((0, 0, 1151, 1151), 0)
    draw.ellipse((200, 300, 950, 1050), 255)
    draw.polygon([(576, 420), (800, 850), (350, 850)], 0)
    return art.resize((side, side), Image.Resampling.LANCZOS)


def outline_dots(mask):
    return count(ImageChops.subtract(mask, mask.filter(ImageFilter.MinFilter(3))))


@pytest.mark.parametrize("side", [72, 96, 160, 250])
@pytest.mark.parametrize("kind", ["PNG", "JPEG"])
def test_an_enlarged_logo_has_smooth_solid_edges(side, kind):
    paper = printed(TILL, saved(badge(side), kind), {"Fit": "Width"}).image().convert("L")
    mask = ImageChops.invert(paper).crop((0, 0, 576, 576))
    true = badge(576).point(lambda level: 255 * (level < 128))
    assert outline_dots(mask) == pytest.approx(outline_dots(true), rel=0.06)
    assert count(mask) == pytest.approx(count(true), rel=0.02)


@pytest.mark.parametrize("side", [96, 160])
def test_a_small_logo_in_a_pdf_has_solid_edges(side):
    small, large = (
        ink(printed(TILL, pdf(lambda canvas, art=art: canvas.drawImage(ImageReader(art), 8, 8, 64, 64))))
        for art in (badge(side), badge(1152))
    )
    assert outline_dots(small) == pytest.approx(outline_dots(large), rel=0.1)


def test_an_enlarged_ramp_keeps_its_tones():
    ramp = Image.linear_gradient("L")
    small, large = (printed(TILL, saved(ramp.resize((side, side)), "PNG"), {"Fit": "Width"}) for side in (96, 576))
    assert dots(small) == pytest.approx(dots(large), rel=0.03)
