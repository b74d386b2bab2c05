"""Tells the scheduler what the session knows, whenever that changes."""

import time

from tillroll.cups.log import say
from tillroll.delivery.policy import LATE_PULSE
from tillroll.delivery.runner import Runner
from tillroll.dialects.status import DRAWER_OPEN, MARK_ERROR
from tillroll.models import status

CONNECTING = "connecting-to-device"
WAITING = "; the job is waiting"
REPEAT_SECONDS = 2.0  # the queue shows only the latest message, and other filters send theirs
REASONS = {
    status.PAPER_OUT: "media-empty",
    status.PAPER_LOW: "media-low",
    status.COVER_OPEN: "cover-open",
    status.CUTTER_JAM: "cutter-jam",
    status.HEAD_ERROR: "other-error",
    MARK_ERROR: "media-needed",
    status.OFFLINE: "offline-report",
    DRAWER_OPEN: "org.tillroll.drawer-open-report",
}


def sentence(text: str) -> str:
    """An address keeps its case."""
    return text[:1].upper() + text[1:] if ":" not in text.partition(" ")[0] else text


class Reporter:
    def __init__(self, place: str, *, with_drawer: bool) -> None:
        """Only a request for the status reports the drawer: many printers with none say that it is open."""
        self._place = place
        self._hidden = frozenset(() if with_drawer else {DRAWER_OPEN})
        self._reasons: dict[str, bool] = {}  # a reason is absent until we know, since an earlier job may have set it
        self._message, self._said_at = "", 0.0
        self._battery: tuple[float, int] | None = None
        self._reprints = self._late_pulses = 0

    def update(self, runner: Runner) -> None:
        session = runner.session
        conditions = session.conditions
        wanted = {CONNECTING: not session.linked and not session.outcome}
        if runner.trouble:
            wanted[REASONS[status.OFFLINE]] = True
        elif conditions is not None or session.sending:
            wanted |= {reason: name in (conditions or frozenset()) - self._hidden for name, reason in REASONS.items()}
        for sign, on in (("+", True), ("-", False)):
            if changed := [reason for reason in wanted if wanted[reason] is on and self._reasons.get(reason) is not on]:
                say("STATE", sign + ",".join(changed))
        self._reasons |= wanted
        if session.monitor.battery and session.monitor.battery != self._battery:
            self._battery = session.monitor.battery
            say("ATTR", "marker-names=Battery marker-types=other marker-colors=none")
            scale = f"marker-low-levels={status.LOW_BATTERY_PERCENT} marker-high-levels=100"
            say("ATTR", f"{scale} marker-levels={session.monitor.battery[1]}")
        if session.sender.reprints > self._reprints:
            self._reprints = session.sender.reprints
            say("WARNING", f"Page {session.progress.pages + 1} was interrupted, and is being printed again")
        if session.sender.late_pulses > self._late_pulses:
            self._late_pulses = session.sender.late_pulses
            say("WARNING", sentence(LATE_PULSE))
        where = f" at {self._place}" if not runner.trouble and session.faults == {status.OFFLINE} else ""
        message = sentence(runner.obstacle) + where + WAITING if runner.obstacle else "Printing" * session.sending
        due = runner.obstacle and time.monotonic() - self._said_at > REPEAT_SECONDS
        if message and (message != self._message or due):
            self._message, self._said_at = message, time.monotonic()
            say("INFO", message)
