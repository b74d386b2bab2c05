"""One job's delivery, as a state machine with no I/O and no clock of its own.

A job is a row of parts: pages, cuts and drawer pulses. A part is kept until the printer has answered
an in-order status request sent after it, and the next part waits for that. After a fault the
unconfirmed part is sent again, except for a drawer pulse.
"""

from enum import Enum
from typing import NamedTuple

from tillroll.link.handshake import DEAF, PAD_BYTES, READY, Handshake
from tillroll.link.listener import BURST, Listener
from tillroll.link.script import CUT, NOTHING_DONE, PAGE, Progress, Script, Step
from tillroll.link.window import RESERVE_BYTES, Window
from tillroll.models import Model
from tillroll.models.status import FAULTS, OFFLINE, Conditions

POLL_SECONDS = 0.4
WATCH_SECONDS = 0.8  # after a receipt, on a printer that cannot confirm
QUERIES = ("status", "realtime_status")


class Outcome(Enum):
    CONFIRMED = "the printer confirmed the job"
    UNCONFIRMED = "the job was sent, but the printer does not confirm delivery"
    EMPTY = "there was nothing to print"
    CANCELLED = "the job was cancelled"
    CUT_SHORT = "the job's data ended early, so only its beginning was printed"
    HELD = "a fault interrupted a page, and printing it again could make a duplicate"
    GAVE_UP = "the printer is not ready"


class Policy(NamedTuple):
    raw: bool = False
    reprint: bool = True
    status: str = "auto"  # "required" waits for a printer that does not answer; "off" never asks
    buffer_bytes: int = 4096
    tear_off: bytes = b""  # ends an interrupted page
    one_pulse: bool = False  # each file of a job has its own, and only the first is sent
    give_up_seconds: float | None = None


class Line(NamedTuple):
    flow_control: bool = True
    bytes_per_second: float = 0.0


