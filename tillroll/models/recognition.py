"""Tells a printer's model from what it says of itself: its USB numbers, its IEEE 1284 ID or its name."""

import re
from collections.abc import Mapping
from functools import cache

from tillroll.models.catalogue import MODELS
from tillroll.models.names import SPEAK_ESCPOS, generic_for, lookup, maker_of
from tillroll.models.record import Model

# An ID that tells one model stands in that model's `usb_ids`. The three tables here hold the rest. `make generated`
# writes the udev rules and the AppStream metainfo from both.
#
# The maker, for an ID that its receipt printers share. A vendor's number alone stands for all of its products.
USB_MAKERS = {"2a92": "Woosim", "0519:0003": "Star", "04b8:0202": "Epson"}
# The same for vendors whose number is on other kinds of printer too, so that the metainfo leaves them out.
USB_MIXED_VENDORS = {"1504": "Bixolon", "0419": "Bixolon", "1d90": "Citizen", "2730": "Citizen"}
# The model to assume, for an ID that tells the family where nothing tells the model.
USB_FALLBACKS = {"0519:0043": "star-sm-s210i"}
SWITCHED = " StarPRNT"
SAYS_POS = r"ESC/?POS|\bPOS\b|POS-?\d|\bTM-[a-z]\d"
LOOKS_THERMAL = re.compile(
    SAYS_POS + r"|receipt|thermal|woosim|star micronics|\bSM-[LST]\d|TSP1\d\d|mC-Print|mPOP", re.IGNORECASE
)
# One model for each language that can be told from its answer to a status request.
PROBES = ("escpos-80", "woosim-sp", "star-mc-print3")


@cache
def usb_makers() -> Mapping[str, str]:
    """The maker for every known `vendor:product`, and for every vendor that is known as a whole."""
    of_models = {address: model.maker for model in MODELS.values() for address in model.usb_ids}
    of_families = {address: MODELS[name].maker for address, name in USB_FALLBACKS.items()}
    return of_models | of_families | USB_MAKERS | USB_MIXED_VENDORS


def usb_maker(address: str) -> str | None:
    return usb_makers().get(address) or usb_makers().get(address[:4])


def language_variants(model: Model) -> list[Model]:
    """The records for one device, which can be switched between languages. This one is first."""
    device = model.label.removesuffix(SWITCHED)
    return [
        model,
        *(
            other
            for other in MODELS.values()
            if other.label.removesuffix(SWITCHED) == device and other.name != model.name
        ),
    ]


def guess_model(device_id: str, *names: str, usb_address: str = "") -> Model | None:
    fields = {key.strip().upper(): value for key, _, value in (part.partition(":") for part in device_id.split(";"))}
    names = (fields.get("MDL") or fields.get("MODEL", ""), *names)
    maker = usb_maker(usb_address) or maker_of(fields.get("MFG") or fields.get("MANUFACTURER", ""))
    # PORTI-S and similar names would match stray letters.
    named = [lookup(name) for name in names if any(char.isdigit() for char in name)]
    named += (model for model in MODELS.values() if usb_address in model.usb_ids)
    if usb_address in USB_FALLBACKS:
        named.append(MODELS[USB_FALLBACKS[usb_address]])
    for model in filter(None, named):
        # Whatever a Woosim's ID claims, generic ESC/POS images print as garbage on it.
        if maker in (None, model.maker) or (maker in SPEAK_ESCPOS and model.maker in SPEAK_ESCPOS):
            return model
    says_pos = re.search(SAYS_POS, " ".join((device_id, *names)), re.IGNORECASE) or usb_maker(usb_address)
    return generic_for(" ".join(names)) if says_pos and (maker is None or maker in SPEAK_ESCPOS) else None
