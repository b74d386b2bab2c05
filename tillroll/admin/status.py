"""A printer's status, asked through its queue."""

from tillroll.api.printer import Status, status_of
from tillroll.cups.backend.reporter import REASONS
from tillroll.cups.client.queues import IDLE, Queue
from tillroll.cups.invocation import COMMANDS
from tillroll.delivery.outcome import Outcome
from tillroll.job.actions import command_file
from tillroll.models import Model
from tillroll.models.status import BATTERY, OFFLINE

REFRESH_SECONDS = 6


def queue_status(queue: Queue, model: Model) -> Status:
    """Ask through the queue, whose backend may use the device and may be using it now."""
    answered = True
    if queue.attributes()["printer-state"] == IDLE:
        number = queue.submit(command_file("ReportStatus"), "Status", kind=COMMANDS)
        job = queue.wait(number, seconds=REFRESH_SECONDS)
        answered = job.state == "completed" and Outcome.UNCONFIRMED.value[1:] not in job.message
        if job.state != "completed":
            queue.cancel(number)
    facts = queue.attributes()
    conditions = frozenset(name for name, reason in REASONS.items() if reason in facts["printer-state-reasons"])
    levels = facts.get("marker-levels") or [None]
    battery = next((level for level in BATTERY.values() if level[1] == levels[0]), None)
    return status_of(model, conditions if answered and OFFLINE not in conditions else None, battery)
