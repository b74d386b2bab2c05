import re

import pytest

from tillroll.errors import OptionError
from tillroll.models import MODELS, find
from tillroll.models.recognition import guess_model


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


@pytest.mark.parametrize(
    ("given", "name", "dots", "dpi"),
    [
        ("Epson TM-T88V", "epson-tm-t88v", 512, 180),
        ("tm-t20iii", "epson-tm-t20iii", 576, 203),
        ("TM T88 VI", "epson-tm-t88vi", 512, 180),
        ("m30II", "epson-tm-m30ii", 576, 203),
        ("XP-58", "escpos-58", 384, 203),
        ("Xprinter XP-58", "escpos-58", 384, 203),
        ("SRP-350III", "bixolon-srp-350iii", 512, 180),
        ("POS-5890", "zjiang-pos-5890", 384, 203),
    ],
)
def test_escpos_names_as_people_type_them(given, name, dots, dpi):
    assert (find(given).name, find(given).dots, find(given).dpi) == (name, dots, dpi)


@pytest.mark.parametrize(
    ("given", "generic"),
    [
        ("TM-T83", "escpos-80"),
        ("Epson TM-T88II", "escpos-80-180dpi"),
        ("XP-58IIH", "escpos-58"),
        ("Bixolon SRP-330", "escpos-80"),
        ("Munbyn ITPP047", "escpos-80"),
    ],
)
def test_an_unknown_escpos_printer_is_told_only_of_models_that_would_print_right(given, generic):
    with pytest.raises(OptionError) as error:
        find(given)
    named = [MODELS[word] for word in re.findall(r"[\w-]+", str(error.value)) if word in MODELS]
    assert named[0].name == generic
    assert {(model.dialect, model.dots, model.dpi) for model in named} == {("escpos", named[0].dots, named[0].dpi)}


@pytest.mark.parametrize("given", ["TSP654", "Star SP700", "Zebra ZD420"])
def test_no_model_of_another_language_is_suggested(given):
    with pytest.raises(OptionError) as error:
        find(given)
    assert "did you mean" not in str(error.value)


@pytest.mark.parametrize(
    ("device_id", "address", "name"),
    [
        ("MFG:EPSON;CMD:ESC/POS;MDL:TM-T20III;CLS:PRINTER;", "04b8:0202", "epson-tm-t20iii"),
        ("MANUFACTURER:EPSON;COMMAND SET:ESC/POS;MODEL:TM-T88V;", "04b8:0202", "epson-tm-t88v"),
        ("", "04b8:0e15", "epson-tm-t20ii"),
        ("MFG:Printer;CMD:EPSON;MDL:POS-80;CLS:PRINTER;", "0416:5011", "escpos-80"),
        ("MFG:EPSON;CMD:ESC/POS;MDL:TM-T90;", "04b8:0202", "epson-tm-t90"),
        ("MFG:EPSON;CMD:ESCPL2,BDC;MDL:XP-245;", "04b8:1111", None),
        ("", "0416:5011", None),
    ],
)
def test_a_printer_is_recognised_by_its_id(device_id, address, name):
    model = guess_model(device_id, usb_address=address)
    assert (model and model.name) == name
