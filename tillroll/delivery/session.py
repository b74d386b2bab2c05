"""One job's delivery: what to do in each state. `states.py` has the theory of operation, and the transitions."""

from tillroll.delivery.capabilities import Capabilities, Learner
from tillroll.delivery.handshake import WAKE_SECONDS, first_answer_seconds, patience_seconds
from tillroll.delivery.link import Backlog, LinkTraits
from tillroll.delivery.marks import NO_MARK_FOUND
from tillroll.delivery.monitor import Monitor
from tillroll.delivery.outcome import Outcome
from tillroll.delivery.policy import MOST_TRIES, Policy
from tillroll.delivery.poller import POLL_SECONDS
from tillroll.delivery.segments import NOTHING_DONE, Progress
from tillroll.delivery.sender import Sender
from tillroll.delivery.states import SENDING, TRANSITIONS, Event, State
from tillroll.delivery.timers import Timers
from tillroll.delivery.window import LONGEST_ALLOWANCE_SECONDS
from tillroll.dialects.status import FAULTS, PAPER_OUT, Conditions
from tillroll.models import Model

BLIND_PAUSE_SECONDS = 10.0  # in a fault, before a printer that ought to report its end is asked after all
UNSURE_SECONDS = 10.0  # beyond its allowance, for a checkpoint after a job that may have swallowed or muted it
FORGET_SECONDS = 60.0  # of silence, after which a cancel suggests that another printer stands there now
FLUSHED = Backlog()


