"""Finds out what a printer will tell: its line speed, its dialect and its model."""

import time
from contextlib import closing, suppress
from functools import partial
from typing import NamedTuple

from tillroll.api.printer import Conversation, Printer
from tillroll.errors import LinkError
from tillroll.models import MODELS, Model, find
from tillroll.models.names import generic_for, lookup
from tillroll.models.recognition import PROBES, language_variants
from tillroll.transport.connect import connect
from tillroll.transport.uri import DeviceUri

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


def _speaker(uri: DeviceUri, candidates: list[Model], seconds: float) -> Model | None:
    """The first candidate in whose language the printer answers. At a wrong speed there is none."""
    protocols = [model.driver.status_protocol() for model in candidates]
    requests = list(dict.fromkeys(protocol.polls[-1].request for protocol in protocols))

    def speaker(request: bytes, reply: bytes) -> Model | None:
        asked = (
            (model, protocol)
            for model, protocol in zip(candidates, protocols, strict=True)
            if protocol.polls[-1].request == request
        )
        return next((model for model, protocol in asked if protocol.is_answer(reply)), None)

    with closing(connect(uri)) as link:
        conversation, deadline = Conversation(link), time.monotonic() + seconds
        while time.monotonic() < deadline:
            for request in requests:  # in turn, so that a printer that answers the first never gets another's
                if model := conversation.ask(request * REPEATS, partial(speaker, request), 0.25):
                    return model
    return None


def probe(uri: DeviceUri, model: Model | None) -> Probe:
    """A serial URI with no baud= is tried at every speed. A printer that cannot be reached raises LinkError."""
    if uri.kind == "virtual" or (model and model.status is None):
        return Probe(uri, False, model)
    candidates = language_variants(model) if model else [find(name) for name in PROBES]
    unknown_speed = uri.kind == "serial" and "baud" not in uri.parameters
    for index, attempt in enumerate([uri.having(baud=baud) for baud in BAUDS] if unknown_speed else [uri]):
        if speaker := _speaker(attempt, candidates, ANSWER_SECONDS if index else WAKE_SECONDS):
            return _identify(attempt, speaker, model)
    return Probe(uri, False, model)


def _identify(uri: DeviceUri, speaker: Model, model: Model | None) -> Probe:
    name = None
    with suppress(LinkError):
        name = Printer(str(uri), speaker.name).status().name if speaker.driver.name_question else None
    model = model and speaker  # which is its variant, if it has been switched to another language
    named = lookup(name or "")
    alike = (
        variant
        for variant in (language_variants(named) if named else ())
        if variant.dialect == speaker.dialect or variant.status is speaker.status
    )
    named = next(alike, None)
    if named:
        return Probe(uri, True, named if model is None or model.name == named.name else model, own_model=named)
    generic = generic_for(name or "")
    hint = f"it calls itself {name!r}, and " * bool(name) + f"it speaks {speaker.driver.title}"
    if generic.dialect == speaker.dialect:
        hint += f", so try {generic.name}" if name else ", so it is escpos-58 or escpos-80"
    elif not name:
        kin = [
            other.name
            for other in MODELS.values()
            if other.status is speaker.status and other.dialect != speaker.dialect
        ]
        hint += f", and gives no name, which suggests {kin[0]}" if len(kin) == 1 else ""
    return Probe(uri, True, model, hint, dialect=speaker.dialect)
