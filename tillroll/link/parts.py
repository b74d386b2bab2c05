"""How far a job has got: the parts that have been sent, and are not yet known to be on paper."""

from collections import deque

from tillroll.dialects import effects
from tillroll.link.script import PAGE, Progress, Script, Step
from tillroll.link.terms import MOST_TRIES


class Parts:
    def __init__(self, script: Script, done: Progress) -> None:
        self.progress = done
        self.sent_bytes = 0
        self.failures = 0  # of the first part
        self.is_torn = False  # a spoilt page is on the paper
        self.is_uncut = False
        self.last: Step | None = None
        self._script = script
        self._parts: deque[list[Step]] = deque()
        self._ends: deque[int] = deque()  # for each, the serial number of its last step

    def __bool__(self) -> bool:
        return bool(self._parts)

    @property
    def has_ink(self) -> bool:
        return any(part[0].opens == PAGE and any(step.dots for step in part) for part in self._parts)

    @property
    def is_exhausted(self) -> bool:
        return self.failures >= MOST_TRIES

    @property
    def may_repeat(self) -> bool:
        opaque = b"".join(step.data for step in self._script.steps if step.name in ("opaque", "download"))
        return not any(command in opaque for command in self._script.not_twice)

    @property
    def only_asks(self) -> bool:
        return not self._script.raw and not self.sent_bytes and self._script.is_only()

    @property
    def is_urgent(self) -> bool:
        """A job of real-time commands alone, which the printer obeys in a fault too."""
        return bool(self._script.steps) and not self.sent_bytes and self._script.is_only(effects.AT_ONCE, effects.POLL)

    @property
    def part_is_sent(self) -> bool:
        return bool(self._script.steps[0].opens) if self._script.steps else self._script.ended

    @property
    def at_a_boundary(self) -> bool:
        """Whether a request may go now."""
        steps = self._script.steps
        return steps[0].may_precede if steps else not self.last or self._script.takes_a_request

    def add(self, step: Step, serial: int) -> None:
        if step.opens or not self._parts:
            self._parts.append([])
            self._ends.append(serial)
        self._parts[-1].append(step)
        self._ends[-1], self.last = serial, step
        self.sent_bytes += len(step.data)
        self.is_uncut |= bool(step.dots)
        if step.role == effects.PULSE:
            self.progress = self.progress._replace(pulses=self.progress.pulses + 1)

    def retire(self, serial: int, *, last_is_whole: bool) -> None:
        """The steps up to this one are on paper."""
        while self._parts and self._ends[0] <= serial and (last_is_whole or len(self._parts) > 1):
            part = self._parts.popleft()
            self._ends.popleft()
            self.progress = self.progress._replace(pages=self.progress.pages + (part[0].opens == PAGE))
            self.is_uncut &= bool(self._parts) or all(step.role != effects.CUT for step in part)
            self.failures = 0

    def put_back(self) -> None:
        """They may not have reached the paper. A pulse is never sent again."""
        self.is_torn |= self.has_ink
        again: list[Step] = []
        for part in self._parts:
            self.sent_bytes -= sum(len(step.data) for step in part)
            if kept := [step for step in part if step.role not in (effects.PULSE, effects.AT_ONCE)]:
                again += [kept[0]._replace(opens=part[0].opens), *kept[1:]]
        self.failures += any(step.dots for step in again)
        self._script.put_back(again)
        self._parts.clear()
        self._ends.clear()
        self.last = None
