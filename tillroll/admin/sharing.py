"""Has CUPS tell phones and tablets that the roll is loaded.

A queue's `media-ready` is those of its sizes that cupsd.conf lists in ReadyPaperSizes, one list for every queue.
"""

import re
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from tillroll.cups.client.queues import Queue, scheduler
from tillroll.errors import QueueError
from tillroll.job.standard import size_mm

CONFIGURATION = "/admin/conf/cupsd.conf"
DIRECTIVE = re.compile(r"^[ \t]*ReadyPaperSizes[ \t]+([^#\n]*?)[ \t]*(?:#.*)?$", re.MULTILINE | re.IGNORECASE)
# What the scheduler assumes with no such line, from cupsd.conf(5). The other queues must keep them.
AMERICAN, INTERNATIONAL = "Letter,Legal,Tabloid,4x6,Env10", "A3,A4,A5,A6,EnvDL"
PRINTING = 4
RESTART_SECONDS = 40  # the scheduler may wait 30 s for a job that has just begun


def _ready(queue: Queue) -> list[str]:
    names = queue.attributes().get("media-ready", [])
    return [names] if isinstance(names, str) else list(names)


def _roll(queue: Queue) -> str:
    """The queue's default size, or the whole roll if that is a custom size or a sheet."""
    rolls: list[str] = re.findall(r"^\*PageSize (\w+)/(?:Roll|Label) ", queue.ppd_text(), re.MULTILINE)
    default = queue.ppd().defaults.get("pagesize", "")
    return default if default in rolls else rolls[0]


def _is_published(queue: Queue, roll: str) -> bool:
    def rounded(name: str) -> list[int]:
        return [round(side) for side in size_mm(name) or ()]

    return rounded(roll) in map(rounded, _ready(queue))


def publish_roll(queue: Queue) -> list[str]:
    """Return what was changed, in words. A QueueError says why it cannot be done now."""
    roll = _roll(queue)
    if _is_published(queue, roll):
        return []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        with scheduler() as connection, path.open("wb") as file:
            connection.getFile(CONFIGURATION, fd=file.fileno())
        if not (text := path.read_text("latin-1")).strip():
            raise QueueError("CUPS gave an empty cupsd.conf")
        listed = ",".join(DIRECTIVE.findall(text))
        if roll not in re.split(r"[,\s]+", listed):
            is_american = any(name.startswith("na_letter") for name in _ready(queue))
            line = f"ReadyPaperSizes {listed or (AMERICAN if is_american else INTERNATIONAL)},{roll}"
            # Only this line changes. cupsctl writes the whole file anew.
            path.write_text(f"{DIRECTIVE.sub('', text).rstrip()}\n{line}\n", "latin-1")
            _restart_with(path)
        # The scheduler keeps the old list with the PPD's other facts, until it gets the PPD again.
        path.write_text(queue.ppd_text(), "latin-1")
        deadline = time.monotonic() + RESTART_SECONDS
        while time.monotonic() < deadline:
            with suppress(QueueError), scheduler() as connection:
                connection.addPrinter(queue.name, filename=str(path))
                if _is_published(queue, roll):
                    return ["offered the roll to phones"]
            time.sleep(0.5)
    raise QueueError(f"CUPS does not report {roll} as loaded, though ReadyPaperSizes lists it")


def _restart_with(path: Path) -> None:
    with scheduler() as connection, path.open("rb") as file:
        if busy := [name for name, facts in connection.getPrinters().items() if facts["printer-state"] == PRINTING]:
            raise QueueError(f"CUPS must restart for that, and {busy[0]} is printing")
        connection.putFile(CONFIGURATION, fd=file.fileno())
    for _ in range(RESTART_SECONDS * 2):
        time.sleep(0.5)
        with suppress(QueueError), scheduler() as connection:
            connection.getPrinters()
            return