class Session:
    def __init__(
        self, model: Model | None, policy: Policy, done: Progress = NOTHING_DONE, known: Capabilities | None = None
    ) -> None:
        """`done` is what an earlier run of the same job achieved. With no model, bytes pass unread."""
        self.policy, self._model = policy, model
        self.state = State.UNLINKED
        self.outcome: Outcome | None = None
        self.cancelling = False
        self._verdict = Outcome.UNCONFIRMED  # what the outcome will be
        self._cut_short = False
        self._learner = Learner(known or Capabilities())
        self._timers = Timers(policy.age_seconds)
        self.monitor = Monitor(model, policy, self._learner, self._timers)
        self.sender = Sender(model, policy, done, self._learner, self._timers, self.monitor)
        self.segments, self._parts = self.sender.segments, self.sender.parts

    # What the caller tells it

    def end_of_job(self, *, whole: bool = True) -> None:
        """`whole` is false if the job's writer is known to have stopped early."""
        segments = self.segments
        segments.end()
        self._cut_short = not whole or (segments.ends_in_a_command and not segments.raw)
        if not segments.total_bytes:
            self._stop(Outcome.EMPTY if whole else Outcome.CUT_SHORT)
        elif self._cut_short:
            segments.append(self.sender.reset)

    def cancel(self) -> None:
        self.cancelling = True

    def link_up(self, now: float, link: LinkTraits) -> None:
        self._tick(now)
        self.monitor.link_up(link)
        self._fire(Event.LINK_UP)

    def link_is_one_way(self) -> None:
        """Its reads keep failing."""
        self.monitor.link_is_one_way()
        if Event.NO_ANSWERS in TRANSITIONS[self.state]:
            self._fire(Event.NO_ANSWERS)

    def link_down(self, now: float) -> None:
        self._tick(now)
        if self.state not in (State.DRAINING, State.DONE):
            self.monitor.note_owed()
        if self.state is State.DRAINING and not self._timers.backlog.size:
            self._finish(Outcome.UNCONFIRMED)  # it has everything, and nothing says that it lost any
        elif self.state in (State.STOPPING, State.DONE):
            self.outcome = self._verdict
        elif self._parts:
            self.sender.spoil()
        self.monitor.stop_asking()
        self._timers.backlog = FLUSHED
        self._fire(Event.LINK_DOWN)

    def abandon(self) -> None:
        """The link takes no more, and the session's last bytes will never be sent."""
        if self._parts:
            self.sender.note_unfinished()
            self._learner.learn(off_form=True)
        if self.state is State.STOPPING:
            self._finish(self._verdict)

    def received(self, data: bytes, now: float) -> None:
        self.monitor.received(data, now)

    # What it tells the caller

    @property
    def known(self) -> Capabilities:
        return self._learner.known

    @property
    def progress(self) -> Progress:
        return self._parts.progress

    @property
    def done_bytes(self) -> int:
        return self._parts.sent_bytes

    @property
    def reason(self) -> str:
        """The outcome in words."""
        if self.outcome is Outcome.HELD and self.monitor.mark_search.has_failed:
            return NO_MARK_FOUND
        if self.outcome is Outcome.HELD and self._parts.is_exhausted:
            return f"the page failed {MOST_TRIES} times; check the printer's power supply, cable and paper"
        return self.outcome.value if self.outcome else ""

    @property
    def conditions(self) -> Conditions | None:
        return self.monitor.conditions

    @property
    def faults(self) -> Conditions:
        return self.monitor.faults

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
        return bool(self.monitor.pending) and self.known.polls is not False

    @property
    def is_in_a_part(self) -> bool:
        return bool(self._parts)

    def next_bytes(self, now: float, backlog: Backlog = FLUSHED) -> bytes:
        """Let time pass, and return what to send now. That is nothing unless the backlog has room."""
        self._timers.backlog = backlog
        self._tick(now)
        if self.state not in (State.STOPPING, State.DONE) and (outcome := self._reason_to_stop()):
            self._stop(outcome)
        out, before = b"", None
        while not out and self.state is not before:
            before = self.state
            out = getattr(self, f"_{self.state.name.lower()}")()
        return out

    # Time and transitions

    def _fire(self, event: Event) -> None:
        self.state = TRANSITIONS[self.state][event]
        self._timers.enter_state()
        if self.state is State.WAKING:
            self.monitor.begin_waking()

    def _tick(self, now: float) -> None:
        timers, monitor, pacer = self._timers, self.monitor, self.sender.pacer
        seconds = timers.advance(now)
        if monitor.window and self.state in (State.PRINTING, State.CONFIRMING):
            allowance_seconds = monitor.window.allowance_seconds
        else:
            allowance_seconds = min(LONGEST_ALLOWANCE_SECONDS, pacer.left_seconds) if self.sending else 0.0
        is_asking = self.state not in (State.PACING, State.DRAINING, State.DONE)
        monitor.judge_silence(allowance_seconds, expects_answers=is_asking)
        stuck = bool(self.faults) or not self.linked
        timers.count(seconds, stuck=stuck, sending=self.sending)
        if not stuck:
            self.sender.run(seconds)
            monitor.mark_search.run(seconds)
            if monitor.handshake and not timers.backlog.size:
                monitor.handshake.waited_seconds += seconds

    def _reason_to_stop(self) -> Outcome | None:
        parts, limit, stuck_seconds = self._parts, self.policy.give_up_seconds, self._timers.stuck_seconds
        if self.cancelling:
            if self.monitor.silent and stuck_seconds > FORGET_SECONDS and self.state is State.WAKING:
                self._learner.known = Capabilities()
            return Outcome.CANCELLED
        if self.monitor.mark_search.has_failed:
            self.sender.disown_unmarked_label()
            return Outcome.HELD
        if parts.is_exhausted or (parts.is_torn and (self.policy.on_fault == "Hold" or not parts.may_repeat)):
            return Outcome.HELD
        return Outcome.GAVE_UP if limit is not None and stuck_seconds > limit else None

    def _stop(self, outcome: Outcome) -> None:
        self._verdict = outcome
        if Event.STOP in TRANSITIONS[self.state]:
            self._fire(Event.STOP)
        self.outcome = outcome if self.state is State.DONE else None

    def _finish(self, outcome: Outcome) -> None:
        was_printed = outcome in (Outcome.CONFIRMED, Outcome.UNCONFIRMED)
        self.outcome = self._verdict = Outcome.CUT_SHORT if self._cut_short and was_printed else outcome
        self.monitor.note_owed()
        self._fire(Event.FINISHED)

    # One method a state. Each returns bytes to send, or fires an event, or waits.

    def _unlinked(self) -> bytes:
        return b""

    _done = _unlinked

    def _waking(self) -> bytes:
        monitor, timers, known = self.monitor, self._timers, self.known
        pending, sensors = monitor.pending, monitor.sensors
        may_be_mute = pending and pending.protocol.may_be_mute
        must_answer = (self.policy.status == "required" or known.polls) and not may_be_mute
        is_urgent = self._parts.is_urgent
        if not pending or is_urgent or (known.polls is False and not must_answer):
            return monitor.wake_unasked() if monitor.may_be_asleep and not is_urgent else self._go_on_unconfirmed()
        assert self._model
        if self._parts.only_asks and self.faults:
            self._finish(Outcome.UNCONFIRMED if monitor.silent else Outcome.CONFIRMED)
        elif sensors.conditions is None:
            has_hinted = not pending.noise and ((sensors.latest or frozenset()) | sensors.reported) & FAULTS
            is_overdue = monitor.has_polled_for(first_answer_seconds(self._model, pending.protocol, known, self.policy))
            if not must_answer and not has_hinted and not timers.backlog.size and is_overdue:
                self._learner.learn(polls=False, checkpoints=False, ask_again=False)
                self._fire(Event.NO_ANSWERS)
        else:
            self._learner.learn(polls=True, checkpoints=None if known.polls is False else known.checkpoints)
            self._learner.learn(short_poll=pending.polls != pending.protocol.polls)
            if not self.faults and not sensors.in_doubt and pending.heard_at >= timers.entered_at:
                if self.known.checkpoints is False or self._parts:  # only such a printer has parts left here
                    return self._go_on_unconfirmed()
                monitor.begin_handshake()
                self._fire(Event.HEALTHY)
        return monitor.poll(waking=True) if self.state is State.WAKING else b""

    def _syncing(self) -> bytes:
        monitor, shake = self.monitor, self.monitor.handshake
        assert shake and self._model
        if self._parts.is_urgent:
            self._fire(Event.NO_ANSWERS)
        elif self._parts.only_asks and self.faults:
            self._finish(Outcome.UNCONFIRMED if monitor.silent else Outcome.CONFIRMED)
        elif self.faults:
            return monitor.poll(waking=True)
        elif shake.is_synced(self._timers.now):
            monitor.open_window(self.sender.dots_per_second)
            self._fire(Event.SYNCED)
            return shake.ask_battery()
        elif shake.waited_seconds > patience_seconds(self._model, self.known, self.policy):
            self._learner.learn(checkpoints=False, ask_again=False, owed_answers=0)
            self._fire(Event.NO_ANSWERS)
        elif self._timers.backlog.has_room:
            out = shake.ask(self.known.unfinished_bytes)
            self._learner.learn(unfinished_bytes=0)
            return out or self._poll()
        return b""

    def _printing(self) -> bytes:
        window, segments, parts = self.monitor.window, self.segments, self._parts
        assert window and self._model
        if self._meets_trouble():
            return b""
        if not parts and segments.ended and not segments.waiting and not parts.is_torn:
            if not self._model.battery or self.monitor.battery or self._timers.state_seconds >= POLL_SECONDS:
                self._finish(Outcome.CONFIRMED)
        elif parts and parts.part_is_sent:
            self._fire(Event.NO_ANSWERS if segments.raw and segments.ends_in_a_command else Event.PART_SENT)
        elif self._timers.backlog.has_room:
            return self.sender.clear_the_way() or self.sender.send_with_checkpoints(window) or self._watch()
        return b""

    def _confirming(self) -> bytes:
        window, pending = self.monitor.window, self.monitor.pending
        assert window and pending
        if self.monitor.answers_early and self._meets_trouble():
            return b""
        if self.sender.awaits_paper and window.confirms():
            window.reopen()
        if self.sender.awaits_paper and window.is_reopened:
            return self._poll(POLL_SECONDS)
        if window.confirms() and not pending.lost:
            self.sender.all_is_printed()
            pending.ordered.clear()
            window.clear()
            self._fire(Event.CONFIRMED)
            if self.monitor.mark_search.has_failed:
                self._stop(self._reason_to_stop() or Outcome.HELD)
        elif not self._meets_trouble() and self._timers.backlog.has_room:
            return window.close(self._timers.now) or self._watch()
        return b""

    def _paused(self) -> bytes:
        if not self._is_spoilt() and not self.faults:
            self._fire(Event.HEALTHY)
        if self.state is not State.PAUSED:
            return b""
        # A printer that cannot be polled says when a fault ends, but its word may be lost.
        pending = self.monitor.pending
        is_due = pending and pending.protocol.cannot_poll and self._timers.state_seconds > BLIND_PAUSE_SECONDS
        return self.monitor.poll(waking=True) if is_due else self._poll()

    def _pacing(self) -> bytes:
        if self._overhears_fault():
            return b""
        if self.segments.ended and not self.segments.waiting:
            self._fire(Event.PART_SENT)
        elif self._timers.backlog.has_room:
            out = self.sender.clear_the_way()
            return self.sender.send_paced(out + (self._poll(POLL_SECONDS) if self.known.polls and self._parts else b""))
        return b""

    def _draining(self) -> bytes:
        monitor, only_asks = self.monitor, self._parts.only_asks
        if self._overhears_fault():
            return b""
        if only_asks and monitor.pending and self.known.polls is not True and self._timers.state_seconds < WAKE_SECONDS:
            return monitor.poll(waking=True)
        if self._timers.backlog.size or (self.sender.pacer.left_seconds > 0 and not monitor.link.prints_at_once):
            return self._poll(POLL_SECONDS) if self.known.polls else b""
        self.sender.all_is_printed()
        if self.segments.raw and self.segments.ends_in_a_command:
            self.sender.note_unfinished()
        self._finish(Outcome.CONFIRMED if only_asks and self.conditions is not None else Outcome.UNCONFIRMED)
        return b""

    def _stopping(self) -> bytes:
        if self.sender.is_inside_a_command:
            return self.sender.finish_command()
        out = self.sender.tear_off()
        self._finish(self._verdict)
        return out

    # Their helpers

    def _go_on_unconfirmed(self) -> bytes:
        self._fire(Event.NO_ANSWERS)
        return b"" if self._parts.is_urgent or self._parts else self.monitor.ask_in_passing()

    def _poll(self, waited_seconds: float | None = None) -> bytes:
        return self.monitor.poll(waited_seconds=waited_seconds) if self._parts.at_a_boundary else b""

    def _watch(self) -> bytes:
        """While nothing can be sent, make sure that an answer is awaited, and ask why it is late."""
        window, pending, segments = self.monitor.window, self.monitor.pending, self.segments
        assert window and pending
        if not self._parts.at_a_boundary or self._timers.backlog.size:
            return b""
        if pending.checkpoints:
            return self.monitor.ask_why_late()
        if self.sender.awaits_paper:
            return self._poll(POLL_SECONDS)
        return b"" if segments.waiting or segments.raw or self.sender.is_unbroken else window.flush(self._timers.now)

    def _meets_trouble(self) -> bool:
        if self._is_spoilt():
            return True
        # A command that has begun must be finished before anything can be asked.
        if self.faults and self._parts.at_a_boundary:
            self._fire(Event.FAULT)
        return self.state is State.PAUSED

    def _is_spoilt(self) -> bool:
        monitor, window, pending = self.monitor, self.monitor.window, self.monitor.pending
        assert window and pending
        late_seconds = self._timers.waited_seconds - window.allowance_seconds if pending.checkpoints else 0
        # Nothing can show whether a printer that answers early has kept its data through a fault.
        lost = window.is_lost(self._timers.now) or bool(
            monitor.answers_early and monitor.sensors.faults and self._parts
        )
        if self.segments.is_unsure and window.closed and (lost or (late_seconds > UNSURE_SECONDS and not self.faults)):
            self._fire(Event.NO_ANSWERS)  # the job itself is the likeliest cause
            return True
        if not lost and not self._is_split:
            return False
        self.sender.spoil(between_commands=bool(monitor.sensors.faults) and self._parts.at_a_boundary)
        monitor.close_window(lost=lost)
        self._fire(Event.LOST)
        return True

    @property
    def _is_split(self) -> bool:
        """Whether the roll has ended inside a page."""
        return PAPER_OUT in self.monitor.sensors.faults and self.policy.on_fault != "Continue" and self._parts.has_ink

    def _overhears_fault(self) -> bool:
        """What a printer that confirms nothing says during the job."""
        parts = self._parts
        self.monitor.overhear()
        self.sender.retire_by_paper()
        if not self.monitor.sensors.faults or not parts.at_a_boundary or parts.only_asks or not parts:
            return False
        if self._is_split:
            self.sender.spoil(between_commands=True)
        self._fire(Event.FAULT if parts else Event.LOST)
        return True
