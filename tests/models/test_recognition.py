"""Real printers' IDs, as public drivers and owners' reports give them."""

import shlex

import pytest
from cupshelpers import parseDeviceID
from cupshelpers.ppds import PPDs

from tillroll.cups import driver
from tillroll.errors import OptionError
from tillroll.models import MODELS, find
from tillroll.models.recognition import agrees, guess_model, is_likely, refusal

EPSONS = (
    "m10 m30 m30II m30III m50 P20 P20II P80 P80II T20 T20II T20III T20IV T20X T70II T82 T82II T82III T82X T88IV T88V"
)
BOILERPLATE = "COMMAND SET:ESC/POS;COMMENT:Impact Printer;ACTIVE COMMAND:ESC/POS;"
BY_ID = {
    **{f"MFG:EPSON;MDL:TM-{name};CMD:ESC/POS;": f"epson-tm-{name.lower()}" for name in EPSONS.split()},
    "MFG:EPSON;CMD:ESC/POS;MDL:TM-T88VII;CLS:PRINTER;DES:EPSON TM-T88VII;": "epson-tm-t88vii",
    "MFG:EPSON;CMD:ESC/POS;MDL:TM-T88VI;": "epson-tm-t88vi",
    "MFG:EPSON;CMD:ESC/POS;MDL:TM-T88V-JPN;DES:EPSON TM-T88V;": "epson-tm-t88v",
    "MFG:EPSON;CMD:ESC/POS;MDL:TM-T20IIIL;": "epson-tm-t20iiil",
    "MFG:Star;CMD:STAR;MDL:TSP143 (STR_T-001);": "star-tsp100",
    "MFG:Star;CMD:STAR;MDL:TSP143IV (STR-001);": "star-tsp100iv",
    "MFG:Star;MDL:Star TSP143IIU+;": "star-tsp100",
    "MFG:Star;MDL:MCP21 (STR-001);": "star-mc-print2",
    "MFG:Star;CMD:STAR;MDL:MCP31 (STR-001);": "star-mc-print3",
    "MFG:CITIZEN;MDL:CT-S310II;": "citizen-ct-s310ii",
    "MFG:BIXOLON;MDL:SRP-350III;": "bixolon-srp-350iii",
    "MFG:Printer;MDL:POS-80;CMD:ESC/POS;": "escpos-80",
    "MFG:Printer;MDL:POS-80;CMD:EPSON;": "escpos-80",
    "MFG:Zijiang;CMD:Zijiang;MDL:ZJ-58;": "escpos-58",
    "MFG:Zijiang;CMD:Zijiang;MDL:ZJ-80;": "escpos-80",
    "MFG:J-speed;CMD:Xprinter;MDL:XP-58;": "escpos-58",
}
UNSURE_IDS = [
    f"MANUFACTURER:;MODEL:ELGIN I9;{BOILERPLATE}",
    f"MANUFACTURER:Clabel-;MODEL:G4;{BOILERPLATE}",  # which speaks TSPL
    "MFG:VEVOR ;CMD: ;MODEL:Y428BT;DES:LabelPrinter;",
    "MFG:EPSON;MDL:TM-L100;CMD:ESC/POS;",
    "MFG:Custom Engineering;CMD:Custom Engineering;MDL:K3 (STR_T-U001);",
    "MFG:Custom Engineering;CMD:Custom Engineering;MDL:VKP80III (STR_T-U001);",
    "MFG:CITIZEN;MDL:CT-E351;",
    "MFG:BIXOLON;MDL:SRP-E300;",
    "MFG:Acme;MDL:T80;",  # and not Woosim's
    "MFG:EPSON;MDL:XP-8500;",
]
REFUSED_IDS = {
    "MFG:MARKLIFE ;CMD:XPP,XL;MDL:X4;": "label",
    "MFG:Printer;MDL:Thermal Printer;CMD:XPP,XL;": "label",
    "MFG:Xprinter;MDL:XP-365B;": "label",
    "MFG:Xprinter;MDL:XP-410B;": "label",
    "MFG:BIXOLON;MDL:BIXOLON SLP-TX403;": "label",
    "MFG:EPSON;MDL:TM-U220;CMD:ESC/POS;": "impact",
    "MFG:Star;MDL:TSP654 (STR_T-001);": "Line mode",
    "MFG:Samsung;CMD:PCL5E,PCL6;MDL:ML-2850;": "office",
}


@pytest.mark.parametrize(("device_id", "name"), BY_ID.items())
def test_an_id_gives_its_model(device_id, name):
    assert guess_model(device_id).name == name


