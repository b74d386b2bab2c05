import contextlib
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import ONE_OF_EACH, SAMPLES, convert, ink, ink_box, ink_runs, printed
from tillroll.dialects.parser import parse
from tillroll.emulator import render
from tillroll.errors import DocumentError, OptionError
from tillroll.job.settings import resolve
from tillroll.models import find
from tillroll.text import glyphs

TILL = "woosim-dt380"
RECEIPT = (SAMPLES / "receipt.txt").read_text(encoding="utf-8")


def lines(model, text, **options):
    return printed(model, text.encode(), options).lines


@pytest.mark.parametrize("model", [*ONE_OF_EACH, "weihuang-wh16"])
def test_the_receipt_is_native_text_in_under_600_bytes(model):
    paper = printed(model, RECEIPT.encode())
    wanted = [line.rstrip() for line in RECEIPT.splitlines()]
    assert len(convert(model, RECEIPT.encode())) < 600
    assert paper.lines[2:] == wanted[2:]
    assert paper.rows() == printed(model, RECEIPT.encode(), {"TextMode": "Rendered"}).rows()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_encoding_and_line_end_gives_the_same_bytes(encoding, end):
    warnings = []
    assert convert(TILL, RECEIPT.replace("\n", end).encode(encoding), None, warnings) == convert(TILL, RECEIPT.encode())
    assert ["assumed" in warning for warning in warnings] == [True] * (encoding in ("utf-16-le", "utf-16-be", "cp1252"))


@pytest.mark.parametrize(
    "text",
    [
        unicodedata.normalize("NFD", RECEIPT),
        RECEIPT.rstrip(),
        RECEIPT + "\x1a",
        RECEIPT + "\f",
        RECEIPT.replace("tea", "\x1b[1;32mtea\x1b[0m\0"),
        RECEIPT.replace(" x ", "\xa0x\u202f"),
    ],
)
def test_other_forms_give_the_same_bytes(text):
    assert convert(TILL, text.encode()) == convert(TILL, RECEIPT.encode())


def test_the_encoding_option():
    assert printed("epson-tm-t20iii", "Итого".encode("cp1251"), {"Encoding": "cp1251"}).lines == ["Итого"]
    with pytest.raises(DocumentError, match=r"not utf-8.*byte 0"):
        convert(TILL, b"\xff", {"Encoding": "utf-8"})
    with pytest.raises(OptionError, match="Encoding=base64"):
        convert(TILL, b"a", {"Encoding": "base64"})


@pytest.mark.parametrize(
    ("model", "options", "text", "spelt"),
    [
        ("star-sm-t3xx", {}, "éØｱ", "1B5200 1B7402 82 9D 1B7401 B1"),
        (TILL, {"Firmware": "RX"}, "Ж", "1B5200 1B7409 86"),
        (TILL, {"Firmware": "ARM"}, "€", "1B5200 1B7404 A4"),
        ("wizarpos-58", {}, "Ж", "1B5200 1B7411 86"),
        ("escpos-80", {}, "é", "1B5200 1C2E 1B7400 82"),
        ("escpos-80", {"DoubleByte": "GB2312"}, "茶é", "1B5200 1C26 B2E8 1C2E 1B7400 82"),
        ("escpos-80", {"DoubleByte": "ShiftJIS"}, "茶é", "1B5200 1C4301 1C26 9283 1C4300 1C2E 1B7400 82"),
        ("wizarpos-58", {"DoubleByte": "GB2312"}, "茶é", "1B5282 B2E8 1B5200 1B7400 82"),
        (TILL, {"DoubleByte": "Korean"}, "차é", "1B5200 1B74FF C2F7 1B7400 82"),
        ("star-sm-t3xx", {"DoubleByte": "ShiftJIS"}, "茶\\", "1B5200 1B74FF 9283 1B7400 5C"),
        ("weihuang-wh24", {}, "茶a", "1C26 B2E8 61"),
    ],
)
def test_code_pages_come_from_the_models_own_table(model, options, text, spelt):
    assert bytes.fromhex(spelt) + b"\n" in convert(model, text.encode(), options)
    assert lines(model, text, **options) == [text]


@pytest.mark.parametrize("text", ["สวัสดี", "مرحبا", "שלום", "tea 🍵", "茶", "Ж"])
def test_a_line_that_the_printer_cannot_show_is_drawn(text):
    warnings = []
    paper = printed("star-sm-t3xx", f"a\n{text}\nb".encode(), None, warnings)
    assert (paper.lines, warnings, ink_box(paper)[3] > 60) == (["a", "b"], [], True)
    assert any(30 <= top < 54 for top, _ in ink_runs(paper))


def test_arabic_is_joined_and_runs_from_the_right():
    word = ink(printed(TILL, "لللا".encode()))
    assert all(word.crop((x, 0, x + 1, word.height)).getbbox() for x in range(word.width))
    tall, low = (ink(printed(TILL, text.encode())) for text in ("לי", "יל"))
    assert tall.crop((0, 0, tall.width, 2)).getbbox()[0] > low.crop((0, 0, low.width, 2)).getbbox()[0]


def test_a_character_in_no_font_is_named():
    warnings = []
    assert glyphs.missing("\U000efff0")
    convert(TILL, "a\U000efff0".encode(), None, warnings)
    assert "U+EFFF0" in warnings[0]


def test_native_mode_never_draws_and_says_what_it_changed():
    warnings = []
    assert printed("star-sm-t3xx", "ğ Ж".encode(), {"TextMode": "Native"}, warnings).lines == ["g ?"]
    assert "CYRILLIC CAPITAL LETTER ZHE" in warnings[0]