class Session:
    def __init__(self, model: Model | None, policy: Policy, done: Progress = NOTHING_DONE) -> None:
        """`done` is what an earlier run of the same job achieved. With no model, bytes pass unread."""
        self.policy = policy
        self.script = Script(model.language if model else None, raw=policy.raw, done=done, one_pulse=policy.one_pulse)
        self.outcome: Outcome | None = None
        self.progress = done
        self.reprints = 0
        self.done_bytes = 0
        self.battery: tuple[float, int] | None = None
        self.unasked = bytearray()  # from the printer, for whoever wrote the job
        self.linked = self.cancelling = False
        self._model = model
        self._listener = Listener(model) if model and model.status and policy.status != "off" else None
        self._must_answer = policy.status == "required"
        self._handshake: Handshake | None = None
        self._line = Line()
        self._confirming = self._has_confirmed = False
        self._watching = False  # the printer answers polls, and confirms nothing
        self._part: list[Step] = []
        self._window = Window(policy.buffer_bytes, can_poll=bool(model and model.language.poll))
        self._active_at = self._polled_at = 0.0
        self._stuck_since: float | None = None
        self._silent = self._may_be_in_command = self._uncut = self._torn = self._cut_short = False

    # What the caller tells it

    def end_of_job(self, *, whole: bool = True) -> None:
        """`whole` is false if the job's writer is known to have stopped early."""
        script = self.script
        script.end()
        self._cut_short = not whole or (script.ends_in_a_command and not script.raw)
        if not script.total_bytes:
            self.outcome = Outcome.EMPTY if whole else Outcome.CUT_SHORT
        elif self._cut_short:
            script.append(self._reset())

    def cancel(self) -> None:
        self.cancelling = True

    def link_up(self, now: float, line: Line) -> None:
        self.linked, self._line, self._active_at = True, line, now
        self._shake_hands(now)

    def link_down(self, now: float) -> None:
        self.linked, self._handshake = False, None
        self._may_be_in_command |= bool(self._part)
        self._interrupt()

    def received(self, data: bytes, now: float) -> None:
        if self._handshake:
            self._handshake.hear(data, now)
            return
        listening = self._confirming or self._watching
        acks, others = (
            self._listener.hear(data, now, self._window.awaited) if self._listener and listening else (0, data)
        )
        self.unasked += others
        if self.faults:
            self._interrupt()
            self._shake_hands(now, keep_status=True)
            return
        for _ in range(acks):
            self._window.acknowledge(now)
            self._active_at = now

    # What it tells the caller

    @property
    def conditions(self) -> Conditions | None:
        """What is known of the printer. OFFLINE stands only where nothing names the cause."""
        if self._silent:
            return frozenset({OFFLINE})
        known = self._listener.conditions if self._listener else None
        return known - {OFFLINE} if known and len(known & FAULTS) > 1 else known

    @property
    def faults(self) -> Conditions:
        return (self.conditions or frozenset()) & FAULTS

    @property
    def two_way(self) -> bool:
        return self._confirming if self.sending else self._listener is not None

    @property
    def sending(self) -> bool:
        return self.linked and not self._handshake

    def next_bytes(self, now: float, *, flushed: bool = True) -> bytes:
        """Whole commands to send now, if any. `flushed` says that all earlier ones have left this machine."""
        if self.outcome:
            return b""
        if self.cancelling:
            return self._stop(Outcome.CANCELLED)
        if self._torn and not self._may_reprint():
            return self._stop(Outcome.HELD)
        if self.sending:
            self._stuck_since = None
            return self._send(now, flushed)
        self._stuck_since = now if self._stuck_since is None else self._stuck_since
        limit = self.policy.give_up_seconds
        if limit is not None and now - self._stuck_since >= limit and (self.faults or not self.linked):
            return self._stop(Outcome.GAVE_UP)
        if self.script.ended and self.faults and all(step.name in QUERIES for step in self.script.steps):
            # The job only asked for the status, and has all that there is.
            self.outcome = Outcome.UNCONFIRMED if self._silent else Outcome.CONFIRMED
        return self._prepare(now) if self._handshake and not self.outcome else b""

    # Before data

    def _shake_hands(self, now: float, *, keep_status: bool = False) -> None:
        if self._listener and self._model:
            known = self._listener.conditions
            self._handshake = Handshake(
                self._model,
                self._listener,
                now,
                pad=self._may_be_in_command,
                must_answer=self._must_answer,
                must_confirm=self._has_confirmed,
                bytes_per_second=self._line.bytes_per_second,
            )
            self._listener.conditions = known if keep_status else None

    def _prepare(self, now: float) -> bytes:
        assert self._handshake
        shake = self._handshake
        data = shake.next_bytes(now)
        self._silent = shake.is_silent(now)
        self._must_answer |= bool(self.faults)
        if shake.state in (READY, DEAF):
            self._handshake, self._confirming, self._silent = None, shake.state == READY, False
            self._must_answer |= self._confirming
            self._has_confirmed |= self._confirming
            self._watching = not self._confirming and self.conditions is not None
            self._may_be_in_command &= not self._confirming
            self.battery = shake.battery or self.battery
            self._active_at = now
        return data

    # Data

    def _send(self, now: float, flushed: bool) -> bytes:
        if self._torn or self._may_be_in_command:
            return self._clear_the_way()
        script, out = self.script, b""
        while script.steps and len(out) < RESERVE_BYTES:
            step = script.steps[0]
            if step.opens and self._part:
                break
            if step.may_precede and self._paces:
                if self._window.wants_request(len(step.data)):
                    out += self._request(now)
                if not self._window.has_room(len(step.data)):
                    break
            out += self._take(now)
        if out:
            return out
        part_is_sent = bool(script.steps[0].opens) if script.steps else script.ended
        return (self._close_part(now, flushed) if part_is_sent else b"") or self._watch(now)

    @property
    def _paces(self) -> bool:
        """A raw job goes out unbroken wherever the link can hold it back."""
        return self._confirming and not (self.script.raw and self._line.flow_control)

    def _take(self, now: float) -> bytes:
        step = self.script.take()
        self._part.append(step)
        self._window.add(len(step.data), step.dots)
        self._active_at = now
        self._uncut |= bool(step.dots)
        self.done_bytes += len(step.data)
        if step.name == "pulse":
            self.progress = self.progress._replace(pulses=self.progress.pulses + 1)
        if self._listener:
            self._listener.job_asked(step.name)
        return step.data

    def _request(self, now: float) -> bytes:
        assert self._model
        if not self._window.request(now):
            return b""
        self._active_at = now
        return self._model.language.barrier * BURST

    def _close_part(self, now: float, flushed: bool) -> bytes:
        script = self.script
        if script.raw and script.ends_in_a_command:
            self._confirming = self._watching = False  # a request would become that command's data
        if self._confirming and not self._window.is_empty:
            return self._request(now)
        ends_print = self._part and self._part[0].opens == PAGE and not (script.steps and script.steps[0].opens == PAGE)
        if self._watching and self._listener and ends_print and now - self._active_at < WATCH_SECONDS:
            if now - self._polled_at < POLL_SECONDS / 2:
                return b""
            self._polled_at = now
            return self._listener.poll()
        if self._confirming or flushed:
            kind = self._part[0].opens if self._part else None
            self.progress = self.progress._replace(pages=self.progress.pages + (kind == PAGE))
            self._uncut &= kind != CUT
            self._part = []
            self._window.clear()
            if not script.steps:
                done = Outcome.CONFIRMED if self._confirming else Outcome.UNCONFIRMED
                self.outcome = Outcome.CUT_SHORT if self._cut_short else done
        return b""

    def _watch(self, now: float) -> bytes:
        """While an answer is overdue, ask what is wrong; and in the end take the part as lost."""
        if not (self._window.awaited and self._listener and self._model):
            return b""
        if self._window.times_out(now, self._line.bytes_per_second):
            if self._part and self._part[-1].name == "opaque" and now - self._listener.heard_at < 2:
                self._confirming = False  # the job itself may have muted the printer
                self._window.clear()
            else:
                self._may_be_in_command = True
                self._interrupt()
                self._shake_hands(now)
        elif now - max(self._active_at, self._polled_at) > POLL_SECONDS and self._model.language.poll:
            self._polled_at = now
            return self._listener.poll()
        return b""

    # After a fault

    def _interrupt(self) -> None:
        part, self._part = self._part, []
        self._window.clear()
        if not part:
            return
        self.done_bytes -= sum(len(step.data) for step in part)
        again = [step for step in part if step.name != "pulse"]
        if again:
            again[0] = again[0]._replace(opens=part[0].opens)
        self.script.put_back(again)
        self._torn |= part[0].opens == PAGE and any(step.name not in QUERIES for step in again)

    def _may_reprint(self) -> bool:
        # A pulse or a flash download may hide among commands that we cannot tell apart.
        opaque = b"".join(step.data for step in self.script.steps if step.name in ("opaque", "download"))
        return self.policy.reprint and not any(mark in opaque for mark in (b"\x1bp", b"\x10\x14", b"\x1bY"))

    def _clear_the_way(self) -> bytes:
        data = bytes(PAD_BYTES if self._may_be_in_command and self._model else 0) + (
            self._reset() if self._torn else b""
        )
        self.reprints += self._torn
        self._window.add(len(data))
        self._torn = self._may_be_in_command = False
        return data

    def _reset(self) -> bytes:
        return (self._model.language.start if self._model else b"") + self.policy.tear_off

    def _stop(self, outcome: Outcome) -> bytes:
        self.outcome = outcome
        at_boundary = not self._may_be_in_command and not (self._part and self._part[-1].name == "opaque")
        return self._reset() if self.linked and at_boundary and (self._uncut or self._part) else b""
