"""The theory of operation of a delivery, its states, and every way from one state to another.

The aim is that each page reaches the paper once, and that a job is called printed only if it was. A printer tells
little, so most of the work is finding out. The session has no I/O and no clock. `runner.py` gives it both, so the same
code runs on a real link and on simulated time.

Parts
-----
`segments.py` cuts the job into *segments*, of one command each, and groups them into *parts*: each page up to its last
ink, the feed and cut that end it, and each drawer pulse. A part is kept (`parts.py`) until it is confirmed, and the
next one waits for that. A raw job is one part.

Requests
--------
Every request is entered in `pending_replies.py`: ours, a raw job's, and those that its image data spells. Every byte
received is matched to one, read as a frame of automatic status, or passed to the job's back channel as noise.

* A *poll*, such as `DLE EOT`, is answered on arrival, and finds faults (`poller.py`). A reading counts once a fresh
  poll repeats it (`sensors.py`).
* A *checkpoint* is three of `ESC v`, `GS r` or `FS v`. It is answered in order, once all before it has been printed.
  Checkpoints pace the job and find lost data (`window.py`). At most four are unanswered, with at most `buffer=` bytes.
  On a serial line they are at most 0.18 s of data apart, or on both sides of one long command, so an outage of 0.2 s
  takes one with it.
* A *long checkpoint* is fifteen or more, which outnumbers what an earlier job or noise can answer. One begins the job
  (`handshake.py`), and one ends each part.
* A *numbered checkpoint*, Epson's `GS ( H`, is answered with our own number, and takes the long one's place.
* A *resync* is NULs and one request, for a printer that is healthy and late.

Star's own languages answer no checkpoint. Each `ETB` moves a counter in their status frames, and each step of it counts
as one answer. A StarPRNT printer that answers `ESC GS ETX` gets numbered checkpoints alone. In both languages automatic
status is on from the first checkpoint, and takes the place of polls. `ETB` stops the motor, so on USB, TCP and
Bluetooth a page has checkpoints only at its end. A long checkpoint goes to a Star in several bursts.

A printer that answers no checkpoint gets the job as fast as its paper can move (`pacer.py`), and the outcome says that
nothing confirmed it. What it turned out to answer is remembered for the queue's next job (`capabilities.py`).

Paper
-----
Only Epson and Star's own languages promise that a checkpoint waits for the paper. For the others, each checkpoint
carries the earliest time at which the fastest motor could reach it. One answer before that, and the printer *answers
early*: the job is then also paced by a slow motor, and a part's long checkpoint is sent again once that motor is done.

The queue remembers whether the paper stands at the top of a label, and if not, a feed to the mark goes before the next
one. `marks.py` watches each such feed, to notice plain paper.

Sending again
-------------
A duplicate receipt does harm too, so no time-out alone makes a part print again. It takes evidence:

* The link broke, or the roll ended, with the part unconfirmed.
* A checkpoint came back with a fault bit. A printer that keeps its data reaches no checkpoint during a fault.
* A numbered checkpoint or a resync was answered while checkpoints before it were not.
* On a serial line, a Star's counter leapt to zero, as after a power cut.
* A printer that answers polls as healthy has ignored five resyncs, over about three minutes; or one, on a serial line
  that has lost a poll.
* A printer that answers early has reported a fault.

After a broken link, or a cancel that could not finish, the printer may be inside a command. So the next bytes that it
gets are the driver's `filler`, which ends any command and prints nothing.

Who holds what
--------------
`session.py` has one method for each state, and holds only the state and the outcome. `sender.py` holds the job's bytes
and how far they have got, `monitor.py` the requests and their answers, and `timers.py` how long each wait has lasted.

The table
---------
A job that meets no trouble goes UNLINKED, WAKING, SYNCING, then PRINTING and CONFIRMING once for each part, and DONE.
With a printer that confirms nothing it goes from WAKING or SYNCING to PACING, DRAINING and DONE. Every recovery leads
back to WAKING, because nothing is known of a printer after a fault.
"""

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


SENDING = (State.PRINTING, State.CONFIRMING, State.PACING, State.DRAINING)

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
