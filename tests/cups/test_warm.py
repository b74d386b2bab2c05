"""The warm filter: real filters and a real service, as the user lp."""

import configparser
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from devtools.cupsd import ROOT, Cupsd, as_filter_user, wait_for
from tests.e2e.test_delivery import do
from tests.support import SAMPLES, black, program_call, raster, said, saved, tillroll
from tillroll.cups import handover
from tillroll.cups.invocation import FILTER_BEGAN, FILTER_FINISHED

MODEL = "woosim-dt380"
PDF = (SAMPLES / "browser-80mm.pdf").read_bytes()
HTML = (SAMPLES / "receipt.html").read_bytes()
PICTURE = saved(Image.radial_gradient("L"), "PNG")
LONG = {"data": PDF, "copies": 40}  # more than a pipe holds
# An installed filter, which sends itself SIGSTOP before a step, and whose patience suits a busy machine.
PAUSING = """
import os, signal, sys
from tillroll.cups import handover
name, pause, patience = sys.argv.pop(), sys.argv.pop(), float(sys.argv.pop())
handover.Offer.make.__defaults__ = (patience,)
if pause:
    step = getattr(handover.Offer, pause)
    setattr(handover.Offer, pause, lambda *more: (os.kill(os.getpid(), signal.SIGSTOP), step(*more))[1])
exec(open(name).read())
"""


@pytest.fixture(scope="module")
def scheduler():
    with Cupsd(warm=True) as made:
        yield made


@pytest.fixture
def cups(scheduler):
    yield scheduler
    if scheduler.warm.process.poll() is not None:
        scheduler.warm.start()
    scheduler.warm.process.send_signal(signal.SIGCONT)
    wait_for(scheduler.warm.is_ready, "the service")
    wait_for(lambda: not children(scheduler.warm.process.pid), "every job's process to end")


