"""Finds out what a printer will tell: its line speed, its dialect and its model."""

import time
from contextlib import closing, suppress
from typing import NamedTuple

from tillroll.api.printer import Conversation, Printer
from tillroll.errors import LinkError, OptionError
from tillroll.link.connect import connect
from tillroll.link.uri import DeviceUri
from tillroll.models import Model, find

BAUDS = (9600, 115200, 57600, 19200, 38400, 4800, 2400, 1200)  # the commonest first
REPEATS = 3
WAKE_SECONDS, ANSWER_SECONDS = 1.6, 0.4


class Probe(NamedTuple):
    uri: DeviceUri
    answers: bool = False
    model: Model | None = None
    hint: str = ""  # what is known of a printer whose model is not
    own_model: Model | None = None  # by its own word


def _answer(conversation: Conversation, request: bytes, seconds: float) -> int | None:
    """The byte with which the printer answers each of a few equal requests. At a wrong speed there is none."""

    def steady(reply: bytes) -> int | None:
        return reply[-1] if len(reply) >= REPEATS and len(set(reply[-REPEATS:])) == 1 else None

    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        if (byte := conversation.ask(request * REPEATS, steady, 0.25)) is not None:
            return byte
    return None


def _family(uri: DeviceUri, model: Model | None, seconds: float) -> str | None:
    """`DLE EOT 4` is harmless and answered in three dialects, and the answer's fixed bits differ."""
    woosim, escpos = find("woosim-sp"), find("escpos-80")
    with closing(connect(uri)) as link:
        if model:
            language = model.language
            byte = _answer(Conversation(link), language.poll[-3:] or language.barrier, seconds)
            return model.dialect if byte is not None and model.poll_layouts[-1].decode(byte) is not None else None
        byte = _answer(Conversation(link), woosim.language.poll, seconds)
        if byte is None:
            return None
        if escpos.poll_layouts[-1].decode(byte) is not None:
            return "escpos"
        return "woosim" if woosim.poll_layouts[-1].decode(byte) is not None else None


def probe(uri: DeviceUri, model: Model | None) -> Probe:
    """A serial URI with no baud= is tried at every speed. A printer that cannot be reached raises LinkError."""
    if uri.kind == "virtual" or (model and model.status is None):
        return Probe(uri, False, model)
    unknown_speed = uri.kind == "serial" and "baud" not in uri.parameters
    for index, attempt in enumerate([uri.having(baud=baud) for baud in BAUDS] if unknown_speed else [uri]):
        if family := _family(attempt, model, ANSWER_SECONDS if index else WAKE_SECONDS):
            return _identify(attempt, family, model)
    return Probe(uri, False, model)


def _identify(uri: DeviceUri, family: str, model: Model | None) -> Probe:
    if family != "woosim":
        return Probe(
            uri, True, model, "it speaks ESC/POS, so it is escpos-58 or escpos-80" if family == "escpos" else ""
        )
    name = None
    with suppress(LinkError):
        name = Printer(str(uri), "woosim-sp").status().name
    with suppress(OptionError):
        named = find(name or "")
        return Probe(uri, True, named if model is None or model.name == named.name else model, own_model=named)
    return Probe(uri, True, model, f"it calls itself {name!r}" if name else "it answers like a Woosim or a Star SM")
