"""A link to an ePOS-Print printer, which to a session looks like any ESC/POS printer.

So faults, `OnFault`, cancelling and the journal work as on every other link. The job is drawn and posted as pictures. A
checkpoint is answered once the printer has said that all before it is printed, and a poll is answered from the
printer's status. An ePOS printer drops a document that meets a fault, which the link tells by failing when the fault
is over: the session then sends the part again.
"""

import contextlib
import os
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from tillroll.dialects.status import DRAWER_OPEN, FAULTS, OFFLINE, Conditions
from tillroll.emulator.epos_drawing import Drawing
from tillroll.epos import PATH, writer
from tillroll.epos import response as codes
from tillroll.epos.response import Response
from tillroll.errors import DocumentError, LinkError, OptionError
from tillroll.imaging.page import Warn
from tillroll.models import Model
from tillroll.transport.base import Transport
from tillroll.transport.connector import Connector
from tillroll.transport.https import AnswerLostError, WebService
from tillroll.transport.uri import DeviceUri

DOCUMENT_ROWS = 1600  # 200 mm: most receipts print without a stop, and a cancel lets little more through
PRINT_SECONDS, STATUS_SECONDS = 60, 5  # that the printer is told it may take
SLACK_SECONDS = 5  # more, for its answer to come
FRESH_SECONDS = 0.25  # for which a status answers polls
RETRY_SECONDS = 1.0
CLOSE_SECONDS = 10.0
CHECKPOINTS = ("status", "paper_status", "response_function")

Exchange = Callable[[], bytes | None]
"""Waits a moment, and returns the answer to one request, or None if it has not come. It raises as `post` does."""


class _Job(NamedTuple):
    elements: list[str]
    id: str


def _job_id() -> str:
    return "tillroll" + os.urandom(8).hex()


def _path(seconds: int) -> str:
    return f"{PATH}?devid=local_printer&timeout={seconds * 1000}"


def serves_epos(uri: DeviceUri) -> bool:
    """Asks for the status, which prints nothing."""
    with contextlib.closing(WebService(uri)) as service, contextlib.suppress(LinkError, DocumentError):
        return (
            Response.read(service.post(_path(STATUS_SECONDS), writer.request(), STATUS_SECONDS)).code != codes.NO_DEVICE
        )
    return False


def open_epos(uri: DeviceUri, model: Model, warn: Warn) -> "EposLink":
    service = WebService(uri)

    def begin(body: bytes, seconds: int) -> Exchange:
        return Connector(lambda: service.post(_path(seconds), body, seconds + SLACK_SECONDS))

    return EposLink(model, begin, warn, on_close=service.close)


