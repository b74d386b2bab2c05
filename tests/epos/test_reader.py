"""A till's ePOS-Print documents, on the emulator's paper."""

import base64
import random
import re
from xml.etree.ElementTree import fromstring

import pytest
from PIL import Image

from tests.emulator.sheets import FONT_B, Sheet, block, inverse, letters, speckles
from tests.epos.documents import image, odoo_image
from tests.support import dots, ink, ink_box, ink_runs, scan
from tillroll.emulator import render
from tillroll.epos import writer
from tillroll.epos.envelope import unwrap
from tillroll.epos.reader import commands_of
from tillroll.errors import DocumentError
from tillroll.models import find
from tillroll.text.bidi import arranged_lines
from tillroll.text.glyphs import draw_line

EPSON, NARROW = "epson-tm-t20iii", "escpos-58"
HEADS = (EPSON, "epson-tm-t88v", "escpos-80", NARROW)
URL = "https://example.org/r/4821"


def commands(elements, model=EPSON):
    return commands_of(unwrap(writer.request([elements]), "epos-print").content, find(model).driver)


def paper(elements, model=EPSON):
    """The strict emulator checks all but the till's own commands."""
    return render(find(model), commands(elements, model), strict="<command>" not in elements)


def differences(elements, *pieces, model=EPSON):
    return Sheet(paper(elements, model).picture()).differences(*pieces)


def command(data):
    return f"<command>{data.hex()}</command>"


@pytest.mark.parametrize("model", HEADS)
@pytest.mark.parametrize(("side", "align"), list(enumerate(("left", "center", "right"))))
def test_an_image_is_dot_for_dot(model, side, align):
    mask = speckles(203, 9)
    x = (find(model).dots - 203) * side // 2
    assert differences(image(mask, f'align="{align}"'), (x, 0, mask), model=model) is None


