import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import ONE_OF_EACH, dots, ink, ink_box, ink_runs, scan
from tillroll import dialects
from tillroll.dialects import escpos, star, weihuang, wizarpos
from tillroll.dialects import woosim as w
from tillroll.emulator import interpreter_for, render
from tillroll.emulator.listing import listing
from tillroll.errors import StreamError
from tillroll.models import find

TILL = "woosim-dt380"


def paper(model, *commands):
    return render(find(model), b"".join(commands))


def block(model, *commands):
    """Where an inverted space lands, which shows a character's whole cell."""
    return ink_box(paper(model, find(model).language.commands["invert"](1), *commands, b" \n"))


@pytest.mark.parametrize("model", ONE_OF_EACH)
def test_the_emulator_has_every_command(model):
    engine = interpreter_for(find(model))
    assert [name for name in engine.model.language.commands if not callable(getattr(engine, name, None))] == []


LINEAR = [
    (0, b"03600029145", "0036000291452"),
    (1, b"04210000526", "0042100005264"),
    (2, b"400638133393", "4006381333931"),
    (3, b"9638507", "96385074"),
    (4, b"CODE-39", "CODE-39"),
    (5, b"12345678", "12345678"),
    (6, b"A40156B", "A40156B"),
    (7, b"Code 93", "Code 93"),
    (8, b"R004821", "R004821"),
]


@pytest.mark.parametrize("model", [TILL, "star-sm-t3xx", "escpos-80"])
@pytest.mark.parametrize(("number", "data", "text"), LINEAR)
def test_linear_barcodes_scan(model, number, data, text):
    commands = find(model).language.commands
    data = b"{B" * (model == "escpos-80" and number == 8) + data
    for form in [65 + number] + [number] * (number < 7):
        assert scan(paper(model, commands["barcode_text"](1), commands["barcode"](form, data))) == {text}


