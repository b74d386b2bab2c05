"""Finds the point at which a printer has finished all that came before this job, and stands between commands."""

from tillroll.link.ledger import MARK, NUMBER, REPLY, Entry, Ledger
from tillroll.link.terms import Known, Line
from tillroll.link.window import LONG_BURST
from tillroll.models import Model

FILLER_BYTES = 2600  # to finish the longest command that we send
NUMBER_SECONDS = 1.0  # after the plain marks, beyond which a printer is taken to lack the numbered one
ASK_AGAIN_SECONDS = 1.0
# With no flow control, filler could overflow the buffer of a printer that is only busy.
BUSY_SECONDS = 30.0
LONGEST_INTERVAL_SECONDS = 60.0


class Handshake:
    """Sends a long burst of marks. Its count cannot be reached before the printer has printed all that it had."""

    def __init__(self, model: Model, ledger: Ledger, known: Known, line: Line) -> None:
        self._model, self._ledger, self._known, self._line = model, ledger, known, line
        self.waited_seconds = 0.0  # with the printer healthy and our bytes gone
        self.numbers: bool | None = None  # whether the printer answered a numbered request
        self._ask_at = 0.0
        self._bursts = 0
        self._plain: Entry | None = None
        self._numbered: list[Entry] = []
        self.battery = Entry(REPLY, read=ledger.asking.reply_to("battery_status", b""))
        self.battery.is_ours = True

    def is_synced(self, now: float) -> bool:
        if any(entry.heard for entry in self._numbered):
            self.numbers, self._ledger.doubt = True, 0
        elif (
            not self._plain
            or self._plain.heard < self._plain.wanted
            or (self._numbered and now - self._ledger.marked_at < NUMBER_SECONDS)
        ):
            return False
        elif self._numbered:
            self.numbers = False
        self._ledger.clear()
        if self._model.battery:
            self._ledger.ordered.append(self.battery)
        return True

    def ask(self, unfinished_bytes: int) -> bytes:
        """The requests that are due. They go again if a command may have swallowed them."""
        if self.waited_seconds < self._ask_at:
            return b""
        ledger, known, again = self._ledger, self._known, bool(self._bursts)
        self._bursts += 1
        self._ask_at += min(LONGEST_INTERVAL_SECONDS, ASK_AGAIN_SECONDS * 3 ** (self._bursts - 1))
        harmless = (
            self._line.flow_control or (not known.marks and self._bursts == 2) or self.waited_seconds > BUSY_SECONDS
        )
        size = max(unfinished_bytes, FILLER_BYTES if again and harmless else 0)
        out = self._model.driver.filler(size) if size else b""
        if not again:
            ledger.clear()
        elif ledger.asking.shares_answers:
            ledger.write_off_polls()
        if self._plain:
            ledger.doubt += LONG_BURST
            out += ledger.marks_bytes(LONG_BURST)
        elif again or not known.numbers:
            self._plain = Entry(MARK, min(ledger.asking.most_marks, LONG_BURST + known.owed_answers))
            if self._plain.wanted < LONG_BURST + known.owed_answers:
                ledger.doubt += known.owed_answers  # they may answer this burst, and leave its own answers to come
            out += ledger.enter(self._plain)
        if ledger.asking.numbers and (known.numbers is not False or known.ask_again):
            self._numbered.append(Entry(NUMBER))
            out += ledger.enter(self._numbered[-1])
        is_probe = not known.marks or (self._numbered and not known.numbers)
        return out + (ledger.asking.after_probe if is_probe else b"")

    def ask_battery(self) -> bytes:
        return self._model.language.commands["battery_status"]() if self._model.battery else b""
