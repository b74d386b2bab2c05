import pytest

from tests.support import ONE_OF_EACH, RECEIPT_CODES, SAMPLES, ink, ink_box, scan
from tillroll.api import Receipt
from tillroll.dialects.parser import parse
from tillroll.emulator import render
from tillroll.errors import CommandError, OptionError
from tillroll.models import MODELS, find

TILL = "woosim-dt380"


def shop():
    receipt = (
        Receipt().image(SAMPLES / "logo-transparent.png").text("Café 茶", align="center", size=2, bold=True).rule()
    )
    return receipt.row("Tea", "2.50", underline=True).barcode("R004821").qr("https://example.org/r/4821").cut().drawer()


def paper(receipt, model=TILL, **options):
    return render(find(model), receipt.to_bytes(model, options))


@pytest.mark.parametrize("model", [name for name, model in MODELS.items() if model.dots > 192])
def test_one_program_scans_on_every_model(model):
    result = paper(shop(), model)
    assert (scan(result), len(result.cuts), len(result.pulses)) == (
        RECEIPT_CODES,
        find(model).cutter,
        find(model).drawer,
    )


@pytest.mark.parametrize(
    ("model", "mode"), [(name, mode) for name in (*ONE_OF_EACH, "weihuang-wh16") for mode in find(name).graphics_modes]
)
def test_the_graphics_command_does_not_disturb_the_text_around_it(model, mode):
    assert paper(shop(), model, Graphics=mode).lines == paper(shop(), model).lines
    assert paper(shop(), model, Graphics=mode).row == paper(shop(), model).row


@pytest.mark.parametrize(
    ("model", "native"),
    [
        (TILL, {"barcode", "print_symbol"}),
        ("woosim-sp", {"barcode"}),
        ("escpos-80", {"barcode", "symbol_function"}),
        ("wizarpos-58", set()),
        ("weihuang-wh24", set()),
    ],
)
def test_native_commands_are_used_where_they_exist(model, native):
    assert {item.name for item in parse(find(model).language, shop().to_bytes(model))} & {
        "barcode",
        "print_symbol",
        "symbol_function",
    } == native


@pytest.mark.parametrize("model", ONE_OF_EACH)
@pytest.mark.parametrize(
    ("kind", "data", "text"),
    [
        ("ean13", "4006381333931", None),
        ("ean8", "9638507", "96385074"),
        ("upce", "04210000526", "0042100005264"),
        ("upce", "425261", "0042100005264"),
        ("upce", "01234565", "0012345000065"),
        ("upce", "0123453", "0012300000451"),
        ("code128", 12345, "12345"),
        ("itf", "1234567", "01234567"),
        ("code39", "AB-1", None),
        ("code128", "a{b", None),
        ("code128", "12345678901234567890", None),
        ("datamatrix", "dm", None),
        ("pdf417", "pdf", None),
        ("aztec", "az", None),
    ],
)
def test_every_kind_scans(model, kind, data, text):
    assert scan(paper(Receipt().barcode(data, kind), model)) == {text or data}


@pytest.mark.parametrize(
    ("kind", "data", "reason"),
    [
        ("ean13", "4006381333932", "must be 1"),
        ("ean13", "123", "12 to 13"),
        ("code39", "abc", "cannot hold 'a'"),
        ("code128", "é", "cannot hold 'é'"),
        ("code128", "x" * 60, "shorten"),
        ("qr", "x" * 4000, "cannot hold"),
        ("ean", "1", "unknown barcode kind"),
    ],
)
def test_bad_barcode_data_is_refused_with_the_reason(kind, data, reason):
    with pytest.raises(CommandError, match=reason):
        Receipt().barcode(data, kind).to_bytes(TILL)


def test_rows():
    receipt = (
        Receipt()
        .row("A long name that will not fit on one line", "9.99")
        .row(1, "b", "c", widths=(3, None, 4), align=("right", "center", "left"))
    )
    assert paper(receipt, "escpos-58").lines == [
        "A long name that will not   9.99",
        "fit on one line",
        "  1            b            c",
    ]
    with pytest.raises(OptionError, match="32 columns"):
        Receipt().row("a", "b", widths=(30, 5)).to_bytes("escpos-58")


@pytest.mark.parametrize("model", ONE_OF_EACH)
def test_alignment_and_size(model):
    dots = find(model).dots
    assert ink_box(paper(Receipt().text("  ", align="right", invert=True, width=2, height=3), model)) == (
        dots - 48,
        0,
        dots,
        72,
    )


def test_text_cannot_carry_commands():
    result = paper(Receipt().text("\x1bp\0\x32\x32").row("\x1dV\1", "\x1bY3"), CutMedia="None")
    assert (result.cuts, result.pulses, result.lines[0]) == ([], [], "^[p22")


def test_cuts_copies_and_one_pulse():
    result = paper(Receipt().drawer().text("shop").cut(full=True).text("customer"), copies=2)
    assert (result.lines, [cut.partial for cut in result.cuts]) == (["shop", "customer"] * 2, [False, True] * 2)
    assert [pulse.row for pulse in result.pulses] == [0]


def test_rotation_and_fixed_labels():
    receipt = Receipt().text("up").barcode("R004821")
    assert ink(paper(receipt, Rotate=180)).tobytes() == ink(paper(receipt)).rotate(180).tobytes()
    assert paper(receipt, MediaType="Fixed", PageSize="72x40mm", CutMedia="None").row == 320


def test_a_queue_and_a_preview(queue, monkeypatch):
    till = queue("escpos-80", "Feed=30")
    monkeypatch.setenv("CUPS_SERVER", till.cups.env["CUPS_SERVER"])
    result = till.finish(shop().print(till.name))
    assert result.picture().tobytes() == shop().preview("escpos-80", {"Feed": 30}).tobytes()
    assert len(result.cuts) == 1
