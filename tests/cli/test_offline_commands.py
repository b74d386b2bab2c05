import json
import signal
import socket
import subprocess
import sys

import pytest
from PIL import Image

from tests.support import ENV, black, convert, raster, tillroll
from tillroll.cli import COMMANDS
from tillroll.models import MODELS

JOB = raster(black(576, 30))


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(command):
    assert f"examples:\n  tillroll {command}" in tillroll(command, "--help").stdout.decode()


def test_models_as_json():
    records = {record["name"]: record for record in json.loads(tillroll("models", "--json").stdout)}
    assert list(records) == list(MODELS)
    assert (records["woosim-cp383"]["dots"], records["woosim-cp383"]["evidence"]["dots"]) == (576, "inferred")


def test_convert_then_decode_is_preview(tmp_path):
    stream = tillroll("convert", "-m", "WSP-DT380", "-o", "Drawer=After", "-", input=JOB).stdout
    listing = tillroll("decode", "-m", "woosim-dt380", "-", input=stream).stdout.decode()
    cut, _, reset, pulse = [line.split()[-1] for line in listing.splitlines()][-4:]
    assert (cut, reset, pulse) == ("cut(partial=1)", "initialize()", "off_2ms=50)")
    tillroll("decode", "-m", "woosim-dt380", "-", "--output", tmp_path / "a.png", input=stream)
    result = tillroll(
        "preview", "-m", "woosim-dt380", "-o", "Drawer=After", "-", "--output", tmp_path / "b.png", "--json", input=JOB
    )
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()
    assert json.loads(result.stdout)["drawer_pulses"] == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("ppd dt30", "did you mean"),
        ("convert -m escpos-80 nowhere.pdf", "nowhere.pdf: No such file"),
        ("convert -m escpos-80 -o Cutt=None -", "did you mean"),
        ("decode -m escpos-80 --strict -", "byte 0: 1B 01"),
        ("emulate -m escpos-80 --set explode", "paper out"),
    ],
)
def test_errors_are_plain(words, cause):
    result = tillroll(*words.split(), input=b"\x1b\x01")
    assert result.returncode == 1
    assert cause in result.stderr.decode()
    assert b"Traceback" not in result.stderr


def test_emulate_answers_obeys_its_controls_and_saves_paper(tmp_path):
    argv = [
        sys.executable,
        "-m",
        "tillroll",
        "emulate",
        "-m",
        "woosim-dt380",
        "--port",
        "0",
        "--output",
        tmp_path,
        "--json",
    ]
    with subprocess.Popen(argv, env=ENV, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        port = json.loads(process.stdout.readline())["uri"].rpartition(":")[2]
        with socket.create_connection(("127.0.0.1", int(port))) as link:
            link.sendall(convert("woosim-dt380", JOB) + b"\x1bv")
            assert link.recv(1) == b"\x30"
            process.stdin.write(b"paper out\n")
            picture = json.loads(process.stdout.readline())["paper"]
            link.sendall(b"\x10\x04\x04")
            assert link.recv(1) == b"\x31"
        process.send_signal(signal.SIGTERM)
    assert (process.returncode, Image.open(picture).size) == (0, (576 + 64, 150 + 64))


def test_a_listing_survives_a_terminal_that_is_not_utf8():
    result = tillroll("decode", "-m", "escpos-80", "-", input=b"\x82\n", env=ENV | {"PYTHONIOENCODING": "ascii"})
    assert (result.returncode, b"\\xe9" in result.stdout) == (0, True)
