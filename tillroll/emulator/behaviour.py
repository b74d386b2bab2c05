"""The ways in which one virtual printer differs from another of its model."""

from dataclasses import dataclass


@dataclass
class Behaviour:
    """How the printer behaves. 0 means no limit, or never. Every field may change while it runs."""

    baud: int = 0
    speed_mm_s: float = 0
    buffer_bytes: int = 0
    flow_control: bool = True  # without it, what overflows the buffer is dropped
    # Only Epson says what becomes of buffered data in a fault, so the other dialects can do either.
    holds_data: bool = True
    silent: bool = False
    noise_bytes_s: float = 0
    connected: bool = True
    jam_next_cut: bool = False
    strict: bool = False  # takes only what our encoder may send; fixed once the device is made
    cools_after_rows: int = 0
    cooling_seconds: float = 0
    browns_out_at_row: int = 0  # counted from the last ESC @, so a page fails at the same place each time
    button_held: bool = False
    stalled: bool = False  # the link takes no data, as after XOFF
    clone: str = "off"  # or it "ignores" the in-order request, or "prints" that command's letter
    mute_when_open: bool = False  # no real-time answers while the cover is open, as measured on a TM-T20III
    automatic_status: bool = False  # on from the start, with no GS a
    drops_on_close: bool = False
    answers_at_once: bool = False  # a checkpoint too, as it arrives. Only Epson and Star's own languages rule that out.
    mute_when_empty: bool = False  # as Woosim's M37702 firmware is
    wake_seconds: float = 1.0  # in which it loses data, once it has slept
    skips_bad_tokens: bool = False  # so NULs never end a compressed image
