"""Finding printers, and following them, against a real Avahi, snmpd and CUPS."""

import json
import os
import pty
import shlex

import pytest

from devtools.cupsd import Cupsd, wait_for
from tests.admin.test_setup import run, set_up
from tests.network.lan import NET, Host, Lan
from tests.support import dots
from tillroll.cups.secure_printing import device_for_setup
from tillroll.transport.uri import parse_uri

pytestmark = pytest.mark.network
T20 = "MFG:EPSON;CMD:ESC/POS;MDL:TM-T20III;CLS:PRINTER;"
LASER = "MFG:HP;CMD:PJL,PCL,POSTSCRIPT;MDL:LaserJet M404;DES:Receipt office;"
ANNOUNCEMENTS = {
    "mdns": lambda host: host.avahi("EPSON TM-T20III", ty="EPSON TM-T20III"),
    "ipp": lambda host: host.avahi("Till", "_ipp._tcp", 631, ty="EPSON TM-T20III", UUID=f"1234-{host.name}"),
    "snmp": lambda host: host.snmpd(T20),
    "serial": lambda host: host.snmpd(T20, f"X5{host.name}"),
}


@pytest.fixture
def lan(tmp_path):
    with Lan(tmp_path) as lan, pytest.MonkeyPatch.context() as patch:
        patch.setenv("TILLROLL_DISCOVERY", "on")
        yield lan


@pytest.fixture
def cups(lan):
    with Cupsd() as cups:
        yield cups


def backend_lines(cups, *variables):
    return cups.run("env", f"PYTHONPATH={cups.root}/lib", *variables, cups.root / "bin/backend/tillroll")


def submit(cups, folder, text):
    (folder / "job.txt").write_text(text + "\n")
    return cups.submit("tillroll", folder / "job.txt")


@pytest.mark.parametrize("how", ANNOUNCEMENTS)
def test_from_setup_to_paper_to_another_address_and_paper_again(lan, cups, tmp_path, how):
    ours = ANNOUNCEMENTS[how](Host(lan, "ours", 10))
    result = run(cups, "setup", "--yes", "--json")
    assert result.returncode == 0, result.stderr
    made = json.loads(result.stdout)
    assert (made["model"], parse_uri(made["uri"]).address) == ("epson-tm-t20iii", f"{NET}.10")
    assert (cups.wait(submit(cups, tmp_path, "One")), ours.lines()) == ("completed", ["One"])

    ours.move(None)
    twin = ANNOUNCEMENTS[how](Host(lan, "twin", 10))
    job = submit(cups, tmp_path, "Two")
    wait_for(lambda: "another printer has its address" in cups.job(job).get("job-printer-state-message", ""), "why")
    assert cups.state(job) == "processing"
    ours.move(20)
    assert (cups.wait(job), ours.lines()) == ("completed", ["Two"])
    assert (cups.wait(submit(cups, tmp_path, "Three")), ours.lines()) == ("completed", ["Three"])

    assert set_up(cups, "tillroll")["uri"] == made["uri"].replace(f"{NET}.10", f"{NET}.20")
    assert twin.server.connections == 0
    assert "id=" in set_up(cups, "tillroll", "--device", f"{NET}.20")["uri"]
    assert "id=" not in set_up(cups, "tillroll", "--device", f"{NET}.10")["uri"]
    assert (cups.wait(submit(cups, tmp_path, "Four")), twin.lines()) == ("completed", ["Four"])


def test_an_epos_queue_follows_too_and_port_9100_is_never_opened(lan, cups, tmp_path):
    ours = ANNOUNCEMENTS["ipp"](Host(lan, "ours", 10).epos())
    made = set_up(cups, "tillroll", "--yes")
    assert (made["model"], made["uri"].partition("uuid")[0]) == ("epson-tm-t20iii", f"tillroll://epos/{NET}.10?id=")
    ours.move(20)
    twin = Host(lan, "twin", 10).epos()
    assert cups.wait(submit(cups, tmp_path, "One")) == "completed"
    assert (dots(ours.web.device.paper) > 0, dots(twin.web.device.paper)) == (True, 0)
    advised = shlex.split(device_for_setup(parse_uri(made["uri"])))
    assert set_up(cups, "advised", "--device", *advised)["uri"] == made["uri"].replace(f"{NET}.10", f"{NET}.20")
    assert set_up(cups, "typed", "--device", f"{NET}.20")["model"] == "epson-tm-t20iii"
    assert (ours.server.connections, twin.server.connections) == (0, 0)


