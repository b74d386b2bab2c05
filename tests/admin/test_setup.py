import json
import os
import pty
import subprocess
import sys
import termios

import pytest
import zxingcpp
from PIL import Image

from devtools.cupsd import ROOT, Cupsd, wait_for
from tests.support import RECEIPT_CODES, SAMPLES, ink_runs, scan, tillroll
from tillroll.emulator.device import Device
from tillroll.emulator.server import PtyServer, TcpServer
from tillroll.models import find


@pytest.fixture
def name(cups, request):
    queue = "q" + "".join(filter(str.isalnum, request.node.name))[-60:]
    yield queue
    cups.run("lpadmin", "-x", queue, check=False)


@pytest.fixture
def own_cups():
    with Cupsd() as cups:
        yield cups


def run(cups, *words, **more):
    return tillroll(*words, env=cups.env | {"PYTHONPATH": str(ROOT)}, **({"stdin": subprocess.DEVNULL} | more))


def set_up(cups, name, *words):
    result = run(cups, "setup", "--name", name, "--json", *words)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def stored(cups, name):
    ppd = cups.root / f"etc/ppd/{name}.ppd"
    return ppd.read_text(), ppd.stat().st_mtime_ns, cups.run("lpoptions", "-p", name)


class FixedSpeed(PtyServer):
    """A pty carries any speed, so this printer checks the host's setting and stays deaf at a wrong one."""

    def _read(self, fd, room):
        self.device.behaviour.connected = termios.tcgetattr(self._slave)[4] == termios.B57600
        super()._read(fd, room)


def test_it_finds_the_speed_and_the_model_and_a_second_run_changes_nothing(cups, name):
    with FixedSpeed(Device(find("woosim-r240"))) as server:
        result = set_up(cups, name, "--port", server.path, "-o", "Darkness=1", "--test-page")
        assert (result["model"], result["uri"]) == (
            "woosim-r240",
            f"tillroll://serial{server.path}?baud=57600&status=required",
        )
        assert scan(server.device.paper) == {"4821"}
        text, _, options = before = stored(cups, name)
        assert (
            "*DefaultFirmware: RX" in text,
            "*DefaultDarkness: 1" in text,
            "printer-is-shared=false" in options,
        ) == (True,) * 3
        assert "ErrorPolicy retry-current-job" in (cups.root / "etc/printers.conf").read_text()
        for words in (["--port", server.path, "-o", "Darkness=1"], []):
            assert (set_up(cups, name, *words)["changes"], stored(cups, name)) == ([], before)


def test_a_change_keeps_the_other_settings(cups, name, tmp_path):
    set_up(cups, name, "--virtual", tmp_path, "-o", "Drawer=After", "-o", "PageSize=Custom.70x45mm")
    cups.run("lpadmin", "-p", name, "-o", "Feed=25")
    assert set_up(cups, name, "-o", "CutType=Full")["changes"] == ["updated the queue"]
    text = stored(cups, name)[0]
    assert all(
        f"*Default{line}" in text for line in ("Drawer: After", "Feed: 25", "CutType: Full", "PageSize: Custom.70x45mm")
    )


def test_sharing_changes_only_when_asked(own_cups, tmp_path):
    cups, name = own_cups, "till"

    def changes_and_state(*words):
        return set_up(cups, name, *words)["changes"], "printer-is-shared=true" in stored(cups, name)[2]

    made = ["created the queue", "shared it", "offered the roll to phones"]
    assert changes_and_state("--virtual", tmp_path, "--share") == (made, True)
    assert changes_and_state("--share") == ([], True)
    assert changes_and_state("-o", "Drawer=After") == (["updated the queue"], True)
    assert changes_and_state("--no-share") == (["stopped sharing it"], False)


def test_an_epson_is_recognised_by_its_own_word(cups, name):
    with TcpServer(Device(find("epson-tm-t88v"))) as server:
        assert set_up(cups, name, "--device", server.uri)["model"] == "epson-tm-t88v"


@pytest.mark.parametrize(
    ("model", "hint"),
    [("escpos-80", "escpos-58 or escpos-80"), ("star-sm-t3xx", "Woosim or a Star"), ("wizarpos-58", "Which is it")],
)
def test_what_it_cannot_find_out_it_names_the_flag_for(cups, name, model, hint):
    with TcpServer(Device(find(model))) as server:
        result = run(cups, "setup", "--name", name, "--device", server.uri)
        assert (result.returncode, hint in result.stderr.decode(), b"with -m" in result.stderr) == (1, True, True)
        assert ("status=required" in set_up(cups, name, "--device", server.uri, "-m", model)["uri"]) == (
            model != "wizarpos-58"
        )


def test_a_person_answers_questions_and_picks_a_graphics_strip(cups, name):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"escpos-85\nescpos-58\ny\nn\nColumn\nn\n")
    with TcpServer(Device(find("escpos-58"))) as server:
        result = run(cups, "setup", "--name", name, "--device", server.uri, stdin=terminal)
    assert (result.returncode, b"did you mean" in result.stderr) == (0, True)
    assert (server.device.paper.lines, server.device.errors) == (["Graphics=Raster", "Graphics=Column"], [])
    assert "*DefaultGraphics: Column" in stored(cups, name)[0]
    assert sum(bottom - top == 72 for top, bottom in ink_runs(server.device.paper)) >= 3


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-o", "Feed=201"], "0 to 200"),
        (["-o", "Fit=x"], "Auto, Label"),
        (["--name", "a b"], "cannot name a queue"),
    ],
)
def test_bad_flags_make_no_queue(cups, name, tmp_path, words, cause):
    result = run(cups, "setup", "--name", name, "--virtual", tmp_path, *words)
    assert (result.returncode, cause in result.stderr.decode(), name in cups.run("lpstat", "-e")) == (1, True, False)


