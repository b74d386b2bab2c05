"""The backend: carries a job's bytes to the printer."""

from __future__ import annotations

import os
import sys
import time

from tillroll.cups.invocation import Invocation
from tillroll.cups.log import say
from tillroll.errors import LinkError, TillrollError
from tillroll.link.connect import connect
from tillroll.link.uri import parse_uri

OK, FAILED, RETRY = 0, 1, 6


def main() -> int:
    if len(sys.argv) == 1:
        print('direct tillroll "Unknown" "Thermal receipt printer (Tillroll)"')
        return OK
    try:
        call = Invocation.from_arguments(sys.argv)
        link = connect(parse_uri(os.environ.get("DEVICE_URI", sys.argv[0])))
        for _ in range(int(call.copies) if call.path else 1):
            with call.open() as file:
                while data := os.read(file.fileno(), 4096):
                    while data:
                        data = data[link.write(data, 1.0) :]
        while link.pending():
            time.sleep(0.01)
        link.close()
    except TillrollError as error:
        say("ERROR", error)
        return RETRY if isinstance(error, LinkError) else FAILED
    return OK
