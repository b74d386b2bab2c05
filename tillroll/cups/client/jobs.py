"""Asks the scheduler about the job that a filter or the backend is running."""

import os
from typing import Any

from tillroll.cups.invocation import Invocation
from tillroll.errors import TillrollError


def job_attribute(call: Invocation, name: str) -> Any:
    """As the scheduler has it now, or None if it cannot be asked."""
    if "CUPS_SERVER" not in os.environ or not call.job_id.isdecimal():
        return None
    from tillroll.cups.client.queues import scheduler

    try:
        with scheduler() as connection:
            return connection.getJobAttributes(int(call.job_id), requested_attributes=[name]).get(name)
    except TillrollError:
        return None
