"""One job's delivery, with no I/O and no clock of its own. `states.py` has its states and transitions.

A job is a row of parts: pages, their endings and drawer pulses. A part is kept until the printer has answered every
request in it, and the next part waits for that. A part is sent again only on evidence that it was spoilt.
"""

from tillroll.delivery.capabilities import Capabilities
from tillroll.delivery.handshake import FILLER_BYTES, Handshake
from tillroll.delivery.link import Backlog, LinkTraits
from tillroll.delivery.outcome import Outcome
from tillroll.delivery.pacer import Pacer
from tillroll.delivery.parts import Parts
from tillroll.delivery.pending_replies import PendingReplies
from tillroll.delivery.policy import LATE_PULSE_SECONDS, MOST_TRIES, Policy
from tillroll.delivery.poller import POLL_SECONDS, SILENT_SECONDS, Poller
from tillroll.delivery.segments import NOTHING_DONE, Progress, Segments
from tillroll.delivery.sensors import Sensors
from tillroll.delivery.states import TRANSITIONS, Event, State
from tillroll.delivery.window import LONGEST_ALLOWANCE_SECONDS, MOST_DOUBT, RESERVE_BYTES, Window
from tillroll.dialects import effects
from tillroll.dialects.status import FAULTS, PAPER_OUT, Conditions
from tillroll.models import DOTS_PER_MM, Model
from tillroll.models.status import BATTERY

WAKE_SECONDS = 1.7  # for the first answer of an unknown printer. A sleeping one needs about a second.
# For a checkpoint, from a printer that answers polls. A possible clone gets little, unless its URI requires a status.
FIRST_CHECKPOINT_SECONDS, REQUIRED_CHECKPOINT_SECONDS, DOCUMENTED_CHECKPOINT_SECONDS, KNOWN_CHECKPOINT_SECONDS = (
    3.0,
    6.0,
    25.0,
    300.0,
)
BLIND_PAUSE_SECONDS = 10.0
UNSURE_SECONDS = 10.0  # beyond its allowance, for a checkpoint after a job that may have swallowed or muted it
FORGET_SECONDS = 60.0  # of silence, after which a cancel suggests that another printer stands there now
CAUTIOUS_MM_S = 30
FLUSHED = Backlog()
SENDING = (State.PRINTING, State.CONFIRMING, State.PACING, State.DRAINING)