def stat_of(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split()
    except OSError:
        return ["Z", "0"]


def children(pid):
    return [int(name) for name in os.listdir("/proc") if name.isdecimal() and stat_of(name)[1] == str(pid)]


def has_ended(pid):
    return stat_of(pid)[0] in "ZX"


def start(cups, name, data, *, pause="", patience=30, env=(), user=None, piped=False, popen=(), **more):
    document = cups.root / "d00001-001"
    document.write_bytes(data)
    call = program_call("", MODEL, cups.root, path=None if piped else document, **more)
    program = cups.root / f"bin/filter/{name}totillroll"
    with document.open("rb") as file:
        return subprocess.Popen(
            ["/usr/bin/python3", "-c", PAUSING, *call["args"][2:], str(patience), pause, program],
            env=cups.warm.env | {"PPD": call["env"]["PPD"]} | dict(env),
            cwd="/",
            stdin=file if piped else subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            **(as_filter_user() if user is None else user),
            **dict(popen),
        )


def finish(process):
    output, errors = process.communicate(timeout=60)
    return subprocess.CompletedProcess(process.args, process.returncode, output, errors)


def run(cups, name, data, **more):
    return finish(start(cups, name, data, **more))


def cold(cups, name, data, **more):
    return run(cups, name, data, env={handover.SOCKET_VARIABLE: str(cups.root / "none")}, **more)


def was_warm(result):
    return handover.USING.encode() in result.stderr


def outcome(result):
    return result.returncode, result.stdout, [line for line in result.stderr.splitlines() if b"warm filter" not in line]


def job_process(cups):
    (pid,) = wait_for(lambda: children(cups.warm.process.pid), "the job's process")
    return pid


@pytest.mark.parametrize(
    ("name", "data", "more", "status"),
    [
        ("pdf", PDF, {}, 0),
        ("pdf", PDF, {"piped": True, "copies": 2}, 0),
        ("pdf", (SAMPLES / "browser-a4.pdf").read_bytes(), {"options": "PaperWidth=58"}, 0),
        ("pdf", PDF[:900], {}, 1),
        ("image", PICTURE, {}, 0),
        ("image", PICTURE[:-60], {}, 1),
        ("raster", raster(black(576, 9, "L")), {}, 0),
        ("text", "Tea 2.50 € שלום\n".encode(), {}, 0),
        ("text", HTML, {}, 0),
        ("text", b"<html><img src='logo.png'>Tea", {}, 0),
        ("text", b"<svg xmlns='http://www.w3.org/2000/svg'><rect", {}, 1),
        ("command", b"Drawer", {}, 0),
    ],
    ids=["pdf", "piped", "layout", "cut pdf", "png", "cut png", "raster", "text", "html", "link", "bad svg", "command"],
)
def test_the_same_bytes_messages_and_status(cups, name, data, more, status):
    warm, alone = run(cups, name, data, **more), cold(cups, name, data, **more)
    assert (was_warm(warm), was_warm(alone)) == (True, False)
    assert outcome(warm) == outcome(alone)
    assert warm.returncode == status
    assert said(warm, "ERROR") if status else warm.stdout


def test_nothing_of_one_job_reaches_the_next(cups):
    folder = cups.root / "warm/tmp"
    folder.mkdir()
    folder.chmod(0o777)
    fds = sorted(os.listdir(f"/proc/{cups.warm.process.pid}/fd"))
    page = b"<html><img src='logo.png'>Tea"
    before = run(cups, "text", page)
    other = run(cups, "text", page, options="PaperWidth=58", env={"CONTENT_TYPE": "text/plain", "TMPDIR": str(folder)})
    run(cups, "text", HTML, env={"TMPDIR": str(folder)})
    after = run(cups, "text", page)
    assert outcome(before) == outcome(after) != outcome(other)
    assert "logo.png" in said(after, "WARNING")[0]
    assert len({said(result, "DEBUG")[0] for result in (before, other, after)}) == 3  # which names the process
    assert (sorted(os.listdir(f"/proc/{cups.warm.process.pid}/fd")), list(folder.iterdir())) == (fds, [])


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP])
@pytest.mark.parametrize(("victim", "pause"), [("service", "make"), ("job", "start")])
def test_a_job_that_has_not_started_is_taken_back_and_runs_once(cups, victim, pause, how):
    process = start(cups, "text", b"Tea\n", pause=pause, patience=1, piped=True)
    wait_for(lambda: stat_of(process.pid)[0] == "T", "the filter to pause")
    pid = job_process(cups) if victim == "job" else cups.warm.process.pid
    os.kill(pid, how)
    wait_for(lambda: stat_of(pid)[0] in "TZ", "the signal to arrive")
    process.send_signal(signal.SIGCONT)
    result = finish(process)  # which needs the pipes to end, so the stopped process cannot be holding them
    assert handover.NOT_USING in said(result, "DEBUG")[0]
    assert outcome(result) == outcome(cold(cups, "text", b"Tea\n"))


def test_a_service_that_wakes_late_leaves_the_job_alone(cups):
    cups.warm.process.send_signal(signal.SIGSTOP)
    process = start(cups, "pdf", patience=handover.PATIENCE_SECONDS, **LONG)
    first = os.read(process.stdout.fileno(), 1)
    cups.warm.process.send_signal(signal.SIGCONT)
    wait_for(cups.warm.is_ready, "the service")
    result = finish(process)
    assert (was_warm(result), first + result.stdout) == (False, run(cups, "pdf", **LONG).stdout)


def begun(cups, **more):
    """A filter in the middle of a job, its first byte, and the job's process."""
    process = start(cups, "pdf", **LONG, **more)
    return process, os.read(process.stdout.fileno(), 1), job_process(cups)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP])
def test_a_running_job_does_not_need_the_waiting_process(cups, how):
    whole = run(cups, "pdf", **LONG).stdout
    process, first, _ = begun(cups)
    cups.warm.process.send_signal(how)
    result = finish(process)
    assert (result.returncode, first + result.stdout) == (0, whole)


def test_a_job_whose_process_dies_fails_and_is_not_run_again(cups):
    whole = run(cups, "pdf", **LONG).stdout
    process, first, pid = begun(cups)
    os.kill(pid, signal.SIGKILL)
    result = finish(process)
    assert result.returncode
    assert "in the middle of the job" in said(result, "ERROR")[0]
    assert whole.startswith(first + result.stdout)
    assert len(result.stdout) < len(whole) / 2


