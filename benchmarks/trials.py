"""Draws one job from a seed: its pages, its printer, its link, and what goes wrong."""

import random
from dataclasses import dataclass, field, fields

from devtools.printing import paper_of_pages, stream_of_pages
from tillroll.delivery.capabilities import Capabilities
from tillroll.emulator.behaviour import Behaviour
from tillroll.job.settings import Settings, resolve
from tillroll.models import Model, find
from tillroll.models.status import STAR_FRAME

MODELS = (
    *("woosim-dt380", "woosim-r240", "woosim-t380", "woosim-panel", "star-sm-t3xx", "weihuang-wh24"),
    *("escpos-80", "escpos-58", "epson-tm-t20iii", "star-sm-l200", "star-mc-print3", "star-tsp100"),
)
NO_SERIAL_PORT = ("star-mc-print3", "star-tsp100")
LINKS = ("serial", "serial", "serial", "tcp", "tcp", "adapter", "usb", "usb")  # an adapter is TCP to a 9600-baud line
PAUSES = ("none", "paper", "paper", "cover", "cooling", "button", "xoff", "busy")
FAULTS = (*PAUSES, "sleep", "jam", "unplug", "power", "silence", "noise")
SPANS = {
    "cover": ("cover open", "cover closed"),
    "button": ("button down", "button up"),
    "xoff": ("xoff on", "xoff off"),
    "unplug": ("link down", "link up"),
    "power": ("link down", "link up"),
    "silence": ("silent on", "silent off"),
}
BUFFER_BYTES = 4096
START_UP_SECONDS = 2.0  # however short the power cut was
SHORTEST_SECONDS, ROLL_CHANGE_SECONDS = 0.2, 2.0


@dataclass
class Trial:
    seed: int
    model: str
    options: dict[str, str]
    pages: list[bytes]
    stream: bytes
    link: str
    behaviour: Behaviour
    two_way: bool = True
    on_fault: str = "Reprint"
    query: dict[str, str] = field(default_factory=dict)
    faults: set[str] = field(default_factory=set)
    events: list[tuple[float, tuple[str, ...]]] = field(default_factory=list)  # controls; those at 0 precede the job
    mend_seconds: float = ROLL_CHANGE_SECONDS  # to change a roll or clear a jam
    has_gap: bool = False  # a serial line drops out for too short a time for any sender to stop

    @property
    def settings(self) -> Settings:
        settings = resolve(find(self.model), self.options)
        return settings._replace(chosen={**settings.chosen, "OnFault": self.on_fault})

    @property
    def confirms(self) -> bool:
        return self.two_way and not self.behaviour.silent and self.behaviour.clone == "off"

    @property
    def known(self) -> Capabilities:
        """Half the jobs are their queue's first. A printer that is busy with another receipt has printed before."""
        is_first = self.seed % 2 and "busy" not in self.faults
        return Capabilities() if is_first else Capabilities(self.two_way and not self.behaviour.silent, self.confirms)

    @property
    def rows(self) -> int:
        return sum(map(len, self.pages)) * 8 // find(self.model).dots

    @property
    def seconds(self) -> float:
        """About how long it takes with no fault."""
        line_seconds = len(self.stream) * 10 / self.behaviour.baud if self.behaviour.baud else 0
        return max(line_seconds, self.rows / 8 / self.behaviour.speed_mm_s)

    def unharmed_pages(self) -> list[bytes]:
        options = {"Graphics": self.options["Graphics"], "Feed": 0, "CutMedia": "None"}
        return [paper_of_pages(self.model, [page], **options).rows().rstrip(b"\0") for page in self.pages]

    def __str__(self) -> str:
        stride = find(self.model).dots // 8
        values = {each.name: getattr(self.behaviour, each.name) for each in fields(Behaviour)}
        unusual = {name: value for name, value in values.items() if value != getattr(Behaviour, name)}
        lines = [
            f"seed {self.seed}: {self.model} {self.options} OnFault={self.on_fault}",
            f"pages of {[len(page) // stride for page in self.pages]} rows, {len(self.stream)} bytes",
            f"link: {self.link}{'' if self.two_way else ', one-way'}, URI {self.query}",
            f"printer: {unusual}",
            f"faults: {', '.join(sorted(self.faults))}; a roll or a jam takes {self.mend_seconds:.1f} s",
        ]
        return "\n".join(lines + [f"  {at:6.2f} s  {'; '.join(words)}" for at, words in self.events])


def random_page(rng: random.Random, stride: int) -> bytes:
    """Random rows, so that no page can pass for another."""
    rows = rng.randint(30, 260)
    return b"".join(bytes(rng.choices(b"\0\0\x3c\x7e\x81\xc3\xff", k=stride - 1)) + b"\1" for _ in range(rows))


