import pytest

from tests.support import SAMPLES, convert
from tillroll.text import encodings

TILL = "epson-tm-t20iii"


def assert_like_its_twin(text, encoding, **options):
    warnings = []
    assert convert(TILL, text.encode(encoding), options, warnings) == convert(TILL, text.encode(), options)
    return warnings


@pytest.mark.parametrize("name", ["ko.euc-kr", "ru.cp1251", "ru.cp866", "zh.gbk"])
def test_receipts_print_like_their_utf8_twins(name):
    encoding = name.partition(".")[2]
    assert assert_like_its_twin((SAMPLES / f"receipt-{name}.txt").read_text(encoding), encoding) == []


@pytest.mark.parametrize(
    ("text", "encoding", "font"),
    [("합계 9,000", "euc-kr", "Korean"), ("合计 40", "gbk", "GB2312"), ("合計 40", "big5", "Big5")],
)
def test_the_printers_font_settles_one_word(text, encoding, font):
    assert assert_like_its_twin(text, encoding, DoubleByte=font) == []
    assert "assumed" in first_warning(text.encode(encoding))


def first_warning(data, **options):
    warnings = []
    convert(TILL, data, options, warnings)
    return warnings[0]


@pytest.mark.parametrize("font", ["None", "GB2312", "Big5", "ShiftJIS", "Korean"])
@pytest.mark.parametrize("text", ["Café", "Größe", "crème brûlée", "£3 ½ 20°", "Informações", "Hyvää päivää", "«Été»"])
def test_short_western_text_stays_western(text, font):
    assert "Windows-1252" in assert_like_its_twin(text, "cp1252", DoubleByte=font)[0]


def test_a_dos_box_is_not_taken_for_chinese():
    assert "assumed" in first_warning(f"╔{'═' * 20}╗\n╚{'═' * 20}╝".encode("cp437"), DoubleByte="GB2312")


def test_a_fallback_leaves_unicode_alone():
    assert assert_like_its_twin("Żółć", "cp1250", Encoding="Auto,cp1250") == []


def test_every_choice_is_an_encoding_of_its_own():
    assert [encodings.choice_for(name.upper()) for name in encodings.CHOICES] == list(encodings.CHOICES)
    assert {b"a".decode(name) for name in encodings.CHOICES if name != encodings.AUTO} == {"a"}