@pytest.mark.parametrize("is_stopped", [False, True])
def test_a_jobs_process_ends_with_its_filter(cups, is_stopped):
    process, _, pid = begun(cups)
    if is_stopped:
        os.kill(pid, signal.SIGSTOP)
    process.kill()
    wait_for(lambda: has_ended(pid), "the job's process to end", 10)
    finish(process)


def test_a_cancel_reaches_the_job(cups):
    process, _, _ = begun(cups)
    process.terminate()
    result = finish(process)
    assert (result.returncode, said(result, "DEBUG")[-1], said(result, "ERROR")) == (0, "Cancelled", [])
    assert len(said(result, "PAGE")) < LONG["copies"]


def test_html_is_laid_out_in_a_bounded_fork_that_a_cancel_ends(cups):
    process = start(cups, "text", b"<html><table>" + b"<tr><td>Tea<td>2.50" * 20_000)
    pid = job_process(cups)
    (fork,) = wait_for(lambda: children(pid), "the fork")
    limits = r"Max cpu time +20 .*Max address space +1073741824 "
    wait_for(lambda: re.search(limits, Path(f"/proc/{fork}/limits").read_text(), re.DOTALL), "the limits", 10)
    wait_for(lambda: not os.path.exists(f"/proc/{fork}/fd/5"), "the job's descriptors to be closed", 10)
    assert b"tillroll.cups.warm" in Path(f"/proc/{fork}/cmdline").read_bytes()
    process.terminate()
    assert said(finish(process), "DEBUG")[-1] == "Cancelled"
    wait_for(lambda: has_ended(fork), "the fork to end", 10)


def test_the_back_and_side_channels_are_the_jobs(cups):
    back, (side, backend) = os.pipe(), socket.socketpair()

    def as_the_scheduler_does():
        for number, fd in enumerate([os.dup(back[0]), os.dup(side.fileno())], 3):
            os.dup2(fd, number)

    popen = {"preexec_fn": as_the_scheduler_does, "close_fds": False}
    with side, backend:
        process, _, pid = begun(cups, env={"DEVICE_URI": "tillroll://tcp/printer"}, popen=popen)
        assert os.stat(f"/proc/{pid}/fd/3").st_ino == os.fstat(back[0]).st_ino
        assert was_warm(finish(process))
        assert backend.recv(99) == bytes((FILTER_BEGAN, 0, 0, 0, FILTER_FINISHED, 0, 0, 0))
    for fd in back:
        os.close(fd)


def refusal(result):
    assert (result.returncode, b"Tea" in result.stdout, was_warm(result)) == (0, True, False)
    return said(result, "DEBUG")[0].removeprefix(handover.NOT_USING)


def test_another_user_is_refused_by_both_sides(cups):
    assert os.geteuid() == 0, "this test needs two users"
    assert refusal(run(cups, "text", b"Tea", user={})) == "it belongs to another user"
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as link:
        link.connect(str(cups.warm.socket))
        assert link.recv(99) == b"it serves another user"
    argv = [sys.executable, "-m", "tillroll.cups.warm"]
    done = subprocess.run(argv, env=cups.warm.env, capture_output=True, check=False, timeout=60)
    assert (done.returncode, b"does not run as root" in done.stderr) == (1, True)


def test_another_installation_is_refused(cups):
    shutil.copytree(cups.root / "lib", cups.root / "other")
    result = run(cups, "text", b"Tea", env={"PYTHONPATH": str(cups.root / "other")})
    assert refusal(result) == "it is of another installation"


def test_changed_files_of_the_same_version_are_loaded_anew(cups):
    source = cups.root / "lib/tillroll/cups/filters/programs.py"
    source.write_text(source.read_text().replace("Prepared page {number}", "Prepared page {number}, anew"))
    assert refusal(run(cups, "text", b"Tea")) == handover.RESTARTING
    result = run(cups, "text", b"Tea")
    assert (was_warm(result), said(result, "DEBUG")[-1]) == (True, "Prepared page 1, anew")


