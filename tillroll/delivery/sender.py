"""Hands out a job's bytes: as many as the printer has room for, and again if a fault spoils them."""

from tillroll.delivery.capabilities import Learner
from tillroll.delivery.handshake import FILLER_BYTES
from tillroll.delivery.monitor import Monitor
from tillroll.delivery.pacer import Pacer
from tillroll.delivery.parts import Parts
from tillroll.delivery.policy import LATE_PULSE_SECONDS, Policy
from tillroll.delivery.segments import Progress, Segments
from tillroll.delivery.timers import Timers
from tillroll.delivery.window import RESERVE_BYTES, Window
from tillroll.dialects import effects
from tillroll.models import DOTS_PER_MM, Model

CAUTIOUS_MM_S = 30  # the slowest motor that we know of, for a printer of no known model


class Sender:
    def __init__(
        self, model: Model | None, policy: Policy, done: Progress, learner: Learner, timers: Timers, monitor: Monitor
    ) -> None:
        self._model, self._policy = model, policy
        self._learner, self._timers, self._monitor = learner, timers, monitor
        speed_mm_s = policy.speed_mm_s or (model.speed_mm_s if model else CAUTIOUS_MM_S)
        self.dots_per_second = speed_mm_s * (model.dots_per_mm if model else DOTS_PER_MM)
        self.segments = Segments(model, raw=policy.raw, done=done, one_pulse=policy.one_pulse)
        self.parts = Parts(self.segments, done)
        self.pacer = Pacer(policy.buffer_bytes, self.dots_per_second)
        self.reprints = self.late_pulses = 0
        self._tail = b""  # of the last segment, in which a poll may begin

    @property
    def is_unbroken(self) -> bool:
        """A raw job has no checkpoints inside if the link can hold it back, nor has a page that they would jolt."""
        pending, link = self._monitor.pending, self._monitor.link
        jolts = pending and pending.protocol.checkpoints_stop_motor and not link.bytes_per_second
        return link.flow_control and bool(self.segments.raw or jolts)

    @property
    def is_inside_a_command(self) -> bool:
        last, waiting = self.parts.last, self.segments.waiting
        return bool(last and waiting and (last.rest_bytes or waiting[0].role == effects.FOLLOWS))

    @property
    def reset(self) -> bytes:
        """Ends an interrupted page."""
        return (self._model.language.start if self._model else b"") + self._policy.tear_off

    # Sending

    def send_with_checkpoints(self, window: Window) -> bytes:
        """As much of the present part as the printer's answers allow."""
        waiting, parts, out = self.segments.waiting, self.parts, b""
        unbroken = self.is_unbroken
        while waiting and len(out) < RESERVE_BYTES and not (parts and waiting[0].opens):
            segment = waiting[0]
            if window.is_empty:
                self.pacer.clear()
            if segment.may_precede and not unbroken:
                checkpoint, fits = window.admit(len(segment.data) + segment.rest_bytes, self._timers.now)
                out += checkpoint
            else:  # no checkpoint can say how far it is within a long command
                is_long = segment.name == "opaque" or window.is_full or (parts.last and parts.last.rest_bytes)
                fits = not is_long or self._has_room()
            if not fits:
                break
            data = self._take()
            window.add(len(data), segment.dots, is_job=bool(data))
            out += data
        return out

    def send_paced(self, out: bytes) -> bytes:
        """Adds to `out` as much as the paper can have made room for."""
        waiting = self.segments.waiting
        throttled = not self._monitor.link.flow_control or self._policy.speed_mm_s
        while waiting and len(out) < RESERVE_BYTES and (not throttled or self.pacer.has_room(len(waiting[0].data))):
            out += self._take()
        return out

    def finish_command(self) -> bytes:
        """The next piece of the command that a stopping job is inside."""
        self.note_unfinished()  # in case the scheduler ends us first
        if not self._timers.backlog.has_room or not self._has_room():
            return b""
        out = self._take()
        if self.parts.last and not self.parts.last.rest_bytes:
            self._learner.learn(unfinished_bytes=0)
        return out

    def tear_off(self) -> bytes:
        """The last bytes of a job that stops early."""
        if not self._model or not (self.parts.is_uncut or self.parts) or self._learner.known.unfinished_bytes:
            return b""
        return (self._model.driver.filler(FILLER_BYTES) if self.segments.is_unsure else b"") + self.reset

    def clear_the_way(self) -> bytes:
        """Ends a command that was left unfinished, and tears off a spoilt page."""
        parts, size = self.parts, self._learner.known.unfinished_bytes
        if not (size or parts.is_torn) or parts.is_urgent:
            return b""
        out = (self._model.driver.filler(size) if self._model and size else b"") + self.reset * parts.is_torn
        self.reprints += parts.is_torn
        self.pacer.add(len(out), effects.CUT_DOTS * parts.is_torn)
        if self._monitor.window:
            self._monitor.window.add(len(out), effects.CUT_DOTS)
        self._learner.learn(unfinished_bytes=0)
        parts.is_torn = False
        return out

    def _has_room(self) -> bool:
        return self._monitor.link.flow_control or self.pacer.has_room(len(self.segments.waiting[0].data))

    def _take(self) -> bytes:
        is_piece = bool(self.parts.last and self.parts.last.rest_bytes)
        segment, pending = self.segments.take(), self._monitor.pending
        is_ours = not self.segments.raw or self._policy.own_pulses
        if segment.role == effects.PULSE and is_ours and self._timers.late_seconds > LATE_PULSE_SECONDS:
            self.late_pulses += 1
            segment = segment._replace(data=b"")
        self.pacer.add(len(segment.data), segment.dots)
        self.parts.add(segment, self.pacer.sent_segments)
        self._timers.job_was_sent()
        if pending and self.segments.raw:
            polls = pending.protocol.polls_in(self._tail + segment.data)
            name = "" if is_piece else segment.name
            pending.job_sent(name, segment.data, polls, is_poll=segment.role == effects.POLL)
            self._tail = (self._tail + segment.data)[-2:]
        return segment.data

    # What became of it

    def all_is_printed(self) -> None:
        self.parts.retire(self.pacer.sent_segments, last_is_whole=True)
        self.pacer.clear()

    def retire_by_paper(self) -> None:
        """Takes for printed what the motor has had time for."""
        self.parts.retire(self.pacer.printed_segments, last_is_whole=self.parts.part_is_sent)

    def spoil(self, *, between_commands: bool = False) -> None:
        if not between_commands:
            self.note_unfinished()
        self.parts.put_back()
        self.pacer.clear()

    def note_unfinished(self) -> None:
        """The printer may be left inside a command."""
        rest_bytes = self.parts.last.rest_bytes if self.parts.last else 0
        self._learner.learn(unfinished_bytes=FILLER_BYTES + self._timers.backlog.size + rest_bytes)