class Session:
    def __init__(
        self, model: Model | None, policy: Policy, done: Progress = NOTHING_DONE, known: Capabilities | None = None
    ) -> None:
        """`done` is what an earlier run of the same job achieved. With no model, bytes pass unread."""
        self.policy = policy
        self.segments = Segments(model, raw=policy.raw, done=done, one_pulse=policy.one_pulse)
        self.state = State.UNLINKED
        self.outcome: Outcome | None = None
        self.known = known or Capabilities()
        self.cancelling = False
        self.reprints = self.late_pulses = 0
        self.back_channel = bytearray()  # from the printer, for whoever wrote the job
        self._model = model
        self._parts = Parts(self.segments, done)
        speed_mm_s = policy.speed_mm_s or (model.speed_mm_s if model else CAUTIOUS_MM_S)
        self._dots_per_second = speed_mm_s * (model.dots_per_mm if model else DOTS_PER_MM)
        self._pacer = Pacer(policy.buffer_bytes, self._dots_per_second)
        self._sensors = Sensors()
        self._link, self._backlog = LinkTraits(), FLUSHED
        # These are made anew for each link, and are None if its printer cannot be asked.
        self._pending: PendingReplies | None = None
        self._poller: Poller | None = None
        self._handshake: Handshake | None = None
        self._window: Window | None = None
        self._verdict = Outcome.UNCONFIRMED  # what the outcome will be
        self._now: float | None = None
        self._entered_at = self._progress_at = 0.0
        self._stuck_seconds, self._late_seconds = 0.0, policy.age_seconds
        self._silent = self._cut_short = False
        self._job_is_leaving = False  # the backlog holds the job's bytes, and not only our requests
        self._tail = b""  # of the last segment, in which a poll may begin

    # What the caller tells it

    def end_of_job(self, *, whole: bool = True) -> None:
        """`whole` is false if the job's writer is known to have stopped early."""
        segments = self.segments
        segments.end()
        self._cut_short = not whole or (segments.ends_in_a_command and not segments.raw)
        if not segments.total_bytes:
            self._stop(Outcome.EMPTY if whole else Outcome.CUT_SHORT)
        elif self._cut_short:
            segments.append(self._reset())

    def cancel(self) -> None:
        self.cancelling = True

    def link_up(self, now: float, link: LinkTraits) -> None:
        self._tick(now)
        self._link, self._sensors, model = link, Sensors(), self._model
        if model and model.status and link.two_way and self.policy.status != "off":
            self._pending = PendingReplies(
                model.driver.status_protocol(), self._sensors, self.back_channel, self.policy.first_number
            )
            self._pending.polls = self._pending.polls[-1:] if self.known.short_poll else self._pending.polls
            self._pending.restarts_unseen = link.bytes_per_second > 0 and not self.segments.raw
            self._poller = Poller(self._pending, now)
        self.policy = self.policy._replace(first_number=self.policy.first_number + (1 << 16))
        self._fire(Event.LINK_UP)

    def link_is_one_way(self) -> None:
        """Its reads keep failing."""
        self._pending = self._poller = self._window = None
        self._sensors, self._silent = Sensors(), False
        self._learn(polls=False, checkpoints=False)
        if Event.NO_ANSWERS in TRANSITIONS[self.state]:
            self._fire(Event.NO_ANSWERS)

    def link_down(self, now: float) -> None:
        self._tick(now)
        if self.state not in (State.DRAINING, State.DONE):
            self._note_owed()
        if self.state is State.DRAINING and not self._backlog.size:
            self._finish(Outcome.UNCONFIRMED)  # it has everything, and nothing says that it lost any
        elif self.state in (State.STOPPING, State.DONE):
            self.outcome = self._verdict
        elif self._parts:
            self._spoil()
        self._pending = self._poller = self._window = None
        self._silent, self._backlog = False, FLUSHED
        self._fire(Event.LINK_DOWN)

    def abandon(self) -> None:
        """The link takes no more, and the session's last bytes will never be sent."""
        if self._parts:
            self._note_unfinished()
        if self.state is State.STOPPING:
            self._finish(self._verdict)

    def received(self, data: bytes, now: float) -> None:
        if self._pending:
            self._pending.hear(data, now)
            self._progress_at = max(self._progress_at, self._pending.checkpoint_heard_at)
        else:
            self.back_channel += data

    # What it tells the caller

    @property
    def progress(self) -> Progress:
        return self._parts.progress

    @property
    def done_bytes(self) -> int:
        return self._parts.sent_bytes

    @property
    def reason(self) -> str:
        """The outcome in words."""
        if self.outcome is Outcome.HELD and self._parts.is_exhausted:
            return f"the page failed {MOST_TRIES} times; check the printer's power supply, cable and paper"
        return self.outcome.value if self.outcome else ""

    @property
    def conditions(self) -> Conditions | None:
        return self._sensors.shown(silent=self._silent)

    @property
    def faults(self) -> Conditions:
        return (self.conditions or frozenset()) & FAULTS

    @property
    def battery(self) -> tuple[float, int] | None:
        reply = self._handshake.battery.reply if self._handshake else b""
        return BATTERY.get(reply[0] >> 4) if reply else None

    @property
    def linked(self) -> bool:
        return self.state is not State.UNLINKED

    @property
    def sending(self) -> bool:
        return self.state in SENDING

    @property
    def listens(self) -> bool:
        """Whether the link should be read."""
        return self.policy.status != "off"

    @property
    def two_way(self) -> bool:
        return bool(self._pending) and self.known.polls is not False

    @property
    def is_in_a_part(self) -> bool:
        return bool(self._parts)

    def next_bytes(self, now: float, backlog: Backlog = FLUSHED) -> bytes:
        """Let time pass, and return what to send now. That is nothing unless the backlog has room."""
        self._backlog = backlog
        self._tick(now)
        if self.state not in (State.STOPPING, State.DONE) and (outcome := self._reason_to_stop()):
            self._stop(outcome)
        out, before = b"", None
        while not out and self.state is not before:
            before = self.state
            out = getattr(self, f"_{self.state.name.lower()}")(now)
        return out

    # Time and transitions

    def _fire(self, event: Event) -> None:
        self.state = TRANSITIONS[self.state][event]
        self._entered_at = self._progress_at = self._now or 0.0
        if self.state is State.WAKING and self._poller and self._pending:
            self._poller.preamble = self._pending.protocol.before_polls

    def _tick(self, now: float) -> None:
        seconds, self._now = now - (now if self._now is None else self._now), now
        self._silent = self._is_silent(now)
        stuck = bool(self.faults) or not self.linked
        self._stuck_seconds = self._stuck_seconds + seconds if stuck else 0.0
        self._late_seconds += seconds if stuck or not self.sending else 0.0
        self._job_is_leaving &= bool(self._backlog.size)
        if not stuck:
            self._pacer.run(seconds, self._backlog.size * self._job_is_leaving)
            if self._handshake and not self._backlog.size:
                self._handshake.waited_seconds += seconds
        if self._job_is_leaving and not self._backlog.still_seconds:
            self._progress_at = now

    def _is_silent(self, now: float) -> bool:
        """Whether the printer takes or answers nothing, for longer than its printing can explain."""
        if self._window and self.state in (State.PRINTING, State.CONFIRMING):
            allowance = self._window.allowance_seconds
        else:
            allowance = min(LONGEST_ALLOWANCE_SECONDS, self._pacer.left_seconds) if self.sending else 0.0
        if self._backlog.still_seconds > allowance + SILENT_SECONDS:
            return True
        expects_answers = self.state not in (State.PACING, State.DRAINING, State.DONE) and self._poller
        return bool(expects_answers and self._poller and self._poller.is_silent(now)) and (
            self._silent or now - self._progress_at > allowance
        )

    def _reason_to_stop(self) -> Outcome | None:
        parts, limit = self._parts, self.policy.give_up_seconds
        if self.cancelling:
            if self._silent and self._stuck_seconds > FORGET_SECONDS and self.state is State.WAKING:
                self.known = Capabilities()
            return Outcome.CANCELLED
        if parts.is_exhausted or (parts.is_torn and (self.policy.on_fault == "Hold" or not parts.may_repeat)):
            return Outcome.HELD
        return Outcome.GAVE_UP if limit is not None and self._stuck_seconds > limit else None

    def _stop(self, outcome: Outcome) -> None:
        self._verdict = outcome
        if Event.STOP in TRANSITIONS[self.state]:
            self._fire(Event.STOP)
        self.outcome = outcome if self.state is State.DONE else None

    def _finish(self, outcome: Outcome) -> None:
        was_printed = outcome in (Outcome.CONFIRMED, Outcome.UNCONFIRMED)
        self.outcome = self._verdict = Outcome.CUT_SHORT if self._cut_short and was_printed else outcome
        self._note_owed()
        self._fire(Event.FINISHED)

    def _note_owed(self) -> None:
        """The printer may keep our requests, and answer them on the next link or to the next job."""
        pending = self._pending
        if pending and self.known.checkpoints and pending.owed_answers:
            self._learn(owed_answers=min(MOST_DOUBT, self.known.owed_answers + pending.owed_answers + pending.doubt))

    def _learn(self, **facts: object) -> None:
        self.known = self.known._replace(**facts)  # type: ignore[arg-type]

    def _note_unfinished(self) -> None:
        last = self._parts.last
        self._learn(unfinished_bytes=FILLER_BYTES + self._backlog.size + (last.rest_bytes if last else 0))

    def _spoil(self, *, between_commands: bool = False) -> None:
        if not between_commands:
            self._note_unfinished()
        self._parts.put_back()
        self._pacer.clear()

    # One method a state. Each returns bytes to send, or fires an event, or waits.

    def _unlinked(self, now: float) -> bytes:
        return b""

    _done = _unlinked

    def _waking(self, now: float) -> bytes:
        pending, sensors, known = self._pending, self._sensors, self.known
        must_answer = self.policy.status == "required" or known.polls
        if not pending or self._parts.is_urgent or (known.polls is False and not must_answer):
            self._fire(Event.NO_ANSWERS)
            return self._check_again(now)
        if self._parts.only_asks and self.faults:
            self._finish(Outcome.UNCONFIRMED if self._silent else Outcome.CONFIRMED)
        elif sensors.conditions is None:
            has_hinted = not pending.noise and ((sensors.latest or frozenset()) | sensors.reported) & FAULTS
            if not must_answer and not has_hinted and not self._backlog.size and now - self._entered_at > WAKE_SECONDS:
                self._learn(polls=False, checkpoints=False, ask_again=False)
                self._fire(Event.NO_ANSWERS)
        else:
            self._learn(polls=True, checkpoints=None if known.polls is False else known.checkpoints)
            self._learn(short_poll=pending.polls != pending.protocol.polls)
            if not self.faults and not sensors.in_doubt and pending.heard_at >= self._entered_at:
                return self._begin_handshake(now, pending)
        return self._poll(now, waking=True) if self.state is State.WAKING else b""

    def _begin_handshake(self, now: float, pending: PendingReplies) -> bytes:
        if (
            self.known.checkpoints is False or self._parts
        ):  # parts are left here only by a printer that does not confirm
            self._fire(Event.NO_ANSWERS)
            return self._check_again(now)
        assert self._model
        self._handshake = Handshake(self._model, pending, self.known, self._link)
        self._fire(Event.HEALTHY)
        return b""

    def _check_again(self, now: float) -> bytes:
        """Ask without waiting. What comes back during the job counts for the next."""
        pending, out = self._pending, b""
        if (
            pending
            and self._model
            and not self._parts.is_urgent
            and not self.known.unfinished_bytes
            and not self._parts
        ):
            if not self.known.polls:
                out = pending.poll() + pending.poll()
            elif self.known.ask_again:
                self._handshake = Handshake(self._model, pending, self.known, self._link)
                out = self._handshake.ask(0)
            self._learn(ask_again=False)
        return out

    def _syncing(self, now: float) -> bytes:
        pending, shake, known = self._pending, self._handshake, self.known
        assert pending and shake
        if self._parts.is_urgent:
            self._fire(Event.NO_ANSWERS)
        elif self._parts.only_asks and self.faults:
            self._finish(Outcome.UNCONFIRMED if self._silent else Outcome.CONFIRMED)
        elif self.faults:
            return self._poll(now, waking=True)
        elif shake.is_synced(now):
            numbers = known.numbers if shake.numbers is None else shake.numbers
            self.known = Capabilities(True, True, numbers, known.short_poll)
            pending.doubt = min(pending.doubt, MOST_DOUBT)
            self._window = Window(
                pending, self.policy.buffer_bytes, self._link, self._dots_per_second, numbered=bool(numbers)
            )
            self._fire(Event.SYNCED)
            return shake.ask_battery()
        elif shake.waited_seconds > self._checkpoint_seconds:
            self._learn(checkpoints=False, ask_again=False, owed_answers=0)
            self._fire(Event.NO_ANSWERS)
        elif self._backlog.has_room:
            out = shake.ask(known.unfinished_bytes)
            self._learn(unfinished_bytes=0)
            return out or self._poll(now)
        return b""

    @property
    def _checkpoint_seconds(self) -> float:
        if self.known.checkpoints:
            return KNOWN_CHECKPOINT_SECONDS
        if self._model and self._model.maker != "Generic" and not self._model.is_unsure("status"):
            return DOCUMENTED_CHECKPOINT_SECONDS
        return REQUIRED_CHECKPOINT_SECONDS if self.policy.status == "required" else FIRST_CHECKPOINT_SECONDS

    def _printing(self, now: float) -> bytes:
        window, segments = self._window, self.segments
        assert window
        if self._meets_trouble(now):
            return b""
        if not self._parts and segments.ended and not segments.waiting and not self._parts.is_torn:
            if self._model and self._model.battery and not self.battery and now - self._entered_at < POLL_SECONDS:
                return b""
            self._finish(Outcome.CONFIRMED)
        elif self._parts and self._parts.part_is_sent:
            self._fire(Event.NO_ANSWERS if segments.raw and segments.ends_in_a_command else Event.PART_SENT)
        elif self._backlog.has_room:
            return self._clear_the_way() or self._send_checkpointed(now, window) or self._watch(now, window)
        return b""

    def _confirming(self, now: float) -> bytes:
        window, pending = self._window, self._pending
        assert window and pending
        if window.confirms() and not pending.lost:
            self._parts.retire(self._pacer.sent_segments, last_is_whole=True)
            pending.ordered.clear()
            window.clear()
            self._pacer.clear()
            self._fire(Event.CONFIRMED)
        elif not self._meets_trouble(now) and self._backlog.has_room:
            return window.close(now) or self._watch(now, window)
        return b""

    def _paused(self, now: float) -> bytes:
        if not self._is_spoilt(now) and not self.faults:
            self._fire(Event.HEALTHY)
        # A printer that cannot be polled says when a fault ends, but its word may be lost.
        is_due = (
            bool(self._pending and self._pending.protocol.is_blind) and now - self._entered_at > BLIND_PAUSE_SECONDS
        )
        return self._poll(now, waking=is_due) if self.state is State.PAUSED else b""

    def _pacing(self, now: float) -> bytes:
        segments, pacer, out = self.segments, self._pacer, b""
        if self._overhears_fault(now):
            return b""
        if segments.ended and not segments.waiting:
            self._fire(Event.PART_SENT)
        elif self._backlog.has_room:
            out = self._clear_the_way()
            if self.known.polls and self._parts.at_a_boundary and self._parts:
                out += self._poll(now, waited_seconds=POLL_SECONDS)
            throttled = not self._link.flow_control or self.policy.speed_mm_s
            while (
                segments.waiting
                and len(out) < RESERVE_BYTES
                and (not throttled or pacer.has_room(len(segments.waiting[0].data)))
            ):
                out += self._take()
        return out

    def _draining(self, now: float) -> bytes:
        if self._overhears_fault(now):
            return b""
        listens_on = self._parts.only_asks and self._pending and self.known.polls is not True
        if listens_on and now - self._entered_at < WAKE_SECONDS:
            return self._poll(now, waking=True)
        if self._backlog.size or (self._pacer.left_seconds > 0 and not self._link.prints_at_once):
            return (
                self._poll(now, waited_seconds=POLL_SECONDS) if self.known.polls and self._parts.at_a_boundary else b""
            )
        self._parts.retire(self._pacer.sent_segments, last_is_whole=True)
        if self.segments.raw and self.segments.ends_in_a_command:
            self._note_unfinished()
        self._finish(
            Outcome.CONFIRMED if self._parts.only_asks and self.conditions is not None else Outcome.UNCONFIRMED
        )
        return b""

    def _stopping(self, now: float) -> bytes:
        parts, segments = self._parts, self.segments.waiting
        if parts.last and segments and (parts.last.rest_bytes or segments[0].role == effects.FOLLOWS):
            self._note_unfinished()  # in case the scheduler ends us first
            if not self._backlog.has_room or not (
                self._link.flow_control or self._pacer.has_room(len(segments[0].data))
            ):
                return b""
            out = self._take()
            self._learn(unfinished_bytes=self.known.unfinished_bytes * bool(parts.last.rest_bytes))
            return out
        out = b""
        if self._model and (parts.is_uncut or parts) and not self.known.unfinished_bytes:
            out = (self._model.driver.filler(FILLER_BYTES) if self.segments.is_unsure else b"") + self._reset()
        self._finish(self._verdict)
        return out

    # Their helpers

    def _poll(self, now: float, *, waking: bool = False, waited_seconds: float | None = None) -> bytes:
        pending = self._pending
        if not self._poller or not pending or self._backlog.size or (pending.protocol.is_blind and not waking):
            return b""
        waited_seconds = now - self._progress_at if waited_seconds is None else waited_seconds
        out = self._poller.poll(now, waited_seconds, waking=waking) if waking or self._parts.at_a_boundary else b""
        if self._window:
            self._window.add(len(out), is_job=False)
        return out

    def _watch(self, now: float, window: Window) -> bytes:
        """While an answer is awaited, ask what is wrong."""
        pending = self._pending
        assert pending
        if not self._parts.at_a_boundary or self._backlog.size:
            return b""
        if not pending.checkpoints:
            return window.flush(now) if not (self.segments.waiting or self.segments.raw or self._is_unbroken) else b""
        responds = pending.protocol.is_blind or now - pending.heard_at < SILENT_SECONDS / 2
        return (window.resync(now, now - self._progress_at) if responds else b"") or self._poll(now)

    def _meets_trouble(self, now: float) -> bool:
        if self._is_spoilt(now):
            return True
        # A command that has begun must be finished before anything can be asked.
        if self.faults and self._parts.at_a_boundary:
            self._fire(Event.FAULT)
        return self.state is State.PAUSED

    def _is_spoilt(self, now: float) -> bool:
        window, pending = self._window, self._pending
        assert window and pending
        late_seconds = now - self._progress_at - window.allowance_seconds if pending.checkpoints else 0
        lost = window.is_lost(now)
        if self.segments.is_unsure and window.closed and (lost or (late_seconds > UNSURE_SECONDS and not self.faults)):
            self._fire(Event.NO_ANSWERS)  # the job itself is the likeliest cause
            return True
        if not lost and not self._is_split:
            return False
        self._spoil(between_commands=bool(self._sensors.faults) and self._parts.at_a_boundary)
        self._learn(owed_answers=min(MOST_DOUBT, pending.owed_answers) if not lost else 0)
        self._window = None
        pending.clear()
        self._fire(Event.LOST)
        return True

    @property
    def _is_split(self) -> bool:
        return PAPER_OUT in self._sensors.faults and self.policy.on_fault != "Continue" and self._parts.has_ink

    def _overhears_fault(self, now: float) -> bool:
        """What a printer that confirms nothing says during the job."""
        sensors = self._sensors
        if self._handshake and self.known.checkpoints is False and self._handshake.is_synced(now):
            self._learn(checkpoints=None)  # it was only busy
        if self.known.polls is False and sensors.conditions is not None:
            self._learn(polls=True, checkpoints=None)
        self._parts.retire(self._pacer.printed_segments, last_is_whole=self._parts.part_is_sent)
        if not sensors.faults or not self._parts.at_a_boundary or self._parts.only_asks or not self._parts:
            return False
        if self._is_split:
            self._spoil(between_commands=True)
        self._fire(Event.FAULT if self._parts else Event.LOST)
        return True

    @property
    def _is_unbroken(self) -> bool:
        """A raw job has no checkpoints inside if the link can hold it back, nor has a page that they would jolt."""
        jolts = self._pending and self._pending.protocol.checkpoints_stop_motor and not self._link.bytes_per_second
        return self._link.flow_control and bool(self.segments.raw or jolts)

    def _send_checkpointed(self, now: float, window: Window) -> bytes:
        segments, out = self.segments, b""
        unbroken = self._is_unbroken
        while segments.waiting and len(out) < RESERVE_BYTES and not (self._parts and segments.waiting[0].opens):
            segment = segments.waiting[0]
            if window.is_empty:
                self._pacer.clear()
            if segment.may_precede and not unbroken:
                checkpoint, fits = window.admit(len(segment.data) + segment.rest_bytes, now)
                out += checkpoint
            else:  # no checkpoint can say how far it is within a long command
                is_long = (
                    segment.name == "opaque" or window.is_full or (self._parts.last and self._parts.last.rest_bytes)
                )
                fits = self._link.flow_control or not is_long or self._pacer.has_room(len(segment.data))
            if not fits:
                break
            data = self._take()
            window.add(len(data), segment.dots, is_job=bool(data))
            out += data
        return out

    def _take(self) -> bytes:
        is_piece = bool(self._parts.last and self._parts.last.rest_bytes)
        segment = self.segments.take()
        is_ours = not self.segments.raw or self.policy.own_pulses
        if segment.role == effects.PULSE and is_ours and self._late_seconds > LATE_PULSE_SECONDS:
            self.late_pulses += 1
            segment = segment._replace(data=b"")
        self._pacer.add(len(segment.data), segment.dots)
        self._parts.add(segment, self._pacer.sent_segments)
        self._progress_at, self._job_is_leaving = self._now or 0.0, True
        if self._pending and self.segments.raw:
            protocol = self._pending.protocol
            polls = protocol.polls_in(self._tail + segment.data)
            self._pending.job_sent(
                "" if is_piece else segment.name, segment.data, polls, is_poll=segment.role == effects.POLL
            )
            self._tail = (self._tail + segment.data)[-2:]
        return segment.data

    def _clear_the_way(self) -> bytes:
        """Ends a command that was left unfinished, and tears off a spoilt page."""
        parts, size = self._parts, self.known.unfinished_bytes
        if not (size or parts.is_torn) or self._parts.is_urgent:
            return b""
        out = (self._model.driver.filler(size) if self._model and size else b"") + self._reset() * parts.is_torn
        self.reprints += parts.is_torn
        self._pacer.add(len(out), effects.CUT_DOTS * parts.is_torn)
        if self._window:
            self._window.add(len(out), effects.CUT_DOTS)
        self._learn(unfinished_bytes=0)
        parts.is_torn = False
        return out

    def _reset(self) -> bytes:
        return (self._model.language.start if self._model else b"") + self.policy.tear_off