def test_a_job_that_would_miss_the_scheduler_stays_with_its_filter(cups):
    result = run(cups, "command", b"Drawer", env={"CUPS_SERVER": str(cups.root / "absent.sock")})
    assert (result.returncode, "cannot reach the scheduler" in said(result, "DEBUG")[0]) == (0, True)


def test_idle_it_has_one_thread_sleeps_and_is_under_80_mb(cups):
    def status():
        lines = Path(f"/proc/{cups.warm.process.pid}/status").read_text().splitlines()
        return {line.split()[0]: line.split()[1] for line in lines if len(line.split()) > 1}

    wait_for(lambda: status()["State:"] == "S", "the service to sleep")
    before = status()
    cold(cups, "pdf", PDF)
    assert (before["Threads:"], status()["voluntary_ctxt_switches:"]) == ("1", before["voluntary_ctxt_switches:"])
    assert int(before["VmRSS:"]) * 1024 < 80e6


def test_doctor_says_whether_it_is_in_use(cups):
    def line():
        env = cups.env | {"PYTHONPATH": str(cups.root / "lib")}
        return " ".join(re.search(r".*warm filter.*", tillroll("doctor", env=env).stdout.decode())[0].split())

    assert line() == "ok warm filter: in use"
    cups.warm.stop()
    assert line() == "warning warm filter: not in use, so jobs start later: Connection refused"
    cups.warm.socket.unlink()
    assert line().startswith("ok warm filter: not in use")


def test_whole_jobs_through_cups(cups, queue):
    till, papers = queue(), []
    for is_warm in (True, False):
        for name in ("browser-80mm.pdf", "receipt.html"):
            job = till.submit(SAMPLES / name)
            assert (cups.wait(job), handover.USING in cups.log(job)) == ("completed", is_warm)
            papers.append(till.device.take_paper().rows())
        cups.warm.stop()
    assert papers[:2] == papers[2:]
    assert all(map(any, papers))


@pytest.mark.parametrize("how", ["kill", "cancel"])
def test_a_job_that_is_cut_short_in_cups_is_not_complete(cups, queue, how):
    till = queue()
    do(till, "paper out")
    job = till.submit(SAMPLES / "browser-80mm.pdf", "-n", "40", "-o", "Trim=None")
    wait_for(lambda: "Prepared page 1" in cups.log(job), "some output")
    pid = int(re.search(r"warm filter, as process (\d+)", cups.log(job))[1])
    if how == "kill":
        os.kill(pid, signal.SIGKILL)
    else:
        cups.run("cancel", job)
    do(till, "paper in")
    wait_for(lambda: has_ended(pid), "the job's process to end")
    wait_for(
        lambda: ("ended early" if how == "kill" else "pdftotillroll) exited with no errors") in cups.log(job), "the log"
    )
    assert cups.wait(job) == "canceled"


def test_the_packages_units_start_it_on_the_filters_socket(cups, tmp_path):
    units = configparser.ConfigParser(interpolation=None)
    for kind in ("socket", "service"):
        path = tmp_path / f"tillroll-filter.{kind}"
        units.read(shutil.copy(ROOT / f"debian/printer-driver-tillroll.{path.name}", path))
    verdict = subprocess.run(["systemd-analyze", "verify", *tmp_path.iterdir()], capture_output=True, check=False)
    assert (verdict.returncode, verdict.stderr) == (0, b"")
    assert units["Socket"]["ListenSequentialPacket"] == handover.DEFAULT_SOCKET
    path = cups.root / "warm/activated.sock"
    argv = ["systemd-socket-activate", "--seqpacket", "-l", path, "-E", "PYTHONPATH"]
    argv += units["Service"]["ExecStart"].split()
    with subprocess.Popen(argv, env=cups.warm.env, cwd="/", **as_filter_user()) as service:
        try:
            wait_for(path.exists, "the socket")
            wait_for(lambda: was_warm(run(cups, "text", b"Tea", env={handover.SOCKET_VARIABLE: str(path)})), "a job")
        finally:
            service.kill()