@pytest.mark.parametrize("size", [(203, 9), (201, 8), (333, 5), (512, 3), (3, 11)])
def test_odoos_rows_are_not_padded(size):
    mask = speckles(*size)
    mask.putpixel((size[0] - 1, size[1] - 1), 255)
    assert differences(odoo_image(mask), ((576 - size[0]) // 2, 0, mask)) is None


def test_a_tall_image_has_no_seam():
    assert differences(odoo_image(block(501, 2100)), (37, 0, block(501, 2100))) is None


def test_a_wide_image_is_fitted_whole():
    mask = block(576, 1800)
    mask.paste(0, (3, 3, 573, 1797))
    frame = block(384, 1200)
    frame.paste(0, (2, 2, 382, 1198))
    assert differences(image(mask), (0, 0, frame), model=NARROW) is None


def test_a_code_in_a_fitted_image_scans():
    mask = inverse(paper(f'<feed/><symbol type="qrcode_model_2" width="6" align="right">{URL}</symbol>').image())
    assert scan(paper(odoo_image(mask), NARROW)) == {URL}


def test_gray16_runs_from_black_at_0_to_white_at_15():
    def share(level):
        data = base64.b64encode(bytes([level * 17]) * 33 * 64).decode()
        return dots(paper(f'<image width="65" height="64" mode="gray16">{data}</image>')) / (65 * 64)

    assert share(0) == 1 > share(6) > share(8) > share(9) > share(15) == 0


@pytest.mark.parametrize(
    ("attributes", "x", "mask"),
    [
        ('lang="de" smooth="true" color="color_2"', 0, letters("Tea")),
        ('em="true"', 0, letters("Tea", bold=True)),
        ('ul="1"', 0, letters("Tea", underline_dots=1)),
        ('reverse="true"', 0, inverse(letters("Tea"))),
        ('font="font_b"', 0, letters("Tea", FONT_B)),
        ('dw="true"', 0, letters("Tea", size=(2, 1))),
        ('dh="true"', 0, letters("Tea", size=(1, 2))),
        ('dw="true" width="3" height="2"', 0, letters("Tea", size=(3, 2))),
        ('align="center"', 270, letters("Tea")),
        ('align="right"', 540, letters("Tea")),
        ('rotate="true"', 540, letters("Tea").rotate(180)),
    ],
)
def test_attributes_persist_until_a_reset(attributes, x, mask):
    step = max(30, mask.height)
    elements = f"<text {attributes}/><text>Tea\n</text><text>Tea</text><reset/><text>Tea</text>"
    assert differences(elements, (x, 0, mask), (x, step, mask), (0, 2 * step, letters("Tea"))) is None


def test_one_line_holds_several_styles_positions_and_tabs():
    elements = '<text>2\tTea</text><text x="400" dh="true">5.00</text><text dh="false" em="true">!\n</text>'
    pieces = (0, 24, letters("2")), (96, 24, letters("Tea")), (400, 0, letters("5.00", size=(1, 2)))
    assert differences(elements, *pieces, (448, 24, letters("!", bold=True))) is None


def test_a_column_past_a_narrow_head_stays_apart_from_its_neighbour():
    elements = f'<text>Tea 1</text><text x="528">4.50\n{"x" * 28}</text><text x="528">4.50\n</text>'
    pieces = (0, 0, letters("Tea 1")), (336, 0, letters("4.50")), (0, 30, letters("x" * 28)), (0, 60, letters("4.50"))
    assert differences(elements, *pieces, model=NARROW) is None


def test_a_full_line_takes_one_line_and_a_longer_one_wraps():
    pieces = (0, 0, letters("=" * 48)), (0, 30, letters("=" * 48)), (0, 60, letters("=="))
    assert differences(f"<text>{'=' * 48}&#13;&#10;{'=' * 50}</text>", *pieces) is None


@pytest.mark.parametrize("model", HEADS)
def test_feeds(model):
    elements = '<text>a</text><feed/><text linespc="40">a</text><feed line="2"/><text>a</text><feed unit="33"/>'
    pieces = ((0, y, letters("a")) for y in (0, 30, 110, 143))
    assert differences(elements + "<text>a</text>", *pieces, model=model) is None


@pytest.mark.parametrize("text", ["Żółć 5 €", "Привет", "寿司 한국", "ขอบคุณ", "شكرا لكم 12.50", "שלום (1)"])
def test_any_script_prints_however_it_is_split(text):
    mask = draw_line(next(arranged_lines(text, 48)), 12, 24)
    printed = paper(f"<text>{text[:1]}</text><text>{text[1:]}</text>", NARROW)
    assert printed.rows() == paper(image(mask) + '<feed unit="6"/>', NARROW).rows()


def test_text_is_never_a_command():
    assert differences(r"<text>\x1bp&#127;&#155;</text>", (0, 0, letters(r"\x1bp^?<9B>"))) is None


@pytest.mark.parametrize("model", [EPSON, NARROW])
@pytest.mark.parametrize(
    ("kind", "data", "scanned"),
    [
        ("upc_a", "03600029145", "0036000291452"),
        ("upc_e", "04252614", "0042100005264"),
        ("jan13", "400638133393", "4006381333931"),
        ("ean8", "96385074", "96385074"),
        ("code39", "*TILL-42*", "TILL-42"),
        ("itf", "12345678", "12345678"),
        ("codabar", "a40156b", "A40156B"),
        ("code93", "TILL42", "TILL42"),
        ("code128", r"{BR\\{C\x00\x30\x15", "R\\004821"),
        ("code128_auto", "{BR004821", "{BR004821"),
        ("gs1_128", "(01)0950110153000*", "(01)09501101530003"),
        ("gs1_128", "01 0950110153000*", "(01)09501101530003"),
        ("gs1_128", "10A1{13712", "(10)A1(37)12"),
        ("gs1_databar_omnidirectional", "0950110153000", "(01)09501101530003"),
        ("gs1_databar_limited", "0950110153000", "(01)09501101530003"),
        ("gs1_databar_expanded", "(01)09501101530003", "(01)09501101530003"),
    ],
)
def test_barcodes_scan(model, kind, data, scanned):
    assert scan(paper(f'<barcode type="{kind}" align="center" hri="below" height="60">{data}</barcode>', model)) == {
        scanned
    }


@pytest.mark.parametrize(("hri", "top", "rows"), [("none", 0, 80), ("above", 26, 106), ("both", 26, 132)])
def test_a_barcode_has_its_size_and_caption(hri, top, rows):
    printed = paper(f'<barcode type="ean13" width="4" height="80" hri="{hri}">400638133393</barcode>')
    assert inverse(printed.image()).crop((0, 0, 4, rows)).getbbox() == (0, top, 4, top + 80)
    assert (ink(printed).width, printed.length_dots) == (380, rows)


@pytest.mark.parametrize("model", [EPSON, NARROW])
@pytest.mark.parametrize(
    "kind",
    [
        "qrcode_model_2",
        "qrcode_micro",
        "pdf417_standard",
        "pdf417_truncated",
        "azteccode_compact",
        "datamatrix_square",
        "datamatrix_rectangle_12",
    ],
)
def test_symbols_scan(model, kind):
    elements = (
        rf'<feed/><symbol type="{kind}" align="center" level="default" width="4" height="0" size="0">r\x2f4821</symbol>'
    )
    assert scan(paper(elements + "<feed/>", model)) == {"r/4821"}


@pytest.mark.parametrize(("level", "width", "side"), [("level_l", 6, 150), ("level_h", 6, 198), ("level_h", 16, 363)])
def test_a_qr_code_has_its_level_and_the_largest_size_that_fits(level, width, side):
    elements = f'<symbol type="qrcode_model_2" level="{level}" width="{width}">{URL}</symbol>'
    assert ink_box(paper(elements, NARROW)) == (0, 0, side, side)


def test_cuts_pulses_and_sounds_come_after_the_text_that_waits():
    printed = paper(
        '<text>a</text><cut/><pulse/><pulse drawer="drawer_2" time="pulse_300"/><text>b</text>'
        '<cut type="feed_fullcut"/><sound/><sound pattern="none"/>',
        "escpos-80",
    )
    assert (printed.cuts, len(ink_runs(printed)), printed.beeps) == ([(30, True), (156, False)], 2, 2)
    assert [pulse[1:] for pulse in printed.pulses] == [(2, 100), (5, 300)]


def test_only_marked_paper_is_searched_for_its_cutting_position():
    elements = '<text>a</text><feed pos="cutting"/><cut type="no_feed"/>'
    plain = paper(elements, "escpos-80")
    assert not plain.marks and plain.cuts[0].row >= 30
    marked, driver = '<layout type="label_bm"/>' + elements, find("escpos-80")._replace(mark=True).driver
    assert render(driver.model, commands_of(fromstring(f"<epos-print>{marked}</epos-print>"), driver)).marks
    with pytest.raises(DocumentError, match="no sensor"):
        commands(marked, "escpos-80")


def test_with_no_cutter_a_cut_feeds_to_the_tear_bar():
    assert paper("<text>a</text><cut/>", NARROW).length_dots == 30 + 16 * 8


def test_rules_and_turning():
    elements = '<vline-begin x="9"/><hline x1="20" x2="575" style="medium"/><feed unit="8"/><vline-end x="9"/>'
    elements += "<rotate-begin/><text>a\nb\n</text><rotate-end/>"
    turned = (372, 16, letters("b").rotate(180)), (372, 46, letters("a").rotate(180))
    assert differences(elements, (9, 0, block(1, 10)), (20, 0, block(364, 2)), *turned, model=NARROW) is None


def test_a_page_places_text_by_its_baseline_and_an_image_by_its_foot():
    elements = f"""<page><area x="100" y="10" width="300" height="200"/><position x="50" y="41"/><text>Tea</text>
        <position x="200" y="100"/>{image(block(16, 60))}<line x1="0" y1="150" x2="99" y2="150"/>
        <direction dir="top_to_bottom"/><text>Up</text></page><text>End</text>"""
    pieces = (150, 30, letters("Tea")), (300, 50, block(16, 60)), (100, 160, block(100, 1))
    turned = letters("Up").transpose(Image.Transpose.ROTATE_270)
    assert differences(elements, *pieces, (376, 10, turned), (0, 210, letters("End"))) is None


@pytest.mark.parametrize("model", [EPSON, "escpos-80"])
def test_commands_and_elements_share_their_style(model):
    elements = command(b"\x1bE\1\x1ba") + command(b"\2") + "<text>a</text>" + command(b"\n\x1b@b")
    elements += '<text ul="true">c\n</text>' + command(b"d\x1bp\0\x32\x32")
    pieces = (564, 0, letters("a", bold=True)), (0, 30, letters("b"))
    underlined = ((0, y, letters(char, underline_dots=1)) for y, char in ((60, "c"), (90, "d")))
    assert differences(elements, *pieces, *underlined, model=model) is None
    assert len(paper(elements, model).pulses) == 1


def test_commands_move_in_the_printers_own_units():
    elements = "<text>a\n</text>" + command(b"\x1bJ\x64") + '<feed unit="100"/><text>a</text>'
    assert differences(elements, (0, 0, letters("a")), (0, 180, letters("a"))) is None


@pytest.mark.parametrize("elements", ["", "<recovery/><reset/>", '<text align="center"/>'])
def test_a_document_that_asks_nothing_has_no_commands(elements):
    assert commands(elements) == b""


REFUSED = {
    "not Base64": '<image width="8" height="1">é</image>',
    "does not fit": '<image width="8" height="2">AA==</image>',
    "width of text": '<text width="9"/>',
    "em of text": '<text em="yes"/>',
    "no installed font has U+10FFFD": "<text>\U0010fffd</text>",
    "marks": "<text>a" + "\u0301" * 40 + "</text>",
    "check digit": '<barcode type="ean13">4006381333930</barcode>',
    "type of barcode": "<barcode>1</barcode>",
    "shorten the data": f'<barcode type="code128">{{B{"x" * 40}</barcode>',
    "MaxiCode": '<symbol type="maxicode_mode_4">1</symbol>',
    "send it as an image": '<logo key1="32" key2="32"/>',
    "'other' is not supported": "<other/>",
    "not supported in a page": "<page><cut/></page>",
    "outside its area": '<page><area x="0" y="0" width="99" height="30"/><text>a\nb</text></page>',
    "cannot hold others": "<text>a<b>c</b></text>",
    "outside any text element": "<cut/>Total",
    "rotate-end": "<rotate-begin/><text>a</text>",
    "not hexadecimal": "<command>1b4</command>",
    "ends inside the command": command(b"\x1dv0\0\1\0\xff\0") + "<text>a</text>",
    "cannot follow the command GS L": command(b"\x1dL\x40\0") + "<text>a</text>",
    "a page that they never print": command(b"\x1bLa\n"),
    "80000 dots of paper": '<feed line="255" linespc="255"/>' * 2,
    "dots of paper": command(b"\x1bd\xff" * 11),
    "dots of images": '<image width="65535" height="65535"/>',
    "images and pages": '<page><area x="0" y="0" width="2400" height="2400"/></page>' * 5,
    "50000 characters": f"<text>{'a' * 50_001}</text>",
    "different characters": f"<text>{''.join(map(chr, range(0x4E00, 0x5E00)))}</text>",
    "barcodes and symbols": '<symbol type="qrcode_model_2">1</symbol>' * 201,
    "cuts": "<cut/>" * 201,
    "pulses": "<pulse/>" * 11 + command(b"\x1bp\0\1\1" * 10),
    "elements": "<text/>" * 20_001,
}


@pytest.mark.parametrize("reason", REFUSED)
def test_what_cannot_be_printed_right_is_refused(reason):
    with pytest.raises(DocumentError, match=re.escape(reason)):
        commands(REFUSED[reason])


def test_any_mix_of_elements_prints_or_is_refused():
    rng, printed = random.Random(1), 0
    shared = [
        *('<text x="{n}" y="{m}" width="{k}">Tea\tשלום 寿\n</text>', '<text align="right" rotate="true">a</text>'),
        *('<feed unit="{k}"/>', '<symbol type="qrcode_model_2" width="{k}">1</symbol>', image(block(30, 3))),
        '<barcode type="code128" hri="both" width="{k}">{{B1</barcode>',
    ]
    in_page = [
        *('<area x="{k}" y="{k}" width="{n}" height="{m}"/>', '<direction dir="bottom_to_top"/>'),
        *('<position x="{n}" y="{m}"/>', '<rectangle x1="{n}" y1="{m}" x2="{k}" y2="{k}" style="thick_double"/>'),
    ]
    outside = ['<hline x1="{n}" x2="{m}"/>', '<vline-begin x="{n}" style="thick"/>', "<cut/>", "<reset/>"]

    def some(forms):
        sizes = 0, 1, 100, 383, 384, 600
        return "".join(
            form.format(n=rng.choice(sizes), m=rng.choice(sizes), k=rng.randint(1, 8))
            for form in rng.choices(forms, k=3)
        )

    for _ in range(120):
        try:
            printed += paper(f"{some(shared + outside)}<page>{some(shared + in_page)}</page>", NARROW).used
        except DocumentError:
            continue
    assert printed > 40
