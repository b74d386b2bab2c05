"""Runs `tillroll serve` on loopback for a private scheduler's queue, and asks it as a till would."""

import http.client
import json
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from devtools.cupsd import Cupsd
from tillroll.epos.envelope import NAMESPACE, wrap
from tillroll.epos.response import Response

EPOS_PATH = "/cgi-bin/epos/service.cgi"


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self) -> Any:
        return json.loads(self.body)


def epos_request(elements: str, job_id: str = "") -> bytes:
    return wrap(f'<epos-print xmlns="{NAMESPACE}">{elements}</epos-print>', job_id)


class Serving:
    def __init__(self, cups: Cupsd, queue: str, *flags: str, folder: Path | None = None) -> None:
        """`folder` holds the library to run. It is the scheduler's copy unless given."""
        self._cups, self._flags = cups, ("-d", queue, *flags)
        self._folder, self.port = folder or cups.root / "lib", 0

    def __enter__(self) -> "Serving":
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def start(self) -> None:
        """Again on the same port, if it has run before."""
        argv = [sys.executable, "-m", "tillroll", "serve", "--http", str(self.port), *self._flags]
        self.process = subprocess.Popen(argv, env=self._cups.env, cwd=self._folder, stdout=subprocess.PIPE, text=True)
        assert self.process.stdout
        with self.process.stdout as said:
            self.port = int(said.readline().rpartition(":")[2])
            self.raw_port = int(said.readline().rpartition(":")[2]) if "--raw" in self._flags else None

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait()

    def fact(self, name: str) -> list[str]:
        """A line of the process's status, such as Uid or VmHWM."""
        return Path(f"/proc/{self.process.pid}/status").read_text().split(f"\n{name}:")[1].partition("\n")[0].split()

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)

    def ask(self, method: str, path: str, body: bytes | None = None, headers: dict[str, str] | None = None) -> Reply:
        with closing(self.connect()) as connection:
            connection.request(method, path, body, headers or {})
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())

    def epos(self, elements: str, job_id: str = "", query: str = "devid=local_printer&timeout=60000") -> Response:
        return Response.read(self.ask("POST", f"{EPOS_PATH}?{query}", epos_request(elements, job_id)).body)
