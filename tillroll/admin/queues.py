"""Which of the scheduler's queues are ours, and which one is meant when none is named."""

import os
import re
import shlex
import subprocess

from tillroll.cups.client.queues import scheduler
from tillroll.errors import MissingToolError, QueueError
from tillroll.transport.uri import SCHEME

# These lead to another spooler, which may well be Tillroll's own server.
FORWARDS = re.compile(r"(ipps?|https?|implicitclass):|dnssd:.*\._ipps?\.")
IN_OUR_NICKNAMES = ", Tillroll "


def is_stock(uri: str) -> bool:
    """Whether one of CUPS's own backends carries the jobs to the printer."""
    return not uri.startswith(SCHEME) and not FORWARDS.match(uri)


def stock_warning(uri: str) -> str:
    backend = uri.partition(":")[0]
    return f"it uses CUPS's own {backend} backend, so there is no status, and a fault can lose a receipt"


def conversion(name: str, uri: str) -> str:
    """The command that moves a queue to our backend."""
    known = uri.startswith(("usb:", "socket:", "serial:", "bluetooth:")) or "/dev/usb/" in uri
    return f"sudo tillroll setup --name {shlex.quote(name)}" + ("" if known else " --device ADDRESS")


def _lpstat(flag: str) -> str:
    try:
        environment = os.environ | {"LC_ALL": "C"}
        return os.fsdecode(subprocess.run(["lpstat", flag], env=environment, capture_output=True, check=False).stdout)
    except FileNotFoundError:
        raise MissingToolError("lpstat", "cups-client") from None


def our_queues() -> dict[str, str]:
    """The device URI of each queue that has our backend, or our PPD on one of CUPS's own."""
    with scheduler() as connection:
        printers = connection.getPrinters()
    uris = {name: facts.get("device-uri", "") for name, facts in printers.items()}
    return {
        name: uri
        for name, uri in uris.items()
        if uri.startswith(SCHEME)
        or (is_stock(uri) and IN_OUR_NICKNAMES in printers[name].get("printer-make-and-model", ""))
    }


def default_destination() -> str | None:
    """Where plain `lp` prints: the user's own choice comes before the system's."""
    match = re.search(r"^system default destination: ([^/\s]+)", _lpstat("-d"), re.MULTILINE)
    return match[1] if match else None


def usual_among(names: list[str]) -> str | None:
    if len(names) < 2:
        return names[0] if names else None
    default = (default_destination() or "").lower()
    return next((name for name in names if name.lower() == default), None)


def usual_queue(otherwise: str) -> str:
    """The only Tillroll queue, or the default one. `otherwise` is the flag with which the command needs no queue."""
    try:
        names = list(our_queues())
        with scheduler() as connection:
            classes = connection.getClasses()
    except MissingToolError:  # printing needs no pycups
        names, classes = re.findall(rf"^device for (\S+): {SCHEME}", _lpstat("-v"), re.MULTILINE), {}
    groups = [name for name, members in classes.items() if isinstance(members, list) and set(members) <= set(names)]
    if not names:
        raise QueueError(f"there is no Tillroll queue; make one with `sudo tillroll setup`, or use {otherwise}")
    if name := usual_among(names + groups) or usual_among(names):
        return name
    raise several(names + groups)


def several(names: list[str]) -> QueueError:
    return QueueError(
        f"there are several Tillroll queues and none is the default; name one with -d: {', '.join(names)}"
    )
