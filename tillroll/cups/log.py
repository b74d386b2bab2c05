"""The stderr lines through which a filter or backend talks to the scheduler."""

import os

from tillroll.printable import printable

LONGEST_BYTES = 900  # the scheduler splits a line at 2048 bytes, and reads the rest as a new directive


def say(directive: str, message: object) -> None:
    """One line, whatever the message holds: a line break in it would start a directive of the user's choice."""
    text = printable(str(message))
    try:
        os.write(
            2, f"{directive}: {text}".encode(errors="replace")[:LONGEST_BYTES].decode(errors="ignore").encode() + b"\n"
        )
    except OSError:
        return  # nobody is listening, and the job matters more


def warn(message: str) -> None:
    say("WARNING", message)
