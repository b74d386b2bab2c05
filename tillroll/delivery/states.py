"""The states of a delivery, and every way from one to another."""

from enum import Enum


class State(Enum):
    UNLINKED = "there is no link"
    WAKING = "polling until the printer is awake and free of faults"
    SYNCING = "waiting until it has finished whatever it had before"
    PRINTING = "sending a part, as fast as its answers allow"
    CONFIRMING = "waiting for the answer that follows the part"
    PAUSED = "waiting for a fault to end, with the part still in the printer"
    PACING = "sending to a printer that confirms nothing, as fast as its paper can move"
    DRAINING = "keeping the link open while that printer finishes"
    STOPPING = "finishing the command under way, and tearing off"
    DONE = "the job has its outcome"


class Event(Enum):
    LINK_UP = "the link opens"
    LINK_DOWN = "the link fails"
    HEALTHY = "no fault"
    SYNCED = "it has caught up"
    NO_ANSWERS = "it will not confirm"
    FAULT = "a fault"
    PART_SENT = "all is sent"
    CONFIRMED = "every request is answered"
    LOST = "the part is spoilt"
    STOP = "cancel, hold or give up"
    FINISHED = "nothing is left"


S, E = State, Event
_ANY_LINKED = {E.LINK_DOWN: S.UNLINKED, E.STOP: S.STOPPING}

TRANSITIONS: dict[State, dict[Event, State]] = {
    S.UNLINKED: {E.LINK_UP: S.WAKING, E.STOP: S.DONE, E.FINISHED: S.DONE},
    S.WAKING: {E.HEALTHY: S.SYNCING, E.NO_ANSWERS: S.PACING, E.FINISHED: S.DONE, **_ANY_LINKED},
    S.SYNCING: {E.SYNCED: S.PRINTING, E.NO_ANSWERS: S.PACING, E.FINISHED: S.DONE, **_ANY_LINKED},
    S.PRINTING: {
        E.PART_SENT: S.CONFIRMING,
        E.FAULT: S.PAUSED,
        E.LOST: S.WAKING,
        E.NO_ANSWERS: S.PACING,
        E.FINISHED: S.DONE,
        **_ANY_LINKED,
    },
    S.CONFIRMING: {E.CONFIRMED: S.PRINTING, E.FAULT: S.PAUSED, E.LOST: S.WAKING, E.NO_ANSWERS: S.PACING, **_ANY_LINKED},
    S.PAUSED: {E.HEALTHY: S.PRINTING, E.LOST: S.WAKING, E.NO_ANSWERS: S.PACING, **_ANY_LINKED},
    S.PACING: {E.PART_SENT: S.DRAINING, E.FAULT: S.WAKING, E.LOST: S.WAKING, **_ANY_LINKED},
    S.DRAINING: {E.FINISHED: S.DONE, E.FAULT: S.WAKING, E.LOST: S.WAKING, **_ANY_LINKED},
    S.STOPPING: {E.FINISHED: S.DONE, E.LINK_DOWN: S.DONE},
    S.DONE: {E.LINK_DOWN: S.DONE},
}
