"""The queue, as the server's coroutines use it. All that is known of a job is asked of CUPS, and so outlives us."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

from tillroll.cups.backend.reporter import REASONS
from tillroll.cups.client.queues import IDLE, JOB_STATES, STOPPED, Job, Queue
from tillroll.cups.client.tether import tether
from tillroll.cups.invocation import COMMANDS
from tillroll.dialects.status import FAULTS, OFFLINE, Conditions
from tillroll.errors import QueueError
from tillroll.job.actions import command_file
from tillroll.job.settings import resolve
from tillroll.printable import printable

MOST_WAITING_JOBS = 500  # as many as CUPS itself keeps, unless MaxJobs is raised
STATUS_SECONDS = 5.0  # a printer that never answers takes its first job 3.7 s
LOOK_SECONDS = 0.03  # between looks at a job that is printing
LOOK_WHILE_PENDING_SECONDS = 0.1
UNREACHABLE: Conditions = frozenset({OFFLINE})
T = TypeVar("T")


class QueueFullError(QueueError):
    """Too many jobs are waiting."""


class QueueState(NamedTuple):
    conditions: Conditions  # as a backend last reported them, which may be long ago
    is_blocked: bool  # they hold now, and keep every job waiting
    is_busy: bool = False
    jobs: int = 0


class Spooler:
    def __init__(self, name: str) -> None:
        self._queue = Queue(name)
        ppd = self._queue.ppd()
        self.name, self.defaults = self._queue.name, ppd.defaults
        self.model = resolve(ppd.model, ppd.defaults).model
        # pycups blocks. With one thread, jobs reach the queue in the order in which they were submitted.
        self._thread = ThreadPoolExecutor(1)
        self._asking: asyncio.Task[Conditions] | None = None

    async def _call(self, function: Callable[..., T], *arguments: object) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, function, *arguments)

    def _state(self) -> QueueState:
        facts = self._queue.attributes(
            "printer-state", "printer-state-reasons", "printer-state-message", "queued-job-count"
        )
        conditions = frozenset(name for name, reason in REASONS.items() if reason in facts["printer-state-reasons"])
        is_busy, jobs = facts["printer-state"] != IDLE, facts["queued-job-count"]
        if facts["printer-state"] == STOPPED:
            return QueueState(conditions | UNREACHABLE, True, False, jobs)
        is_waiting = is_busy and facts["printer-state-message"].endswith("the job is waiting")
        # The backend of a cancelled job lingers a moment, and no longer looks at the printer.
        is_blocked = bool(is_waiting and conditions & FAULTS and self._queue.has_job_under_way())
        return QueueState(conditions, is_blocked, is_busy, jobs)

    def _submit(self, data: bytes, title: str, options: Mapping[str, str], kind: str | None) -> int:
        if self._state().jobs >= MOST_WAITING_JOBS:
            raise QueueFullError(f"{MOST_WAITING_JOBS} jobs are waiting already; see to the printer")
        return self._queue.submit(data, printable(title), options, kind)

    async def submit(self, data: bytes, title: str, options: Mapping[str, str], kind: str | None = None) -> int:
        """The job's number, once CUPS has all of it. A QueueError means that nothing will print."""
        return await self._call(self._submit, data, title, options, kind)

    async def state(self) -> QueueState:
        return await self._call(self._state)

    async def job(self, number: int) -> Job | None:
        """None unless it is a job of this queue that CUPS remembers."""
        return await self._call(self._queue.job, number)

    async def job_titled(self, title: str) -> Job | None:
        """The newest of our own."""
        return await self._call(self._queue.own_job_titled, title)

    @contextlib.asynccontextmanager
    async def tethered(
        self, data: bytes, title: str, options: Mapping[str, str], kind: str, *, purge: bool = False
    ) -> AsyncIterator[int]:
        """Submit a job that is withdrawn when the block ends, however it ends. `purge` keeps it out of the history."""

        def withdraw() -> None:
            if not submitted.cancelled():
                with contextlib.suppress(QueueError):  # it has ended, or else the tether ends it
                    self._queue.cancel(submitted.result(), purge=purge)

        with tether() as option:
            submitted = self._thread.submit(self._submit, data, title, {**options, **option}, kind)
            try:
                yield await asyncio.wrap_future(submitted)
            finally:
                withdrawn = self._thread.submit(withdraw)
        await asyncio.shield(asyncio.wrap_future(withdrawn))

    async def follow(self, number: int) -> AsyncIterator[tuple[Job, QueueState]]:
        """The job and its queue, again and again until the job has ended. It outlasts a restart of CUPS."""
        while True:
            try:
                job, state = await self._call(lambda: (self._queue.job(number), self._state()))
            except QueueError as error:
                job, state = Job("pending", str(error), 0), QueueState(UNREACHABLE, True)
            job = job or Job("cancelled", "CUPS no longer knows the job", 0)
            yield job, state
            if job.state in JOB_STATES[-3:]:
                return
            await asyncio.sleep(LOOK_SECONDS if job.state == "processing" else LOOK_WHILE_PENDING_SECONDS)

    async def conditions(self) -> Conditions:
        """The printer's present conditions. It is offline if CUPS is down, or the queue is stopped."""
        if self._asking is None or self._asking.done():
            self._asking = asyncio.create_task(self._ask())
        return await asyncio.shield(self._asking)

    async def _ask(self) -> Conditions:
        """A job that is under way reports them. Otherwise one that prints nothing is sent to find out."""
        try:
            state = await self.state()
            if state.is_blocked or (state.is_busy and not state.conditions & FAULTS):
                return state.conditions
            deadline = time.monotonic() + STATUS_SECONDS
            async with self.tethered(command_file("ReportStatus"), "Status", {}, COMMANDS, purge=True) as number:
                async for job, state in self.follow(number):
                    is_behind_another = job.state == "pending" and state.is_busy and not state.conditions & FAULTS
                    if job.state == "completed" or state.is_blocked or is_behind_another:
                        return state.conditions
                    if time.monotonic() > deadline:
                        break
            return state.conditions | UNREACHABLE
        except QueueError:
            return UNREACHABLE
