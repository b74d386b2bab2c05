from types import SimpleNamespace

import pytest

from tillroll.admin.checks import check_status
from tillroll.admin.probe import probe
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find
from tillroll.models.recognition import guess_model
from tillroll.transport.uri import parse_uri


@pytest.mark.parametrize(
    ("really", "guess", "found"),
    [
        ("star-mc-print2", None, "star-mc-print2"),
        ("star-tsp100iv", None, "star-tsp100iv"),
        ("star-sm-s230i-starprnt", None, "star-sm-s230i-starprnt"),
        ("star-sm-t300i-starprnt", "star-sm-t300i", "star-sm-t300i-starprnt"),
        ("star-sm-t300i", "star-sm-t300i-starprnt", "star-sm-t300i"),
        ("star-tsp100", "star-tsp100", "star-tsp100"),
        ("star-tsp100", None, "star-tsp100"),
    ],
)
def test_setup_finds_out_which_language_it_speaks(really, guess, found):
    with TcpServer(Device(find(really))) as server:
        result = probe(parse_uri(server.uri), guess and find(guess))
    assert (result.answers, result.model and result.model.name, server.device.paper.used) == (True, found, False)


def test_a_star_that_gives_no_name_is_suggested_to_be_a_tsp100():
    device = Device(find("star-tsp100"))
    device.engine.identity = lambda: b""
    with TcpServer(device) as server:
        result = probe(parse_uri(server.uri), None)
    assert (result.answers, result.model, "star-tsp100" in result.hint) == (True, None, True)


@pytest.mark.parametrize("name", ["star-tsp100", "star-mc-print3"])
def test_a_name_that_a_network_interface_wraps(name):
    device = Device(find(name))
    device.engine.wraps_replies = True
    with TcpServer(device) as server:
        assert probe(parse_uri(server.uri), None).model.name == name


@pytest.mark.parametrize(
    ("device_id", "address", "name"),
    [
        ("MFG:Star;CMD:STAR;MDL:TSP143 (STR_T-001);", "0519:0003", "star-tsp100"),
        ("MFG:Star;CMD:STAR;MDL:TSP143IV (STR-001);", "0519:0003", "star-tsp100iv"),
        ("", "0519:0047", "star-mc-print3"),
        ("", "0519:0003", None),
    ],
)
def test_the_two_tsp100_generations_are_told_apart_by_name(device_id, address, name):
    model = guess_model(device_id, usb_address=address)
    assert (model and model.name) == name


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("TSP143", "star-tsp100"),
        ("Star TSP143IV", "star-tsp100iv"),
        ("SM-S230i", "star-sm-s230i"),
        ("mC-Print3", "star-mc-print3"),
    ],
)
def test_names(given, name):
    assert find(given).name == name


def test_doctor_only_warns_of_a_tsp100_that_tells_no_status():
    status, uri = SimpleNamespace(conditions=None), parse_uri("tillroll://tcp/127.0.0.1:9100?status=required")
    levels = [[found.level for found in check_status(status, "till", uri, may_be_mute=mute)] for mute in (True, False)]
    assert levels == [["warning"], ["problem"]]
