import pytest
from PIL import ImageChops

from tests.support import convert, ink_box
from tillroll.api import Receipt
from tillroll.emulator import render
from tillroll.models import find
from tillroll.text.bidi import arranged_lines, left_to_right
from tillroll.text.cells import columns

TILL = "epson-tm-t20iii"
# As in the examples of UAX #9, capitals stand for right-to-left letters.
HEBREW = str.maketrans("ABCDEF", "אבגדהו")


@pytest.mark.parametrize(
    ("text", "width", "seen"),
    [
        ("ABC 17", 20, ["17 CBA"]),
        ("ABC cola DEF!", 20, ["!FED cola CBA"]),
        ("tea ABC 12.50 DEF.", 20, ["tea FED 12.50 CBA."]),
        ("AB (cd) 5%", 20, ["5% (cd) BA"]),
        ("AB (CD", 20, ["DC) BA"]),
        ("ABC DEF cola AB!", 8, ["FED CBA", "!BA cola"]),
        ("ABC DEF cola!", 8, ["FED CBA", "!cola"]),
        ("tea and ABC DEF.", 8, ["tea and", "FED CBA."]),
        ("\u200fcola AB", 20, ["BA cola"]),
        ("\u200eAB cola", 20, ["BA cola"]),
        ("\u2067AB\u2069 12", 20, ["BA 12"]),
        ("x AB\tCD", 20, ["x BA    DC"]),
        ("عدد ١٢", 20, ["١٢ ددع"]),
    ],
)
def test_the_order_of_each_line(text, width, seen):
    lines = list(arranged_lines(text.translate(HEBREW), width))
    assert list(map(left_to_right, lines)) == [line.translate(HEBREW) for line in seen]
    assert list(map(columns, lines)) == list(map(len, seen))


@pytest.mark.parametrize(
    "draw",
    [
        lambda text: render(find(TILL), convert(TILL, text.encode())).image(),
        lambda text: Receipt().text(text).preview(TILL),
        lambda text: Receipt().row(text, "5.00").preview(TILL),
        lambda text: Receipt().table([(text, "5.00")]).preview(TILL),
    ],
)
@pytest.mark.parametrize("line", ["{} שולחן {}", "{} عصير Cola كبير 茶 رقم {}"])
def test_what_comes_later_stands_further_left(draw, line):
    plain, first, last = (draw(line.format(*numbers)).convert("L") for numbers in ((1, 1), (8, 1), (1, 8)))
    assert ImageChops.difference(plain, last).getbbox()[2] < ImageChops.difference(plain, first).getbbox()[0]


def test_plain_text_begins_where_it_is_read_from():
    assert ink_box(render(find(TILL), convert(TILL, "שלום".encode())))[0] >= 576 - 4 * 12


def test_the_printers_own_hebrew_is_sent_from_the_left():
    stream = Receipt().text("שלום 12").to_bytes("wizarpos-58", {"TextMode": "Native"})
    assert any("12 םולש".encode(codec) in stream for codec in ("cp862", "cp1255"))