def test_a_virtual_queue_works_after_a_restart_with_no_process(tmp_path):
    with Cupsd() as cups:
        set_up(cups, "till", "--virtual", tmp_path / "my receipts")
        cups.stop()
        cups.start()
        for _ in range(2):
            assert cups.wait(cups.submit("till", SAMPLES / "browser-a4.pdf")) == "completed"
    pictures = sorted((tmp_path / "my receipts").iterdir())
    assert [path.name for path in pictures] == ["receipt-0001.png", "receipt-0002.png"]
    assert {code.text for code in zxingcpp.read_barcodes(Image.open(pictures[1]).convert("L"))} == RECEIPT_CODES


def findings(cups, name):
    result = run(cups, "doctor", "-d", name, "--json")
    found = [finding for finding in json.loads(result.stdout)["findings"] if finding["level"] != "ok"]
    assert all(finding["fix"] for finding in found)
    assert result.returncode == any(finding["level"] == "problem" for finding in found)
    return found


def test_doctors_fixes_work(cups, name, tmp_path):
    set_up(cups, name, "--virtual", tmp_path / "paper", "-o", "Drawer=After")
    assert findings(cups, name) == []
    (tmp_path / "old.ppd").write_text(stored(cups, name)[0].replace(", Tillroll ", ", Tillroll 0.0.0+"))
    cups.run("lpadmin", "-p", name, "-P", tmp_path / "old.ppd", "-o", "printer-error-policy=stop-printer")
    cups.run("cupsdisable", name)
    cups.run("cupsreject", name)
    (tmp_path / "paper").rmdir()
    found = findings(cups, name)
    assert len(found) == 5
    for finding in found:
        cups.run("sh", "-c", finding["fix"].replace("sudo ", ""))
    assert (findings(cups, name), "*DefaultDrawer: After" in stored(cups, name)[0]) == ([], True)


def test_doctor_sees_a_held_port_and_the_printers_status_and_no_job(cups, name, tmp_path):
    with PtyServer(Device(find("woosim-dt380"))) as server:
        set_up(cups, name, "--device", server.uri)
        (tmp_path / "brltty").symlink_to(sys.executable)
        with (
            open(server.path) as port,
            subprocess.Popen(
                [tmp_path / "brltty", "-c", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE, stdout=port
            ),
        ):
            assert [finding["fix"] for finding in findings(cups, name) if finding["level"] == "problem"] == [
                "sudo apt remove brltty"
            ]
        server.device.load_paper(0)
        cups.submit(name, SAMPLES / "receipt.txt", "-t", "Secret title")
        wait_for(lambda: "media-empty" in cups.run("lpstat", "-l", "-p", name), "the status")
        assert "out of paper" in findings(cups, name)[0]["message"]
        assert b"Secret" not in run(cups, "doctor", "-d", name, "--json").stdout


def test_doctor_sees_a_port_that_the_user_may_not_open(cups, name):
    # Root may open anything, so it steps down, to the interpreter and library that the filters use.
    user = {"user": "nobody", "extra_groups": []} if os.geteuid() == 0 else {}
    argv = ["/usr/bin/python3", "-m", "tillroll", "doctor", "-d", name, "--json"]

    def refusals(mode):
        os.chmod(server.path, mode)
        result = subprocess.run(argv, env=cups.env, cwd=cups.root / "lib", capture_output=True, check=False, **user)
        return [found for found in json.loads(result.stdout)["findings"] if "may not open" in found["message"]]

    with PtyServer(Device(find("woosim-dt380"))) as server:
        set_up(cups, name, "--device", server.uri)
        assert refusals(0o666) == []
        (refusal,) = refusals(0o000)
    assert (refusal["level"], server.path in refusal["message"], "$USER" in refusal["fix"]) == ("warning", True, True)


def test_doctor_sees_wrong_modes_and_a_dead_scheduler():
    with Cupsd() as cups:
        (cups.root / "bin/backend/tillroll").chmod(0o755)
        (cups.root / "bin/filter/pdftotillroll").unlink()
        cups.stop()
        messages = [finding["message"] for finding in findings(cups, "any")]
    assert messages == ["missing", "has mode 755, and must be root's with mode 744", "cannot reach the CUPS scheduler"]


def test_it_tells_of_another_model_and_keeps_what_the_user_chose(cups, name):
    with TcpServer(Device(find("woosim-r240"))) as server:
        set_up(cups, name, "--device", server.uri, "-o", "Firmware=ARM")
        assert set_up(cups, name)["changes"] == []
        assert b"calls itself a woosim-r240" in run(cups, "setup", "-d", name, "-m", "woosim-dt380").stderr
        assert b"status=bad" in run(cups, "setup", "-d", name, "--device", server.uri + "?status=bad").stderr


def test_a_virtual_queue_keeps_its_model_when_it_moves(cups, name, tmp_path):
    set_up(cups, name, "--virtual", tmp_path, "-m", "escpos-58")
    assert set_up(cups, name, "--virtual", tmp_path / "other")["model"] == "escpos-58"
