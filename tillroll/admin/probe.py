"""Finds out what a printer will tell: its line speed, its dialect and its model."""

import time
from contextlib import closing, suppress
from functools import partial
from typing import NamedTuple

from tillroll.api.printer import Conversation, Printer
from tillroll.cups import secure_printing
from tillroll.errors import LinkError, MissingToolError, OptionError
from tillroll.models import MODELS, Model, find
from tillroll.models.names import generic_for, generic_named, lookup
from tillroll.models.recognition import PROBES, USB_FALLBACKS, agrees, guess_model, language_variants, refusal
from tillroll.printable import with_article
from tillroll.transport import usb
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
    doubt: str = ""  # why the model that was given seems wrong, where no other can be named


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
    """A serial URI with no baud= is tried at every speed. A printer that cannot be reached raises LinkError.

    One that Tillroll does not drive raises OptionError, unless the caller names a model for it.
    """
    if uri.kind == "epos":
        return _ask_by_epos(uri, model)
    labelled = usb_identity(uri, model)
    if labelled.doubt:
        return labelled
    own = labelled.own_model
    if own and model and own.dialect != model.dialect:
        return labelled  # the model's requests could print as garbage
    found = _ask(uri, model or (own if own and own.maker != "Generic" else None))
    if own and not found.own_model and found.dialect in (None, own.dialect):
        return found._replace(model=found.model or own, own_model=own)
    return found


def working_way(uri: DeviceUri, model: Model | None) -> DeviceUri:
    """A bare host gets ePOS-Print if it has that: one byte on port 9100 blocks an Epson with Secure Printing."""
    is_bare = uri.kind == "tcp" and secure_printing.host_of(uri) == uri.address
    return (secure_printing.epos_beside(uri, model) if is_bare else None) or uri


def _ask_by_epos(uri: DeviceUri, model: Model | None) -> Probe:
    speaker = model or generic_for("")
    answers = Printer(str(uri), speaker.name).status().conditions is not None
    hint = "it speaks ePOS-Print, which tells no name, so read it off the printer, as in TM-m30III"
    return Probe(uri, answers, model, hint, dialect=speaker.dialect)


def usb_identity(uri: DeviceUri, model: Model | None) -> Probe:
    """What a USB printer's numbers, product name and IEEE 1284 ID tell. No print data is sent."""
    if uri.kind == "usb":
        with suppress(LinkError, MissingToolError):  # opening the link reports these
            port = usb.find_port(uri)
            device_id, product = port.device_id(), port.text("product")
            if reason := refusal(device_id, product):
                return _refused(uri, model, reason)
            # The number of a whole family is no reason to doubt a model.
            address = "" if model and port.address in USB_FALLBACKS else port.address
            return Probe(uri, False, model, own_model=_own(model, guess_model(device_id, product, usb_address=address)))
    return Probe(uri, False, model)


def _own(model: Model | None, recognised: Model | None) -> Model | None:
    is_confirmed = model and recognised and model.name != recognised.name and agrees(model, recognised)
    return model if is_confirmed else recognised


def _refused(uri: DeviceUri, model: Model | None, reason: str) -> Probe:
    if model is None:
        raise OptionError(f"the printer is {reason}; if it can be switched to ESC/POS, do so and name a model with -m")
    return Probe(uri, False, model, doubt=f"the printer seems to be {reason}, and not {with_article(model.name)}")


def _in_another_language(uri: DeviceUri, model: Model) -> Probe:
    """For a printer that is silent in the model's language."""
    others = [other for other in map(find, PROBES) if other.dialect != model.dialect]
    # The requests are harmless among the languages of PROBES, and the rest may print them.
    if len(others) < len(PROBES) and (speaker := _speaker(uri, others, ANSWER_SECONDS)):
        found = _identify(uri, speaker, model, switched=False)
        silence = f"the printer does not answer as {with_article(model.name)} would: {found.hint}"
        doubt = "" if found.own_model else silence
        return Probe(uri, False, model, own_model=found.own_model, doubt=found.doubt or doubt)
    return Probe(uri, False, model)


def _ask(uri: DeviceUri, model: Model | None) -> Probe:
    if uri.kind == "virtual" or (model and model.status is None):
        return Probe(uri, False, model)
    candidates = language_variants(model) if model else [find(name) for name in PROBES]
    unknown_speed = uri.kind == "serial" and "baud" not in uri.parameters
    for index, attempt in enumerate([uri.having(baud=baud) for baud in BAUDS] if unknown_speed else [uri]):
        if speaker := _speaker(attempt, candidates, ANSWER_SECONDS if index else WAKE_SECONDS):
            return _identify(attempt, speaker, model)
    if model and not unknown_speed and uri.parameters.get("status") != "off":
        return _in_another_language(uri, model)
    return Probe(uri, False, model)


def _identify(uri: DeviceUri, speaker: Model, model: Model | None, *, switched: bool = True) -> Probe:
    name = None
    with suppress(LinkError):
        name = Printer(str(uri), speaker.name).status().name if speaker.driver.name_question else None
    if model and switched:
        model = speaker  # which is its variant, if it has been switched to another language
    if reason := refusal("", name or ""):
        return _refused(uri, model, reason)
    named = lookup(name or "")
    alike = (
        variant
        for variant in (language_variants(named) if named else ())
        if variant.dialect == speaker.dialect or variant.status is speaker.status
    )
    named = _own(model, next(alike, None))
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
    by_head = generic_named(name or "") if model and generic.dialect == speaker.dialect else None
    return Probe(uri, True, model, hint, _own(model, by_head), speaker.dialect)
