"""Finds out what a printer will tell: its line speed, its dialect and its model."""

import time
from contextlib import closing, suppress
from typing import NamedTuple

from tillroll.api.printer import Conversation, Printer
from tillroll.errors import LinkError
from tillroll.link.connect import connect
from tillroll.link.uri import DeviceUri
from tillroll.models import Model, find
from tillroll.models.names import generic_for, lookup
from tillroll.models.recognition import PROBES

BAUDS = (9600, 115200, 57600, 19200, 38400, 4800, 2400, 1200)  # the commonest first
REPEATS = 3
WAKE_SECONDS, ANSWER_SECONDS = 1.6, 0.4


class Probe(NamedTuple):
    uri: DeviceUri
    answers: bool = False
    model: Model | None = None
    hint: str = ""  # what is known of a printer whose model is not
    own_model: Model | None = None  # by its own word
    dialect: str | None = None  # in which it answers, where its model is unknown


def _answer(conversation: Conversation, request: bytes, seconds: float) -> int | None:
    """The byte with which the printer answers each of a few equal requests. At a wrong speed there is none."""

    def steady(reply: bytes) -> int | None:
        return reply[-1] if len(reply) >= REPEATS and len(set(reply[-REPEATS:])) == 1 else None

    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        if (byte := conversation.ask(request * REPEATS, steady, 0.25)) is not None:
            return byte
    return None


def _speaker(uri: DeviceUri, candidates: list[Model], seconds: float) -> Model | None:
    """The first candidate in whose language the printer answers. The answers' fixed bits tell languages apart."""
    requests = [model.language.poll[-3:] or model.language.barrier for model in candidates]
    with closing(connect(uri)) as link:
        for request in dict.fromkeys(requests):
            byte = _answer(Conversation(link), request, seconds)
            for model, its_request in zip(candidates, requests, strict=True):
                if byte is not None and its_request == request and model.poll_layouts[-1].decode(byte) is not None:
                    return model
    return None


def probe(uri: DeviceUri, model: Model | None) -> Probe:
    """A serial URI with no baud= is tried at every speed. A printer that cannot be reached raises LinkError."""
    if uri.kind == "virtual" or (model and model.status is None):
        return Probe(uri, False, model)
    candidates = [model] if model else [find(name) for name in PROBES]
    unknown_speed = uri.kind == "serial" and "baud" not in uri.parameters
    for index, attempt in enumerate([uri.having(baud=baud) for baud in BAUDS] if unknown_speed else [uri]):
        if speaker := _speaker(attempt, candidates, ANSWER_SECONDS if index else WAKE_SECONDS):
            return _identify(attempt, speaker, model)
    return Probe(uri, False, model)


def _identify(uri: DeviceUri, speaker: Model, model: Model | None) -> Probe:
    name = None
    with suppress(LinkError):
        name = Printer(str(uri), speaker.name).status().name if speaker.driver.name_question else None
    named = lookup(name or "")
    if named and named.dialect == speaker.dialect:
        return Probe(uri, True, named if model is None or model.name == named.name else model, own_model=named)
    generic = generic_for(name or "")
    hint = f"it calls itself {name!r}, and " * bool(name) + f"it speaks {speaker.driver.title}"
    if generic.dialect == speaker.dialect:
        hint += f", so try {generic.name}" if name else ", so it is escpos-58 or escpos-80"
    return Probe(uri, True, model, hint, dialect=speaker.dialect)