@pytest.mark.parametrize(
    ("model", "command", "text"),
    [
        ("weihuang-wh24", weihuang.barcode(2, b"400638133393"), "4006381333931"),
        ("weihuang-wh16", weihuang.barcode(3, b"9638507"), "96385074"),
        (TILL, w.barcode(73, b"\xc10104006381333931\xc110AB"), "(01)04006381333931(10)AB"),
        *((TILL, w.databar(kind, 0, b"0001234567890"), "(01)00012345678905") for kind in range(5)),
        *(
            (TILL, w.databar(kind, 4, b"[01]90012345678908[3103]012233"), "(01)90012345678908(3103)012233")
            for kind in (5, 6)
        ),
        (TILL, w.symbol(0, 3, 2, 3, b"pdf417"), "pdf417"),
        (TILL, w.symbol(1, 0, 0, 5, b"matrix"), "matrix"),
        (TILL, w.symbol(1, 12, 26, 5, b"oblong"), "oblong"),
        (TILL, w.symbol(2, 3, ord("H"), 4, b"qr"), "qr"),
        (TILL, w.symbol(3, 2, 0, 3, b"micro"), "micro"),
        (TILL, w.symbol(4, 3, 2, 3, b"truncated"), "truncated"),
        (TILL, w.symbol(5, 4, 0, 0, b"maxi"), "maxi"),
        (TILL, w.symbol(6, 0, 1, 5, b"aztec"), "aztec"),
        (TILL, w.symbol(6, 102, 1, 5, b"compact"), "compact"),
        ("star-sm-t3xx", star.symbol(2, 0, ord("L"), 4, b"star"), "star"),
        ("escpos-80", escpos.qr_code(b"epson", 4, "Q"), "epson"),
        ("escpos-80", escpos.symbol_function(b"0P0stack") + escpos.symbol_function(b"0Q0"), "stack"),
        ("escpos-80", escpos.barcode(73, b"{C\x0c\x22{Ba{{"), "1234a{"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_native_codes_scan(model, command, text):
    assert scan(paper(model, command)) == {text}


@pytest.mark.parametrize(
    ("model", "commands", "box"),
    [
        (TILL, b"\x1d!\x01", (0, 0, 24, 24)),
        ("star-sm-t3xx", b"\x1d!\x01", (0, 0, 12, 48)),
        ("wizarpos-58", b"\x1d!\x01", (0, 0, 12, 48)),
        (TILL, w.print_mode(0x31), (0, 0, 18, 48)),
        (TILL, w.character_spacing(3) + w.character_size(2, 1), (0, 0, 30, 24)),
        (TILL, w.justify(2), (564, 0, 576, 24)),
        (TILL, w.left_margin(100) + w.print_width(112) + w.justify(1), (150, 0, 162, 24)),
        (TILL, w.position(100) + w.move(-40), (60, 0, 72, 24)),
        (TILL, w.tab_stops(b"\4\x08") + w.tab() * 2, (96, 0, 108, 24)),
        (TILL, w.upside_down(1), (564, 0, 576, 24)),
        (TILL, w.line_spacing(40) + w.feed_lines(2), (0, 80, 12, 104)),
        (TILL, b"\r\n", (0, 30, 12, 54)),
        ("wizarpos-58", wizarpos.tab() + wizarpos.font(1), (96, 0, 105, 17)),
        ("wizarpos-58", wizarpos.rotate_clockwise(1), (0, 0, 24, 12)),
        ("wizarpos-58", wizarpos.double_width_on(2), (0, 0, 24, 24)),
        ("weihuang-wh16", b"", (0, 0, 16, 32)),
        ("weihuang-wh24", b"\x1bV\x02\x1bp\x04", (0, 0, 16, 48)),
        ("weihuang-wh24", weihuang.left_margin_columns(2) + weihuang.blank(1, 2), (24, 54, 36, 78)),
        ("weihuang-wh24", weihuang.small_font_1(), (0, 0, 6, 8)),
        ("weihuang-wh24", weihuang.vertical_tab_stops(b"\3") + weihuang.vertical_tab(), (0, 33, 12, 57)),
    ],
)
def test_sizes_and_positions(model, commands, box):
    assert block(model, commands) == box


@pytest.mark.parametrize(
    ("direction", "box"), enumerate([(105, 17, 117, 41), (107, 93, 131, 105), (283, 79, 295, 103), (269, 15, 293, 27)])
)
def test_the_four_directions_of_page_mode(direction, box):
    page = w.page_mode() + w.page_area(100, 10, 200, 100) + w.page_direction(direction) + w.page_position(5, 7)
    result = paper(TILL, page, w.invert(1), b" ", w.print_and_leave_page())
    assert (ink_box(result), result.row) == (box, 110)


@pytest.mark.parametrize(
    ("commands", "count"),
    [
        (w.box(20, 10, 2), 200 - 16 * 6),
        (w.box(0, 10, 3), 30),
        (w.draw_line(0, 5, 49, 5, 1), 50),
        (w.box(20, 10, 1) + w.fill(5, 5), 200),
        (w.draw_ellipse(50, 50, 40, 20, 1) + w.fill(50, 50), pytest.approx(3.14 * 40.5 * 20.5, rel=0.02)),
        (w.box(20, 10, 2) + w.clear_page(), 0),
        (w.box(0, 10, 3) + w.print_page(), 60),
    ],
)
def test_page_mode_shapes(commands, count):
    assert dots(paper(TILL, w.page_mode(), w.page_area(0, 0, 100, 100), commands, w.print_and_leave_page())) == count


def test_truetype_text_is_as_wide_as_the_printer_says():
    engine = interpreter_for(find(TILL))
    width = int.from_bytes(engine.measure_ascii(40, 40, b"HHH")[3:], "little")
    assert width - 8 <= ink(paper(TILL, w.truetype_ascii(40, 40, b"HHH"), b"\n")).width <= width


def test_weihuang_curves():
    plain, joined = (
        paper("weihuang-wh24", *(command(weihuang.points([x])) for x in (10, 20)))
        for command in (weihuang.curve, weihuang.joined_curve)
    )
    assert (dots(plain), dots(joined), ink_box(joined)) == (2, 12, (10, 0, 21, 2))


def test_a_user_defined_character_replaces_one_until_restored():
    glyph = weihuang.define_character(32, b"\x80" * 12 + bytes(24)) + weihuang.replace_characters(b" 0")
    result = paper("weihuang-wh24", glyph, b"0\n", weihuang.restore_characters(), b"0\n")
    assert (ink_runs(result)[0], ink_runs(result)[1][1] - ink_runs(result)[1][0] > 10) == ((0, 1), True)


def test_international_sets():
    assert paper(TILL, w.international_set(2), b"[#\n", w.international_set(3), b"[#\n").lines == ["Ä#", "[£"]


PREFIXES = sorted({command.prefix for name in dialects.NAMES for command in dialects.load(name).commands.values()})
SMALL = st.lists(st.sampled_from([0, 0, 1, 1, 2, 3, 8, 48, 49, 65, 77, 255]), max_size=9).map(bytes)


@given(st.data(), st.sampled_from([*ONE_OF_EACH, "weihuang-wh16"]))
@settings(max_examples=1500)
def test_the_decoder_survives_any_bytes(data, model):
    own = [
        prefix
        for prefix in PREFIXES
        if any(prefix == command.prefix for command in find(model).language.commands.values())
    ]
    stream = b"".join(
        data.draw(st.lists(st.tuples(st.sampled_from(own), SMALL | st.binary(max_size=9)).map(b"".join), max_size=4))
    )
    try:
        entries = list(listing(interpreter_for(find(model)), b"\x1bL" * (model == TILL) + stream))
    except StreamError as error:
        assert 0 <= error.offset <= len(stream) + 2
    else:
        assert bool(entries) == bool(stream)


@pytest.mark.parametrize(("model", "command"), [("wizarpos-58", b"\x1dE\3\x1b@"), ("weihuang-wh24", b"\x1bm\3")])
def test_density_is_kept_as_a_setting(model, command):
    engine = interpreter_for(find(model))
    list(engine.run(command))
    assert engine.density_level == 3
