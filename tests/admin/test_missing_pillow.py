"""Without Pillow, commands say how to get it."""

import json
import subprocess

import pytest

from devtools.cupsd import ROOT, Cupsd
from tests.support import SAMPLES


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """Runs tillroll in a virtual environment that has no library at all."""
    folder = tmp_path_factory.mktemp("bare")
    with Cupsd() as cups:
        cups.run("/usr/bin/python3", "-m", "venv", "--without-pip", folder)
        argv, env = [folder / "bin/python", "-m", "tillroll"], cups.env | {"PYTHONPATH": str(ROOT)}
        yield lambda *words: subprocess.run([*argv, *words], env=env, capture_output=True, text=True, check=False)


def test_doctor_names_it_among_its_findings(bare):
    done = bare("doctor", "--json")
    fixes = {found["subject"]: found["fix"] for found in json.loads(done.stdout)["findings"]}
    assert (done.returncode, done.stderr, fixes["PIL"].endswith("-m pip install pillow")) == (1, "", True)


@pytest.mark.parametrize("words", [("setup", "--help"), ("convert", "-m", "escpos-80", SAMPLES / "browser-a4.pdf")])
def test_a_command_that_needs_it_says_so_in_a_line(bare, words):
    done = bare(*words)
    assert (done.returncode, done.stderr.count("\n"), done.stderr.endswith("-m pip install pillow\n")) == (1, 1, True)
