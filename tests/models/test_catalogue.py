import pytest

from tillroll.errors import OptionError
from tillroll.models import MODELS, find


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("WSP-DT380", "woosim-dt380"),
        ("Woosim WSP-i450", "woosim-i450"),
        ("WOOSIM-R240", "woosim-r240"),
        ("R240(RX)", "woosim-r240"),
        ("i250(ARM)", "woosim-i250-arm"),
        ("SM-T300i", "star-sm-t300i"),
        ("SM-T301", "star-sm-t3xx"),
        ("PORTI-SW", "woosim-sw"),
    ],
)
def test_names_as_people_write_them(given, name):
    assert find(given).name == name


def test_every_name_finds_its_own_record():
    assert [find(name.upper()).name for name in MODELS] == list(MODELS)


def test_an_unknown_name_gets_suggestions():
    with pytest.raises(OptionError, match=r"did you mean .*woosim-dt380"):
        find("woosim-dt3800")
