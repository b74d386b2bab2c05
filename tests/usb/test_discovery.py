"""Finding USB printers, and telling them apart."""

import json

import pytest

from tests.usb.gadget import VENDOR
from tests.usb.jobs import (
    BACKEND,
    MODEL,
    TILLROLL,
    USB,
    add_printer,
    assert_one_receipt,
    confirmed,
    start_job,
)

pytestmark = pytest.mark.usb


def discovered(bench):
    """The model of each USB printer, by its URI."""
    found = json.loads(bench.run([*TILLROLL, "discover", "--json"]).stdout)
    return {item["uri"]: item["model"] for item in found if item["uri"].startswith("tillroll://usb/")}


def listed(bench):
    return [line for line in bench.run(BACKEND).stdout.decode().splitlines() if "tillroll://usb/" in line]


def test_the_backend_lists_a_known_model_with_the_id_of_its_ppd(bench):
    printer = add_printer(bench)
    assert listed(bench) == [
        f'direct {USB}?serial=A1 "Woosim WSP-DT380" "Maker Printer (USB), Tillroll" "MFG:Woosim;MDL:WSP-DT380;" ""'
    ]
    assert (bench.bytes_received(printer), bench.driver(printer)) == (0, "usblp")


def test_the_backend_lists_an_unknown_model_with_its_own_id(bench):
    add_printer(bench, device_id="MFG:Woosim;MDL:Unheard of;")
    assert listed(bench) == [
        f'direct {USB}?serial=A1 "Unknown" "Maker Printer (USB), Tillroll" "MFG:Woosim;MDL:Unheard of;" ""'
    ]


def test_discover_takes_the_model_from_the_id(bench):
    add_printer(bench)
    assert discovered(bench) == {f"{USB}?serial=A1": MODEL}


def test_without_usblp_the_printer_itself_is_asked_for_its_id(bench):
    printer = add_printer(bench)
    bench.run(["tee", "/sys/bus/usb/drivers/usblp/unbind"], f"{printer}:1.0".encode())
    assert (discovered(bench), bench.driver(printer)) == ({f"{USB}?serial=A1": MODEL}, None)


def test_a_vendor_class_device_is_listed_only_if_its_maker_is_ours(bench):
    add_printer(bench, function=VENDOR, product="WSP-DT380")
    add_printer(bench, function=VENDOR, ids="1d6b:0104")
    assert discovered(bench) == {f"{USB}?serial=A1": MODEL}


@pytest.mark.parametrize("serials", [("A1", "B2"), ("A1", "A1")], ids=["by serial", "by port"])
def test_identical_printers_are_told_apart(bench, serials):
    printers = [add_printer(bench, serial) for serial in serials]
    uris = [
        f"{USB}?serial={serial}" + (f"&port={printer}" if serials[0] == serials[1] else "")
        for serial, printer in zip(serials, printers, strict=True)
    ]
    assert discovered(bench) == dict.fromkeys(uris, MODEL)
    for uri, printer, other in zip(uris, printers, reversed(printers), strict=True):
        before = bench.bytes_received(other)
        confirmed(bench, start_job(bench, uri))
        assert_one_receipt(bench, printer)
        assert bench.bytes_received(other) == before