@pytest.mark.parametrize(
    ("address", "product", "name"),
    [
        ("04b8:0e03", "", "epson-tm-t20"),
        ("04b8:0e20", "", "epson-tm-m30"),
        ("04b8:0e27", "TM-T20X-II", "epson-tm-t20x"),
        ("04b8:0e28", "TM-T20III", "epson-tm-t20iii"),
        ("04b8:0e2a", "TM-m30II", "epson-tm-m30ii"),
        ("0519:0017", "", "star-mpop"),
        ("0519:0049", "", "star-mc-print2"),
        ("1504:003d", "SRP-350plusIII", "escpos-80-180dpi"),
        ("0416:5011", "POS58 Printer USB", "escpos-58"),
        ("0416:5011", "POS-58 Printer", "escpos-58"),
        ("0416:5011", "POS80 Printer USB", "escpos-80"),
        ("6868:0200", "GP-58", "escpos-58"),
        ("0456:0808", "USB POS Printer", None),
        ("0483:5743", "USB Printer P", None),
        ("1fc9:2016", "Printer-80", None),
        ("28e9:0289", "micro-printer", None),
        ("0fe6:811e", "XP-410B", None),
        *((shared, "", None) for shared in ("04b8:0202", "0519:0003", "0456:0808", "0483:5840", "0fe6:811e")),
        *((other, "", None) for other in ("0519:0001", "0519:000b", "1504:001a", "2730:2008", "0419:3001")),
    ],
)
def test_usb_numbers_give_a_model_only_where_the_width_is_known(address, product, name):
    model = guess_model("", product, usb_address=address)
    assert (model and model.name) == name


@pytest.mark.parametrize("device_id", UNSURE_IDS)
def test_an_id_that_tells_no_width_gives_a_question(device_id):
    assert (guess_model(device_id), refusal(device_id)) == (None, None)


@pytest.mark.parametrize(("device_id", "kind"), REFUSED_IDS.items())
def test_another_kind_of_printer_is_refused(device_id, kind):
    assert kind in refusal(device_id)
    assert guess_model(device_id, usb_address="1504:0027") is None
    assert not is_likely(device_id, usb_address="1504:0027")


def test_a_label_language_outweighs_a_generic_name():
    assert guess_model("MFG:Printer;MDL:POS-80;CMD:TSPL;") is None


def test_a_mixed_vendors_number_does_not_make_a_receipt_printer():
    assert not is_likely("", usb_address="0419:3001")
    assert is_likely("", usb_address="2730:200f")


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("TM-T88V-JPN", "epson-tm-t88v"),
        ("TM-T70II-JPN", "epson-tm-t70ii-asia"),
        ("TM-m30III_012345", "epson-tm-m30iii"),
        ("EPSON TM-m30II-NT", "epson-tm-m30ii"),
        ("TSP143IV-UE", "star-tsp100iv"),
        ("TSP100IV SK", "star-tsp100iv"),
    ],
)
def test_a_name_may_have_a_suffix(given, name):
    assert find(given).name == name


@pytest.mark.parametrize("given", ["escpos-80-180", "epson-tm-t70-asi", "star-sm-t300i-starprn", "TSP143 IVX", "S 310"])
def test_a_slip_is_not_taken_for_a_suffix(given):
    with pytest.raises(OptionError):
        find(given)


@pytest.mark.parametrize(
    ("chosen", "own", "wanted"),
    [
        ("epson-tm-t70-asia", "epson-tm-t70", True),
        ("epson-tm-t70", "epson-tm-t70-asia", False),
        ("star-sm-s230i-starprnt", "star-sm-s230i", True),
        ("zjiang-pos-5890", "escpos-58", True),
        ("escpos-80", "escpos-58", False),
    ],
)
def test_a_choice_stands_where_the_name_cannot_tell(chosen, own, wanted):
    assert agrees(find(chosen), find(own)) is wanted


@pytest.fixture(scope="module")
def desktop_choice():
    """The PPD for which system-config-printer would make a queue without asking."""
    keys = ("ppd-natural-language", "ppd-make", "ppd-make-and-model", "ppd-device-id")
    lines = (shlex.split(line) for model in MODELS.values() for line in driver.entries(model))
    ppds = PPDs({name: dict(zip(keys, values, strict=True)) for name, *values in lines})

    def choose(device_id):
        fields = parseDeviceID(device_id)
        status, name = ppds.getPPDNameFromDeviceID(fields["MFG"], fields["MDL"], fields["DES"], fields["CMD"])
        return name if status == PPDs.STATUS_SUCCESS else None

    return choose


@pytest.mark.parametrize(("device_id", "name"), BY_ID.items())
def test_the_desktop_finds_the_right_ppd(desktop_choice, device_id, name, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["tillroll", "cat", desktop_choice(device_id)])
    assert driver.main() == 0
    assert f'"{name}"\n' in capsys.readouterr().out


def test_the_desktop_finds_each_model_by_the_id_that_the_backend_lists(desktop_choice):
    chosen = {name: desktop_choice(model.device_id) for name, model in MODELS.items()}
    assert {name: ppd for name, ppd in chosen.items() if ppd != f"tillroll:{name}.ppd"} == {}


def test_the_desktop_makes_no_queue_for_other_printers(desktop_choice):
    assert [device_id for device_id in (*UNSURE_IDS, *REFUSED_IDS) if desktop_choice(device_id)] == []
