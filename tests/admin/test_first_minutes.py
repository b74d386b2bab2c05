"""What a new user types, against a real scheduler."""

import json
import os
import pty
import shutil
import socket
import subprocess

import pytest

from devtools.cupsd import ROOT, SYSTEM, Cupsd, wait_for
from tests.admin.test_setup import findings, run, set_up, stored
from tests.support import SAMPLES, scan
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find

TEXT = SAMPLES / "receipt.txt"


@pytest.fixture
def fresh():
    with Cupsd() as cups, TcpServer(Device(find("epson-tm-t88v"))) as server:
        yield cups, server, server.uri.removeprefix("tillroll://tcp/")


def paper_of(server):
    wait_for(lambda: server.device.idle and server.drained, "the printer")
    with server.lock:
        return server.device.take_paper()


def test_wrong_answers_are_asked_again_and_the_last_line_prints(fresh):
    cups, server, host = fresh
    keyboard, terminal = pty.openpty()
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        answers = f"the one on the left.\n127.0.0.1:{deaf.getsockname()[1]}\n{host}\nhmm\nn\nwhat\ny\n"
        os.write(keyboard, answers.encode())
        result = run(cups, "setup", "--name", "till(1)", stdin=terminal)
    said = result.stderr.decode()
    assert (result.returncode, said.count("such as 192"), said.count("Please answer y or n")) == (0, 2, 2), said
    assert cups.run("lpstat", "-d").split()[-1] == "till(1)"
    cups.run("sh", "-c", result.stdout.decode().splitlines()[-1].partition(": ")[2])
    assert (cups.wait(1), paper_of(server).lines) == ("completed", ["Hello"])


def test_no_command_needs_the_queues_name(fresh, tmp_path):
    cups, server, host = fresh
    assert b"no Tillroll queue" in run(cups, "cut").stderr
    set_up(cups, "till", "--device", host, "-o", "Drawer=yes", "-o", "Cut=None")
    cups.run("lpadmin", "-p", "laser", "-v", "file:/dev/null")
    cups.run("lpadmin", "-d", "laser")
    assert run(cups, "print", stdin=None, input=b"Tea\n").returncode == 0
    paper = paper_of(server)
    assert (paper.lines, paper.cuts) == (["Tea"], [])
    assert [run(cups, command).returncode for command in ("status", "cut", "feed", "drawer")] == [0] * 4
    assert json.loads(run(cups, "setup", "--test-page", "--json").stdout)["queue"] == "till"
    assert scan(paper_of(server)) == {"4821"}

    def pulses(*words):
        return json.loads(run(cups, "preview", TEXT, "--output", tmp_path / "a.png", "--json", *words).stdout)[
            "drawer_pulses"
        ]

    assert (pulses(), pulses("-d", "till", "-o", "Drawer=no"), pulses("-m", "epson-tm-t88v")) == (1, 0, 0)
    set_up(cups, "other", "--virtual", tmp_path, "-m", "escpos-58")
    for words in (["status"], ["setup", "--test-page"]):
        assert b"name one with -d: other, till" in run(cups, *words).stderr
    cups.run("lpadmin", "-d", "till")
    assert json.loads(run(cups, "status", "--json").stdout)["model"] == "epson-tm-t88v"


@pytest.mark.parametrize(
    ("default", "option", "partial_cuts", "pulses"),
    [
        ("CutMedia=EndOfJob", "Cut=None", [], 0),
        ("CutMedia=EndOfJob", "Cut=false", [], 0),
        ("CutMedia=None", "Cut=yes", [True], 0),
        ("CutMedia=None", "Cut=Full", [False], 0),
        ("Drawer=None", "Drawer=yes", [True], 1),
        ("Drawer=None", "Drawer", [True], 1),
        ("Drawer=After", "Drawer=no", [True], 0),
    ],
)
def test_plain_words_through_lp(queue, default, option, partial_cuts, pulses):
    paper = queue("woosim-dt380", default).print(TEXT, "-o", option)
    assert ([cut[1] for cut in paper.cuts], len(paper.pulses)) == (partial_cuts, pulses)


