"""A printer reached directly, with no queue between."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import NamedTuple, Protocol, TypeVar

from tillroll.cups import secure_printing
from tillroll.cups.devices import open_link, policy_for
from tillroll.delivery.capabilities import Capabilities
from tillroll.delivery.outcome import Outcome
from tillroll.delivery.policy import LATE_PULSE, Policy
from tillroll.delivery.runner import Runner
from tillroll.delivery.session import Session
from tillroll.dialects.status import DRAWER_OPEN
from tillroll.errors import LinkError, NotReadyError, OptionError
from tillroll.imaging.page import Warn
from tillroll.job.settings import Settings, check_names, ignore, resolve
from tillroll.models import Model, find
from tillroll.models.status import BATTERY, OFFLINE, Conditions, battery_warning
from tillroll.transport.address import read_address
from tillroll.transport.base import Transport
from tillroll.transport.connector import Connector
from tillroll.transport.uri import SCHEME

T = TypeVar("T")
ANSWER_SECONDS = 1.0
STALLED_SECONDS = 10.0
WAKE_SECONDS = 15.0


class Status(NamedTuple):
    conditions: Conditions | None  # names from tillroll.models.status; None if the printer does not answer
    battery: tuple[float, int] | None = None  # volts and percent
    name: str | None = None  # its own
    drawer_open: bool | None = None  # None where the printer cannot tell


def status_of(model: Model, conditions: Conditions | None, battery: tuple[float, int] | None) -> Status:
    """An open drawer stands apart from the conditions, because nothing is wrong with the printer."""
    if conditions is None:
        return Status(None, battery)
    senses = model.drawer and any(DRAWER_OPEN in layout.bits for layout in model.poll_layouts)
    return Status(conditions - {DRAWER_OPEN}, battery, drawer_open=DRAWER_OPEN in conditions if senses else None)


class Conversation:
    """An open link on which requests get answers."""

    def __init__(self, link: Transport) -> None:
        self.link = link
        self.status = Status(None)  # as `wake` found it

    def send(self, data: bytes) -> None:
        while data:
            wrote = self.link.write(data[:1024], STALLED_SECONDS)
            if not wrote:
                raise LinkError("the printer takes no data")
            data = data[wrote:]

    def flush(self) -> None:
        """Wait until what was sent has left this machine, for as long as it keeps moving."""
        left, moved_at = 0, time.monotonic()
        while pending := self.link.pending():
            left, moved_at = (left, moved_at) if pending == left else (pending, time.monotonic())
            if time.monotonic() - moved_at > STALLED_SECONDS:
                raise LinkError("the printer takes no data")
            time.sleep(0.005)
        time.sleep(self.link.linger_seconds)

    def receive(
        self,
        read: Callable[[bytes], T | None],
        seconds: float = ANSWER_SECONDS,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> T | None:
        """Collect bytes until `read` makes something of them, or the time is up."""
        reply, deadline = b"", time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0 and not cancelled():
            if data := self.link.read(min(left, 0.1)):
                reply += data
                if (result := read(reply)) is not None:
                    return result
        return None

    def ask(self, request: bytes, read: Callable[[bytes], T | None], seconds: float = ANSWER_SECONDS) -> T | None:
        self.send(request)
        return self.receive(read, seconds)

    def wake(self, model: Model) -> Status:
        if model.status is None:
            return Status(None)
        session = Session(model, Policy())
        session.segments.feed(model.language.checkpoint)  # a job that only asks
        session.end_of_job()
        runner, deadline = Runner(session, lambda: self.link), time.monotonic() + WAKE_SECONDS
        while not runner.step() and time.monotonic() < deadline:
            pass
        self.receive(lambda reply: None, 0.05)  # the last status bytes
        answered = session.outcome is not Outcome.UNCONFIRMED
        return status_of(model, session.conditions if answered else None, session.monitor.battery)


class _Receipt(Protocol):
    """`Receipt`, which imports this module."""

    def _stream(self, settings: Settings) -> bytes: ...


class Printer:
    def __init__(
        self, uri: str, model: str | None = None, options: Mapping[str, object] | None = None, warn: Warn = ignore
    ) -> None:
        self.uri = read_address(uri)
        name = model or self.uri.parameters.get("model")
        if name is None:
            raise OptionError("name the printer's model, with -m or with model= in the device URI")
        check_names(options or {})
        self.settings = resolve(find(name), options, warn)
        self._known = Capabilities()

    @property
    def model(self) -> Model:
        return self.settings.model

    def send(
        self,
        stream: bytes | _Receipt,
        *,
        raw: bool = False,
        wait_seconds: float | None = 30,
        watch: Callable[[Runner], None] = lambda runner: None,
    ) -> Outcome:
        """Deliver a `Receipt`, or a stream of commands, as the backend would.

        A printer that stays unready for `wait_seconds` raises NotReadyError.
        `raw` is for a stream in which a page may depend on commands before its own `ESC @`.
        """
        if not isinstance(stream, bytes | bytearray | memoryview):
            if not hasattr(stream, "_stream"):
                raise OptionError(f"a printer takes a Receipt or bytes, not {type(stream).__name__}")
            stream = stream._stream(self.settings)
        policy = policy_for(self.uri, self.settings, raw=raw)._replace(give_up_seconds=wait_seconds)
        session = Session(self.model, policy, known=self._known)
        session.segments.feed(stream)
        session.end_of_job()
        runner = Runner(session, Connector(lambda: open_link(self.uri, self.settings)))
        outcome = runner.run(lambda: watch(runner))
        self._known = session.known
        if session.sender.late_pulses:
            self.settings.warn(LATE_PULSE)
        if low_battery := battery_warning(session.monitor.battery):
            self.settings.warn(low_battery)
        if outcome is Outcome.UNCONFIRMED and session.known.polls is False:
            if (doubt := secure_printing.diagnose(self.uri, self.model)) == secure_printing.PROVEN:
                raise LinkError(f"{doubt}; use {SCHEME}epos/{secure_printing.host_of(self.uri)}")
            if doubt:
                self.settings.warn(doubt)
        if outcome in (Outcome.GAVE_UP, Outcome.HELD, Outcome.CUT_SHORT):
            cause = runner.obstacle if outcome is Outcome.GAVE_UP and runner.obstacle else session.reason
            message = f"{cause}; pages confirmed: {session.progress.pages}"
            if outcome is Outcome.CUT_SHORT:
                raise LinkError(message)
            faults = frozenset() if runner.trouble else session.faults
            is_unreachable = outcome is Outcome.GAVE_UP and not faults
            raise NotReadyError(message, frozenset({OFFLINE} if is_unreachable else faults))
        return outcome

    @contextmanager
    def talk(self) -> Iterator[Conversation]:
        """Open the link and wake the printer, for commands that answer."""
        with closing(open_link(self.uri, self.settings)) as link:
            conversation = Conversation(link)
            conversation.status = conversation.wake(self.model)
            yield conversation

    def status(self) -> Status:
        with self.talk() as conversation:
            status, question = conversation.status, self.model.driver.name_question
            if question is None or self.uri.kind == "epos" or (self.model.status and status.conditions is None):
                return status
            if self.model.battery and not status.battery:
                request = self.model.language.commands["battery_status"]()
                status = status._replace(battery=conversation.ask(request, lambda reply: BATTERY.get(reply[-1] >> 4)))
            return status._replace(name=conversation.ask(*question))