class EposLink(Transport):
    takes_whole_pages = True

    def __init__(
        self,
        model: Model,
        begin: Callable[[bytes, int], Exchange],
        warn: Warn,
        *,
        on_close: Callable[[], None] = lambda: None,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        """`begin` sends a request, for which the printer has so many seconds."""
        if not model.driver.is_escpos:
            raise OptionError(f"ePOS-Print is for ESC/POS printers, and {model.name} is none")
        self._model, self._begin, self._warn, self._on_close = model, begin, warn, on_close
        self._clock, self._sleep = clock, sleep
        self._drawing = Drawing(model)
        self._in_order: deque[_Job | bytes] = deque()  # documents to print, and the answers that follow them
        self._polls: deque[bytes] = deque(maxlen=len(model.poll_layouts))  # a session writes older ones off
        self._replies = b""
        self._conditions: Conditions = frozenset()
        self._heard_at = self._retry_at = float("-inf")
        self._exchange: tuple[Exchange, Callable[[Response], None]] | None = None
        self._is_unsure = False  # whether the first document has been printed
        self._has_posted = self._has_dropped = False
        self._ask(writer.request(), STATUS_SECONDS, self._on_status)
        try:
            while self._exchange:
                self._work(0)
        except BaseException:
            on_close()
            raise

    # The session's side

    def write(self, data: bytes, timeout: float) -> int:
        if sum(isinstance(item, _Job) for item in self._in_order) > 1:
            self._work(timeout)
            return 0
        for item in self._drawing.items(data):
            if item.name == "realtime_status":
                self._polls.append(item.raw[-1:])
            elif not self._has_dropped:
                self._drawing.engine.conditions = frozenset()
                reply = self._drawing.draw(item)
                if item.name in CHECKPOINTS or self._drawing.rows >= DOCUMENT_ROWS:
                    self._queue_drawing()
                if item.name in CHECKPOINTS:
                    self._in_order.append(reply)
        return len(data)

    def read(self, timeout: float) -> bytes:
        self._work(timeout)
        replies, self._replies = self._replies, b""
        return replies

    def hang_up(self, timeout: float) -> None:
        self._queue_drawing()
        self._finish(timeout)

    def close(self) -> None:
        """After a cancel, the pictures that have not been posted are left out, and the tear-off is not."""
        under_way = [self._in_order.popleft()] if self._in_order and self._exchange else []
        rest = [element for job in self._in_order if isinstance(job, _Job) for element in job.elements]
        rest = [element for element in rest + self._drawing.take() if not element.startswith(writer.PULSE)]
        last = max((index for index, element in enumerate(rest) if element.startswith(writer.IMAGE)), default=-1)
        if self._has_posted and rest[last + 1 :]:
            self._in_order = deque([*under_way, _Job(rest[last + 1 :], _job_id())])
            with contextlib.suppress(LinkError, DocumentError):
                self._finish(CLOSE_SECONDS)
        for remark in self._drawing.engine.remarks:
            self._warn(f"something was left out of the picture for the printer: {remark}")
        self._on_close()

    def _queue_drawing(self) -> None:
        if elements := self._drawing.take():
            self._in_order.append(_Job(elements, _job_id()))

    def _finish(self, seconds: float) -> None:
        deadline = self._clock() + seconds
        while self._in_order and not self._has_dropped and self._clock() < deadline:
            self._work(FRESH_SECONDS)

    # The printer's side

    def _ask(self, body: bytes, seconds: int, on_response: Callable[[Response], None]) -> None:
        self._exchange = (self._begin(body, seconds), on_response)

    def _work(self, timeout: float) -> None:
        self._answer()
        if not self._exchange and self._clock() >= self._retry_at:
            self._ask_what_is_due()
        if self._replies:
            return
        if self._exchange:
            self._listen(*self._exchange)
            self._answer()
        else:
            self._sleep(timeout)

    def _answer(self) -> None:
        while self._in_order and isinstance(first := self._in_order[0], bytes):
            self._replies += first
            self._in_order.popleft()
        is_printing = self._exchange and self._in_order and not self._is_unsure
        if self._polls and (is_printing or self._clock() - self._heard_at < FRESH_SECONDS):
            self._drawing.engine.conditions = self._conditions
            self._replies += b"".join(map(self._drawing.engine.answer_poll, self._polls))
            self._polls.clear()

    def _ask_what_is_due(self) -> None:
        if self._in_order and isinstance(job := self._in_order[0], _Job):
            if self._is_unsure:
                self._ask(writer.request(job_id=job.id), STATUS_SECONDS, self._on_job_status)
            else:
                self._has_posted = True
                self._ask(writer.request(job.elements, job.id), PRINT_SECONDS, self._on_printed)
        elif self._polls:
            self._ask(writer.request(), STATUS_SECONDS, self._on_status)

    def _listen(self, exchange: Exchange, on_response: Callable[[Response], None]) -> None:
        try:
            if (answer := exchange()) is None:
                return
            try:
                response = Response.read(answer)
            except DocumentError as error:
                raise AnswerLostError(f"the printer's answer is not ePOS-Print: {error}") from None
        except LinkError as error:
            self._exchange = None
            self._is_unsure |= isinstance(error, AnswerLostError) and on_response == self._on_printed
            if not self._is_unsure:
                self._drop()
                raise
            self._conditions, self._heard_at = frozenset({OFFLINE}), self._clock()
            self._retry_at = self._clock() + RETRY_SECONDS
            return
        self._exchange = None
        is_open = bool(response.status & codes.DRAWER_PIN) != (self._model.drawer_sensor == "Low")
        self._conditions = response.conditions | ({DRAWER_OPEN} if is_open and response.status else set())
        self._heard_at = self._clock()
        on_response(response)

    def _on_status(self, response: Response) -> None:
        if response.code == codes.NO_DEVICE:
            raise LinkError("the printer's ePOS-Print service has no device called local_printer")
        if not response.success and not self._conditions & FAULTS:
            self._conditions |= {OFFLINE}
        if self._has_dropped and not self._conditions & FAULTS:
            raise LinkError("the printer dropped what it was printing")

    def _on_printed(self, response: Response) -> None:
        if response.success and response.status & codes.PRINTED:
            self._in_order.popleft()
        elif response.success or response.code == codes.PRINTING:  # the printer's spooler has it
            self._is_unsure = True
        elif response.code in (codes.TOO_MANY, codes.SPOOLER_FULL):
            self._retry_at = self._clock() + RETRY_SECONDS
        elif response.code in (codes.SCHEMA_ERROR, codes.TOO_LARGE):
            self._drop()
            raise DocumentError(f"the printer refused the job with {response.code}; is it a {self._model.label}?")
        else:
            self._drop()

    def _on_job_status(self, response: Response) -> None:
        if response.success:  # which a printer that keeps no record of its jobs says of any
            self._ask(writer.request(job_id=_job_id()), STATUS_SECONDS, self._on_made_up_job)
        elif response.code in (codes.PRINTING, codes.TOO_MANY):
            self._retry_at = self._clock() + RETRY_SECONDS
        else:
            self._drop()

    def _on_made_up_job(self, response: Response) -> None:
        if response.code == codes.JOB_NOT_FOUND:
            self._in_order.popleft()
            self._is_unsure = False
        else:
            self._drop()

    def _drop(self) -> None:
        """The first document, and all after it, will not be printed."""
        jobs = [job for job in self._in_order if isinstance(job, _Job)]
        if any(element.startswith(writer.PULSE) for job in jobs for element in job.elements):
            self._warn("the drawer may not have opened, because the printer did not confirm it")
        self._in_order.clear()
        self._drawing.take()
        self._has_dropped, self._is_unsure = True, False
        if not self._conditions & FAULTS:
            self._heard_at = float("-inf")
