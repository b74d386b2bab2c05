"""Other people's ESC/POS, in literal bytes. The same things are still refused in our own streams."""

import random

import pytest
from PIL import Image

from tests.emulator.sheets import FONT_B, Sheet, block, enlarged, letters
from tests.support import SAMPLES, scan, tillroll
from tillroll.emulator import interpreter_for, render
from tillroll.emulator.device import Device
from tillroll.errors import StreamError
from tillroll.models import find

EPSON = find("epson-tm-t20iii")
CHINESE = find("escpos-80")._replace(double_byte="GB2312")
A, B, TEA = letters("A"), letters("B"), letters("茶", (24, 24))
CORNER = Image.frombytes("1", (10, 2), bytes.fromhex("ffc0 8000"))
STORE_CORNER = "30 70 30 01 01 31 0a00 0200 ffc0 8000"
PRINT_STORED = "1d284c 0200 30 32"
PAGE = "1b4c 1b57 1000 0000 6400 a000"  # 100 by 80 dots, 16 from the left
DOT_COLUMN = "1b2a21 0100 ffffff"


def sheet_of(stream, model=EPSON, remarks=0):
    engine = interpreter_for(model, strict=False)
    list(engine.run(bytes.fromhex(stream)))
    assert len(engine.remarks) == remarks, engine.remarks
    return Sheet(engine.paper.picture())


def sample(name):
    return (SAMPLES / "streams" / f"{name}.bin").read_bytes()


