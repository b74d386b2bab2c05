"""What the real receiptline writes for Star's own languages, on a virtual queue."""

import base64

import pytest
from PIL import ImageOps

from devtools.inputs import saved
from tests.apps.writers import receiptline
from tests.emulator.sheets import enlarged, inverse, letters, speckles
from tillroll.imaging import symbols

pytestmark = pytest.mark.apps

PRNT, GRAPHIC = ("starsbcs", "star-mc-print3"), ("stargraphic", "star-tsp100")


def image(mask):
    return "{image:" + base64.b64encode(saved(ImageOps.invert(mask.convert("L")), "PNG")).decode() + "}"


def test_text_styles_and_columns(lp_raw):
    sheet = lp_raw(receiptline('Tea | 5.00\n|"Bold"\n`Dark`|\n|^^^Big', PRNT[0], spacing=False), PRNT[1])
    wanted = [
        (0, 0, letters("Tea")),
        (528, 0, letters("5.00")),
        (0, 24, letters("Bold", bold=True)),
        (528, 48, inverse(letters("Dark"))),
        (0, 72, letters("Big", size=(2, 2))),
    ]
    assert (sheet.differences(*wanted), [partial for _, partial in sheet.cuts]) == (None, [True])


@pytest.mark.parametrize(
    ("kind", "data", "read"),
    [
        ("code128", "R48%21", "R48%21"),
        ("code39", "R4821", "R4821"),
        ("code93", "R4821", "R4821"),
        ("itf", "12345678", "12345678"),
        ("ean", "400638133393", "4006381333931"),
        ("qrcode", "https://example.org/r/4821", "https://example.org/r/4821"),
    ],
)
def test_starprnt_codes_scan(lp_raw, kind, data, read):
    assert lp_raw(receiptline(f"Code\n{{code:{data};option:{kind},3,hri}}", PRNT[0]), PRNT[1]).codes == {read}


@pytest.mark.parametrize(("command", "model"), [PRNT, GRAPHIC])
def test_a_picture_comes_back_dot_for_dot(lp_raw, command, model):
    mask = speckles(200, 90)
    sheet = lp_raw(receiptline(image(mask), command, gradient=False), model)
    assert (sheet.differences((188, 0, mask)), len(sheet.cuts)) == (None, 1)


def test_graphics_mode_codes_scan_and_each_cut_is_made(lp_raw):
    """It has no codes of its own, so receiptline's callers send them as pictures."""
    bars, matrix = symbols.bars("code128", b"R004821", 3, 3, 72), enlarged(symbols.qr(b"hello", "M"), 5, 5)
    sheet = lp_raw(receiptline(f"{image(bars)}\n=\n\n{image(matrix)}\n\n", GRAPHIC[0], gradient=False), GRAPHIC[1])
    assert (sheet.codes, len(sheet.cuts)) == ({"R004821", "hello"}, 2)
