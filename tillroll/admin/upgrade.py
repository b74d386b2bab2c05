"""Run by the package as it is configured: lifts CUPS's three-hour limit from our queues and their classes.

It reads the scheduler's files. Those are there while it is stopped, and only they tell a limit that someone has set
from the default, which the scheduler reports alike.
"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from tillroll.admin.install import CANCEL_AFTER, CANCEL_AFTER_SECONDS
from tillroll.admin.queues import IN_OUR_NICKNAMES, is_stock
from tillroll.transport.uri import SCHEME

SERVER_ROOT = Path("/etc/cups")
OPTION = f"Option {CANCEL_AFTER.removesuffix('-default')}"
SECTION = re.compile(r"^<(?:Default)?(?:Printer|Class) (?P<name>[^\n]+)>\n(?P<body>.*?)^(?=</)", re.M | re.S)


def _read(path: Path) -> str:
    return os.fsdecode(path.read_bytes()) if path.exists() else ""


def _values(body: str, directive: str) -> list[str]:
    return re.findall(rf"^[ \t]*{directive}[ \t]+(.*)", body, re.M | re.I)


def _is_ours(body: str) -> bool:
    uri, model = ("".join(_values(body, directive)) for directive in ("DeviceURI", "MakeModel"))
    return uri.startswith(SCHEME) or (is_stock(uri) and IN_OUR_NICKNAMES in model)


def with_default_limit(folder: Path) -> Iterator[tuple[Path, str]]:
    """Each queue and class to change, after the file that holds it."""
    if _values(_read(folder / "cupsd.conf"), "MaxJobTime"):  # someone has set one for every queue
        return
    ours: set[str] = set()
    for path in (folder / "printers.conf", folder / "classes.conf"):
        for name, body in SECTION.findall(_read(path)):
            if _is_ours(body) or ours.intersection(map(str.lower, _values(body, "Printer"))):
                ours.add(name.lower())
                if not _values(body, OPTION):
                    yield path, name


def _write_limit(path: Path, name: str) -> None:
    line = f"{OPTION} {CANCEL_AFTER_SECONDS}\n"
    text = SECTION.sub(lambda section: section[0] + line * (section["name"] == name), _read(path))
    draft, before = path.with_name(f"{path.name}.tillroll"), path.stat()
    with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:  # a URI may hold a password
        file.write(os.fsencode(text))
        file.flush()
        os.fsync(file.fileno())
    os.chown(draft, before.st_uid, before.st_gid)
    shutil.copymode(path, draft)
    draft.replace(path)


def main(server: str | None = None) -> int:
    """`server` is the scheduler's socket if it is running, since it would then write over a change to its files."""
    status = 0
    for path, name in list(with_default_limit(SERVER_ROOT)):
        try:
            if server:
                setting = f"{CANCEL_AFTER}={CANCEL_AFTER_SECONDS}"
                subprocess.run(["lpadmin", "-h", server, "-p", name, "-o", setting], check=True)
            else:
                _write_limit(path, name)
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"Jobs on {name!r} still wait only three hours; run `tillroll doctor`. {error}", file=sys.stderr)
            status = 1
        else:
            print(f"Jobs on {name!r} now wait up to a year for the printer.")
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
