import io

import pytest
from reportlab.pdfgen.canvas import Canvas

from tests.support import SAMPLES, ink, ink_runs, printed
from tillroll.imaging.readers.header_footer import body, margins
from tillroll.imaging.readers.poppler import Word
from tillroll.imaging.sheet import Box

TILL, WIDTH_PT, HEIGHT_PT = "woosim-dt380", 595, 842
FIREFOX = (("Sale 41", "https://till.example/41"), ("1 of 2", "12/21/26, 4:36 PM"))
CHROMIUM = (("12/21/26, 4:36 PM", "Sale 41"), ("till.example/41", "1/2"))


def document(*pages, font="Helvetica", footer_pt=10, extra=None):
    """Each page has a block, and a header and a footer where Firefox puts them."""
    out = io.BytesIO()
    canvas = Canvas(out, (WIDTH_PT, HEIGHT_PT))
    for lines in pages:
        for (left, right), y, size in zip(lines, (813, 44), (10, footer_pt), strict=True):
            canvas.setFont(font, size)
            canvas.drawString(18, y, left)
            canvas.drawRightString(WIDTH_PT - 18, y, right)
        canvas.rect(40, 700, 200, 60, 0, 1)
        if extra:
            extra(canvas)
        canvas.showPage()
    canvas.save()
    return out.getvalue()


def lines_printed(data):
    return len(ink_runs(printed(TILL, data)))


def test_real_firefox():
    warnings = []
    paper = printed(TILL, SAMPLES / "firefox-a4.pdf", None, warnings)
    assert warnings == ["left out the browser's header and footer; HeaderFooter=Keep prints them"]
    assert ink(paper).height < 1500


@pytest.mark.parametrize("font", ["Helvetica", "Times-Roman", "Courier"])
@pytest.mark.parametrize(
    "when",
    ["21.12.2026 klo 16.36", "2026. 12. 21. 16:36", "16:36 21/12/26", "2026-12-21 16 h 36", "21/12/26, 4:36 p. m."],
)
def test_any_font_and_date_form(font, when):
    assert lines_printed(document((FIREFOX[0], ("1 von 2", when)), ((when, ""), CHROMIUM[1]), font=font)) == 2


@pytest.mark.parametrize(
    "lines",
    [
        (("Corner Shop", "www.shop.example"), FIREFOX[1]),
        (("Order online at https://shop.example/", "Receipt"), FIREFOX[1]),
        (FIREFOX[0], ("Till 3 Clerk 12", "21.12.26 16:36")),
        (FIREFOX[0], ("Page 1 of 2", "Due 21.12.26")),
        (FIREFOX[0], ("2 x 3", "Total 16.36")),
        (("Paid 21.12.26 16:36", "Sale 41"), CHROMIUM[1]),
        (CHROMIUM[0], ("Thank you", "1/2")),
        (CHROMIUM[0], ("https://shop.example/", "Total 12.50")),
    ],
)
def test_a_documents_own_lines_print(lines):
    assert lines_printed(document(lines)) == 3


def test_lines_in_two_sizes_are_the_documents_own():
    assert lines_printed(document(FIREFOX, footer_pt=14)) == 3


def test_each_page_is_judged_for_itself():
    own = (("Terms of sale", "Corner Shop"), ("Signed", "Total 12.50"))
    assert lines_printed(document(FIREFOX, own, FIREFOX)) == 1 + 3 + 1


def test_a_last_line_that_reaches_into_the_footer_prints():
    def last_line(canvas):
        canvas.setFont("Helvetica", 7)
        canvas.drawString(200, 43, "Total 12.50")

    assert lines_printed(document(FIREFOX, extra=last_line)) == 2


@pytest.mark.parametrize("y", [832, 30])
def test_a_picture_beyond_the_header_or_footer_prints(y):
    assert lines_printed(document(FIREFOX, extra=lambda canvas: canvas.rect(18, y, 90, 5, 0, 1))) >= 3


@pytest.mark.parametrize(("y", "gone"), [(813, "footer"), (43, "header")])
def test_the_warning_names_only_what_was_left_out(y, gone):
    def own_words(canvas):
        canvas.setFont("Helvetica", 6)
        canvas.drawString(200, y, "Total 12.50")

    warnings = []
    printed(TILL, document(FIREFOX, extra=own_words), None, warnings)
    assert [warning for warning in warnings if "browser" in warning] == [
        f"left out the browser's {gone}; HeaderFooter=Keep prints it"
    ]


@pytest.mark.parametrize(("title", "is_the_browsers"), [("收据打印", True), ("Receipt", False)])
def test_only_another_script_may_have_a_higher_line(title, is_the_browsers):
    """The boxes are those of Chromium with Noto Sans CJK."""
    lines = [("12/23/26,", 24, 14.7, 59, 25.6), ("9:11", 61, 14.7, 77, 25.6), (title, 330, 8.8, 362, 29.6)]
    lines += [("till.example/41", 24, 816.5, 131, 827.3), ("1/2", 558, 816.5, 571, 827.3)]
    found = [Word(text=text, left_pt=x0, top_pt=y0, right_pt=x1, bottom_pt=y1) for text, x0, y0, x1, y1 in lines]
    runs = [Box(24, 16, 362, 24), Box(28, 28, 560, 29), Box(24, 818, 571, 826)]
    assert body(runs, HEIGHT_PT, margins(runs, HEIGHT_PT, 72, lambda: found)) == runs[is_the_browsers:2]
