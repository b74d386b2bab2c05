"""The scheduler's queues and jobs, through pycups."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple
from urllib.parse import unquote

from tillroll.cups.invocation import QueuePpd
from tillroll.errors import MissingToolError, QueueError

JOB_STATES = ("pending", "held", "processing", "stopped", "cancelled", "aborted", "completed")
IDLE, STOPPED = 3, 5


class Job(NamedTuple):
    state: str
    message: str
    pages: int


@contextmanager
def scheduler() -> Iterator[Any]:
    """A pycups connection, whose errors become QueueErrors."""
    try:
        import cups
    except ImportError:
        raise MissingToolError("pycups", "python3-cups, or tillroll[cups] with pip") from None
    try:
        if server := os.environ.get("CUPS_SERVER"):
            cups.setServer(server)
        connection = cups.Connection()
    except RuntimeError:
        raise QueueError("cannot reach the CUPS scheduler; start it with `sudo systemctl start cups`") from None
    try:
        yield connection
    except (cups.IPPError, cups.HTTPError) as error:
        if error.args[0] in (cups.IPP_FORBIDDEN, cups.IPP_NOT_AUTHORIZED, cups.HTTP_FORBIDDEN, cups.HTTP_UNAUTHORIZED):
            raise QueueError("CUPS refused: use sudo, or join the group lpadmin") from None
        raise QueueError(f"CUPS refused: {error.args[-1]}") from None


def read_job(connection: Any, number: int) -> Job:
    return _job_of(connection.getJobAttributes(number))


def _job_of(facts: Mapping[str, Any]) -> Job:
    state = JOB_STATES[facts["job-state"] - 3]
    return Job(state, facts.get("job-printer-state-message", ""), facts.get("job-impressions-completed", 0))


class Queue:
    def __init__(self, name: str) -> None:
        with scheduler() as connection:
            names = {known.lower(): known for known in connection.getPrinters()}
        if name.lower() not in names:
            raise QueueError(f"there is no queue {name!r}; the queues are: {', '.join(names.values()) or 'none'}")
        self.name = names[name.lower()]

    def attributes(self, *names: str) -> dict[str, Any]:
        """Those that are named, or all."""
        with scheduler() as connection:
            wanted = {"requested_attributes": list(names)} if names else {}
            return dict(connection.getPrinterAttributes(self.name, **wanted))

    def device_uri(self) -> str:
        facts = self.attributes()
        if members := facts.get("member-names"):
            raise QueueError(f"{self.name} is a class; name one of its printers: {', '.join(members)}")
        return str(facts["device-uri"])

    def ppd_text(self) -> str:
        """Empty for a queue with no PPD."""
        with tempfile.TemporaryDirectory() as folder, scheduler() as connection:
            status, _, path = connection.getPPD3(self.name, 0, os.path.join(folder, "queue.ppd"))
            if status != 200:
                return ""
            with open(path, encoding="latin-1") as file:
                return file.read()

    def ppd(self) -> QueuePpd:
        return QueuePpd.parse(self.ppd_text())

    def submit(self, data: bytes, title: str, options: Mapping[str, str] | None = None, kind: str | None = None) -> int:
        with tempfile.NamedTemporaryFile() as file, scheduler() as connection:
            file.write(data)
            file.flush()
            return int(
                connection.printFile(
                    self.name, file.name, title, {**(options or {}), **({"document-format": kind} if kind else {})}
                )
            )

    def wait(
        self, number: int, on_change: Callable[[Job], None] = lambda job: None, seconds: float | None = None
    ) -> Job:
        """Follow a job until it comes to rest, or the time is up."""
        began, last = time.monotonic(), None
        with scheduler() as connection:
            while True:
                job = read_job(connection, number)
                if job != last:
                    on_change(last := job)
                if job.state not in ("pending", "processing") or (
                    seconds is not None and time.monotonic() - began > seconds
                ):
                    return job
                time.sleep(0.05)

    def _holds(self, job_facts: Mapping[str, Any]) -> bool:
        name = unquote(job_facts.get("job-printer-uri", "").rpartition("/")[2])
        return bool(name.lower() == self.name.lower())

    def job(self, number: int) -> Job | None:
        """None unless it is a job of this queue that the scheduler remembers."""
        with scheduler() as connection:
            import cups

            try:
                facts = connection.getJobAttributes(number)
            except cups.IPPError as error:
                if error.args[0] == cups.IPP_NOT_FOUND:
                    return None
                raise
        return _job_of(facts) if self._holds(facts) else None

    def has_job_under_way(self) -> bool:
        with scheduler() as connection:
            jobs = connection.getJobs(requested_attributes=["job-id", "job-state", "job-printer-uri"])
        return any(_job_of(facts).state == "processing" and self._holds(facts) for facts in jobs.values())

    def own_job_titled(self, title: str) -> Job | None:
        """The newest that this user has sent."""
        with scheduler() as connection:
            jobs = connection.getJobs("all", True, requested_attributes=["job-id", "job-name", "job-printer-uri"])
        numbers = [number for number, facts in jobs.items() if facts.get("job-name") == title and self._holds(facts)]
        return self.job(max(numbers)) if numbers else None

    def cancel(self, number: int, *, purge: bool = False) -> None:
        with scheduler() as connection:
            connection.cancelJob(number, purge_job=purge)

    def withdraw(self, number: int) -> bool:
        """Cancel a job. False if it has completed first."""
        try:
            self.cancel(number)
        except QueueError:
            state = self.wait(number, seconds=0).state
            if state not in JOB_STATES[-3:]:
                raise
            return state != "completed"
        return True
