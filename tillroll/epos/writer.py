"""The requests that Tillroll sends to a printer. Secure Printing holds back `command`, so none has that element."""

import base64
from collections.abc import Iterable, Iterator

from tillroll.epos.envelope import NAMESPACE, wrap

STRIP_ROWS = 256  # in one image, as a driver that is known to work sends them
LONGEST_FEED_DOTS = 255
PULSE_STEP_MS, LONGEST_PULSE_MS = 100, 500
IMAGE, PULSE = "<image", "<pulse"  # how those elements begin
CUT_AFTER_FEED, CUT_HERE = '<cut type="feed"/>', '<cut type="no_feed"/>'
FEED_TO_MARK = '<feed pos="next_tof"/>'


def rows(data: bytes, width_dots: int) -> Iterator[str]:
    """Packed rows of the head's width, as images and, where they are white, feeds."""
    stride = width_dots // 8
    while data:
        if white := (len(data) - len(data.lstrip(b"\0"))) // stride:
            for left in range(white, 0, -LONGEST_FEED_DOTS):
                yield f'<feed unit="{min(left, LONGEST_FEED_DOTS)}"/>'
            data = data[white * stride :]
            continue
        height = -(-len(data[: STRIP_ROWS * stride].rstrip(b"\0")) // stride)
        dots = base64.b64encode(data[: height * stride]).decode()
        yield f'{IMAGE} width="{width_dots}" height="{height}" align="left" color="color_1" mode="mono">{dots}</image>'
        data = data[height * stride :]


def pulse(pin: int, length_ms: int) -> str:
    length_ms = min(LONGEST_PULSE_MS, max(1, -(-length_ms // PULSE_STEP_MS)) * PULSE_STEP_MS)
    return f'{PULSE} drawer="drawer_{2 if pin == 5 else 1}" time="pulse_{length_ms}"/>'


def sound(times: int) -> str:
    return f'<sound pattern="pattern_a" repeat="{min(times, 255)}"/>'


def request(elements: Iterable[str] = (), job_id: str = "") -> bytes:
    """With no elements it asks for the printer's status, or after the job with that ID."""
    return wrap(f'<epos-print xmlns="{NAMESPACE}">{"".join(elements)}</epos-print>', job_id)