@pytest.mark.parametrize("words", [[], ["--name", "TM"], ["--device", "HOST"]])
def test_a_queue_on_the_stock_backend_is_named_and_converted(fresh, words):
    cups, server, host = fresh
    shutil.copy(SYSTEM / "backend/socket", cups.root / "bin/backend")
    cups.add_queue("TM", "epson-tm-t88v", f"socket://{host}", "Feed=25", "PageSize=80x150mm", "printer-is-shared=true")
    cups.run("lpadmin", "-p", "TM", "-L", "Counter")
    before = stored(cups, "TM")[0]
    for command in ("doctor", "status"):
        result = run(cups, command)
        said = (result.stdout + result.stderr).decode()
        assert (result.returncode, "own socket backend" in said, "setup --name TM" in said) == (1, True, True), said
    result = json.loads(run(cups, "setup", "--json", *(word.replace("HOST", host) for word in words)).stdout)
    assert (result["queue"], result["uri"]) == ("TM", f"{server.uri}?status=required")
    text, _, options = stored(cups, "TM")
    assert (text, "printer-is-shared=true" in options, "location=Counter" in options) == (before, True, True)
    assert (findings(cups, "TM"), cups.wait(cups.submit("TM", TEXT))) == ([], "completed")


def test_an_unplugged_usb_queue_is_left_as_it_is(fresh):
    cups = fresh[0]
    shutil.copy(SYSTEM / "backend/usb", cups.root / "bin/backend")
    cups.add_queue("TM", "epson-tm-t88v", "usb://Absent/Printer-1?serial=X")
    assert "own usb backend" in findings(cups, "TM")[0]["message"]
    assert b"not plugged in" in run(cups, "setup", "-d", "TM").stderr
    assert "usb://Absent" in cups.run("lpstat", "-v", "TM")


@pytest.mark.parametrize(("state", "more"), [("stopped", []), ("held", ["-H", "hold"])])
def test_doctor_names_a_jobs_wrong_options_and_its_fix_prints_the_job(fresh, state, more):
    cups, server, host = fresh
    set_up(cups, "till", "--device", f"socket://{host}")
    cups.submit("till", TEXT, "-H", "hold")  # on purpose, so no finding
    job = cups.submit("till", TEXT, "-o", "drawer=maybe", "-o", "Feed=999", "-t", "Secret", *more)
    assert cups.wait(job) == state
    (finding,) = findings(cups, "till")
    assert all(part in finding["message"] for part in (f"job {job} is {state}", "Drawer=maybe", "Feed=999"))
    assert "Secret" not in str(finding)
    cups.run("sh", "-c", finding["fix"])
    assert (cups.wait(job), len(paper_of(server).cuts), findings(cups, "till")) == ("completed", 1, [])


def test_doctors_advice_works_in_a_plain_virtual_environment(fresh, tmp_path):
    cups = fresh[0]
    cups.run("/usr/bin/python3", "-m", "venv", "--without-pip", tmp_path / "my env")
    (libraries,) = tmp_path.glob("my env/lib/*/site-packages")
    (libraries / "PIL").symlink_to("/usr/lib/python3/dist-packages/PIL")  # which pip never leaves out

    def fixes():
        argv = [tmp_path / "my env/bin/python", "-m", "tillroll", "doctor", "--json"]
        result = subprocess.run(argv, env=cups.env | {"PYTHONPATH": str(ROOT)}, capture_output=True, check=False)
        return {found["subject"]: found["fix"] for found in json.loads(result.stdout)["findings"]}

    advice = fixes()
    assert (advice["serial"].endswith("-m pip install pyserial"), "apt" in str(advice)) == (True, False)
    cups.run("sh", "-c", advice["pycups"])
    assert fixes()["scheduler"] == ""
