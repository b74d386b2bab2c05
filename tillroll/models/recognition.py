"""Tells a printer's model from what it says of itself: its USB numbers, its IEEE 1284 ID or its name."""

import re
from collections.abc import Mapping
from functools import cache

from tillroll.models.catalogue import MODELS
from tillroll.models.names import ASIA, SPEAK_ESCPOS, foreign_kind, generic_named, lookup, maker_of, prints_alike
from tillroll.models.record import Model

# An ID that tells one model stands in that model's `usb_ids`. The three tables here hold the rest. `make generated`
# writes the udev rules and the AppStream metainfo from both.
#
# The maker, for an ID that its receipt printers share. A vendor's number alone stands for all of its products.
USB_MAKERS = {
    "2a92": "Woosim",
    "0519:0003": "Star",
    "04b8:0202": "Epson",
    **dict.fromkeys(("1504:001a", "1504:003d"), "Bixolon"),
    **dict.fromkeys(("1d90:20f0", "2730:2008", "2730:200f"), "Citizen"),
}
# Vendors whose number is on lasers or label printers too, so that it says nothing about the language.
USB_MIXED_VENDORS = {"1504": "Bixolon", "0419": "Bixolon", "1d90": "Citizen", "2730": "Citizen"}
# The product names, as udev's patterns, that tell their receipt printers from the rest.
RECEIPT_PRODUCTS = {"Bixolon": "*SRP-*|*SPP-*", "Citizen": "*CT-[SE]*"}
# The model to assume, for an ID that tells the family where nothing tells the model.
USB_FALLBACKS = {"0519:0043": "star-sm-s210i"}
SWITCHED = " StarPRNT"
SAYS_POS = r"ESC/?POS|\bPOS\b|POS-?\d|\bTM-[a-z]\d"
LOOKS_THERMAL = re.compile(
    SAYS_POS + r"|receipt|thermal|woosim|star micronics|\bSM-[LST]\d|TSP1\d\d|mC-Print|mPOP", re.IGNORECASE
)
# What a printer is that lists one of these in its ID, and not ESC/POS.
FOREIGN_LANGUAGES = {
    "an office printer": r"PCL|POSTSCRIPT|\bPS[23]?\b|PDF|PJL|URF|PWG|ESCPL|ESCPR|ESC/P2|\bSPL|\bGDI|BJL",
    "a label printer with a language of its own": r"TSPL|ZPL|\bEPL|XPP|SLCS|CPCL|\bDPL",
}
# One model for each language that can be told from its answer to a status request.
PROBES = ("escpos-80", "woosim-sp", "star-mc-print3")


@cache
def usb_makers() -> Mapping[str, str]:
    """The maker for every known `vendor:product`, and for every vendor that makes only printers of ours."""
    of_models = {address: model.maker for model in MODELS.values() for address in model.usb_ids}
    of_families = {address: MODELS[name].maker for address, name in USB_FALLBACKS.items()}
    return of_models | of_families | USB_MAKERS


def usb_maker(address: str) -> str | None:
    return usb_makers().get(address) or usb_makers().get(address[:4]) or USB_MIXED_VENDORS.get(address[:4])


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


def _field(device_id: str, *keys: str) -> str:
    """A value from an IEEE 1284 ID, whose keys have a short and a long form."""
    fields = {key.strip().upper(): value for key, _, value in (part.partition(":") for part in device_id.split(";"))}
    return next((fields[key].strip() for key in keys if key in fields), "")


def _names(device_id: str, names: tuple[str, ...]) -> list[str]:
    return [name for name in (_field(device_id, "MDL", "MODEL"), *names) if name]


def refusal(device_id: str, *names: str) -> str | None:
    """Why Tillroll cannot drive the printer, if its ID or its name shows that. It follows "it is"."""
    known = (lookup(name) for name in _names(device_id, names) if maker_of(name))
    if any(model and model.maker != "Generic" for model in known):
        return None
    kinds = [foreign_kind(name) for name in _names(device_id, names)]
    languages = _field(device_id, "CMD", "COMMAND SET").upper()
    if not re.search(r"ESC/?POS", languages):
        kinds += (kind for kind, pattern in FOREIGN_LANGUAGES.items() if re.search(pattern, languages))
    if kind := next(filter(None, kinds), None):
        return f"{kind}, which Tillroll does not drive"
    return None


def is_likely(device_id: str, *names: str, usb_address: str = "") -> bool:
    """Whether it seems to be a printer of ours, though its model may be unknown."""
    is_listed = usb_address in usb_makers() or usb_address[:4] in usb_makers()
    looks_right = is_listed or LOOKS_THERMAL.search(" ".join((device_id, *names)))
    return bool(guess_model(device_id, *names, usb_address=usb_address) or looks_right) and not refusal(
        device_id, *names
    )


def guess_model(device_id: str, *names: str, usb_address: str = "") -> Model | None:
    """The model, or a generic one if only the head is known. None unless both language and width are.

    `CMD:ESC/POS` alone gives no model: it tells no width, and label printers that speak TSPL send it too.
    """
    if refusal(device_id, *names):
        return None
    stated = _field(device_id, "MFG", "MANUFACTURER")
    maker = usb_maker(usb_address) or maker_of(stated)
    # PORTI-S and similar names would match stray letters.
    numbered = [name for name in _names(device_id, names) if any(map(str.isdigit, name))]
    # Whatever a Woosim's ID claims, generic ESC/POS images print as garbage on it.
    may_be_escpos = maker is None or maker in SPEAK_ESCPOS
    for name in numbered:
        if model := lookup(name):
            # A bare name such as T80 or V2 is on many makers' printers.
            is_distinct = maker_of(name) is not None or not (stated or usb_address)
            is_possible = maker is None or (may_be_escpos and model.maker in SPEAK_ESCPOS)
            if maker == model.maker or (is_distinct and is_possible):
                return model
    if by_number := next((model for model in MODELS.values() if usb_address in model.usb_ids), None):
        return by_number
    if usb_address in USB_FALLBACKS:
        return MODELS[USB_FALLBACKS[usb_address]]
    return next(filter(None, map(generic_named, numbered)), None) if may_be_escpos else None


def agrees(model: Model, own: Model) -> bool:
    """Whether a printer that is recognised as `own` may well be a `model`."""
    if own.maker == "Generic":  # which tells only the head
        return prints_alike(model, own)
    # A name tells neither the language that is switched on nor, always, the region.
    return model.label.removesuffix(SWITCHED).removesuffix(ASIA) in (
        own.label.removesuffix(SWITCHED),
        own.label.removesuffix(ASIA) if model.label.endswith(ASIA) else own.label,
    )
