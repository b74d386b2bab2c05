import pytest

from tests.support import ink
from tillroll.emulator import render
from tillroll.errors import StreamError
from tillroll.models import find


@pytest.mark.parametrize(
    ("model", "stream", "offset", "reason"),
    [
        ("woosim-cp383", "1B40 1D763000 0100 0100 FF", 2, "1D 76 is not a woosim command"),
        ("star-sm-t3xx", "1D5601", 0, "not a star command"),
        ("woosim-dt380", "0A 1D5602", 1, "partial is 2"),
        ("woosim-r240", "1D5601", 0, "has no cutter"),
        ("woosim-r240", "1B70003232", 0, "no drawer"),
        ("woosim-r240", "1B7A1B79", 0, "no mark sensor"),
        ("woosim-r240", "1B5834 3101" + "FF" * 49 + "1B583201", 54, "past the head"),
        ("woosim-r240", "1B5834 0102 FFFF 1B583203", 7, "no image of 3 rows"),
        ("woosim-r240", "1B5833 0101 C2FF", 0, "expands to 2 bytes"),
        ("star-sm-s210i", "1B5833 3001 FBFF", 0, "FB is not a run-length token"),
        ("woosim-r240", "1B5834 0301 100404", 0, "real-time command 10 04 04"),
        ("woosim-r240", "1B4C", 2, "ends in page mode"),
        ("woosim-r240", "1B4C 1B57 0000 0000 0800 0100 1B5834 0102 FFFF", 12, "outside the 8 by 1 page area"),
        ("escpos-58", "1B40 1D763000 0100 0200 FF", 2, "ends inside the command"),
        ("epson-tm-p20ii", "1B247C01 1D763000 0100 0100 FF", 4, "past the head"),
        ("escpos-58", "41", 1, "a line that nothing prints"),
        ("weihuang-wh16", "1B4B 8001" + "FF" * 384 + "0D", 388, "past the head"),
        ("weihuang-wh24", "1B6400 410A", 5, "ignoring everything"),
        ("weihuang-wh24", "1B4A00", 0, "dots is 0"),
    ],
)
def test_a_broken_rule_gives_its_offset(model, stream, offset, reason):
    with pytest.raises(StreamError, match=reason) as caught:
        render(find(model), bytes.fromhex(stream))
    assert caught.value.offset == offset


@pytest.mark.parametrize(
    ("model", "stream", "rows"),
    [
        ("woosim-r240", "1B5834 0102 C080 1B583202", ["##", "#."]),
        ("woosim-r240", "1B5833 0103 C2C0 8180 1B583203", ["##", "##", "#."]),
        ("woosim-r240", "1B2A21 0200 C00000 800000 0A", ["##", "#."]),
        ("woosim-r240", "1B2A00 0100 80 0A", ["##", "##", "##"]),
        ("escpos-58", "1D763001 0100 0100 A0", ["##..##"]),
        ("escpos-58", "1D763002 0100 0100 A0", ["#.#", "#.#"]),
        ("wizarpos-58", "122A 0201 C080", ["##", "#."]),
        ("wizarpos-58", "1256 0100 D0" + "00" * 47, ["##.#"]),
        ("wizarpos-58", "1276 0100 0B" + "00" * 47, ["##.#"]),
        ("weihuang-wh24", "1C4B 0201 A0", ["##..##"]),
        ("weihuang-wh24", "1B4B 0600 C00000 800000 0D", ["##", "#."]),
        ("weihuang-wh16", "1B4B 0100 80 0D", ["##", "##"]),
    ],
)
def test_literal_images_draw_as_their_manuals_say(model, stream, rows):
    mask = ink(render(find(model), bytes.fromhex(stream)))
    assert ["".join(".#"[bool(mask.getpixel((x, y)))] for x in range(mask.width)) for y in range(mask.height)] == rows
