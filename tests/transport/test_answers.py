"""Reading what the network answers. tests/network has the real agents."""

import re
import socket

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tillroll.errors import LinkError
from tillroll.transport import mdns, network, snmp
from tillroll.transport.sightings import sightings
from tillroll.transport.tcp import open_socket
from tillroll.transport.uri import parse_uri

MDNS = (
    b"\0\0\x84\0\0\0\0\4\0\0\0\0\x0f_pdl-datastream\4_tcp\5local\0\0\x0c\0\1\0\0\0\x0a\0\7\4Till\xc0\x0c"
    b"\xc0\x32\0\x21\0\1\0\0\0\x0a\0\x0a\0\0\0\0\x23\x8c\1p\xc0\x21"
    b"\xc0\x32\0\x10\0\1\0\0\0\x0a\0\5\4TY=x"
    b"\xc0\x4b\0\1\0\1\0\0\0\x0a\0\4\xc0\0\2\x0a"
)
SNMP = b"\x30\x81\x27\2\1\0\4\6public\xa2\x1a\2\1\1\2\1\0\2\1\0\x30\x0f\x30\x0d\6\x08" + snmp.SYSTEM_NAME + b"\4\1p"


def services(message):
    records = mdns.Records()
    records.add(message, "192.0.2.10")
    list(records.questions())
    return list(records.services())


def test_whole_answers_are_read():
    assert services(MDNS) == [mdns.Service("Till", "p", 9100, {"ty": "x"}, ["192.0.2.10"], "192.0.2.10")]
    assert snmp.strings(SNMP) == {snmp.SYSTEM_NAME: b"p"}


def test_a_name_that_points_at_itself_and_a_cut_answer_give_nothing():
    assert services(MDNS[:12] + b"\xc0\x0c") == []
    assert not any(snmp.strings(SNMP[:size]) for size in range(len(SNMP)))
    assert not any(each.addresses for size in range(len(MDNS)) for each in services(MDNS[:size]))


@given(st.integers(0, len(MDNS)), st.binary(max_size=3), st.binary(max_size=80))
def test_damaged_answers_give_only_printable_text(at, damage, text):
    objects = {snmp.DEVICE_ID: b"MDL:" + text, snmp.SERIAL: b"1" + text}
    objects |= snmp.strings(SNMP[:at] + damage + SNMP[at + len(damage) :])
    (seen,) = sightings("192.0.2.10", services(MDNS[:at] + damage + MDNS[at + len(damage) :]), objects)
    assert (seen.name + seen.device_id + seen.product).isprintable()
    assert all(re.fullmatch(r"[A-Za-z0-9.-]{1,70}", identity) for identity in seen.identities)


@pytest.mark.parametrize("kind", ["tcp", "epos"])
def test_with_discovery_off_no_socket_is_opened_and_an_id_is_not_taken_on_trust(monkeypatch, kind):
    monkeypatch.setattr(socket, "socket", None)
    assert (network.search(), network.ask_host("127.0.0.1", 9100)) == ([], None)
    with pytest.raises(LinkError, match="TILLROLL_DISCOVERY is off"):
        open_socket(parse_uri(f"tillroll://{kind}/127.0.0.1?id=serial-1"), 9100)
