"""The programs that CUPS needs from us, and registering a pip installation's."""

import contextlib
import os
import pwd
import signal
import socket
import struct
import subprocess
import sys
import time
from pathlib import Path

import tillroll
from tillroll.cups.client.queues import scheduler
from tillroll.errors import QueueError

# The module and function of each, and its mode. CUPS runs a backend as root only if others cannot run it.
PROGRAMS = {
    "filter/rastertotillroll": ("filters", "raster", 0o755),
    "filter/pdftotillroll": ("filters", "pdf", 0o755),
    "filter/imagetotillroll": ("filters", "image", 0o755),
    "filter/texttotillroll": ("filters", "text", 0o755),
    "filter/commandtotillroll": ("filters", "command", 0o755),
    "backend/tillroll": ("backend", "main", 0o744),
    "driver/tillroll": ("driver", "main", 0o755),
}
MIME_FILES = ("tillroll.types", "tillroll.convs")
FILTER_USER = "lp"
PACKAGE = Path(tillroll.__file__).parent


def server_bin() -> Path:
    return Path(os.environ.get("CUPS_SERVERBIN", "/usr/lib/cups"))


def mime_folder() -> Path:
    return Path(os.environ.get("CUPS_DATADIR", "/usr/share/cups")) / "mime"


def registered() -> bool:
    return all((server_bin() / name).exists() for name in PROGRAMS)


def _preamble() -> str:
    """Puts the library on the path, if it is a checkout or a user's own that the interpreter would not find."""
    alone = subprocess.run(
        [sys.executable, "-I", "-c", "import tillroll; print(tillroll.__file__)"], capture_output=True, check=False
    )
    found = Path(os.fsdecode(alone.stdout.strip())).parent == PACKAGE
    return "" if found else f"import sys\nsys.path.insert(0, {str(PACKAGE.parent)!r})\n"


def _check_filter_user(preamble: str) -> None:
    user = pwd.getpwnam(FILTER_USER)
    code = preamble + "import PIL.Image, tillroll.cups.filters"
    try:
        trial = subprocess.run(
            [sys.executable, "-c", code],
            user=user.pw_uid,
            group=user.pw_gid,
            extra_groups=[],
            cwd="/",
            env={},
            capture_output=True,
            check=False,
        )
        cause = trial.stderr.decode(errors="replace").strip().rpartition("\n")[2] if trial.returncode else ""
    except OSError as error:
        cause = error.strerror or "it does not start"
    if cause or " " in sys.executable:
        raise QueueError(
            f"CUPS runs filters as the user {FILTER_USER}, who cannot run {sys.executable} with Tillroll "
            f"({cause or 'its path has a space'}). A home folder is usually closed to that user. "
            "Make an environment with `sudo /usr/bin/python3 -m venv --system-site-packages /opt/tillroll` "
            "and install there, or install the Debian package"
        )


def register() -> None:
    """Write small programs into CUPS's folders that run this installation."""
    if os.geteuid() != 0:
        raise QueueError(
            f"CUPS does not know this installation yet; run `sudo {sys.executable} -m tillroll setup --register`"
        )
    preamble = _preamble()
    _check_filter_user(preamble)
    for name, (module, function, mode) in PROGRAMS.items():
        script = f"#!{sys.executable}\n{preamble}"
        if module == "filters":
            script += f"from tillroll.cups.handover import hand_over\nhand_over({function!r})\n"
        script += "from tillroll.cups.startup import hurry\nhurry()\n"
        script += f"from tillroll.cups.{module} import {function}\nraise SystemExit({function}())\n"
        _write(server_bin() / name, script, mode)
    for name in MIME_FILES:
        _write(mime_folder() / name, (PACKAGE / "cups" / name).read_text(), 0o644)
    _reload_scheduler()


def _write(path: Path, text: str, mode: int) -> None:
    path.unlink(missing_ok=True)
    path.write_text(text)
    path.chmod(mode)


def _reload_scheduler() -> None:
    """It reads MIME types only when it starts or reloads."""
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as link:
        link.connect(os.environ.get("CUPS_SERVER", "/run/cups/cups.sock"))
        pid = struct.unpack("3i", link.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[0]
        if Path(f"/proc/{pid}/comm").read_text().strip() == "cupsd":
            os.kill(pid, signal.SIGHUP)
        else:  # systemd holds the socket
            subprocess.run(["systemctl", "try-restart", "cups.service"], check=False)
    for _ in range(25):
        time.sleep(0.3)
        with contextlib.suppress(QueueError), scheduler() as connection:
            connection.getPrinters()
            return
