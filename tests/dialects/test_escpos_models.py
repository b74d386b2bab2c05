"""Generic models on both kinds of ESC/POS printer, and what named ones offer a till."""

import pytest

from tests.support import SAMPLES, block_page, convert, ink_box, ink_runs, printed, scan, stream_of_pages
from tillroll.api import Printer, Receipt
from tillroll.dialects.parser import parse
from tillroll.emulator import render
from tillroll.emulator.controls import control
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.job import actions
from tillroll.job.settings import resolve
from tillroll.models import find

GENERICS = ("escpos-58", "escpos-80", "escpos-80-180dpi")
DOCUMENTS = {"pdf": SAMPLES / "browser-80mm.pdf", "text": b"Tea\n\n\nCake\n\f\nTotal\n"}


def names(model, stream):
    return {item.name for item in parse(find(model).language, stream)}


@pytest.mark.parametrize("options", [{}, {"MotorSteps": 2}, {"lpi": 5}, {"Feed": 0}], ids=str)
@pytest.mark.parametrize("document", DOCUMENTS)
@pytest.mark.parametrize("name", GENERICS)
def test_a_generic_prints_alike_in_dots_and_half_dots_and_cuts_below_the_ink(name, document, options):
    stream = convert(name, DOCUMENTS[document], options | {"Cutter": True})
    clone = render(find(name)._replace(cutter=True), stream)
    epson = render(find(name)._replace(cutter=True, feed_steps=2, blade_mm=15), stream)
    assert (clone.rows().rstrip(b"\0"), clone.cuts) == (epson.rows().rstrip(b"\0"), epson.cuts)
    assert epson.cuts[0].row > ink_box(epson)[3]
    assert not names(name, stream) & {"position", "feed_dots", "motion_units"}


def test_a_generic_draws_what_the_makers_number_differently():
    assert printed("escpos-80", "café €\nИтого\n".encode()).lines == ["café €"]
    assert printed("rongta-rp326", "Итого\n".encode()).lines == ["Итого"]
    assert b"\x1bt\x07" in convert("rongta-rp326", "Итого\n".encode())


@pytest.mark.parametrize(
    ("name", "codes", "native"),
    [
        ("escpos-58", "Auto", False),
        ("escpos-58", "Native", True),
        ("escpos-80", "Auto", True),
        ("epson-tm-t88v", "Drawn", False),
    ],
)
def test_who_draws_the_codes(name, codes, native):
    stream = Receipt().barcode("R004821").qr("https://example.org").to_bytes(name, {"Codes": codes})
    assert names(name, stream) & {"barcode", "symbol_function"} == ({"barcode", "symbol_function"} if native else set())
    assert scan(render(find(name), stream)) == {"R004821", "https://example.org"}


def test_true_size_columns_and_labels_at_180_dpi():
    wide, narrow = (printed(name, SAMPLES / "browser-58mm.pdf") for name in ("epson-tm-t20iii", "epson-tm-t88v"))
    assert ink_box(narrow)[3] / 180 == pytest.approx(ink_box(wide)[3] / 203.2, rel=0.01)
    assert printed("epson-tm-t88v", b"x" * 50).lines == ["x" * 42, "x" * 8]
    options = {"MediaType": "Fixed", "PageSize": "72x40mm", "CutMedia": "None"}
    assert printed("epson-tm-t88v", SAMPLES / "labels-72x40mm.pdf", options).row == round(120 * 180 / 25.4)


@pytest.mark.parametrize(
    ("name", "options", "literal"),
    [
        ("epson-tm-t88v", {}, "1B40 1D50B4B4"),
        ("epson-tm-t88v", {"Darkness": -1}, "1D284B020031FE"),
        ("epson-tm-t88v", {"Speed": "Slowest"}, "1D284B02003201"),
        ("epson-tm-t88v", {"Buzzer": "After"}, "1B284105006164"),
        ("epson-tm-t88iv", {"Buzzer": "Before"}, "1B7001"),
        ("escpos-80", {"Buzzer": "After"}, "1B42"),
        ("epson-tm-t88v", {"MarkSensor": True, "MediaType": "BlackMark"}, "1C284C02004330"),
        ("escpos-80", {"MarkSensor": True, "MediaType": "BlackMark"}, "1D0C"),
    ],
)
def test_what_a_till_asks_for(name, options, literal):
    stream = stream_of_pages(name, [block_page(name)], **options)
    assert stream.count(bytes.fromhex(literal)) == 1
    assert ink_runs(render(resolve(find(name), options).model, stream)) == [(0, 40)]


def test_the_buzzer_as_a_command_and_a_call():
    model = find("escpos-80")
    streams = (actions.command_file_stream("Buzzer", resolve(model)), Receipt().buzzer().to_bytes(model.name))
    assert [render(model, stream).beeps for stream in streams] == [2, 2]


def test_status_gives_the_drawer_and_the_printers_own_name():
    with TcpServer(Device(find("epson-tm-t88v"))) as server:
        printer = Printer(server.uri, "epson-tm-t88v")
        shut = printer.status()
        control(server.device, "drawer open")
        assert (shut.drawer_open, shut.name, printer.status().drawer_open) == (False, "TM-T88V", True)