def test_wrapping_and_tabs():
    full = "a  b".ljust(31) + "c"
    text = f"{full}\none two three four five six seven eight\n{'x' * 40}\nab\tc"
    assert lines("escpos-58", text) == [
        full,
        "one two three four five six",
        "seven eight",
        "x" * 32,
        "x" * 8,
        "ab      c",
    ]


def test_form_feeds_make_pages():
    paper = printed(
        TILL, b"one\ftwo\n\f\fthree\n\f", {"CutMedia": "EndOfPage", "page-ranges": "2-", "copies": 2, "Drawer": "After"}
    )
    assert (paper.lines, len(paper.cuts), len(paper.pulses)) == (["two", "two", "three", "three"], 4, 1)


@pytest.mark.parametrize("model", ONE_OF_EACH)
@pytest.mark.parametrize("text", ["a\n" * 12, "a\nЖ茶ก\n" * 6])
def test_text_on_fixed_labels_keeps_their_length(model, text):
    paper = printed(model, text.encode(), {"MediaType": "Fixed", "PageSize": "50x30mm", "CutMedia": "None"})
    assert paper.length_dots == 2 * 240


@pytest.mark.parametrize(
    ("model", "cpi", "columns"),
    [
        (TILL, 10, 28),
        (TILL, 17, 48),
        (TILL, 25, 64),
        ("star-sm-t3xx", 25, 72),
        (TILL, 8, 24),
        ("weihuang-wh24", 10, 19),
    ],
)
def test_cpi(model, cpi, columns):
    assert len(lines(model, "x" * 80, cpi=cpi)[0]) == columns


@pytest.mark.parametrize("model", ONE_OF_EACH)
@pytest.mark.parametrize(("lpi", "dots"), [(4, 51), (8, 25), (20, 24)])
def test_lpi(model, lpi, dots):
    first, second = ink_runs(printed(model, b"x\nx", {"lpi": lpi}))
    assert second[0] - first[0] == dots


def test_turned_text():
    upright = ink(printed(TILL, b"one\ntwo"))
    for options, degrees in (({"Rotate": 180}, 180), ({"orientation-requested": 6}, 180), ({"landscape": True}, 90)):
        assert ink(printed(TILL, b"one\ntwo", options)).tobytes() == upright.rotate(degrees, expand=True).tobytes()


def test_commands_in_text_print_as_text():
    warnings = []
    paper = printed(TILL, b"a\x1bp\x0022\x1dV\x01\x1bMC\x1bY3", {"CutMedia": "None"}, warnings)
    assert (paper.lines, paper.cuts, paper.pulses) == (["a^[p22^]V^A^[MC^[Y3"], [], [])
    assert "-o raw" in warnings[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\3\4...", "office"),
        (bytes(range(256)) * 2, "not text"),
        (b"a\n" * 6000, "20 m"),
        (b"a\f" * 10_001, "10,000 pages"),
    ],
    ids=["zip", "binary", "long", "many"],
)
def test_what_is_not_printable_text_is_refused(data, cause):
    with pytest.raises(DocumentError, match=cause):
        convert(TILL, data)


TEXT = {"text", "line_feed"}
CODE_PAGES = {"code_page", "international_set", "double_byte_on", "double_byte_off", "kanji_code"}
FEEDS = {"feed_dots", "feed_lines", "line_spacing", "default_line_spacing", "line_gap"}
IMAGES = {"define_compressed_image", "define_image", "print_image", "raster_image", "row_image", "position"}
GLYPHS = {"define_character", "replace_characters", "restore_characters"}
NASTY = st.sampled_from(
    [
        "\x1bp\0",
        "\x1dV\1",
        "\x1bMC",
        "\x1bY3",
        "\x10\x04\x04",
        "\x1bd\0",
        "~\x04~",
        "茶",
        "é",
        "\x9b",
        "\u202e",
        "\n",
        " ",
    ]
)


@given(
    st.lists(st.text(max_size=8) | NASTY, max_size=12).map("".join),
    st.sampled_from(ONE_OF_EACH),
    st.sampled_from(["Auto", "Native"]),
    st.booleans(),
)
@settings(max_examples=250)
def test_no_text_makes_any_other_command(text, name, mode, chinese):
    options = {"TextMode": mode, "Drawer": "After"} | ({"DoubleByte": "GB2312"} if chinese else {})
    model = resolve(find(name), options).model
    stream = convert(name, ("x" + text.replace("\f", "")).encode("utf-8-sig"), options)
    names = [item.name for item in parse(model.language, stream)]
    start, end = (
        ["initialize"] + ["density"] * (name == "wizarpos-58"),
        ["feed_and_partial_cut" if name == "escpos-80" else "cut"] * model.cutter
        + ["initialize"] * 2
        + ["pulse"] * model.drawer,
    )
    assert (names[: len(start)], names[len(names) - len(end) :]) == (start, end)
    assert set(names[len(start) : len(names) - len(end)]) <= TEXT | CODE_PAGES | FEEDS | IMAGES | GLYPHS
    assert render(model, stream).length_dots >= 30


@given(st.binary(min_size=1, max_size=40))
@settings(max_examples=200)
def test_any_bytes_print_or_get_a_clear_error(data):
    with contextlib.suppress(DocumentError):
        paper = printed(TILL, data, {"CutMedia": "None"})
        assert (paper.cuts, paper.pulses) == ([], [])
