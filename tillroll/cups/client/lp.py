"""Prints to a queue with CUPS's own commands, which need no pycups."""

import http.client
import os
import re
import socket
import subprocess
from collections.abc import Mapping
from contextlib import closing
from urllib.parse import quote

from tillroll.cups.invocation import QueuePpd
from tillroll.errors import MissingToolError, QueueError
from tillroll.printable import printable

IPP_PORT = 631
PATIENCE_SECONDS = 30
NO_SCHEDULER = "cannot reach the CUPS scheduler; start it with `sudo systemctl start cups`"


def _run(*argv: str, data: bytes = b"") -> str:
    try:
        done = subprocess.run(argv, input=data, capture_output=True, env=os.environ | {"LC_ALL": "C"}, check=False)
    except FileNotFoundError:
        raise MissingToolError(argv[0], "cups-client") from None
    if done.returncode:
        raise QueueError(f"CUPS refused: {printable(done.stderr.decode(errors='replace').strip())}")
    return done.stdout.decode(errors="replace")


def queue_ppd(name: str) -> QueuePpd:
    """The scheduler serves it over HTTP, wherever `lp` would find the scheduler."""
    server = _run("lpstat", "-H").strip()
    is_local = server.startswith("/")
    with closing(http.client.HTTPConnection("localhost" if is_local else server, timeout=PATIENCE_SECONDS)) as web:
        try:
            if is_local:
                web.sock = socket.socket(socket.AF_UNIX)
                web.sock.settimeout(PATIENCE_SECONDS)
                web.sock.connect(server.removesuffix(f":{IPP_PORT}"))
            web.request("GET", f"/printers/{quote(name, safe='')}.ppd")
            reply = web.getresponse()
            if reply.status == http.HTTPStatus.OK:
                return QueuePpd.parse(reply.read().decode("latin-1"))
        except (OSError, http.client.HTTPException):
            raise QueueError(NO_SCHEDULER) from None
    names = _run("lpstat", "-e").split()
    if name.lower() in map(str.lower, names):
        return QueuePpd(None, {})
    raise QueueError(f"there is no queue {name!r}; the queues are: {', '.join(names) or 'none'}")


def submit(name: str, data: bytes, title: str, options: Mapping[str, str]) -> int:
    """Return the job's number."""
    pairs = (name + "=" + re.sub(r"""[\s\\'"{}]""", r"\\\g<0>", value) for name, value in options.items())
    words = (word for pair in pairs for word in ("-o", pair))
    said = _run("lp", "-d", name, "-t", printable(title), *words, data=data)
    if not (number := re.search(r"-(\d+) \(", said)):
        raise QueueError(f"lp did not name the job: {printable(said)}")
    return int(number[1])
