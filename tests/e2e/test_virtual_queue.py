"""Whom a virtual queue runs as, where it writes, and how much it may use. The scheduler must be root's."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from devtools.cupsd import wait_for
from tests.support import RECEIPT_CODES, SAMPLES, program_call, scan

OWNER, NEIGHBOUR, NOBODY = 1, 2, 65534  # daemon and bin, which every Debian has
FEEDS = b"\x1b@" + b"\x1bd\xff" * 6000
# A child's peak starts at its parent's, so the parent must be smaller than pytest.
MEASURE = """import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)"""


def folder_of(uid, path, mode=0o755):
    path.mkdir(mode)
    os.chown(path, uid, uid)
    return path


@pytest.fixture
def home(cups, request):
    return folder_of(OWNER, cups.root / re.sub(r"\W", "", request.node.name))


@pytest.fixture
def virtual(cups):
    def add(folder, *options):
        cups.add_queue("virtual", "escpos-80", f"tillroll://virtual{folder}", *options)
        return "virtual"

    yield add
    cups.run("lpadmin", "-x", "virtual")


def codes_in(path):
    class Saved:
        def picture(self):
            return Image.open(path)

    return scan(Saved())


@pytest.mark.parametrize(("owner", "mode"), [(OWNER, 0o700), (0, 0o755), (54321, 0o755)])
def test_the_picture_belongs_to_the_folders_owner(cups, virtual, home, owner, mode):
    folder = folder_of(owner, home / "paper", mode)
    assert cups.wait(cups.submit(virtual(folder), SAMPLES / "receipt-80mm.pdf")) == "completed"
    (picture,) = folder.iterdir()
    assert (picture.stat().st_uid, codes_in(picture)) == (owner, RECEIPT_CODES)


@pytest.mark.parametrize(("owner", "runs_as"), [(OWNER, OWNER), (0, NOBODY)])
def test_root_is_gone_before_the_job_comes(tmp_path, owner, runs_as):
    folder = folder_of(owner, tmp_path / "paper")
    call = program_call("backend/tillroll", "escpos-80", tmp_path, DEVICE_URI=f"tillroll://virtual{folder}")
    with subprocess.Popen(**call, stdin=subprocess.PIPE) as backend:
        ids = f"\t{runs_as}" * 4
        wait_for(lambda: f"Uid:{ids}\nGid:{ids}" in Path(f"/proc/{backend.pid}/status").read_text(), "the change")
        folder.rename(tmp_path / "moved")
        folder.symlink_to(folder_of(0, tmp_path / "private", 0o700))
        backend.stdin.write(b"\x1b@line\n")
    assert (backend.returncode, os.listdir(tmp_path / "moved"), os.listdir(folder)) == (0, ["receipt-0001.png"], [])


@pytest.mark.parametrize("swap", ["root's", "a neighbour's", "parent", "renamed", "missing"])
def test_a_swapped_folder_is_not_written_and_the_job_waits(cups, virtual, home, swap):
    target = folder_of(NEIGHBOUR if swap == "a neighbour's" else 0, home.with_name(home.name + "-target"))
    inner, link = folder_of(0, target / "paper"), home / "link"
    folder = link / "paper" if swap == "parent" else link
    if swap == "renamed":
        folder_of(0, link, 0o700)
    elif swap != "missing":
        link.symlink_to(target)
        os.lchown(link, OWNER, OWNER)
    job = cups.submit(virtual(folder), SAMPLES / "receipt.txt")
    wait_for(lambda: "cannot be written" in cups.job(job).get("job-printer-state-message", ""), "the refusal")
    assert (os.listdir(target), os.listdir(inner)) == (["paper"], [])
    mended = folder_of(OWNER, home / "mended")
    folder_of(OWNER, mended / "paper")
    if swap != "missing":
        (link.rmdir if swap == "renamed" else link.unlink)()
    link.symlink_to(mended)
    assert (cups.wait(job), (folder / "receipt-0001.png").stat().st_uid) == ("completed", OWNER)


@pytest.mark.parametrize(
    ("data", "cause", "most_mb"),
    [
        (FEEDS, "25 m of paper", 250),
        (b"\x1b@\x1d!\x77" + b"\x1b$\0\0WWWWW" * 9000, "more memory", 600),
    ],
    ids=["feeds", "one endless line"],
)
def test_a_greedy_job_is_held_with_its_reason(tmp_path, data, cause, most_mb):
    (tmp_path / "job").write_bytes(data)
    more = {"DEVICE_URI": f"tillroll://virtual{tmp_path}", "FINAL_CONTENT_TYPE": "application/vnd.cups-raw"}
    call = program_call("backend/tillroll", "escpos-80", tmp_path, path=tmp_path / "job", **more)
    call["args"] = [sys.executable, "-c", MEASURE, *call["args"]]
    result = subprocess.run(**call, capture_output=True, text=True, check=False, timeout=120)
    assert (result.returncode, cause in result.stderr.splitlines()[-1]) == (3, True), result.stderr
    assert int(result.stdout) < most_mb * 1024


def test_a_job_longer_than_the_roll_goes_on_from_its_journal(cups, virtual, home):
    (home / "job").write_text("#CUPS-COMMAND\n" + ("PrintSelfTestPage\n" + "Feed 2000\n" * 5) * 3)
    job = cups.submit(virtual(home), home / "job")
    assert (cups.wait(job), "25 m of paper" in cups.job(job)["job-printer-state-message"]) == ("held", True)
    (journal,) = (cups.root / "cache").glob(f"tillroll-job-{job}urn*")
    assert journal.stat().st_uid == 0
    cups.run("lp", "-i", job, "-H", "resume")
    assert (cups.wait(job), journal.exists(), len(list(home.glob("*.png")))) == ("completed", False, 2)
