"""What has been learnt of a printer from its answers, and what an earlier job left in it."""

from typing import NamedTuple

WARY_JOBS = 20  # not every job shows an early answer, and one freak must not slow a queue for ever


class Capabilities(NamedTuple):
    """What a queue has learnt of its printer. None is not yet known."""

    polls: bool | None = None  # it answers real-time requests
    checkpoints: bool | None = None  # it answers in-order ones
    numbers: bool | None = None  # it answers numbered ones
    short_poll: bool = False  # of the real-time requests it knows only the paper sensor's
    owed_answers: int = 0  # to an earlier job, which may still come
    unfinished_bytes: int = 0  # that a command of an earlier job may lack
    ask_again: bool = False  # it is time to check a False
    wary_jobs: int = 0  # it has answered before it can have printed; for so many more jobs, its answers are not trusted
    off_form: bool = False  # its paper may not stand at the top of a label


class Learner:
    """Holds the latest of them for all the parts of a session."""

    def __init__(self, known: Capabilities) -> None:
        self.known = known

    def learn(self, **facts: object) -> None:
        self.known = self.known._replace(**facts)  # type: ignore[arg-type]
