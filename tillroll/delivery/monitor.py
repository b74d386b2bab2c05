"""The session's side of the talk with a printer: what to ask now, and what the answers so far say."""

from tillroll.delivery.capabilities import WARY_JOBS, Capabilities, Learner
from tillroll.delivery.handshake import DEAF_SECONDS, Handshake
from tillroll.delivery.link import LinkTraits
from tillroll.delivery.marks import MarkSearch
from tillroll.delivery.pending_replies import PendingReplies
from tillroll.delivery.policy import Policy
from tillroll.delivery.poller import SILENT_SECONDS, Poller
from tillroll.delivery.sensors import Sensors
from tillroll.delivery.timers import Timers
from tillroll.delivery.window import MOST_DOUBT, Window
from tillroll.dialects.status import COVER_OPEN, FAULTS, MARK_ERROR, PAPER_OUT, Conditions
from tillroll.models import Model
from tillroll.models.status import BATTERY

NUMBERS_A_LINK = 1 << 16  # so that no answer from an earlier link bears a number of this one


class Monitor:
    def __init__(self, model: Model | None, policy: Policy, learner: Learner, timers: Timers) -> None:
        self._model, self._policy, self._learner, self._timers = model, policy, learner, timers
        self.back_channel = bytearray()  # from the printer, for whoever wrote the job
        self.link = LinkTraits()
        self.sensors = Sensors()
        self.mark_search = MarkSearch()
        self._woken_at: float | None = None  # on this link, of a printer that cannot be asked whether it is awake
        self.answers_early = learner.known.wary_jobs > 0
        self.silent = False  # the printer takes or answers nothing, for longer than its printing can explain
        # These are made anew for each link, and are None if its printer cannot be asked.
        self.pending: PendingReplies | None = None
        self.handshake: Handshake | None = None
        self.window: Window | None = None
        self._poller: Poller | None = None
        self._first_number = policy.first_number

    # The link

    def link_up(self, link: LinkTraits) -> None:
        self.link, self.sensors, model = link, Sensors(), self._model
        if model and model.status and link.two_way and self._policy.status != "off":
            protocol = model.driver.status_protocol()
            self.pending = pending = PendingReplies(protocol, self.sensors, self.back_channel, self._first_number)
            pending.polls = pending.polls[-1:] if self._learner.known.short_poll else pending.polls
            pending.restarts_unseen = link.bytes_per_second > 0 and not self._policy.raw
            self._poller = Poller(pending, self._timers.now)
        self._first_number += NUMBERS_A_LINK
        self._woken_at = None

    def stop_asking(self) -> None:
        self.pending = self._poller = self.window = None
        self.silent = False

    def link_is_one_way(self) -> None:
        self.stop_asking()
        self.sensors = Sensors()
        self._learner.learn(polls=False, checkpoints=False)

    def received(self, data: bytes, now: float) -> None:
        if self.pending:
            self.pending.hear(data, now)
            self._timers.progress_at = max(self._timers.progress_at, self.pending.checkpoint_heard_at)
            self._draw_conclusions(self.pending)
        else:
            self.back_channel += data

    def _draw_conclusions(self, pending: PendingReplies) -> None:
        sensors = self.sensors
        if pending.too_early:
            self.answers_early = True
            self._learner.learn(wary_jobs=WARY_JOBS)
        if sensors.sees_mark is not None:
            self.mark_search.read(found=sensors.sees_mark)
            sensors.sees_mark = None
        if PAPER_OUT in sensors.faults:
            self.mark_search.roll_ended()
        if sensors.faults & {PAPER_OUT, COVER_OPEN, MARK_ERROR}:
            self._learner.learn(off_form=True)  # whoever mends it moves the paper

    # What is known

    @property
    def conditions(self) -> Conditions | None:
        return self.sensors.shown(silent=self.silent)

    @property
    def faults(self) -> Conditions:
        return (self.conditions or frozenset()) & FAULTS

    @property
    def battery(self) -> tuple[float, int] | None:
        reply = self.handshake.battery.reply if self.handshake else b""
        return BATTERY.get(reply[0] >> 4) if reply else None

    def has_polled_for(self, seconds: float) -> bool:
        return self._timers.state_seconds > seconds and bool(self._poller and self._poller.has_tried_for(seconds))

    def judge_silence(self, allowance_seconds: float, *, expects_answers: bool) -> None:
        """`allowance_seconds` is how long the printer may be busy with what it has."""
        timers = self._timers
        is_unanswered = bool(expects_answers and self._poller and self._poller.is_silent(timers.now))
        self.silent = timers.backlog.still_seconds > allowance_seconds + SILENT_SECONDS or (
            is_unanswered and (self.silent or timers.waited_seconds > allowance_seconds)
        )

    def note_owed(self) -> None:
        """The printer may keep our requests, and answer them on the next link or to the next job."""
        pending, known = self.pending, self._learner.known
        if pending and known.checkpoints and pending.owed_answers:
            self._learner.learn(owed_answers=min(MOST_DOUBT, known.owed_answers + pending.owed_answers + pending.doubt))

    # Requests

    @property
    def may_be_asleep(self) -> bool:
        """Of a printer that cannot be asked."""
        if not self._model or not self._model.sleeps or self.link.prints_at_once:
            return False
        return self._woken_at is None or self._timers.now - self._woken_at < DEAF_SECONDS

    def wake_unasked(self) -> bytes:
        if self._woken_at is not None or not self._model:
            return b""
        self._woken_at = self._timers.now
        return self._model.driver.wake_up()

    def begin_waking(self) -> None:
        if self._poller and self.pending:
            self._poller.preamble = self.pending.protocol.before_polls

    def poll(self, *, waking: bool = False, waited_seconds: float | None = None) -> bytes:
        """The poll that is due, if any. Ask only where a request may stand."""
        pending, timers = self.pending, self._timers
        if not self._poller or not pending or timers.backlog.size:
            return b""
        if pending.protocol.cannot_poll and not waking and not self.answers_early:  # early, a checkpoint is a poll
            return b""
        out = b""
        if self.mark_search.wants_polls and self.window and self.window.has_spare_room and not self.faults:
            out = self._poller.poll_for_mark(timers.now)
        waited_seconds = timers.waited_seconds if waited_seconds is None else waited_seconds
        out = out or self._poller.poll(timers.now, waited_seconds, waking=waking)
        if self.window:
            self.window.add(len(out), is_job=False)
        return out

    def ask_why_late(self) -> bytes:
        """While a checkpoint is awaited."""
        pending, window, timers = self.pending, self.window, self._timers
        assert pending and window
        responds = pending.protocol.cannot_poll or timers.now - pending.heard_at < SILENT_SECONDS / 2
        return (window.resync(timers.now, timers.waited_seconds) if responds else b"") or self.poll()

    def watch_for_mark(self) -> None:
        if self.window and self.pending and self.pending.mark_bits:
            self.mark_search.begin()

    def begin_handshake(self) -> Handshake:
        assert self._model and self.pending
        self.handshake = Handshake(self._model, self.pending, self._learner.known, self.link)
        return self.handshake

    def open_window(self, dots_per_second: float) -> None:
        """The handshake has succeeded, so the printer has nothing left from before."""
        pending, known = self.pending, self._learner.known
        assert pending and self.handshake
        numbers = known.numbers if self.handshake.numbers is None else self.handshake.numbers
        self._learner.known = Capabilities(
            True, True, numbers, known.short_poll, wary_jobs=max(0, known.wary_jobs - 1), off_form=known.off_form
        )
        pending.doubt = min(pending.doubt, MOST_DOUBT)
        self.window = Window(pending, self._policy.buffer_bytes, self.link, dots_per_second, numbered=bool(numbers))

    def close_window(self, *, lost: bool) -> None:
        """The part is spoilt. Unless its checkpoints were lost with it, the printer still has them."""
        assert self.pending
        self._learner.learn(owed_answers=0 if lost else min(MOST_DOUBT, self.pending.owed_answers))
        self.window = None
        self.pending.clear()

    def ask_in_passing(self) -> bytes:
        """Asks a printer that is known not to confirm, without waiting. What comes back counts for the next job."""
        pending, known, out = self.pending, self._learner.known, b""
        if pending and not known.unfinished_bytes:
            if not known.polls:
                out = pending.protocol.before_polls + pending.poll() + pending.poll()
            elif known.ask_again:
                out = self.begin_handshake().ask(0)
            self._learner.learn(ask_again=False)
        return out

    def overhear(self) -> None:
        """Learns from the answers to `ask_in_passing`."""
        learner = self._learner
        if self.handshake and learner.known.checkpoints is False and self.handshake.is_synced(self._timers.now):
            learner.learn(checkpoints=None)  # it was only busy
        if learner.known.polls is False and self.sensors.conditions is not None:
            learner.learn(polls=True, checkpoints=None)
