"""The checks of `tillroll doctor`."""

import glob
import grp
import importlib.util
import os
import shlex
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tillroll.admin import install, libraries, programs, warm_filter
from tillroll.admin.jobs import stuck_jobs
from tillroll.admin.probe import probe, usb_identity
from tillroll.admin.queues import conversion, is_stock, our_queues, stock_warning
from tillroll.admin.status import queue_status, why_no_link
from tillroll.api.printer import Status
from tillroll.cups import handover, secure_printing
from tillroll.cups.backend.privileges import open_folder
from tillroll.cups.client.queues import IDLE, STOPPED, Queue, scheduler
from tillroll.cups.devices import policy_for
from tillroll.cups.invocation import QueuePpd
from tillroll.errors import LinkError, MissingToolError, TillrollError
from tillroll.models import Model
from tillroll.models.names import prints_alike
from tillroll.models.status import FAULTS, MESSAGES, PAPER_LOW
from tillroll.printable import with_article
from tillroll.transport import usb
from tillroll.transport.connect import connect
from tillroll.transport.uri import DeviceUri, parse_uri

OK, WARNING, PROBLEM = "ok", "warning", "problem"
TOOLS = {"pdftoppm": "poppler-utils", "fc-match": "fontconfig", "zint": "zint"}
PORT_THIEVES = {"ModemManager": "sudo systemctl mask --now ModemManager", "brltty": "sudo apt remove brltty"}


class Finding(NamedTuple):
    level: str
    subject: str
    message: str
    fix: str = ""


def check_installation() -> Iterator[Finding]:
    findings = [
        Finding(PROBLEM, tool, "not installed", f"sudo apt install {package}")
        for tool, package in TOOLS.items()
        if not shutil.which(tool)
    ]
    findings += (
        Finding(PROBLEM, name, "not installed", libraries.install_command(name))
        for name in libraries.PACKAGES
        if name not in ("cups", "aiohttp")  # the scheduler's check names the first; only `serve` needs the other
        and not importlib.util.find_spec(name)
    )
    packaged = programs.PACKAGE.is_relative_to("/usr/lib")
    reinstall = (
        "sudo apt reinstall printer-driver-tillroll"
        if packaged
        else f"sudo {sys.executable} -m tillroll setup --register"
    )
    modes = {programs.server_bin() / name: mode for name, (_, _, mode) in programs.PROGRAMS.items()}
    owner = programs.server_bin().stat().st_uid if programs.server_bin().exists() else 0
    for path, mode in (modes | {programs.mime_folder() / name: 0o644 for name in programs.MIME_FILES}).items():
        if not path.exists():
            findings.append(Finding(PROBLEM, str(path), "missing", reinstall))
            continue
        info = path.stat()
        found_mode = stat.S_IMODE(info.st_mode)
        if found_mode not in (mode, 0o700 if mode == 0o744 else mode) or info.st_uid != owner:
            message = f"has mode {found_mode:o}, and must be root's with mode {mode:o}"
            findings.append(
                Finding(PROBLEM, str(path), message, f"sudo chown root: {path} && sudo chmod {mode:o} {path}")
            )
    yield from findings or [Finding(OK, "programs", "all installed")]


def check_warm_filter() -> Iterator[Finding]:
    """Never a problem, because jobs print the same without it."""
    subject, path = "warm filter", handover.socket_path()
    if not os.path.exists(path):
        yield Finding(OK, subject, "not in use; it is optional, and makes jobs start sooner")
    elif not os.access(path, os.W_OK):
        yield Finding(OK, subject, "switched on; only root can try whether jobs use it")
    elif cause := warm_filter.why_unused():
        fix = "sudo systemctl restart tillroll-filter.socket tillroll-filter.service"
        yield Finding(WARNING, subject, f"not in use, so jobs start later: {cause}", fix)
    else:
        yield Finding(OK, subject, "in use")


def check_scheduler(only: str | None) -> Iterator[Finding]:
    try:
        names = list(our_queues())
    except MissingToolError:
        yield Finding(PROBLEM, "pycups", "this Python cannot import it", libraries.install_command("cups"))
        return
    except TillrollError as error:
        fix = "sudo systemctl enable --now cups"
        yield Finding(PROBLEM, "scheduler", str(error).partition(";")[0], fix)
        return
    yield Finding(OK, "scheduler", "running")
    if not names:
        yield Finding(WARNING, "queues", "there is no Tillroll queue", "sudo tillroll setup")
    for name in (Queue(only).attributes().get("member-names") or [only]) if only else names:
        queue = Queue(name)
        try:
            yield from check_queue(queue)
        except TillrollError as error:
            yield Finding(
                PROBLEM, name, str(error), f"sudo tillroll setup --name {shlex.quote(name)} --device URI -m MODEL"
            )


