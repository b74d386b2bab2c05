"""A text file that begins like printer commands, on which the scheduler therefore runs no filter.

A MIME rule could prevent that only by changing what every other queue gets. So the backend runs the filter itself.
"""

import os
import pwd
import subprocess
import sys
import tempfile
from typing import Any, BinaryIO

from tillroll.cups.invocation import Invocation
from tillroll.errors import DocumentError

ADVICE = "the text begins like printer commands; print it with -o document-format=text/plain, or with -o raw"


def filtered(call: Invocation) -> BinaryIO:
    """The stream that texttotillroll makes of the job, with all its copies."""
    if call.path is None:  # a job of several files
        raise DocumentError(ADVICE)
    program = os.path.join(os.environ.get("CUPS_SERVERBIN", "/usr/lib/cups"), "filter", "texttotillroll")
    who: dict[str, Any] = {}
    if os.geteuid() == 0:  # no document is read as root
        try:
            who = {"user": pwd.getpwnam("lp").pw_uid, "group": os.stat(call.path).st_gid, "extra_groups": []}
        except KeyError:
            raise DocumentError(ADVICE) from None
    env = os.environ | {"CONTENT_TYPE": "text/plain", "DEVICE_URI": ""}
    stream = tempfile.TemporaryFile()
    with call.open() as text:
        done = subprocess.run([program, *sys.argv[1:6]], stdin=text, stdout=stream, env=env, check=False, **who)
    if done.returncode:
        raise DocumentError(ADVICE)
    stream.seek(0)
    return stream
