"""Jobs from python-escpos, through lp and a virtual queue."""

import pytest

from tests.apps.writers import python_escpos
from tests.emulator.sheets import FONT_B, enlarged, inverse, letters, speckles

pytestmark = pytest.mark.apps
URL = "https://example.org/r/4821"
METHODS = ("bitImageRaster", "graphics", "bitImageColumn")


def saved(mask, folder):
    inverse(mask).save(folder / "picture.png")
    return repr(str(folder / "picture.png"))


@pytest.mark.parametrize(
    ("model", "profile", "dots"),
    [("epson-tm-t20iii", "TM-T20II", 576), ("epson-tm-t88v", "TM-T88V", 512), ("escpos-58", "POS-5890", 384)],
)
def test_text_is_aligned_on_each_head(lp_raw, model, profile, dots):
    script = "for side in 'left', 'center', 'right': p.set(align=side); p.textln('Till')"
    till = letters("Till")
    sheet = lp_raw(python_escpos(script, profile), model)
    assert sheet.differences((0, 0, till), (dots // 2 - 24, 30, till), (dots - 48, 60, till)) is None


def test_text_styles(lp_raw):
    styles = [
        ("bold=True", 0, letters("Tea 4", bold=True)),
        ("underline=1", 0, letters("Tea 4", underline_dots=1)),
        ("underline=2", 0, letters("Tea 4", underline_dots=2)),
        ("font='b'", 0, letters("Tea 4", FONT_B)),
        ("double_width=True", 0, letters("Tea 4", size=(2, 1))),
        ("double_height=True", 0, letters("Tea 4", size=(1, 2))),
        ("custom_size=True, width=8, height=3", 0, letters("Tea 4", size=(8, 3))),
        ("invert=True", 0, inverse(letters("Tea 4"))),
        ("flip=True", 516, letters("Tea 4").rotate(180)),
        ("smooth=True, density=5", 0, letters("Tea 4")),
    ]
    script = "\n".join(f"p.set_with_default({style}); p.textln('Tea 4')" for style, _, _ in styles)
    pieces, y = [], 0
    for _, x, mask in styles:
        pieces.append((x, y, mask))
        y += max(30, mask.height)
    assert lp_raw(python_escpos(script)).differences(*pieces) is None


def test_line_spacing_is_in_half_dots_on_an_epson(lp_raw):
    script = "p.line_spacing(100); p.textln('a'); p.line_spacing(); p.textln('b'); p.print_and_feed(2); p.textln('c')"
    pieces = (0, 0, letters("a")), (0, 50, letters("b")), (0, 140, letters("c"))
    assert lp_raw(python_escpos(script)).differences(*pieces) is None


@pytest.mark.parametrize("profile", ["TM-T20II", "TM-T88V", "default"])
def test_it_picks_code_pages_itself(lp_raw, profile):
    lines = ["Café £3 ñ ß", "5 € œ “x”", "Привет, їжак", "Żółć čř ő", "Καλημέρα", "İğş", "ąėįū āēķ", "ｶﾀｶﾅ", "┌─┬─┐"]
    sheet = lp_raw(python_escpos(f"for line in {lines!r}: p.textln(line)", profile))
    assert sheet.differences(*((0, 30 * row, letters(line)) for row, line in enumerate(lines))) is None


def test_tables_of_tabs_and_wrapped_text(lp_raw):
    script = r"""
        p.control('HT', count=4, tab_size=10)
        p.textln('2\tTea\t5.00')
        p.block_text('Rye loaf in a bag', columns=10)
        p.ln()
        p.textln('=' * 50)
    """
    row = (0, 0, letters("2")), (120, 0, letters("Tea")), (240, 0, letters("5.00"))
    wrapped = (0, 30, letters("Rye loaf")), (0, 60, letters("in a bag"))
    rule = (0, 90, letters("=" * 48)), (0, 120, letters("=="))
    assert lp_raw(python_escpos(script)).differences(*row, *wrapped, *rule) is None


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("fine_across", "fine_down"), [(True, True), (False, True), (True, False), (False, False)])
def test_pictures_are_dot_for_dot(lp_raw, tmp_path, method, fine_across, fine_down):
    mask = speckles(203, 61)
    density = f"high_density_horizontal={fine_across}, high_density_vertical={fine_down}"
    sheet = lp_raw(python_escpos(f"p.image({saved(mask, tmp_path)}, impl={method!r}, {density})"))
    y_times = 1 if fine_down else 3 if method == "bitImageColumn" else 2
    assert sheet.differences((0, 0, enlarged(mask, 1 if fine_across else 2, y_times))) is None


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("model", ["epson-tm-t20iii", "escpos-80"])
def test_a_tall_centred_picture_has_no_seam(lp_raw, tmp_path, method, model):
    mask = speckles(200, 1100)
    # Its own center=True garbles a picture of more than 960 rows.
    sheet = lp_raw(python_escpos(f"p.set(align='center'); p.image({saved(mask, tmp_path)}, impl={method!r})"), model)
    assert sheet.differences((188, 0, mask)) is None


@pytest.mark.parametrize(
    ("kind", "data", "function", "scanned"),
    [
        ("UPC-A", "03600029145", "A", "0036000291452"),
        ("UPC-E", "04252614", "A", "0042100005264"),
        ("EAN13", "4006381333931", "A", "4006381333931"),
        ("EAN13", "400638133393", "B", "4006381333931"),
        ("EAN8", "9638507", "A", "96385074"),
        ("CODE39", "TILL-42", "A", "TILL-42"),
        ("ITF", "12345678", "A", "12345678"),
        ("NW7", "A40156B", "A", "A40156B"),
        ("CODE93", "TILL42", "B", "TILL42"),
        ("CODE128", "{BR004821", "B", "R004821"),
        ("GS1-128", "{A0109501101530003", "B", "(01)09501101530003"),
        ("GS1 DATABAR OMNIDIRECTIONAL", "0950110153000", "B", "(01)09501101530003"),
        ("GS1 DATABAR TRUNCATED", "0950110153000", "B", "(01)09501101530003"),
        ("GS1 DATABAR LIMITED", "0950110153000", "B", "(01)09501101530003"),
        ("GS1 DATABAR EXPANDED", "(01)09501101530003", "B", "(01)09501101530003"),
    ],
)
def test_barcodes_scan(lp_raw, kind, data, function, scanned):
    script = f"p.barcode({data!r}, {kind!r}, height=80, width=2, function_type={function!r}, check=False)"
    assert lp_raw(python_escpos(script)).codes == {scanned}


@pytest.mark.parametrize(
    ("place", "top", "captions"), [("OFF", 0, 0), ("BELOW", 0, 1), ("ABOVE", 26, 1), ("BOTH", 26, 2)]
)
def test_a_barcode_has_its_size_and_caption(lp_raw, place, top, captions):
    ink = lp_raw(python_escpos(f"p.barcode('4006381333931', 'EAN13', height=80, width=3, pos={place!r})")).ink
    assert ink.crop((0, 0, 148, ink.height)).getbbox() == (145, top, 148, top + 80)  # 95 modules, centred
    assert (ink.getbbox()[2], ink.height) == (430, 80 + 26 * captions)


@pytest.mark.parametrize("method", METHODS)
def test_codes_that_it_draws_itself_scan(lp_raw, method):
    script = f"""
        p.barcode('4006381333931', 'EAN13', force_software={method!r})
        p.qr({URL!r}, size=5, image_arguments={{'impl': {method!r}}})
    """
    assert lp_raw(python_escpos(script)).codes == {"4006381333931", URL}


@pytest.mark.parametrize(("level", "modules"), [(0, 25), (3, 33)])
def test_the_printers_own_qr_code(lp_raw, level, modules):
    sheet = lp_raw(python_escpos(f"p.qr({URL!r}, native=True, size=6, ec={level})"))
    assert (sheet.codes, sheet.ink.getbbox()) == ({URL}, (0, 0, 6 * modules, 6 * modules))


@pytest.mark.parametrize(
    ("call", "cut"), [("cut()", (90, False)), ("cut(mode='PART')", (90, True)), ("cut(feed=False)", (30, True))]
)
def test_an_epson_cuts_below_the_text(lp_raw, call, cut):
    sheet = lp_raw(python_escpos(f"p.textln('Total'); p.{call}"))
    assert (sheet.cuts, sheet.drawer_opened) == ([cut], False)


def test_a_clones_blade_is_nearer(lp_raw):
    assert lp_raw(python_escpos("p.textln('Total'); p.cut()"), "escpos-80").cuts == [(114, False)]


@pytest.mark.parametrize("pin", [2, 5])
def test_the_drawer_opens(lp_raw, pin):
    assert lp_raw(python_escpos(f"p.cashdraw({pin})")).drawer_opened


def test_its_other_controls_leave_no_ink(lp_raw):
    script = """
        p.hw('INIT'); p.hw('SELECT'); p.panel_buttons(False); p.buzzer(); p.target('ROLL'); p.hw('RESET')
        p.linedisplay('For the display')
        p.textln('Paid')
    """
    sheet = lp_raw(python_escpos(script), warnings=["such as a customer display, is left out"])
    assert sheet.differences((0, 0, letters("Paid"))) is None
