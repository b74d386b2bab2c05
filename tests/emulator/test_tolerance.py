"""What a printer passes over is a remark in another program's stream, and an error in ours."""

import random

import pytest

from tests.support import scan
from tillroll.emulator import interpreter_for, render
from tillroll.emulator.engine import MOST_REMARKS
from tillroll.errors import StreamError
from tillroll.models import find

EPSON, STAR = find("epson-tm-t20iii"), find("star-mc-print3")


def drawn(stream, model=EPSON):
    engine = interpreter_for(model, strict=False)
    list(engine.run(stream))
    return engine


@pytest.mark.parametrize("model", [EPSON, STAR, find("woosim-dt380"), find("wizarpos-58")], ids=lambda m: m.dialect)
@pytest.mark.parametrize("extra", [b"\x01", b"\x1b~", b"\x1b-\x09", b"\x10"])
def test_an_undefined_command_is_dropped_with_a_remark(model, extra):
    stream = b"Tea\n" + extra + b"Cake\n"
    engine = drawn(stream, model)
    assert (engine.paper.rows(), len(engine.remarks)) == (render(model, b"Tea\nCake\n").rows(), 1)
    with pytest.raises(StreamError):
        render(model, stream)


@pytest.mark.parametrize(("end", "remark"), [(b"\x1bp\0", "ends inside"), (b"Cake", "nothing prints")])
def test_an_unfinished_end_is_a_remark(end, remark):
    engine = drawn(b"Tea\n" + end)
    assert engine.paper.lines == ["Tea"]
    assert remark in engine.remarks[0]


def test_the_last_remark_says_that_there_are_more():
    remarks = drawn(b"".join(b"\x1b-%c" % n for n in range(100, 130))).remarks
    assert remarks[MOST_REMARKS:] == ["there is more that is not listed"]


def test_the_end_of_the_paper_still_stops_it():
    engine = interpreter_for(EPSON, strict=False)
    engine.paper.limit_dots = 100
    with pytest.raises(StreamError, match="of paper"):
        list(engine.run(b"\n" * 10))


@pytest.mark.parametrize(
    ("model", "stream", "text"),
    [
        (EPSON, "1b740b a4 d6", "Αα"),
        (EPSON, "1b740c 86 8f", "ĉĈ"),
        (EPSON, "1b740d d5 a7", "€ğ"),
        (EPSON, "1b7414 a1 91", "ก๑"),
        (EPSON, "1b7415 b9 e9 d3", "น้ำ"),
        (EPSON, "1b741a 80 a1", "┌ก"),
        (EPSON, "1b741e d5 1b741f a7", "ếĐ"),
        (EPSON, "1b7429 f5", "١"),
        (EPSON, "1b742a b5 1b742b 80", "ĄА"),
        (EPSON, "1c2843 0200 3002 c3a9 e88cb6", "é茶"),
        (EPSON._replace(double_byte="GB2312"), "1c26 e946", "镕"),
        (EPSON._replace(double_byte="Korean"), "1c26 8c63", "똠"),
        (EPSON._replace(double_byte="ShiftJIS"), "1c4331 1c2e 8740 1c4330 1b7401 95 41", "①─A"),
        (EPSON._replace(double_byte="ShiftJIS"), "1c4330 41 1c26 4363 1c2e 41", "A茶A"),
        (STAR, "1b1d7400 a0 1b1d740d 80 1b1d7461 a1", "Äאก"),
        (STAR, "1b2431 9283 1b2430 95", "茶─"),
        (STAR, "1b5238 5c", "¥"),
        (STAR, "1b1d2955 0200 3001 c3a9", "é"),
        (STAR._replace(double_byte="GB2312"), "b2e8", "茶"),
    ],
)
def test_code_pages(model, stream, text):
    engine = drawn(bytes.fromhex(stream) + b"\n", model)
    assert engine.paper.lines == [text]
    assert [remark for remark in engine.remarks if "installed font" not in remark] == []


def test_a_thai_mark_takes_no_column():
    marked, plain = drawn(b"\x1bt\x15\xb9\xe9\xb9\n").paper.rows(), drawn(b"\x1bt\x15\xb9\xb9\n").paper.rows()
    assert marked != plain
    assert not any(marked[3::72])


