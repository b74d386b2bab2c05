import pytest

from tests.job.short_texts import CJK, OTHERS
from tests.support import SAMPLES, convert
from tillroll.text import encodings
from tillroll.text.charset import decode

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


def misread(lines, encoding, font_codec=None):
    """What each line that is read wrongly turns into. None of them may pass in silence."""
    wrong = []
    for line in lines.split("|"):
        warnings = []
        if (text := decode(line.encode(encoding), None, warnings.append, font_codec=font_codec)) != line:
            assert "assumed" in "".join(warnings), line
            wrong.append(text)
    return wrong


@pytest.mark.parametrize("encoding", CJK)
def test_nine_in_ten_short_cjk_lines_are_right_and_the_rest_warn(encoding):
    assert len(misread(CJK[encoding], encoding)) <= 2


def test_a_guess_says_so():
    assert "gb18030 was assumed, which is a guess" in assert_like_its_twin("谢谢惠顾", "gbk")[0]


@pytest.mark.parametrize("font_codec", [None, "gb2312", "euc_kr"])
@pytest.mark.parametrize("encoding", OTHERS)
def test_other_scripts_are_never_silently_cjk(encoding, font_codec):
    wrong = misread(OTHERS[encoding], encoding, font_codec)
    assert font_codec or encoding != "cp1252" or wrong == []


def test_the_printers_font_does_not_outweigh_a_clear_reading():
    assert "guess" in assert_like_its_twin("감사합니다", "euc-kr", DoubleByte="GB2312")[0]


def test_chinese_that_also_reads_as_russian_is_a_guess():
    assert "guess" in first_warning("下次再来\n".encode("gbk"))
