"""The words with which a person works a running virtual printer."""

import math

from tillroll.dialects.status import DRAWER_OPEN
from tillroll.emulator.device import Device
from tillroll.errors import OptionError
from tillroll.models.status import COVER_OPEN, CUTTER_JAM, PAPER_LOW

HELP = """\
  paper out | paper low | paper in | paper MM   load a roll that ends now, soon, never or after MM
  paper plain | paper marked     a roll without black marks, or with them
  pull MM                        pull the paper out by hand
  cover open | cover closed
  cutter jam | cutter ok         jam at the next cut; clear the jam
  drawer open | drawer closed
  sleep                          lose a second of data on waking
  silent on | silent off         never answer
  noise BYTES_PER_SECOND
  link down | link up            pull the cable
  power                          switch off and on
  baud N | speed MM_PER_SECOND | buffer BYTES   0 is no limit
  flow on | flow off             off drops what overflows the buffer
  hold on | hold off             keep or discard buffered data in a fault
  cool ROWS SECONDS              pause to cool after every ROWS; 0 0 is never
  brownout ROW                   lose power at this row of every page; 0 is never
  button down | button up        hold the feed button, which takes it off-line
  xoff on | xoff off             take no data from the link
  busy SECONDS                   print another till's receipt first
  clone ignores | clone prints | clone off      what it does with GS r
  early on | early off           answer every request as it arrives, before printing
  mute on | mute off             no real-time answers while the cover is open
  report on | report off         send automatic status unasked
  drop on | drop off             forget what is not printed when the host closes
  skip on | skip off             stay inside ESC X 3, skipping what is no token
  swipe TRACK1,TRACK2,TRACK3     pass a card through the reader"""

_SWITCHES = {"silent": "silent", "flow": "flow_control", "hold": "holds_data", "link": "connected"}
_SWITCHES |= {"xoff": "stalled", "mute": "mute_when_open", "report": "automatic_status"}
_SWITCHES |= {"drop": "drops_on_close", "skip": "skips_bad_tokens", "early": "answers_at_once"}
_NUMBERS = {"baud": "baud", "speed": "speed_mm_s", "buffer": "buffer_bytes", "noise": "noise_bytes_s"}


def _number(word: str) -> float:
    try:
        if 0 <= float(word) < math.inf:
            return float(word)
    except ValueError:
        pass
    raise OptionError(f"{word!r} is not a number from 0 up")


def control(device: Device, line: str) -> None:
    match line.strip().split(maxsplit=1):
        case ["paper", "low"]:
            device.conditions.add(PAPER_LOW)
        case ["paper", "plain" | "marked" as kind]:
            device.paper.is_plain = kind == "plain"
        case ["pull", length]:
            device.pull_paper(_number(length))
        case ["paper", length]:
            device.load_paper(None if length == "in" else 0 if length == "out" else _number(length))
            device.conditions.discard(PAPER_LOW)
        case ["cover", "open"]:
            device.conditions.add(COVER_OPEN)
        case ["cover", "closed"]:
            device.conditions.discard(COVER_OPEN)
        case ["cutter", "jam" | "ok" as state]:
            device.behaviour.jam_next_cut = state == "jam"
            device.conditions.discard(CUTTER_JAM)
        case ["drawer", "open"]:
            device.conditions.add(DRAWER_OPEN)
        case ["drawer", "closed"]:
            device.conditions.discard(DRAWER_OPEN)
        case ["sleep"]:
            device.asleep = True
        case ["power"]:
            device.power_cycle()
        case ["cool", both] if len(both.split()) == 2:
            rows, seconds = map(_number, both.split())
            device.behaviour.cools_after_rows, device.behaviour.cooling_seconds = int(rows), seconds
        case ["brownout", row]:
            device.behaviour.browns_out_at_row = int(_number(row))
        case ["button", "down" | "up" as state]:
            device.behaviour.button_held = state == "down"
        case ["busy", length]:
            device.keep_busy(_number(length))
        case ["clone", "ignores" | "prints" | "off" as state]:
            device.behaviour.clone = state
        case ["swipe", tracks]:
            device.swipe(dict(enumerate(tracks.split(","), 1)))
        case [name, "on" | "off" | "up" | "down" as state] if name in _SWITCHES:
            setattr(device.behaviour, _SWITCHES[name], state in ("on", "up"))
        case [name, value] if name in _NUMBERS:
            setattr(
                device.behaviour, _NUMBERS[name], int(_number(value)) if name in ("baud", "buffer") else _number(value)
            )
        case [_, *_]:
            raise OptionError(f"the emulator does not know {line.strip()!r}; it takes\n{HELP}")
