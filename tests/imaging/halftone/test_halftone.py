import random

import pytest
from PIL import Image, ImageChops
from reportlab.lib.utils import ImageReader

from tests.support import bar, dots, ink, pdf, printed, saved, scan, together, words
from tillroll.imaging import symbols
from tillroll.text.glyphs import draw_line

TILL = "woosim-dt380"
LINE = "Returns accepted within thirty days"
GRAIN = Image.frombytes("L", (576, 300), bytes(random.Random(1).choices(range(124, 133), k=576 * 300)))
RAMP = Image.linear_gradient("L").rotate(90).resize((512, 128))


def dots_of(*drawings, **options):
    return dots(printed(TILL, pdf(together(*drawings)), options))


def coverage(mask, box=None):
    part = mask.crop(box)
    return part.histogram()[255] / (part.width * part.height)


@pytest.mark.parametrize("grey", [0.42, 0.58, 0.7])
@pytest.mark.parametrize(
    ("points", "font", "text"), [(8, "Helvetica", LINE), (8, "Times-Roman", LINE), (36, "Helvetica-Bold", "TOTAL")]
)
def test_grey_text_keeps_its_ink(grey, points, font, text):
    ratio = dots_of(words(5, 20, text, points, grey, font)) / dots_of(words(5, 20, text, points, 0, font))
    assert (0.75 if grey < 0.7 or points == 8 else 0.5) <= ratio <= 1.15


def test_near_white_is_white():
    assert dots_of(bar(4, 5, 72, 40, 0.94), words(5, 20, LINE)) == pytest.approx(dots_of(words(5, 20, LINE)), rel=0.08)


def test_a_tint_behind_text_does_not_speckle_it():
    paper = printed(TILL, pdf(together(bar(4, 15, 72, 8, 0.85), words(5, 20, LINE), words(5, 80, LINE))))
    assert dots(paper) == pytest.approx(2 * dots_of(words(5, 20, LINE)), rel=0.08)


@pytest.mark.parametrize("grey", [0, 0.2, 0.33])
def test_white_text_on_a_dark_bar_stays_readable(grey):
    holes = dots_of(bar(4, 15, 70, 8)) - dots_of(bar(4, 15, 70, 8, grey), words(5, 20, LINE, grey=1))
    assert holes == pytest.approx(dots_of(words(5, 20, LINE)), rel=0.25)


def test_a_light_hairline_is_a_solid_line():
    assert coverage(ink(printed(TILL, pdf(bar(5, 10, 60, 0.26, 0.8))))) > 0.95


@pytest.mark.parametrize("method", ["Auto", "Diffusion", "Ordered"])
def test_a_ramp_keeps_its_order_and_allows_for_dot_gain(method):
    mask = ink(printed(TILL, saved(RAMP, "PNG"), {"Halftone": method}))
    steps = [coverage(mask, (x, 8, x + 64, 120)) for x in range(32, 448, 64)]
    assert steps == sorted(set(steps), reverse=True)
    assert 0.3 < steps[3] < 0.45


def test_threshold():
    mask = ink(printed(TILL, saved(RAMP, "PNG"), {"Halftone": "Threshold"}))
    assert (mask.width, coverage(mask)) == (256, 1)


@pytest.mark.parametrize("method", ["Auto", "Threshold", "Diffusion", "Ordered"])
def test_darkness_is_a_tone_curve_where_there_is_no_density_command(method):
    counts = [
        dots(printed(TILL, saved(RAMP, "PNG"), {"Halftone": method, "Darkness": level})) for level in range(-3, 4)
    ]
    assert counts == sorted(set(counts))


def test_text_beside_a_photo_is_untouched():
    text = words(5, 10, LINE, grey=0.5)
    with_photo = printed(TILL, pdf(together(text, lambda canvas: canvas.drawImage(ImageReader(RAMP), 5, 15, 60, 30))))
    alone = printed(TILL, pdf(text), {"Feed": 0}).rows()
    assert with_photo.rows().startswith(alone)


def on_ground(ground):
    """A barcode and a line of grey text, on a ground of the head's width."""
    page = ground.resize((576, 300))
    page.paste(0, (120, 60), symbols.bars("code128", b"R004821", 3, 3, 100))
    page.paste(0, (480, 40, 544, 104))
    page.paste(70, (60, 200), draw_line(LINE, 12, 24))
    return printed(TILL, saved(page, "PNG"))


@pytest.mark.parametrize(
    "ground",
    [
        Image.new("L", (1, 1), 140),
        Image.new("L", (1, 1), 190),
        RAMP.point(lambda level: 170 + level // 4),
        ImageChops.add(RAMP.resize((576, 300)).point(lambda level: 58 + level // 4), GRAIN),
        GRAIN.point(lambda level: level + 70),
    ],
    ids=["orange", "sky", "gradient", "fading scan", "scan"],
)
def test_a_light_ground_behind_ink_prints_as_paper(ground):
    paper = on_ground(ground)
    assert scan(paper) == {"R004821"}
    assert dots(paper) == pytest.approx(dots(on_ground(Image.new("L", (1, 1), 255))), rel=0.03)


def test_white_and_black_text_on_one_grey_panel_both_show():
    panel = (bar(4, 10, 70, 16, 0.6), words(6, 16, LINE))
    assert dots_of(*panel, words(6, 23, LINE, 10, 1)) > dots_of(*panel)


def test_the_letters_of_a_large_grey_word_are_alike():
    for letter in "PAID1":
        assert dots_of(words(5, 30, letter, 56, 0.66, "Helvetica-Bold")) == pytest.approx(
            dots_of(words(5, 30, letter, 56, 0, "Helvetica-Bold")), rel=0.05
        )


def test_a_watermark_is_faint_and_has_no_outline():
    for letter in "COPY":
        assert (
            0.03
            < dots_of(words(5, 30, letter, 60, 0.86, "Helvetica-Bold"))
            / dots_of(words(5, 30, letter, 60, 0, "Helvetica-Bold"))
            < 0.2
        )