def test_only_our_printers_are_listed_and_none_is_touched(lan, cups):
    long = {f"note{number}": "x" * 200 for number in range(4)}  # too much for an answer by unicast
    hosts = [
        Host(lan, "both", 10).snmpd(T20, "X5A1").avahi("Front"),
        Host(lan, "ipp", 11).avahi("Bar", "_ipp._tcp", 631, usb_MFG="EPSON", usb_MDL="TM-m30III", **long),
        Host(lan, "woosim", 12, port=1470).avahi("Van", port=1470, product="(WSP-DT380)"),
        Host(lan, "laser", 13).snmpd(LASER),
        Host(lan, "office", 14).avahi("Receipt printer", pdl="application/postscript", **long),
        Host(lan, "inkjet", 16).avahi("Receipts", "_ipp._tcp", 631, pdl="image/urf"),
        Host(lan, "shared", 15).avahi("Till @ pc", "_ipp._tcp", 631, ty="TM-T20III", **{"printer-type": "0x4"}),
    ]
    found = [each for each in json.loads(run(cups, "discover", "--network", "--json").stdout) if "tcp/" in each["uri"]]
    assert [(parse_uri(each["uri"]).address, each["model"]) for each in found] == [
        (f"{NET}.10", "epson-tm-t20iii"),
        (f"{NET}.11", "epson-tm-m30iii"),
        (f"{NET}.12:1470", "woosim-dt380"),
    ]
    assert found[0]["uri"] == f"tillroll://tcp/{NET}.10?id=serial-X5A1"
    assert {f"network {each['uri']}" for each in found} < set(cups.run("lpinfo", "-v").splitlines())
    assert b"tcp/" not in run(cups, "discover").stdout
    assert NET not in backend_lines(cups, "TILLROLL_DISCOVERY=off")
    unchosen = run(cups, "setup", "--yes")
    assert unchosen.returncode and all(each["uri"].encode() in unchosen.stderr for each in found)
    for number in (13, 14, 16):
        assert b"is an office printer" in run(cups, "setup", "--device", f"{NET}.{number}").stderr
    assert [host.server.connections for host in hosts] == [0] * 7


def test_the_only_network_printer_is_not_taken_unasked(lan, cups):
    host = Host(lan, "ours", 10).snmpd(T20)
    assert b"Which is the printer?" in run(cups, "setup").stderr
    assert host.server.connections == 0
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"1\nn\nn\n")
    assert json.loads(run(cups, "setup", "--json", stdin=terminal).stdout)["model"] == "epson-tm-t20iii"


@pytest.mark.parametrize("how", ["mdns", "snmp"])
def test_a_named_host_tells_its_model_when_its_port_does_not(lan, cups, how):
    ANNOUNCEMENTS[how](Host(lan, "ours", 10, port=1))
    made = set_up(cups, "till", "--device", f"{NET}.10")
    assert (made["model"], made["uri"]) == ("epson-tm-t20iii", f"tillroll://tcp/{NET}.10")
    assert b"epson-tm-t20iii" in run(cups, "setup", "--device", f"{NET}.10", "-m", "escpos-58").stderr


def test_printers_with_one_serial_number_are_told_apart(lan, cups):
    for number in (10, 11):
        Host(lan, f"clone{number}", number).snmpd(T20, "123456")
    uris = [each["uri"] for each in json.loads(run(cups, "discover", "--network", "--json").stdout)]
    assert len({uri.partition("?id=mac-")[2] for uri in uris if "?id=mac-" in uri}) == 2


def test_what_a_printer_says_stays_text(lan, cups):
    odd = '"\\\n\x1b[2J*cupsFilter: x&status=off\ndirect x "'
    Host(lan, "odd", 10).snmpd(f"{T20}DES:{odd};", f"1{odd}").avahi('A "b" \\ $(c) é', ty=odd)
    said = run(cups, "discover", "--network").stdout.decode()
    assert all(line.isprintable() and line.startswith("tillroll://") for line in said.split("\n")[:-1])
    lines = [shlex.split(line) for line in backend_lines(cups).splitlines()]
    assert [len(line) for line in lines if line[0] == "network"] == [6, 4]
    assert all(line[1].startswith("tillroll") for line in lines)
    made = set_up(cups, "till", "--yes")
    assert parse_uri(made["uri"]).parameters["status"] == "required"
    assert "cupsFilter: x" not in (cups.root / "etc/ppd/till.ppd").read_text()