@pytest.mark.parametrize(
    ("name", "start", "size", "x", "lines"),
    [
        ("picture-without-reset", 8, (512, 800), 0, []),
        ("python-escpos-raster", 8, (384, 200), 0, ["Total"]),
        ("python-escpos-graphics", 15, (384, 200), 0, ["Total"]),
        ("receiptline-image", 73, (384, 200), 96, ["Shop", "Tea5.00", "─" * 48, " "]),
    ],
)
@pytest.mark.parametrize("model", ["epson-tm-t20iii", "escpos-80"])
def test_a_saved_picture_is_dot_for_dot(model, name, start, size, x, lines):
    paper = render(find(model), sample(name), strict=False)
    dots = sample(name)[start : start + size[0] * size[1] // 8]
    assert Sheet(paper.picture()).ink.crop((x, 0, x + size[0], size[1])).tobytes() == dots
    assert (paper.lines, len(paper.cuts)) == (lines, 1)


@pytest.mark.parametrize("name", ["receiptline-codes", "receiptline-image"])
def test_saved_codes_scan(name):
    assert scan(render(EPSON, sample(name), strict=False)) == {"4006381333931", "https://example.org"}


def test_decode_is_strict_only_when_asked(tmp_path):
    words = ("decode", "-m", "escpos-80", SAMPLES / "streams/receiptline-codes.bin", "--output", tmp_path / "paper.png")
    assert tillroll(*words, "--strict").returncode != 0
    assert tillroll(*words).returncode == 0
    assert Sheet(Image.open(tmp_path / "paper.png")).codes == {"4006381333931", "https://example.org"}


DRAWINGS = {
    "GS ( L": (f"1d284c 0e00 {STORE_CORNER} {PRINT_STORED}", (0, 0, CORNER)),
    "GS ( L, doubled and to the right": (
        f"1b6102 1d284c 0e00 30 70 30 02 02 31 0a00 0200 ffc0 8000 {PRINT_STORED}",
        (556, 0, enlarged(CORNER, 2, 2)),
    ),
    "GS ( L in columns": (f"1d284c 0c00 30 71 30 01 01 31 0200 0300 e0e0 {PRINT_STORED}", (0, 0, block(2, 3))),
    "GS ( L prints once": (f"1d284c 0e00 {STORE_CORNER} {PRINT_STORED} {PRINT_STORED}", (0, 0, CORNER)),
    "GS ( L keeps a logo through ESC @": (
        "1d284c 0f00 30 43 30 4c31 01 0a00 0200 31 ffc0 8000 1b40 1d284c 0600 30 45 4c31 02 01",
        (0, 0, enlarged(CORNER, 2, 1)),
    ),
    "GS 8 L": (f"1d384c 0e000000 {STORE_CORNER} {PRINT_STORED}", (0, 0, CORNER)),
    "GS 8 L over 64 KB": (
        f"1d384c 4a190100 30 70 30 01 01 31 4002 e803 {'ff' * 72000} {PRINT_STORED}",
        (0, 0, block(576, 1000)),
    ),
    "ESC { turns no picture": (
        f"1b7b01 1d284c 0e00 {STORE_CORNER} {PRINT_STORED} 1d7630 00 0200 0200 ffc0 8000 41 0a",
        (0, 0, CORNER),
        (0, 2, CORNER),
        (564, 4, A.rotate(180)),
    ),
    "FS q and FS p": ("1c71 01 0100 0100 f0f0f00000000000 1c70 01 01", (0, 0, block(6, 4))),
    "GS * and GS /": ("1d2a 01 01 f0f0f00000000000 1d2f 02", (0, 0, block(3, 8))),
    "ESC & and ESC %": ("1b26 03 41 41 02 ffffffffffff 1b2501 41 42 0a", (0, 0, block(2, 24)), (12, 0, B)),
    "ESC M": ("41 1b4d31 4242 1b4d00 41 0a", (0, 0, A), (12, 7, letters("BB", FONT_B)), (30, 0, A)),
    "ESC ! picks font B, of 64 columns": (
        f"1b2101 {'42' * 65} 0a",
        (0, 0, letters("B" * 64, FONT_B)),
        (0, 30, letters("B", FONT_B)),
    ),
    "ESC M with a font that is not there": ("1b4d61 41 0a", (0, 0, A)),
    "half a dot down": ("1b4a64 1b246400 41 0a", (100, 50, A)),
    "GS P": ("1d50 1d1d 1b4a0a 1d4c0200 1b240300 41 0a", (35, 70, A)),  # 1/29 inch is 7 dots
    "GS P 0 0": ("1d50 1d1d 1d50 0000 1b4a64 1b246400 41 0a", (100, 50, A)),
    "GS P leaves a spacing that is set": ("1b3364 1d50cbcb 41 0a 42 0a", (0, 0, A), (0, 50, B)),
    "ESC =": ("1b3d02 42 0a 1b40 1d2111 1b3d01 41 0a", (0, 0, A)),
    "a position past the line": ("1b24 0003 41 0a", (0, 0, A)),
    "page mode": (f"{PAGE} 1b24 0a00 1d24 6400 41 0c 42 0a", (26, 26, A), (0, 80, B)),
    "page mode's lines": (f"{PAGE} 41 0a 42 0c", (16, 0, A), (16, 30, B)),
    "page mode wraps": (f"{PAGE} {'41' * 8} 42 0c", (16, 0, letters("A" * 8)), (16, 30, B)),
    "page mode upwards": (f"{PAGE} 1b5401 41 0c", (16, 68, A.rotate(90, expand=True))),
    "page mode upside down": (f"{PAGE} 1b5402 41 0c", (104, 56, A.rotate(180))),
    "page mode downwards": (f"{PAGE} 1b5403 41 0c", (92, 0, A.rotate(270, expand=True))),
    "page mode moves back up": (f"{PAGE} 1d24 7800 41 1d5c ecff 42 0c", (16, 36, A), (28, 26, B)),
    "page mode with a picture": (f"{PAGE} 1d24 2800 1d284c 0e00 {STORE_CORNER} {PRINT_STORED} 0c", (16, 18, CORNER)),
    "page mode with two areas": (f"{PAGE} 41 1b57 0001 0000 6400 6400 42 0c", (16, 0, A), (256, 0, B)),
    "page mode clips": (f"{PAGE} 1d24 1400 {DOT_COLUMN} 0c", (16, 0, block(1, 10))),
    "ESC FF keeps the page": (f"{PAGE} 41 1b0c 0c", (16, 0, A), (16, 80, A)),
    "CAN": (f"{PAGE} 41 18 1b240000 42 0c", (16, 0, B)),
    "ESC S drops the page": (f"{PAGE} 41 1b53 42 0a", (0, 0, B)),
    "FS commands on a western model": ("1c26 1c210c 1c2d02 1c530505 1c5701 1c4330 9c 0a", (0, 0, letters("£"))),
}
REMARKED = ("ESC M with a font that is not there", "ESC =", "page mode clips", "FS commands on a western model")


@pytest.mark.parametrize("name", DRAWINGS)
def test_it_draws(name):
    stream, *pieces = DRAWINGS[name]
    assert sheet_of(stream, remarks=name in REMARKED).differences(*pieces) is None


@pytest.mark.parametrize(
    ("stream", "pieces"),
    [
        ("1c26 b2e8 1c2e 9c", [(0, 0, TEA), (24, 0, letters("£"))]),
        ("1c2104 b2e8 41", [(0, 0, enlarged(TEA, 2, 1)), (48, 0, A)]),
        ("1c2108 b2e8 41", [(0, 0, enlarged(TEA, 1, 2)), (24, 24, A)]),
        ("1c5701 b2e8 1c5700 b2e8", [(0, 0, enlarged(TEA, 2, 2)), (48, 24, TEA)]),
        ("1c2d02 b2e8 41", [(0, 0, TEA), (0, 22, block(24, 2)), (24, 0, A)]),
        ("1c530305 b2e8 41", [(3, 0, TEA), (32, 0, A)]),
    ],
)
def test_fs_commands_style_only_double_byte_text(stream, pieces):
    assert sheet_of(f"{stream} 0a", CHINESE).differences(*pieces) is None


@pytest.mark.parametrize("prefix", ["1d28", "1c28", "1b28"])
@pytest.mark.parametrize("body", ["0000", "0400 0a 1b40 58", f"0201 {'58' * 258}"], ids=["empty", "commands", "long"])
def test_an_unknown_function_is_stepped_over(prefix, body):
    stream = f"41 {prefix} 7a {body} 42 0a"
    assert sheet_of(stream, remarks=1).differences((0, 0, letters("AB"))) is None
    with pytest.raises(StreamError):
        render(EPSON, bytes.fromhex(stream))


@pytest.mark.parametrize("prefix", ["1d28", "1c28", "1b28"])
@pytest.mark.parametrize("body", ["0000", "0100 7e", "0200 7e7e", f"2c01 {'7e' * 300}"], ids=["0", "1", "2", "300"])
def test_so_is_an_unknown_function_under_any_letter(prefix, body):
    for letter in b"ACDEHKLMNPQk":
        paper = render(EPSON, bytes.fromhex(f"41 {prefix} {letter:02x} {body} 42 0a"), strict=False)
        assert (paper.lines, paper.length_dots, paper.beeps) == (["AB"], 30, 0), chr(letter)


@pytest.mark.parametrize("spelled", ["100401", "100502", "1014010001"])
@pytest.mark.parametrize(
    "command", ["1d7630 00 0500 0100 {}", f"1d384c 0f000000 30703001013128000100 {{}} {PRINT_STORED}"]
)
def test_image_data_may_spell_a_real_time_command(command, spelled):
    dots = spelled.ljust(10, "0")
    sheet = sheet_of(command.format(dots))
    assert sheet.differences((0, 0, Image.frombytes("1", (40, 1), bytes.fromhex(dots)))) is None
    assert not sheet.drawer_opened
    with pytest.raises(StreamError, match="spells the real-time command"):
        render(EPSON, bytes.fromhex(command.format(dots)))


@pytest.mark.parametrize("cut", ["1b69", "1b6d"])
def test_the_old_cuts_fall_15_mm_behind_the_head(cut):
    assert sheet_of(f"41 0a 1b6405 {cut}").cuts == [(60, True)]


def test_automatic_status_answers_at_once():
    device = Device(EPSON)
    device.receive(bytes.fromhex("1d6100"), 0)
    assert device.advance(0) == b""
    device.receive(bytes.fromhex("1d61ff"), 1)
    assert device.advance(1) == bytes.fromhex("14 00 00 0f")  # as measured by an owner of a TM-T20III


@pytest.mark.parametrize(
    ("conditions", "frame"), [({"offline", "cover-open"}, "3c 00 00 0f"), ({"offline", "paper-out"}, "1c 00 0c 0f")]
)
def test_automatic_status_names_a_fault(conditions, frame):
    engine = interpreter_for(EPSON, strict=False)
    list(engine.run(bytes.fromhex("1d61ff")))
    engine.conditions = frozenset(conditions)
    assert engine.report() == bytes.fromhex(frame)


def test_ink_past_the_head_is_cut_off_with_a_remark():
    engine = interpreter_for(EPSON, strict=False)
    list(engine.run(bytes.fromhex(f"1d7630 00 5000 0100 {'ff' * 80}")))
    assert engine.paper.rows() == b"\xff" * 72
    assert engine.remarks == ["ink lies past the head's 576 dots, and is cut off"]


@pytest.mark.parametrize(
    "stream", ["1b4c 0c", "1b3d01", "1b69", "1c2104", "1c2d01", "1c530000", "1c5701", "1b4d61", "1b240003", "1d61ff"]
)
def test_our_own_streams_may_not(stream):
    render(EPSON, bytes.fromhex(stream), strict=False)
    with pytest.raises(StreamError):
        render(EPSON, bytes.fromhex(stream))


@pytest.mark.parametrize("stream", ["1d50cbcb", f"1d384c 0e000000 {STORE_CORNER}", f"1d284c 0e00 {STORE_CORNER}"])
def test_our_own_streams_may_not_send_a_clone_what_only_epson_documents(stream):
    render(find("escpos-80"), bytes.fromhex(stream), strict=False)
    with pytest.raises(StreamError, match="not known to take"):
        render(find("escpos-80"), bytes.fromhex(stream))


def test_muddled_commands_are_reported_and_never_crash():
    chance = random.Random(1)
    prefixes = sorted(command.prefix for command in EPSON.language_with_others.commands.values())
    errors = 0
    for _ in range(400):
        device = Device(chance.choice([EPSON, CHINESE]))
        for prefix in chance.choices(prefixes, k=12):
            device.receive(prefix + bytes(chance.choices(b"\0\0\0\0\1\1\2\3" + b"01AP\xff", k=chance.randrange(9))), 0)
        errors += len(device.errors)
    assert errors
