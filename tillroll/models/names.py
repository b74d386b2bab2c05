"""Finds a model by a name as people type it, and says what to use for one that is unknown."""

import difflib
import re
from functools import cache

from tillroll.errors import OptionError
from tillroll.models.catalogue import MODELS
from tillroll.models.record import Model

# How each maker's names begin, in lower case and without punctuation.
OWN_LANGUAGE = {
    "Woosim": r"woosim|wsp|porti",
    "Star": r"star|sm[lst]\d|tsp|mcprint|mcp\d|mpop",
    "wizarPOS": r"wizar",
    "Weihuang": r"weihuang|wh",
}
SPEAK_ESCPOS = {
    "Epson": r"(seiko)?epson|tm[a-z]\d|t(20|70|8[1-9])|m30(?!\d)",
    "Bixolon": r"bixolon|samsung|srp|spp",
    "Citizen": r"citizen|ct[se]\d",
    "Xprinter": r"xprinter|xp",
    "Rongta": r"rongta|rpp?\d",
    "Zjiang": r"zjiang|zijiang|zj",
    "Netum": r"netum|nt\d",
    "Sunmi": r"sunmi",
    "Generic": r"generic|escpos|pos|munbyn|itpp|hprt|gprinter|gp\d|goojprt|hoin|sewoo|snbc|metapace|3nstar|elgin",
}
NOT_OURS = r"tsp[2-9]|tsp10[0-9]0|tup|fvp|^(star)?sp[57]"  # Star's families that speak none of our languages
STAR_FAMILY = r"sm[lst]|mcp|tsp1\d\d(iv)?"
AT_180_DPI = r"t88|t70|t90|srp350"
NARROW = r"58|p20|p60|m10(?!\d)|sppr2"
# How alike a name must be to be suggested: within its maker's models, and where nothing tells the maker.
LIKENESS_WITHIN_MAKER, LIKENESS_ACROSS_MAKERS = 0.5, 0.8


def _normalised(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def _key(name: str) -> str:
    """A name without its case, punctuation, maker or family."""
    key = _normalised(name)
    for prefix in ("woosim", "star", "micronics", "wsp", "porti", "generic", "seiko"):
        key = key.removeprefix(prefix)
    return key


@cache
def _known() -> dict[str, Model]:
    known = {}
    for model in MODELS.values():
        for label in (model.label, *model.aliases):
            known[_key(model.maker + label)] = model
            if label[0].isalpha():
                known[_key(label)] = model
        known[_key(model.name)] = model
    return known


def maker_of(name: str) -> str | None:
    normalised = _normalised(name)
    return next((maker for maker, start in (OWN_LANGUAGE | SPEAK_ESCPOS).items() if re.match(start, normalised)), None)


def generic_for(name: str) -> Model:
    """The generic model that an ESC/POS printer of this name most likely needs."""
    normalised = _normalised(name)
    if re.search(AT_180_DPI, normalised):
        return MODELS["escpos-80-180dpi"]
    return MODELS["escpos-58" if re.search(NARROW, normalised) else "escpos-80"]


def lookup(name: str) -> Model | None:
    known, key = _known(), _key(name).removesuffix("rx")
    for candidate in (key, _key(name.partition("(")[0]), key[:-2] + "xx"):
        if model := known.get(candidate):
            firmware = name.upper().partition("(")[2].rstrip(")")
            return model._replace(firmware=firmware) if firmware in model.driver.firmwares else model
    # A brand before a generic model's alias, as in "Xprinter XP-58".
    brand, _, rest = name.strip().partition(" ")
    model = known.get(_key(rest))
    return model if model and model.maker == "Generic" and maker_of(brand) in SPEAK_ESCPOS else None


def search(name: str) -> Model:
    if model := lookup(name):
        return model
    raise OptionError(f"unknown model {name!r}; {_advice(name)}`tillroll models` lists them all")


def _advice(name: str) -> str:
    """It never names a model of another maker, whose language would print as garbage."""
    maker = maker_of(name)
    candidates = {key: model for key, model in _known().items() if maker in (None, model.maker)}
    if maker in SPEAK_ESCPOS:  # a head of another width would lose a column
        head = generic_for(name)
        candidates = {key: each for key, each in candidates.items() if (each.dots, each.dpi) == (head.dots, head.dpi)}
    if family := re.search(STAR_FAMILY, _normalised(name)) if maker == "Star" else None:  # they differ in language
        candidates = {key: model for key, model in candidates.items() if key.startswith(family[0])}
    if re.search(NOT_OURS, _normalised(name)):
        candidates = {}
    likeness = LIKENESS_WITHIN_MAKER if maker else LIKENESS_ACROSS_MAKERS
    matches = [candidates[key] for key in difflib.get_close_matches(_key(name), candidates, 6, likeness)]
    close = list(dict.fromkeys(model.name for model in matches if model.dialect == matches[0].dialect))[:3]
    question = f"did you mean {' or '.join(close)}? " if close else ""
    if maker in SPEAK_ESCPOS:
        return f"it speaks ESC/POS, so use {generic_for(name).name}{', or ' if close else '. '}{question}"
    return question or ("" if maker else "if it speaks ESC/POS, use escpos-58 or escpos-80. ")