@pytest.mark.parametrize(
    ("stream", "remark"),
    [
        (b"\x1bt\x42\xa4", "not known in the code page"),
        (b"\x1c&\xb2\xe8", "no DoubleByte font"),
        (b"\x1cC1\x92\x83", "Japanese font"),
        (b"\x1cp\1\0", "stored logo"),
        (b"\x1d(Q\2\0\x30\0", "GS ( Q is not drawn"),
        (b"\x1be\2", "backwards"),
        (b"Tea\x1b@", "throws away"),
        (b"\x1dkF\x03123", "even number"),
        (b"\x1dkE\x03tea", "cannot hold"),
        (b"\x1dw\x09", "out of range"),
    ],
)
def test_what_is_left_out_or_guessed_is_a_remark(stream, remark):
    assert remark in " ".join(drawn(stream + b"\n").remarks)


def symbol(kind, *functions):
    return b"".join(b"\x1d(k%c\0%b%b" % (len(function) + 1, kind, function) for function in (*functions, b"Q0"))


@pytest.mark.parametrize(
    ("model", "stream", "code"),
    [
        (EPSON, b"\x1dkC\x0d4006381333931", "4006381333931"),
        (EPSON, b"\x1dkI\x06AB-123", "AB-123"),
        (EPSON, b"\x1dk\x051234567\0", "123456"),
        (EPSON, b"\x1dw\2\x1dkJ\x0a10AB{121CD", "(10)AB(21)CD"),
        (EPSON, b"\x1dw\2\x1dkJ\x12(01)0061414199999*", "(01)00614141999996"),
        (EPSON, symbol(b"1", b"C\0", b"P0Tea"), "Tea"),
        (EPSON, symbol(b"1", b"A3\0", b"P012345"), "12345"),
        (EPSON, symbol(b"0", b"A\3", b"E04", b"P0Tea"), "Tea"),
        (EPSON, symbol(b"6", b"B\0\x14\x14", b"P0Tea"), "Tea"),
        (EPSON, b"\x1dZ\2\x1bZ\3L\6\3\0Tea", "Tea"),
        (STAR, b"\x1bb611\x40%7AB%0\x1e", "AB%"),
        (STAR, b"\x1bb911\x400100614141999996\x1e", "(01)00614141999996"),
        (STAR, b"\x1b\x1dxS0\1\0\0\x1b\x1dxS2\3\x1b\x1dxD\3\0Tea\x1b\x1dxP", "Tea"),
    ],
)
def test_codes_scan(model, stream, code):
    assert scan(drawn(stream + b"\n", model).paper) == {code}


def test_a_wrong_check_digit_is_drawn_as_sent():
    engine = drawn(b"\x1dw\1\x1dkA\x0c036000291459")
    assert f"{int.from_bytes(engine.paper.rows()[:12]):096b}"[85:95] == "1110100101"
    assert "will not scan" in engine.remarks[0]


def test_stars_fine_image_is_dots_and_never_commands():
    engine = drawn(b"\x1b@\x18\x1b0\x1bk\2\0" + b"\x07\xf0" * 24 + b"\n", STAR)
    assert (engine.paper.rows(), engine.paper.pulses, engine.remarks) == (b"\x07\xf0".ljust(72, b"\0") * 24, [], [])


def test_star_line_modes_sizes_are_starprnts():
    assert drawn(b"\x1bW1\x1bh2\x1bPAB\n", STAR).paper.rows() == render(STAR, b"\x1bi21\x1b \3AB\n").rows()


@pytest.mark.parametrize("model", [EPSON, EPSON._replace(double_byte="ShiftJIS"), STAR], ids=["epson", "kanji", "star"])
def test_no_muddle_stops_it(model):
    chance = random.Random(2)
    prefixes = sorted(command.prefix for command in model.language_with_others.commands.values())
    remarks = 0
    for _ in range(150):
        tails = (bytes(chance.choices(b"\0\0\0\0\1\1\2\3\x1e01AP\xff", k=chance.randrange(9))) for _ in range(12))
        remarks += len(drawn(b"".join(chance.choice(prefixes) + tail for tail in tails), model).remarks)
    assert remarks
