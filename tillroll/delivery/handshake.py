"""Finds the point at which a printer has finished all that came before this job, and stands between commands."""

from tillroll.delivery.capabilities import Capabilities
from tillroll.delivery.link import LinkTraits
from tillroll.delivery.pending_replies import CHECKPOINT, NUMBER, REPLY, PendingReplies, Request
from tillroll.delivery.policy import Policy
from tillroll.delivery.window import LONG_BURST
from tillroll.dialects.status_protocol import StatusProtocol
from tillroll.models import Model

FILLER_BYTES = 2600  # to finish the longest command that we send
NUMBER_SECONDS = 1.0  # after the plain checkpoints, beyond which a printer is taken to lack the numbered one
ASK_AGAIN_SECONDS = 1.0
# With no flow control, filler could overflow the buffer of a printer that is only busy.
BUSY_SECONDS = 30.0
LONGEST_INTERVAL_SECONDS = 60.0
WAKE_SECONDS = 1.7  # for the first answer of an unknown printer
DEAF_SECONDS = 2.0  # in which a waking printer loses data. The manuals say about one.
ROLL_CHANGE_SECONDS = 60.0  # for a printer whose silence may mean an empty roll
MUTE_SECONDS = 0.7  # for a model of which some printers never answer, so that `status=required` cannot hold for it
REPLACED_SECONDS = 10.0  # the same, where the queue's printer has answered before
# For the first checkpoint of a printer that answers polls.
CLONE_SECONDS = 3.0  # it may lack checkpoints, and its first job should not wait long to find out
REQUIRED_SECONDS = 6.0  # the same, where its URI requires a status
DOCUMENTED_SECONDS = 25.0  # its manual promises an answer
KNOWN_SECONDS = 300.0  # it has answered before, so it is busy with a long job


def first_answer_seconds(model: Model, protocol: StatusProtocol, known: Capabilities, policy: Policy) -> float:
    """How long to poll a printer, before taking it for one that never answers."""
    if protocol.may_be_mute:
        return REPLACED_SECONDS if known.polls else MUTE_SECONDS
    if model.driver.is_silent_without_paper:  # a job that may not wait so long goes out unconfirmed
        return max(WAKE_SECONDS, min(ROLL_CHANGE_SECONDS, policy.give_up_seconds or ROLL_CHANGE_SECONDS))
    return WAKE_SECONDS + DEAF_SECONDS * model.sleeps


def patience_seconds(model: Model, known: Capabilities, policy: Policy) -> float:
    """How long to wait for the handshake, before taking the printer for one that confirms nothing."""
    if known.checkpoints:
        return KNOWN_SECONDS
    if model.maker != "Generic" and not model.is_unsure("status"):
        return DOCUMENTED_SECONDS
    return REQUIRED_SECONDS if policy.status == "required" else CLONE_SECONDS


class Handshake:
    """Sends a long burst of checkpoints. Its count cannot be reached before the printer has printed all that it had."""

    def __init__(self, model: Model, pending: PendingReplies, known: Capabilities, link: LinkTraits) -> None:
        self._model, self._pending, self._known, self._link = model, pending, known, link
        self.waited_seconds = 0.0  # with the printer healthy and our bytes gone
        self.numbers: bool | None = None  # whether the printer answered a numbered request
        self._ask_at = 0.0
        self._bursts = 0
        self._plain: Request | None = None
        self._numbered: list[Request] = []
        self.battery = Request(REPLY, read=pending.protocol.reply_to("battery_status", b""))
        self.battery.is_ours = True

    def is_synced(self, now: float) -> bool:
        if any(request.heard for request in self._numbered):
            self.numbers, self._pending.doubt = True, 0
        elif (
            not self._plain
            or self._plain.heard < self._plain.wanted
            or (self._numbered and now - self._pending.checkpoint_heard_at < NUMBER_SECONDS)
        ):
            return False
        elif self._numbered:
            self.numbers = False
        self._pending.clear()
        if self._model.battery:
            self._pending.ordered.append(self.battery)
        return True

    def ask(self, unfinished_bytes: int) -> bytes:
        """The requests that are due. They go again if a command may have swallowed them."""
        if self.waited_seconds < self._ask_at:
            return b""
        pending, known, again = self._pending, self._known, bool(self._bursts)
        self._bursts += 1
        self._ask_at += min(LONGEST_INTERVAL_SECONDS, ASK_AGAIN_SECONDS * 3 ** (self._bursts - 1))
        harmless = (
            self._link.flow_control
            or (not known.checkpoints and self._bursts == 2)
            or self.waited_seconds > BUSY_SECONDS
        )
        size = max(unfinished_bytes, FILLER_BYTES if again and harmless else 0)
        out = self._model.driver.filler(size) if size else b""
        if not again:
            pending.clear()
        elif pending.protocol.shares_answers:
            pending.write_off_polls()
        if self._plain:
            pending.doubt += LONG_BURST
            out += pending.checkpoints_bytes(LONG_BURST)
        elif again or not known.numbers:
            self._plain = Request(CHECKPOINT, min(pending.protocol.most_checkpoints, LONG_BURST + known.owed_answers))
            if self._plain.wanted < LONG_BURST + known.owed_answers:
                pending.doubt += known.owed_answers  # they may answer this burst, and leave its own answers to come
            out += pending.enter(self._plain)
        if pending.protocol.numbers and (known.numbers is not False or known.ask_again):
            self._numbered.append(Request(NUMBER))
            out += pending.enter(self._numbered[-1])
        is_probe = not known.checkpoints or (self._numbered and not known.numbers)
        return out + (pending.protocol.after_probe if is_probe else b"")

    def ask_battery(self) -> bytes:
        return self._model.language.commands["battery_status"]() if self._model.battery else b""