def _printer(rng: random.Random, model: Model, link: str) -> Behaviour:
    is_escpos = model.dialect == "escpos"
    bauds = {"serial": (9600, 57600, 115200, 115200), "adapter": (9600,), "tcp": (1_000_000,), "usb": (0,)}
    return Behaviour(
        baud=rng.choice(bauds[link]),
        speed_mm_s=rng.choice((30, 80, 150)),
        buffer_bytes=BUFFER_BYTES,
        flow_control=link != "serial" or rng.random() < 0.5,
        holds_data=is_escpos or model.status is STAR_FRAME or rng.random() < 0.5,
        silent=rng.random() < 0.08,
        clone=rng.choice(("ignores", "prints"))
        if is_escpos and model.maker == "Generic" and rng.random() < 0.2
        else "off",
        mute_when_open=is_escpos and model.maker != "Generic" and rng.random() < 0.5,
        automatic_status=is_escpos and rng.random() < 0.3,
        drops_on_close=link in ("serial", "usb") and rng.random() < 0.3,
        skips_bad_tokens="Compressed" in model.graphics_modes and rng.random() < 0.5,
    )


def _possible_faults(trial: Trial) -> list[str]:
    behaviour, model = trial.behaviour, find(trial.model)
    if not trial.confirms:  # no sender could make good a loss that it cannot hear of
        waits = behaviour.flow_control and behaviour.holds_data and not behaviour.drops_on_close
        return list(PAUSES) if waits else ["none", "none"]
    possible = {"sleep": model.dialect in ("woosim", "star"), "jam": bool(model.cutter), "xoff": behaviour.flow_control}
    return [kind for kind in FAULTS if possible.get(kind, True)]


def _plan(trial: Trial, rng: random.Random, kind: str, longest_seconds: float) -> None:
    at = rng.uniform(0, trial.seconds)
    lasting = SHORTEST_SECONDS * (longest_seconds / SHORTEST_SECONDS) ** rng.random()  # as many short as long
    if kind in SPANS:
        begin, end = SPANS[kind]
        lasting += START_UP_SECONDS * (kind == "power")
        trial.events += [(at, (begin, "power") if kind == "power" else (begin,)), (at + lasting, (end,))]
        if kind in ("unplug", "power") and trial.link == "serial":
            trial.has_gap |= lasting < BUFFER_BYTES * 10 / trial.behaviour.baud
    elif kind != "none":
        longest_rows = max(map(len, trial.pages)) * 8 // find(trial.model).dots
        words = {
            "paper": f"paper {rng.choice((0, 1, 1, 1)) * rng.uniform(0.2, trial.rows / 8):.1f}",
            "cooling": f"cool {rng.randint(trial.rows // 3, trial.rows)} {lasting:.1f}",
            "busy": f"busy {lasting:.1f}",
            "brownout": f"brownout {rng.randint(5, longest_rows - 5)}",
            "sleep": "sleep",
            "jam": "cutter jam",
            "noise": "noise 5",
        }
        trial.events.append((0, (words[kind],)))


def draw_epos(seed: int) -> Trial:
    """An Epson over ePOS-Print. It drops a document in a fault, so the job cannot ask to continue one."""
    trial = draw(seed, ("tcp",), models=("epson-tm-t20iii", "epson-tm-t88v", "epson-tm-m30iii"), may_be_silent=False)
    trial.link, trial.on_fault, trial.behaviour.baud = "epos", "Reprint", 0
    return trial


def draw(
    seed: int,
    links: tuple[str, ...] = LINKS,
    longest_seconds: float = 20,
    *,
    models: tuple[str, ...] = MODELS,
    may_be_silent: bool = True,
) -> Trial:
    rng = random.Random(seed)
    name, link = rng.choice(models), rng.choice(links)
    model = find(name)
    link = "usb" if name in NO_SERIAL_PORT and link == "serial" else link
    options = {
        "Graphics": rng.choice(list(model.graphics_modes)),
        "Drawer": rng.choice(("None", "Before", "After")),
        "CutMedia": rng.choice(("EndOfJob", "EndOfPage")),
    }
    pages = [random_page(rng, model.dots // 8) for _ in range(rng.randint(1, 3))]
    behaviour = _printer(rng, model, link)
    behaviour.silent &= may_be_silent
    trial = Trial(seed, name, options, pages, stream_of_pages(name, pages, **options), link, behaviour)
    trial.two_way = link != "usb" or rng.random() > 0.15
    if trial.two_way and not behaviour.silent:
        trial.query["status"] = "required"  # as `tillroll setup` leaves a queue whose printer has answered
    if not trial.confirms and (behaviour.speed_mm_s < 50 or rng.random() < 0.5):
        trial.query["speed"] = f"{behaviour.speed_mm_s:.0f}"
    if behaviour.holds_data and rng.random() < 0.25:  # it is for printers that finish on the new roll
        trial.on_fault = "Continue"
    trial.mend_seconds = rng.uniform(ROLL_CHANGE_SECONDS, longest_seconds)
    trial.faults = set(rng.sample(_possible_faults(trial), rng.randint(1, 2)))
    if trial.confirms and rng.random() < 0.03:
        trial.faults = {"brownout"}
        trial.has_gap = link == "serial" and behaviour.baud < BUFFER_BYTES * 10  # it restarts within a second
    for kind in sorted(trial.faults):
        _plan(trial, rng, kind, longest_seconds)
    trial.events.sort()
    return trial
