"""Hands out a job's bytes: as many as the printer has room for, and again if a fault spoils them."""

from tillroll.delivery.capabilities import Learner
from tillroll.delivery.handshake import FILLER_BYTES
from tillroll.delivery.monitor import Monitor
from tillroll.delivery.pacer import Pacer
from tillroll.delivery.parts import Parts
from tillroll.delivery.policy import LATE_PULSE_SECONDS, Policy
from tillroll.delivery.segments import PAGE, TO_MARK, Progress, Segment, Segments
from tillroll.delivery.timers import Timers
from tillroll.delivery.window import RESERVE_BYTES, Window
from tillroll.dialects import effects
from tillroll.models import DOTS_PER_MM, Model

CAUTIOUS_MM_S = 30  # the slowest motor that we know of, for a printer of no known model
SPEED_TOLERANCE = 1.25  # by which a motor may beat the speed that its URI gives
LABEL_GAP_DOTS = 80  # between two labels, at most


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
        # The same reckoning, which no answer corrects: all there is to go by, once the answers prove to be early.
        self._paper = Pacer(policy.buffer_bytes, self.dots_per_second)
        self._too_fast_dots_per_second = 0.0
        if model and model.too_fast_mm_s:
            self._too_fast_dots_per_second = max(
                model.too_fast_mm_s * model.dots_per_mm, SPEED_TOLERANCE * self.dots_per_second
            )
        self._unpolled_bytes = 0  # since a request could last be put in
        self._label_dots = 0  # sent since the last mark
        self._pages_on_form = done.pages  # which a mark has followed
        self.reprints = self.late_pulses = 0
        self._tail = b""  # of the last segment, in which a poll may begin

    @property
    def is_unbroken(self) -> bool:
        """A raw job has no checkpoints inside if the link can hold it back, nor has a page that they would jolt."""
        pending, link = self._monitor.pending, self._monitor.link
        jolts = pending and pending.protocol.checkpoints_stop_motor and not link.bytes_per_second
        return link.flow_control and bool(self.segments.raw or jolts or link.takes_whole_pages)

    @property
    def awaits_paper(self) -> bool:
        return self._monitor.answers_early and self._paper.left_seconds > 0

    @property
    def _is_ours(self) -> bool:
        return not self.segments.raw or self._policy.own_pulses

    @property
    def _on_marks(self) -> bool:
        return bool(self._policy.label_dots) and self._is_ours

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
            segment = self._next()
            if window.is_empty:
                self.pacer.clear()
            if segment.may_precede and self._monitor.answers_early and not self._paper.has_room(len(segment.data)):
                break
            if segment.may_precede and not unbroken:
                size = len(segment.data) + segment.rest_bytes
                checkpoint, fits = window.admit(size, segment.dots, self._timers.now)
                out += checkpoint
            else:  # no checkpoint can say how far it is within a long command
                is_long = segment.name == "opaque" or window.is_full or (parts.last and parts.last.rest_bytes)
                fits = not is_long or self._has_room()
            if not fits:
                break
            data = self._take()
            window.add(len(data), segment.dots, is_job=bool(data))
            if self._too_fast_dots_per_second and segment.least_dots and not self._monitor.link.prints_at_once:
                window.paper_takes(segment.least_dots / self._too_fast_dots_per_second, self._timers.now)
            out += data
            self._unpolled_bytes += len(data)
            if parts.at_a_boundary and not unbroken and not self.segments.raw:
                out += window.poll_after(self._unpolled_bytes)
                self._unpolled_bytes = 0
        return out

    def send_paced(self, out: bytes) -> bytes:
        """Adds to `out` as much as the paper can have made room for."""
        waiting = self.segments.waiting
        throttled = not self._monitor.link.flow_control or self._policy.speed_mm_s
        while waiting and len(out) < RESERVE_BYTES and (self.pacer.has_room(len(self._next().data)) or not throttled):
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
        if self._monitor.mark_search.has_failed:
            return b""  # it would search once more
        if self._on_marks and not self._monitor.faults:
            self._learner.learn(off_form=False)
        return (self._model.driver.filler(FILLER_BYTES) if self.segments.is_unsure else b"") + self.reset

    def clear_the_way(self) -> bytes:
        """Ends a command that was left unfinished, and tears off a spoilt page."""
        parts, size = self.parts, self._learner.known.unfinished_bytes
        if not (size or parts.is_torn) or parts.is_urgent:
            return b""
        out = (self._model.driver.filler(size) if self._model and size else b"") + self.reset * parts.is_torn
        self.reprints += parts.is_torn
        self._reckon(len(out), (effects.CUT_DOTS + self._policy.label_dots) * parts.is_torn)
        if parts.is_torn and self._on_marks:
            self._learner.learn(off_form=False)
        if self._monitor.window:
            self._monitor.window.add(len(out), effects.CUT_DOTS)
        self._learner.learn(unfinished_bytes=0)
        parts.is_torn = False
        return out

    def _has_room(self) -> bool:
        return self._monitor.link.flow_control or self.pacer.has_room(len(self.segments.waiting[0].data))

    def _next(self) -> Segment:
        """A label is not begun until the paper stands at the top of one."""
        if self.segments.waiting[0].opens == PAGE and self._on_marks and self._learner.known.off_form:
            self.segments.find_mark_next()
        return self.segments.waiting[0]

    def _reckon(self, size: int, dots: int) -> None:
        self.pacer.add(size, dots)
        self._paper.add(size, dots)

    def _follow_form(self, segment: Segment) -> int:
        """Notes where the segment leaves the paper, and returns how far it moves it."""
        if segment.name == TO_MARK:
            rest_dots = max(0, self._policy.label_dots - self._label_dots) + LABEL_GAP_DOTS
            self._label_dots = 0
            self._learner.learn(off_form=False)
            if self._on_marks:
                self._monitor.watch_for_mark()
                return min(segment.dots, rest_dots)
        elif segment.dots and segment.role != effects.CUT:
            self._label_dots += segment.least_dots
            if self._model and self._model.feeds_to_mark and self._is_ours and not self._learner.known.off_form:
                self._learner.learn(off_form=True)
        return segment.dots

    def _take(self) -> bytes:
        is_piece = bool(self.parts.last and self.parts.last.rest_bytes)
        segment, pending = self.segments.take(), self._monitor.pending
        if segment.role == effects.PULSE and self._is_ours and self._timers.late_seconds > LATE_PULSE_SECONDS:
            self.late_pulses += 1
            segment = segment._replace(data=b"")
        self._reckon(len(segment.data), self._follow_form(segment))
        self.parts.add(segment, self.pacer.sent_segments)
        self._timers.job_was_sent()
        if pending and self.segments.raw:
            polls = pending.protocol.polls_in(self._tail + segment.data)
            name = "" if is_piece else segment.name
            pending.job_sent(name, segment.data, polls, is_poll=segment.role == effects.POLL)
            self._tail = (self._tail + segment.data)[-2:]
        return segment.data

    # What became of it

    def run(self, seconds: float) -> None:
        """The motor has had this long."""
        for pacer in (self.pacer, self._paper):
            pacer.run(seconds, self._timers.unsent_job_bytes)

    def all_is_printed(self) -> None:
        ended_a_label = self.parts.has(TO_MARK)
        self.parts.retire(self.pacer.sent_segments, last_is_whole=True)
        self.pacer.clear()
        if self._monitor.mark_search.end():
            self.segments.find_mark_next()
        elif ended_a_label:
            self._pages_on_form = self.parts.progress.pages

    def disown_unmarked_label(self) -> None:
        """A label that came out on plain paper does not count as printed."""
        self.parts.progress = self.parts.progress._replace(pages=self._pages_on_form)
        self._learner.learn(off_form=True)

    def retire_by_paper(self) -> None:
        """Takes for printed what the motor has had time for."""
        self.parts.retire(self.pacer.printed_segments, last_is_whole=self.parts.part_is_sent)

    def spoil(self, *, between_commands: bool = False) -> None:
        if not between_commands:
            self.note_unfinished()
        if self._on_marks:
            self._learner.learn(off_form=True)
        self._monitor.mark_search.is_on = False
        self.parts.put_back()
        self.pacer.clear()

    def note_unfinished(self) -> None:
        """The printer may be left inside a command."""
        rest_bytes = self.parts.last.rest_bytes if self.parts.last else 0
        self._learner.learn(unfinished_bytes=FILLER_BYTES + self._timers.backlog.size + rest_bytes)
