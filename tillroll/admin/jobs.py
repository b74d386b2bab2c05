"""The jobs that will not print until someone sees to them."""

import shlex
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from urllib.parse import unquote

from tillroll.cups.client.queues import JOB_STATES, Queue, scheduler
from tillroll.cups.invocation import QueuePpd
from tillroll.errors import OptionError
from tillroll.job.options import CUT, OPTIONS
from tillroll.job.settings import resolve
from tillroll.job.standard import NAMES


class Stuck(NamedTuple):
    number: int
    state: str  # stopped or held
    wrong: str  # what is wrong with its options, if anything is
    fix: str


def stuck_jobs(queue: Queue, ppd: QueuePpd) -> Iterator[Stuck]:
    """A job's own message is left out, because it may quote the document."""
    with scheduler() as connection:
        waiting = connection.getJobs(requested_attributes=["job-id", "job-state", "job-printer-uri"])
        resting = {
            number: connection.getJobAttributes(number)
            for number, facts in waiting.items()
            if JOB_STATES[facts["job-state"] - 3] in ("held", "stopped")
            and unquote(facts.get("job-printer-uri", "").rpartition("/")[2]).lower() == queue.name.lower()
        }
    for number, facts in sorted(resting.items()):
        state = JOB_STATES[facts["job-state"] - 3]
        errors, right = _corrections(ppd, facts)
        again = f"lp -i {number} -H {'resume' if state == 'held' else 'restart'}"
        if errors:
            changes = " ".join(f"-o {shlex.quote(f'{name}={value}')}" for name, value in right.items())
            fix = f"lp -i {number} {changes} && {again}" if len(right) == len(errors) else f"cancel {number}"
            yield Stuck(number, state, "; ".join(errors), fix)
        elif state == "stopped" or facts.get("job-printer-state-message"):  # else a person held it, and knows
            yield Stuck(number, state, "", f"lpstat -l -o {shlex.quote(queue.name)}")


def _corrections(ppd: QueuePpd, facts: Mapping[str, object]) -> tuple[list[str], dict[str, str]]:
    """Each error in a job's options, and the queue's own value for the wrong ones that have one."""
    known = {name.lower() for name in (*(option.name for option in OPTIONS), CUT, *NAMES)} - {"page-ranges"}
    given = {
        name.lower(): ",".join(map(str, value)) if isinstance(value, list) else str(value)
        for name, value in facts.items()
        if name.lower() in known
    }
    usual = {option.name.lower(): option.default_for(ppd.model) for option in OPTIONS} | ppd.defaults
    usual[CUT.lower()] = usual["cutmedia"]
    errors: list[str] = []
    right: dict[str, str] = {}
    while True:
        try:
            resolve(ppd.model, ppd.defaults | given)
            return errors, right
        except OptionError as error:
            errors.append(str(error))
            name = str(error).partition("=")[0]
            if given.pop(name.lower(), None) is None:
                return errors, right
            if name.lower() in usual:
                # The scheduler replaces an attribute whatever the case of its name.
                right[name] = usual[name.lower()]
