"""Joins a device URI and a job's settings into a link and a delivery policy."""

import os

from tillroll.delivery.policy import Policy
from tillroll.job.settings import Settings
from tillroll.job.writer import tear_off
from tillroll.transport.base import Transport
from tillroll.transport.connect import connect
from tillroll.transport.uri import DeviceUri

DRAWN_HERE = ("virtual", "epos")  # the kinds of URI whose jobs the emulator draws, for which it needs their model


def open_link(uri: DeviceUri, settings: Settings | None) -> Transport:
    if uri.kind not in DRAWN_HERE:
        return connect(uri)
    if settings is None:
        raise uri.wrong("model= is missing")
    if uri.kind == "epos":
        from tillroll.emulator.epos_link import open_epos

        return open_epos(uri, settings.model, settings.warn)
    from tillroll.emulator.virtual import VirtualTransport

    return VirtualTransport(uri.path, settings.model, settings.warn)


def policy_for(uri: DeviceUri, settings: Settings | None, *, raw: bool) -> Policy:
    on_marks = settings and settings.chosen["MediaType"] == "BlackMark"
    status = uri.choice("status", "auto", "required", "off")
    return Policy(
        label_dots=settings.model.to_dots(settings.standard.size_mm[1]) if settings and on_marks else 0,
        raw=raw,
        on_fault=settings.chosen["OnFault"] if settings else "Reprint",
        speed_mm_s=uri.number("speed", 1, range(1, 1001)) if "speed" in uri.parameters else None,
        first_number=int.from_bytes(os.urandom(4)),
        status="required" if uri.kind == "epos" else status,  # every request gets the status anyway
        buffer_bytes=uri.number("buffer", 4096, range(1024, 1_048_577)),
        tear_off=tear_off(settings) if settings else b"",
    )
