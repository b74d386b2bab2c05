"""The jobs that need a filter though the scheduler runs none: ESC/POS to redraw, and text that begins like commands.

A MIME rule could prevent that only by changing what every other queue gets. So the backend runs the filter itself.
"""

import os
import pwd
import subprocess
import sys
from collections.abc import Iterable
from typing import Any, BinaryIO

from tillroll.cups.invocation import RAW, Invocation
from tillroll.errors import DocumentError
from tillroll.scratch import scratch_file

TEXT_ADVICE = "the text begins like printer commands; print it with -o document-format=text/plain, or with -o raw"
COMMANDS_ADVICE = "the job's commands could not be drawn; -o Commands=Unchanged sends them as they are"


def as_text(call: Invocation) -> BinaryIO:
    if call.path is None:  # a job of several files
        raise DocumentError(TEXT_ADVICE)
    with call.open() as text:
        return _filtered(call, text, "text/plain", TEXT_ADVICE)


def redrawn(call: Invocation, chunks: Iterable[bytes]) -> BinaryIO:
    with scratch_file() as commands:
        commands.writelines(chunks)
        commands.seek(0)
        return _filtered(call, commands, RAW, COMMANDS_ADVICE)


def _filtered(call: Invocation, file: BinaryIO, content_type: str, advice: str) -> BinaryIO:
    """The stream that texttotillroll makes of the job, with all its copies."""
    program = os.path.join(os.environ.get("CUPS_SERVERBIN", "/usr/lib/cups"), "filter", "texttotillroll")
    who: dict[str, Any] = {}
    if os.geteuid() == 0:  # no document is read as root
        try:
            lp = pwd.getpwnam("lp")
        except KeyError:
            raise DocumentError(advice) from None
        who = {"user": lp.pw_uid, "group": os.stat(call.path).st_gid if call.path else lp.pw_gid, "extra_groups": []}
    copies = call.copies if call.path else "1"  # a backend makes copies only of a file
    argv = [program, *sys.argv[1:4], copies, sys.argv[5]]
    env = os.environ | {"CONTENT_TYPE": content_type, "DEVICE_URI": ""}
    stream = scratch_file()
    if subprocess.run(argv, stdin=file, stdout=stream, env=env, check=False, **who).returncode:
        raise DocumentError(advice)
    stream.seek(0)
    return stream
