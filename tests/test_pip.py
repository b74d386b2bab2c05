"""Installs into new virtual environments, and prints from another folder."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from devtools.cupsd import ROOT, Cupsd
from tests.support import RECEIPT_CODES, SAMPLES, black, raster, scan
from tillroll.emulator import render
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find

# No compiler, and no way to the checkout.
ENV = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {"CC": "false"}


def run(*argv, env=ENV, check=True, **more):
    result = subprocess.run(list(map(str, argv)), env=env, capture_output=True, check=False, **more)
    assert not (check and result.returncode), result.stderr.decode()
    return result


@pytest.fixture(scope="module")
def folder():
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o755)
        source = Path(name, "source")
        shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "dist", "__pycache__", "*.egg-info"))
        for words in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "test"],
        ):
            run("git", "-C", source, *words)
        run(sys.executable, "-m", "build", "--outdir", name, source)  # the wheel is made from the sdist
        yield Path(name)


def environment(path, source, *flags):
    run("/usr/bin/python3", "-m", "venv", *flags, path, umask=0o022)
    run(path / "bin/pip", "install", source, umask=0o022)
    return path / "bin/tillroll"


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_a_plain_installation_converts_previews_and_prints(folder, tmp_path, kind):
    source = {
        "wheel": next(folder.glob("*.whl")),
        "sdist": next(folder.glob("*.tar.gz")),
        "git": f"git+file://{folder}/source",
    }[kind]
    tillroll, document = environment(tmp_path / "venv", source), SAMPLES / "browser-a4.pdf"
    stream = run(tillroll, "convert", "-m", "escpos-80", document, cwd=tmp_path).stdout
    assert scan(render(find("escpos-80"), stream)) == RECEIPT_CODES
    run(tillroll, "preview", "-m", "escpos-80", SAMPLES / "receipt.txt", "--output", "paper.png", cwd=tmp_path)
    assert (tmp_path / "paper.png").stat().st_size > 1000
    with TcpServer(Device(find("woosim-dt380"))) as server:
        run(tillroll, "print", "--device", server.uri, "-m", "woosim-dt380", document, cwd=tmp_path)
    assert scan(server.device.paper) == RECEIPT_CODES
    assert (
        b"poppler-utils"
        in run(tillroll, "convert", "-m", "escpos-80", document, env=ENV | {"PATH": ""}, check=False).stderr
    )
    with Cupsd() as cups, TcpServer(Device(find("woosim-dt380"))) as server:
        cups.add_queue("till", "woosim-dt380", server.uri)
        env = {name: value for name, value in cups.env.items() if name != "PYTHONPATH"}
        sent = run(tillroll, "print", "-d", "till", "-o", "Drawer=After", document, env=env, cwd=tmp_path)
        assert (sent.stdout.startswith(b"Job 1 was sent to till."), sent.stderr) == (True, b"")
        assert cups.wait(1) == "completed"
        for words, cause in (
            (["print", "-d", "tlil", document], b"the queues are: till"),
            (["drawer", "-d", "till"], b"python3-cups"),  # it could not take a late job back
        ):
            refused = run(tillroll, *words, env=env, cwd=tmp_path, check=False)
            assert (refused.returncode, cause in refused.stderr, refused.stderr.count(b"\n")) == (1, True, 1)
        assert len(cups.run("lpstat", "-W", "all", "-o").splitlines()) == 1
    assert (scan(server.device.paper), len(server.device.paper.pulses)) == (RECEIPT_CODES, 1)


def test_setup_registers_an_installation_and_explains_one_that_lp_cannot_run(folder, tmp_path):
    wheel = next(folder.glob("*.whl"))
    tillroll = environment(folder / "venv", wheel, "--system-site-packages")
    with Cupsd(with_tillroll=False) as cups:
        shutil.rmtree(cups.root / "lib")
        words = [tillroll, "setup", "--virtual", tmp_path, "--name", "till"]
        env = {name: value for name, value in cups.env.items() if name != "PYTHONPATH"}
        if os.geteuid() != 0:
            assert b"sudo" in run(*words, env=env, cwd=tmp_path, check=False).stderr
            return
        (folder / "venv").chmod(0o700)
        assert b"as the user lp, who cannot run" in run(*words, env=env, cwd=tmp_path, check=False).stderr
        (folder / "venv").chmod(0o755)
        run(*words, env=env, cwd=tmp_path)
        (tmp_path / "job").write_bytes("é".encode("utf-16"))
        job = cups.submit("till", tmp_path / "job")
        assert (cups.wait(job), "texttotillroll" in cups.log(job)) == ("completed", True)
    assert (tmp_path / "receipt-0001.png").exists()


@pytest.mark.parametrize("release", sorted(path.parent.name for path in ROOT.glob("tests/released/*/interface.json")))
def test_the_programs_that_a_release_registered_run_after_an_upgrade(folder, tmp_path, release):
    old = folder / release
    old.mkdir()
    run("tar", "-x", "-C", old, input=run("git", "-C", ROOT, "archive", release).stdout)
    tillroll = environment(folder / f"venv-{release}", old, "--system-site-packages")
    with Cupsd(with_tillroll=False) as cups, TcpServer(Device(find("woosim-dt380"))) as server:
        shutil.rmtree(cups.root / "lib")
        env = {name: value for name, value in cups.env.items() if name != "PYTHONPATH"}
        words = [tillroll, "setup", "--virtual", tmp_path, "--name", "till", "-m", "woosim-dt380"]
        if os.geteuid() != 0:
            assert b"sudo" in run(*words, env=env, cwd=tmp_path, check=False).stderr
            return
        run(*words, env=env, cwd=tmp_path)
        cups.run("lpadmin", "-p", "till", "-v", server.uri)
        run(tillroll.with_name("pip"), "install", "--upgrade", folder / "source", umask=0o022)
        installed = next(tillroll.parents[1].glob("lib/*/site-packages/tillroll"))
        assert {path.relative_to(installed) for path in installed.rglob("*.py")} == {
            path.relative_to(ROOT / "tillroll") for path in (ROOT / "tillroll").rglob("*.py")
        }

        (tmp_path / "page.ras").write_bytes(raster(black(576, 9)))
        (tmp_path / "commands").write_text("#CUPS-COMMAND\nDrawer\n")
        samples = [SAMPLES / name for name in ("receipt-80mm.pdf", "receipt.txt", "logo-transparent.png")]
        logs = ""
        for path in (*samples, tmp_path / "page.ras", tmp_path / "commands"):
            job = cups.submit("till", path)
            assert cups.wait(job) == "completed", cups.log(job)
            logs += cups.log(job)
        assert all(f"{kind}totillroll" in logs for kind in ("pdf", "text", "image", "raster", "command"))
        assert b"tillroll:escpos-80.ppd" in run(cups.root / "bin/driver/tillroll", "list", cwd=tmp_path).stdout
    paper = server.device.paper
    assert (scan(paper), len(paper.cuts), len(paper.pulses)) == (RECEIPT_CODES, 4, 1)
