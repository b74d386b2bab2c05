"""Jobs from receiptline, through lp and a virtual queue."""

import base64
import io

import pytest
from PIL import ImageDraw

from tests.apps.writers import receiptline
from tests.emulator.sheets import inverse, letters, speckles

pytestmark = pytest.mark.apps
URL = "https://example.org/r/4821"
every_command = pytest.mark.parametrize("command", ["escpos", "generic", "citizen", "fit"])


@every_command
def test_text_styles(lp_raw, command):
    document = 'Mid\n|Left\nRight|\n|"Bold"\n|_Under_\n|`Dark`\n|^Wide\n|^^Tall\n|^^^^Big'
    sheet = lp_raw(receiptline(document, command))
    pieces = [
        (270, 0, letters("Mid")),
        (0, 24, letters("Left")),
        (516, 48, letters("Right")),
        (0, 72, letters("Bold", bold=True)),
        (0, 96, letters("Under", underline_dots=2)),
        (0, 120, inverse(letters("Dark"))),
        (0, 144, letters("Wide", size=(2, 1))),
        (0, 168, letters("Tall", size=(1, 2))),
        (0, 216, letters("Big", size=(3, 3))),
    ]
    assert sheet.differences(*pieces) is None
    assert sheet.cuts == [(288, True)]


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp437", "Café £3"),
        ("cp852", "Żółć čř"),
        ("cp858", "5 € Ø"),
        ("cp860", "São João"),
        ("cp863", "Où Ê"),
        ("cp865", "Søren ¤"),
        ("cp866", "Привет"),
        ("cp1252", "œuf “5 €”"),
        ("multilingual", "é € ł Ж"),
    ],
)
def test_code_pages(lp_raw, encoding, text):
    assert lp_raw(receiptline(f"|{text}", encoding=encoding)).differences((0, 0, letters(text))) is None


@pytest.mark.parametrize(
    ("encoding", "font"), [("shiftjis", "ShiftJIS"), ("gb18030", "GB2312"), ("big5", "Big5"), ("ksc5601", "Korean")]
)
def test_double_byte_text_takes_two_columns(lp_raw, encoding, font):
    sheet = lp_raw(receiptline("|中茶A", encoding=encoding), "escpos-80", f"DoubleByte={font}")
    assert sheet.differences((0, 0, letters("中茶", (24, 24))), (48, 0, letters("A"))) is None


@pytest.mark.parametrize(("model", "columns"), [("epson-tm-t20iii", 48), ("epson-tm-t88v", 42), ("escpos-58", 32)])
def test_columns_wrap_and_prices_keep_right(lp_raw, model, columns):
    sheet = lp_raw(receiptline("{width:10,*}\n|Rye loaf in a bag | 4.15|", cpl=columns, cutting=False), model)
    pieces = (0, 0, letters("Rye loaf i")), (0, 24, letters("n a bag")), (12 * columns - 48, 0, letters("4.15"))
    assert sheet.differences(*pieces) is None


@every_command
@pytest.mark.parametrize("spacing", [False, True])
def test_the_rules_of_a_table_close_every_cell(lp_raw, command, spacing):
    document = "{border:line; width:*,10}\n|Tea | 2.50|\n-\n|^^Sum | 2.50|"
    ink = lp_raw(receiptline(document, command, spacing=spacing)).ink
    assert ink.crop((12, 24, 420, 48)).tobytes() == letters("Tea".ljust(34)).tobytes()
    assert ink.crop((444, 24, 564, 48)).tobytes() == letters("2.50".rjust(10)).tobytes()
    white = inverse(ink).convert("L")
    for area, inside in enumerate([(0, 0), (300, 36), (450, 36), (300, 96), (450, 96)]):
        assert white.getpixel(inside) == 255, f"area {area} leaks into an earlier one"
        ImageDraw.floodfill(white, inside, 128)


@pytest.mark.parametrize("command", ["escpos", "generic", "citizen"])
@pytest.mark.parametrize("upside_down", [False, True])
def test_a_tall_picture_is_dot_for_dot(lp_raw, command, upside_down):
    mask, png = speckles(200, 600), io.BytesIO()
    inverse(mask).save(png, "PNG")
    document = f"{{image:{base64.b64encode(png.getvalue()).decode()}}}"
    sheet = lp_raw(receiptline(document, command, gradient=False, upsideDown=upside_down))
    assert sheet.differences((188, 0, mask.rotate(180 * upside_down))) is None


def test_an_upside_down_receipt_is_the_same_one_turned(lp_raw):
    document = "^^Shop\n|Tea | 2.50|\n-\n{code:R004821; option:code128,2,40,hri}\n|Bye"
    upright, turned = (lp_raw(receiptline(document, upsideDown=flag, cutting=False)).ink for flag in (False, True))
    assert turned.rotate(180).tobytes() == upright.tobytes()


@every_command
def test_every_code_scans(lp_raw, command):
    codes = [
        ("upc", "03600029145", "0036000291452"),
        ("upc", "0425261", "0042100005264"),
        ("ean", "400638133393", "4006381333931"),
        ("ean", "9638507", "96385074"),
        ("code39", "TILL-42", "TILL-42"),
        ("itf", "12345678", "12345678"),
        ("codabar", "A40156B", "A40156B"),
        ("code93", "TILL42", "TILL42"),
        ("code128", "No.20481234x", "No.20481234x"),
        ("qrcode", URL, URL),
    ]
    document = "\n\n".join(f"{{code:{data}; option:{kind},3,60,hri}}" for kind, data, _ in codes)
    assert lp_raw(receiptline(document, command)).codes == {scanned for _, _, scanned in codes}


def test_a_cut_falls_between_two_receipts(lp_raw):
    sheet = lp_raw(receiptline("|One\n=\n|Two"))
    assert sheet.differences((0, 0, letters("One")), (0, 144, letters("Two"))) is None
    assert sheet.cuts == [(24, True), (168, True)]
