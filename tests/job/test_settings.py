import pytest

from tillroll.errors import OptionError
from tillroll.job.settings import check_names, resolve
from tillroll.job.standard import size_mm
from tillroll.models import find


@pytest.mark.parametrize(
    ("model", "name", "value", "valid"),
    [
        ("woosim-dt380", "CutMedia", "Always", "EndOfJob, EndOfPage, None"),
        ("woosim-dt380", "Graphics", "Raster", "Auto, Compressed, Raw, PageMode, Column"),
        ("wizarpos-d3", "Graphics", "RowsMSB", "Auto, Raster, Bitmap, Column"),
        ("star-sm-t3xx", "MediaType", "BlackMark", "Continuous, Fixed"),
        ("escpos-80", "Feed", "-1", "0 to 200"),
        ("escpos-80", "Darkness", "4", "-3, -2, -1, 0, 1, 2, 3"),
        ("escpos-80", "page-ranges", "3-1", "1-3,7"),
        ("escpos-80", "copies", "nan", "1 to 9999"),
        ("escpos-80", "PageSize", "Huge", "Custom.80x150mm"),
    ],
)
def test_a_wrong_value_names_the_valid_ones(model, name, value, valid):
    with pytest.raises(OptionError, match=f"{name}={value}.*{valid}$"):
        resolve(find(model), {name: value})


def test_names_and_values_take_any_case():
    assert resolve(find("woosim-dt380"), {"cutmedia": "ENDOFPAGE", "Darkness": "+2"}).chosen["CutMedia"] == "EndOfPage"


def test_a_drawer_that_is_not_there_is_a_warning():
    warnings = []
    assert resolve(find("woosim-r240"), {"Drawer": "After"}, warnings.append).chosen["Drawer"] == "None"
    assert "CashDrawer=True" in warnings[0]


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(OptionError, match="did you mean Darkness"):
        check_names({"darknes": "1"})


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("80x200mm", (80, 200)),
        ("Custom.3x4in", (76.2, 101.6)),
        ("Custom.72x144", (25.4, 50.8)),
        ("4x6", (101.6, 152.4)),
        ("om_x_72x40mm", (72, 40)),
        ("w72h144", (25.4, 50.8)),
        ("A4", (210, 297)),
    ],
)
def test_size_names(name, size):
    assert size_mm(name) == pytest.approx(size)


def test_nothing_unchecked_reaches_pdftopdf():
    with pytest.raises(OptionError, match="page-border"):
        resolve(find("escpos-80"), {"number-up": 2, "page-border": "none page-label=x"})


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"Cut": "None"}, {"CutMedia": "None"}),
        ({"cut": False}, {"CutMedia": "None"}),
        ({"CutMedia": "None", "Cut": "yes"}, {"CutMedia": "EndOfJob"}),
        ({"CutMedia": "EndOfPage", "Cut": "yes"}, {"CutMedia": "EndOfPage"}),
        ({"CutMedia": "None", "Cut": "Full"}, {"CutMedia": "EndOfJob", "CutType": "Full"}),
        ({"Cut": "EndOfPage"}, {"CutMedia": "EndOfPage"}),
        ({"CutMedia": "off"}, {"CutMedia": "None"}),
        ({"Drawer": "yes", "Buzzer": True, "Sounder": "Beep"}, {"Drawer": "After", "Buzzer": "After"}),
        ({"Drawer": "Never", "Trim": "no", "Feed": "no"}, {"Drawer": "None", "Trim": "None", "Feed": "0"}),
        ({"Feed": 1, "Darkness": 1, "Invert": "on"}, {"Feed": "1", "Darkness": "1", "Invert": "True"}),
    ],
)
def test_plain_words_mean_what_they_say(given, meant):
    check_names(given)
    assert meant.items() <= resolve(find("epson-tm-t88v"), given).chosen.items()


@pytest.mark.parametrize("name", ["Cut", "Drawer", "Halftone"])
def test_a_word_with_no_plain_meaning_is_refused(name):
    with pytest.raises(OptionError, match=f"{name}=maybe is not valid"):
        resolve(find("escpos-80"), {name: "maybe"})


@pytest.mark.parametrize(
    ("name", "own_setting"),
    [("wizarpos-58", "1D4501"), ("epson-tm-t88v", "1D284B02003100"), ("epson-tm-t88v", "1D284B02003200")],
)
def test_a_page_undoes_the_density_and_speed_that_an_earlier_job_may_have_left(name, own_setting):
    assert bytes.fromhex(own_setting) in find(name).driver.begin_page()
