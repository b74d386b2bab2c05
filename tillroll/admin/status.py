"""A printer's status, asked through its queue."""

from collections.abc import Mapping
from typing import Any

from tillroll.api.printer import Status, status_of
from tillroll.cups.backend.reporter import CONNECTING, REASONS, WAITING
from tillroll.cups.client.queues import IDLE, Queue
from tillroll.cups.invocation import COMMANDS
from tillroll.delivery.outcome import Outcome
from tillroll.job.actions import command_file
from tillroll.models import Model
from tillroll.models.status import BATTERY, OFFLINE

REFRESH_SECONDS = 6


def why_no_link(facts: Mapping[str, Any]) -> str:
    """What the backend of a queue with these attributes says keeps it from the printer, if anything does."""
    cause, waits, _ = str(facts["printer-state-message"]).partition(WAITING)
    return cause[:1].lower() + cause[1:] if waits and CONNECTING in facts["printer-state-reasons"] else ""


def queue_status(queue: Queue, model: Model) -> tuple[Status, str]:
    """Ask through the queue, whose backend may use the device and may be using it now.

    The text is that of `why_no_link`.
    """
    answered, unfinished = True, None
    if queue.attributes()["printer-state"] == IDLE:
        number = queue.submit(command_file("ReportStatus"), "Status", kind=COMMANDS)
        job = queue.wait(number, seconds=REFRESH_SECONDS)
        answered = job.state == "completed" and Outcome.UNCONFIRMED.value[1:] not in job.message
        unfinished = number if job.state != "completed" else None
    facts = queue.attributes()
    if unfinished:
        queue.cancel(unfinished)
    conditions = frozenset(name for name, reason in REASONS.items() if reason in facts["printer-state-reasons"])
    levels = facts.get("marker-levels") or [None]
    battery = next((level for level in BATTERY.values() if level[1] == levels[0]), None)
    status = status_of(model, conditions if answered and OFFLINE not in conditions else None, battery)
    return status, why_no_link(facts)
