"""Where a manual differs from its kin, or leaves the printer a choice: what then comes out on paper."""

import pytest

from tests.support import block_page, ink_box, paper_of_pages, scan
from tillroll.api import Receipt
from tillroll.api.codes import Barcode, Matrix
from tillroll.dialects import weihuang, woosim
from tillroll.dialects.font import Font
from tillroll.dialects.parser import parse
from tillroll.emulator import interpreter_for, render
from tillroll.errors import StreamError
from tillroll.imaging.page import Page
from tillroll.job import actions
from tillroll.job.body import encode_page
from tillroll.job.settings import resolve
from tillroll.job.testpage import graphics_strip_stream, self_test_stream
from tillroll.job.writer import Writer
from tillroll.models import MODELS, find
from tillroll.models.record import DOCUMENTED, INFERRED
from tillroll.text.typesetter import Typesetter

WEIHUANG = [(name, mode) for name in ("weihuang-wh16", "weihuang-wh24") for mode in ("Row", "Column")]


def names(model, stream):
    return {item.name for item in parse(model.language, stream)}


def encoded(code, model):
    return model.driver.begin_page() + code.encode(model, Typesetter(model))


def porti(firmware, **facts):
    return find("woosim-s")._replace(firmware=firmware, **facts)


@pytest.mark.parametrize(
    ("literal", "reason"), [("1B6600 0A", "must end with 0C"), ("1B4C 1B6701 0000 0000 0900 0000 01 0C", "1B 67 01")]
)
def test_woosim_forms_that_its_library_never_sends(literal, reason):
    with pytest.raises(StreamError, match=reason):
        render(find("woosim-r240"), bytes.fromhex(literal))


def test_the_end_of_a_logo_prints_its_page():
    stream = woosim.page_mode() + woosim.page_area(0, 0, 384, 100) + woosim.print_logo(0)
    assert render(find("woosim-r240"), stream).row == 100


@pytest.mark.parametrize(
    ("name", "setup", "box"),
    [
        ("weihuang-wh16", "", (0, 0, 2, 2)),
        ("weihuang-wh24", "", (0, 0, 1, 1)),
        ("weihuang-wh24", "1B5503", (0, 0, 3, 1)),
    ],
)
def test_weihuang_magnifies_rows(name, setup, box):
    assert ink_box(render(find(name), bytes.fromhex(setup) + weihuang.row_image(0, b"\x80"))) == box


@pytest.mark.parametrize(("name", "mode"), WEIHUANG)
@pytest.mark.parametrize("rows", [3, 50])
def test_a_weihuang_page_is_single_size(name, mode, rows):
    assert ink_box(paper_of_pages(name, [block_page(name, rows)], Graphics=mode)) == (0, 0, 384, rows)


@pytest.mark.parametrize(("name", "mode"), WEIHUANG)
@pytest.mark.parametrize(
    "picture", [bytes(48 * 5), b"\xf0" * 48 * 3, b"\xf0" * 48 * 50], ids=["white", "short", "tall"]
)
def test_a_weihuang_picture_between_lines_of_large_text(name, mode, picture):
    model = find(name)._replace(graphics=mode)
    cell = model.driver.cells[0]
    font, setter = Font(cell, 3 * cell[1] + 5, width=2, height=3, spacing=1), Typesetter(model)
    line = render(model, Typesetter(model).line("Total", font)).rows()
    stream = setter.line("Total", font) + setter.picture(picture) + setter.line("Total", font)
    assert render(model, stream).rows() == line + picture + line


@pytest.mark.parametrize(("name", "mode"), WEIHUANG)
def test_weihuang_test_pages_and_receipts_fit_the_head(name, mode):
    settings = resolve(find(name), {"Graphics": mode})
    receipt = Receipt().text("Total", size=2).rule().qr("R1").to_bytes(name, {"Graphics": mode})
    for stream, codes in ((self_test_stream(settings), {"4821"}), (receipt, {"R1"})):
        assert scan(render(settings.model, stream)) == codes
    assert ink_box(render(settings.model, graphics_strip_stream(settings, mode)))[2] == 384


@pytest.mark.parametrize("name", ["woosim-r240", "woosim-dt380", "star-sm-t3xx"])
@pytest.mark.parametrize("packs", [True, False])
@pytest.mark.parametrize("codes", ["Auto", "Native"])
def test_a_numeric_code_128_is_whole_and_near_the_middle(name, packs, codes):
    model = find(name)._replace(codes=codes)
    for length in (2, 4, 5, 8, 13, 14, 20):
        digits = ("1234567890" * 2)[:length]
        printer = interpreter_for(model)
        printer.packs_digits = packs
        list(printer.run(encoded(Barcode.checked("code128", digits, 8, False), model)))
        left, _, right, _ = ink_box(printer.paper)
        assert scan(printer.paper) == {digits}
        assert codes == "Native" or abs(left + right - model.dots) / 2 <= 3 * 8 + 1