def check_queue(queue: Queue) -> Iterator[Finding]:
    facts, text, name = queue.attributes(), queue.ppd_text(), shlex.quote(queue.name)
    ppd, address = QueuePpd.parse(text), facts["device-uri"]
    model, uri = ppd.model, None if is_stock(address) else parse_uri(address)
    if uri is None:
        findings = [Finding(PROBLEM, queue.name, stock_warning(address), conversion(queue.name, address))]
    else:
        policy_for(uri, None, raw=False)  # to refuse wrong parameters
        findings = list(check_device(uri, queue.name))
    if facts["printer-state"] == STOPPED:
        findings.append(Finding(PROBLEM, queue.name, "the queue is stopped", f"sudo cupsenable {name}"))
    if not facts["printer-is-accepting-jobs"]:
        findings.append(Finding(PROBLEM, queue.name, "the queue refuses jobs", f"sudo cupsaccept {name}"))
    reachable = not any(finding.level == PROBLEM for finding in findings)
    if not install.is_current(text):
        findings.append(
            Finding(
                PROBLEM,
                queue.name,
                "its PPD is not this version's",
                f"sudo lpadmin -p {name} -m tillroll:{model.name}.ppd",
            )
        )
    if facts["printer-error-policy"] not in ("retry-job", install.ERROR_POLICY):
        fix = f"sudo lpadmin -p {name} -o printer-error-policy={install.ERROR_POLICY}"
        findings.append(Finding(WARNING, queue.name, "an error would stop the queue or drop the job", fix))
    with scheduler() as connection:
        limits = install.impatient(connection, queue.name)
    for target, seconds in limits.items():
        span = f"{seconds / 3600:.3g} hours" if seconds > 3600 else f"{seconds} seconds"
        fix = f"sudo lpadmin -p {shlex.quote(target)} -o {install.CANCEL_AFTER}={install.CANCEL_AFTER_SECONDS}"
        findings.append(Finding(WARNING, target, f"CUPS cancels a job that has waited {span} for the printer", fix))
    for job in stuck_jobs(queue, ppd):
        level = PROBLEM if job.wrong or job.state == "stopped" else WARNING
        message = f"job {job.number} is {job.state}" + (f": {job.wrong}" if job.wrong else "; this command says why")
        findings.append(Finding(level, queue.name, message, job.fix))
    if uri and reachable:
        findings += check_printer(queue, uri, model)
    yield from findings
    if not any(finding.level == PROBLEM for finding in findings):
        yield Finding(OK, queue.name, f"{model.name} on {uri}")


def _try_link(queue: Queue, uri: DeviceUri) -> str:
    """Why there is no link to a model that has no status request to send through its queue."""
    if (facts := queue.attributes())["printer-state"] != IDLE:
        return why_no_link(facts)
    try:
        if uri.kind in ("tcp", "bluetooth"):
            connect(uri).close()
    except LinkError as error:
        return str(error)
    return ""


def check_printer(queue: Queue, uri: DeviceUri, model: Model) -> list[Finding]:
    """Asks the printer how it is and what it is."""
    status, no_link = queue_status(queue, model) if model.status else (None, _try_link(queue, uri))
    swallows = list(check_secure_printing(uri, model, queue.name)) if status and status.conditions is None else []
    if swallows and swallows[0].message == secure_printing.PROVEN:
        return swallows
    if no_link:
        advice = "check that the printer is on and connected, and that this is its address"
        return [Finding(PROBLEM, queue.name, f"{no_link}; {advice}", "tillroll discover --network")]
    wrong_model = list(check_model(uri, model, queue.name, may_ask=queue.attributes()["printer-state"] == IDLE))
    if swallows or status is None:  # a printer that answers in another language is silent for that reason
        return wrong_model or swallows
    may_be_mute = model.driver.status_protocol().may_be_mute
    return [*check_status(status, queue.name, uri, may_be_mute=may_be_mute), *wrong_model]


def check_model(uri: DeviceUri, model: Model, name: str, *, may_ask: bool) -> Iterator[Finding]:
    """Compares the queue's model with what the printer says it is. A printer that is in use is not asked."""
    found = usb_identity(uri, model)
    is_settled = "baud" in uri.parameters if uri.kind == "serial" else uri.kind in ("usb", "tcp", "bluetooth")
    if may_ask and is_settled and uri.parameters.get("status") != "off":
        with suppress(LinkError):  # the other checks tell of a printer that cannot be reached
            found = probe(uri, model)
    setup = f"sudo tillroll setup --name {shlex.quote(name)} -m"
    own = found.own_model or found.model or model
    if found.doubt:
        yield Finding(WARNING, name, found.doubt, f"{setup} MODEL")
    elif own.name != model.name:
        ours, its = with_article(model.name), with_article(own.name)
        message = f"the queue is for {ours}, but the printer calls itself {its}"
        yield Finding(WARNING if prints_alike(model, own) else PROBLEM, name, message, f"{setup} {own.name}")


