"""How long a session has waited, and for what. The time itself comes from the caller."""

from tillroll.delivery.link import Backlog


class Timers:
    def __init__(self, age_seconds: float) -> None:
        self.now = 0.0
        self.backlog = Backlog()
        self.entered_at = 0.0  # the present state
        self.progress_at = 0.0  # when the job's bytes last moved, or a checkpoint was answered
        self.stuck_seconds = 0.0  # with a fault or no link, without a break
        self.late_seconds = age_seconds  # all the time in which the job was not printing
        self._has_begun = False
        self._job_is_leaving = False  # the backlog holds the job's bytes, and not only our requests

    @property
    def state_seconds(self) -> float:
        return self.now - self.entered_at

    @property
    def waited_seconds(self) -> float:
        return self.now - self.progress_at

    @property
    def unsent_job_bytes(self) -> int:
        return self.backlog.size * self._job_is_leaving

    def advance(self, now: float) -> float:
        """Return the seconds since the last call."""
        seconds = now - self.now if self._has_begun else 0.0
        self.now, self._has_begun = now, True
        return seconds

    def count(self, seconds: float, *, stuck: bool, sending: bool) -> None:
        self.stuck_seconds = self.stuck_seconds + seconds if stuck else 0.0
        self.late_seconds += seconds if stuck or not sending else 0.0
        self._job_is_leaving &= bool(self.backlog.size)
        if self._job_is_leaving and not self.backlog.still_seconds:
            self.progress_at = self.now

    def enter_state(self) -> None:
        self.entered_at = self.progress_at = self.now

    def job_was_sent(self) -> None:
        self.progress_at, self._job_is_leaving = self.now, True