@pytest.mark.parametrize(("packs", "left", "right"), [(True, 136, 373), (False, 136, 505)])
def test_both_kinds_of_printer_miss_the_middle_by_as_much(packs, left, right):
    model = find("woosim-dt380")._replace(codes="Native")
    printer = interpreter_for(model)
    printer.packs_digits = packs
    list(printer.run(encoded(Barcode.checked("code128", "12345678", 8, False), model)))
    assert ink_box(printer.paper)[::2] == (left, right)  # 79 or 123 modules of 3 dots


@pytest.mark.parametrize("name", ["woosim-dt380", "star-sm-t3xx", "weihuang-wh24", "escpos-80"])
def test_drawn_codes_use_no_barcode_command(name):
    model = find(name)._replace(codes="Drawn")
    stream = encoded(Barcode.checked("ean8", "9638507", 8, False), model) + encoded(
        Matrix.checked("qr", "R1", 4), model
    )
    assert not names(model, stream) & {"barcode", "print_symbol", "symbol_function"}
    assert scan(render(model, stream)) == {"96385074", "R1"}


@pytest.mark.parametrize(
    ("firmware", "codes", "native"),
    [("Unknown", "Auto", False), ("Unknown", "Native", True), ("M37702", "Native", False), ("M16C", "Auto", True)],
)
def test_qr_codes_on_old_woosims(firmware, codes, native):
    model = porti(firmware, codes=codes)
    stream = encoded(Matrix.checked("qr", "R1", 4), model)
    assert ("print_symbol" in names(model, stream), scan(render(model, stream))) == (native, {"R1"})


@pytest.mark.parametrize("firmware", ["Unknown", "M37702", "M16C", "ARM", "RX"])
@pytest.mark.parametrize("mode", ["PageMode", "Column"])
def test_a_page_is_the_same_on_every_firmware(firmware, mode):
    settings = resolve(find("woosim-s"), {"Graphics": mode, "Feed": 0})
    settings = settings._replace(model=settings.model._replace(firmware=firmware))
    rows = block_page("woosim-s", 300, bottom=500) + block_page("woosim-s", 30, value=0x0F)
    stream = b"".join(Writer(settings).job([encode_page(Page([rows], 830), settings)]))
    assert stream.startswith(b"\x1b@")
    assert stream.startswith(bytes.fromhex("1B40 1D50 CB CB")) == (firmware == "M37702")
    assert stream.count(b"\x1dP") == (firmware == "M37702")
    assert render(settings.model, stream).rows() == rows


def test_a_feed_outside_a_page_is_true_on_the_oldest_firmware():
    model = porti("M37702")
    assert render(model, actions.feed(resolve(model), 50)).row == 400


@pytest.mark.parametrize(("setup", "dots"), [("", 101), ("1D50CBCB", 180), ("1D50CBCB 1B40", 101), ("1D500000", 101)])
def test_the_oldest_firmware_feeds_in_360ths_of_an_inch(setup, dots):
    assert render(porti("M37702"), bytes.fromhex(setup + "1B4AB4")).row == dots


@pytest.mark.parametrize(
    ("firmware", "literal"),
    [
        ("M37702", "1D5A02"),
        ("M16C", "1B4C 1B6733 0000 0000 0C"),
        ("M16C", "1B7406"),
        ("M16C", "1B2102"),
        ("RX", "1D50CBCB"),
    ],
)
def test_commands_that_a_firmware_lacks(firmware, literal):
    with pytest.raises(StreamError, match="firmware"):
        render(porti(firmware), bytes.fromhex(literal))


def test_a_mark_sensor_is_certain_only_where_the_status_table_has_one_as_standard():
    woosims = [model for model in MODELS.values() if model.maker == "Woosim"]
    certain = {model.label.removeprefix("WSP-") for model in woosims if model.basis("mark") == DOCUMENTED}
    tables = "i250(ARM) i350 BT300 DM360 DT282 DT382 i250 i450 R350 T280 T380 BT200"
    assert certain == set(tables.split())
    assert (find("WSP-DT380").mark, find("WSP-DT380").basis("mark")) == (False, INFERRED)


def test_the_porti_swc_is_stars_sm_s3xx():
    assert (find("PORTI-SWC").dots, find("PORTI-SWC").mark) == (576, True)


def test_bold_ends_when_a_wizarpos_changes_font():
    model = find("wizarpos-58")
    setter, small = Typesetter(model), Font((9, 17), 24, number=1)
    stream = setter.line("a", Font((12, 24), 24, bold=True)) + setter.line("Total", small)
    assert render(model, stream).rows().endswith(render(model, Typesetter(model).line("Total", small)).rows())