def check_secure_printing(uri: DeviceUri, model: Model, name: str) -> Iterator[Finding]:
    """For a printer that does not answer."""
    if cause := secure_printing.diagnose(uri, model):
        try:
            connect(uri).close()
        except LinkError:
            if cause != secure_printing.PROVEN:
                return  # it is switched off, and takes no data at all
        host = secure_printing.device_for_setup(uri)
        yield Finding(PROBLEM, name, cause, f"sudo tillroll setup --name {shlex.quote(name)} --device {host}")


def check_status(status: Status, name: str, uri: DeviceUri, *, may_be_mute: bool = False) -> Iterator[Finding]:
    again = f"tillroll status -d {shlex.quote(name)}"
    if status.conditions is None and may_be_mute:
        yield Finding(
            WARNING, name, "the printer tells no status, like older ones of its model; no job is confirmed", again
        )
    elif status.conditions is None:
        hint = (
            f"sudo tillroll setup --name {shlex.quote(name)} --port {shlex.quote(uri.path)}"
            if uri.kind == "serial"
            else again
        )
        level = WARNING if uri.kind == "serial" and uri.parameters.get("status") != "required" else PROBLEM
        if uri.parameters.get("status") != "off":
            yield Finding(
                level, name, f"the printer does not answer at {uri.place}; check its power, cable and speed", hint
            )
    for condition in sorted((status.conditions or frozenset()) & FAULTS):
        yield Finding(PROBLEM, name, f"{MESSAGES[condition]}; see to it, and check again", again)
    if PAPER_LOW in (status.conditions or ()):
        yield Finding(WARNING, name, "the paper is low; have a roll ready", again)


def check_device(uri: DeviceUri, name: str) -> Iterator[Finding]:
    path = uri.path
    if uri.kind == "usb":
        try:
            path = usb.node_of(usb.find_port(uri).device)
        except LinkError as error:
            yield Finding(PROBLEM, name, str(error), "tillroll discover")
            return
    elif uri.kind not in ("serial", "virtual"):
        return
    if not os.path.exists(path):
        yield Finding(
            PROBLEM,
            name,
            f"{path} does not exist",
            f"mkdir -p {shlex.quote(path)}" if uri.kind == "virtual" else "tillroll discover",
        )
        return
    if uri.kind == "virtual" and os.geteuid() == 0:
        try:
            os.close(open_folder(path).fd)
        except LinkError as error:
            yield Finding(PROBLEM, name, str(error), f"sudo tillroll setup --name {shlex.quote(name)} --virtual FOLDER")
    if uri.kind != "virtual" and not os.access(path, os.R_OK | os.W_OK):
        group = grp.getgrgid(os.stat(path).st_gid).gr_name
        fix = f"sudo adduser $USER {group}" if group != "root" else f"sudo setfacl -m u:$USER:rw {shlex.quote(path)}"
        yield Finding(WARNING, name, f"you may not open {path}; the queue can, but --device cannot", fix)
    if uri.kind == "serial":
        for pid, program in holders(path):
            yield Finding(PROBLEM, name, f"{program} has {path} open", PORT_THIEVES.get(program, f"sudo kill {pid}"))
        if os.geteuid() != 0:  # who cannot see which files root's programs have open
            for program in sorted({program for _, program in _processes()} & PORT_THIEVES.keys()):
                yield Finding(WARNING, name, f"{program} is running, and may hold {path}", "sudo tillroll doctor")


def _processes() -> Iterator[tuple[int, str]]:
    for folder in glob.glob("/proc/[0-9]*"):
        with suppress(OSError):
            yield int(os.path.basename(folder)), Path(folder, "comm").read_text(errors="replace").strip()


def holders(path: str) -> Iterator[tuple[int, str]]:
    """The programs that have the port open, apart from our own."""
    real = os.path.realpath(path)
    for pid, program in _processes():
        with suppress(OSError):
            opened = {os.path.realpath(link) for link in glob.glob(f"/proc/{pid}/fd/*")}
            is_emulator = any(target.endswith("/ptmx") for target in opened) and real.startswith("/dev/pts/")
            if (
                real in opened
                and not is_emulator
                and b"backend/tillroll" not in Path(f"/proc/{pid}/cmdline").read_bytes()
            ):
                yield pid, program
