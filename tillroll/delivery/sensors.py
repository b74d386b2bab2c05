"""What a printer's answers say of its conditions."""

from tillroll.dialects.status import FAULTS, OFFLINE, Conditions, Layout


class Sensors:
    """One answer may be noise, or belong to another request, so a reading counts once a fresh poll repeats it."""

    def __init__(self) -> None:
        self.conditions: Conditions | None = None
        self.reported: Conditions = frozenset()  # by automatic status, which only explains a silence
        self.latest: Conditions | None = None
        self.in_doubt = False  # a fresh poll would settle something
        self.sees_mark: bool | None = None  # in the answers since this was last cleared
        self._agreeing = 0

    @property
    def faults(self) -> Conditions:
        return (self.conditions or frozenset()) & FAULTS

    def polled(self, reading: Conditions, *, noisy: bool) -> None:
        same = self.latest is not None and self.latest & FAULTS == reading & FAULTS
        self.latest, self._agreeing = reading, self._agreeing + 1 if same else 1
        self.in_doubt = self._agreeing < 2 + noisy
        if not self.in_doubt:
            self.conditions = reading

    def checkpointed(self, reading: Conditions, layout: Layout) -> None:
        """A checkpoint's several answers confirm one another. It knows only its layout's conditions."""
        self.conditions = (self.conditions or frozenset()).difference(layout.bits) | reading
        if self.latest is not None and self.latest & FAULTS != self.faults:
            self._agreeing = 0

    def read_whole(self, reading: Conditions) -> None:
        self.conditions = self.latest = reading

    def report(self, reading: Conditions) -> None:
        self.reported = reading
        self.in_doubt |= reading & FAULTS != self.faults

    def shown(self, *, silent: bool) -> Conditions | None:
        """OFFLINE stands only where nothing names the cause."""
        known = (self.reported & FAULTS or self.faults or frozenset({OFFLINE})) if silent else self.conditions
        return known - {OFFLINE} if known and len(known & FAULTS) > 1 else known
