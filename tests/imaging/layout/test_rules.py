"""Thin ink, which a dot's error loses, and what only looks like text or like a part of a code."""

import pytest
from PIL import Image
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth

from tests.imaging.layout.test_layout import A4, NARROW, TILL, centred, code, fluid, lines
from tests.support import bar, ink_runs, pdf, printed, saved, scan, together, words
from tillroll.imaging import symbols
from tillroll.imaging.sheet import Box
from tillroll.text.glyphs import draw_line

FULL_LINE = "A line of words that is as wide as the page, and that nothing can make any narrower than it is, " * 2


@pytest.mark.parametrize("step", range(6))
def test_thin_rules_print_wherever_they_fall_between_dots(step):
    def rule(y):
        return lambda canvas: (canvas.setLineWidth(0.2), canvas.line(10, y, 200, y))

    text = [words(10, 20.0 + step * 0.09 + 4 * row, FULL_LINE[:125].replace(" ", "_"), 9) for row in range(2)]
    page = together(*text, *(rule(30 + step * 0.17 + 5.1 * row) for row in range(5)))
    paper = printed(NARROW, pdf(page, size=A4))
    assert [right - left > 350 and height <= 2 for left, right, height in lines(paper)[-5:]] == [True] * 5


@pytest.mark.parametrize("model", [NARROW, TILL])
def test_an_underline_stays_as_long_as_its_words(model):
    width = stringWidth("View in browser", "Helvetica", 10) / mm
    page = fluid(centred(70, "View in browser"), bar(105 - width / 2, 70.5, width, 0.25), centred(80, "Thanks"))
    text, underline = lines(printed(model, pdf(page, size=A4)))[-3:-1]
    assert underline[2] <= 3
    assert underline[:2] == pytest.approx(text[:2], abs=3)


def test_a_dashed_line_down_the_page_stays_straight():
    dashes = (bar(150, 60 + 2 * row, 0.4, 1.2) for row in range(20))
    page = fluid(*dashes, bar(10, 59, 30, 12), bar(45, 59, 30, 12), bar(80, 59, 30, 12), bar(115, 59, 30, 12))
    ends = [right for _, right, _ in lines(printed(TILL, pdf(page, size=A4)))[3:]]
    assert len(ends) >= 12
    assert max(ends) - min(ends) <= 1


def test_the_slanting_rules_of_a_photo_are_not_small_text():
    photo = Image.new("L", (2400, 3000), 190)
    for row in range(8):
        photo.paste(0, (200, 100 + 350 * row), draw_line("Lamp oil   39.68", 80, 160, False))
    for y in (320, 1020, 1720):
        for dash in range(40):
            photo.paste(60, Box(200, y, 220, y + 6).moved(30 * dash, dash // 3))
    warnings = []
    printed(NARROW, saved(photo, "PNG"), {}, warnings)
    assert warnings == []


def test_a_turned_code_is_no_longer_than_scanning_needs():
    data = "35150300822602000124550010009923461099234656"
    paper = printed(NARROW, pdf(fluid(code(20, 60, "code128", data, 0.55, 15)), size=A4))
    assert scan(paper) == {data}
    runs = ink_runs(paper)
    assert runs[-1][1] - runs[3][0] == 2 * symbols.modules("code128", data.encode()).width


def test_a_code_that_is_drawn_again_leaves_no_stubs_of_its_guard_bars():
    def paper(*more):
        return printed(NARROW, pdf(fluid(code(60, 60, "code128", "R0048210", 0.5, 15), *more), size=A4))

    end = 60 + 0.5 * symbols.modules("code128", b"R0048210").width
    guarded = paper(bar(60, 74, 1, 4), bar(end - 1, 74, 1, 4))
    assert scan(guarded) == {"R0048210"}
    assert len(lines(guarded)) == len(lines(paper()))
