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
STAR_FAMILY = r"sm[lst]|mcp|tsp1\d\d(iv)?"
# Printers that we do not drive, by their names in lower case and without punctuation.
NOT_OURS = {
    "an impact printer": r"tmu\d{3}|srp2[78]\d|^(star)?sp[257]\d\d|(xp|pos|gp)76",
    "a label printer with a language of its own": r"slp[dt]x?\d|xp[234]\d\db|^(citizen)?cl[se]\d{3}",
    "a Star that speaks Line mode": r"tsp[2-9]|tsp10[0-9]0|^(star)?(tup|fvp)",
}
# The names that tell an ESC/POS printer's head: a family whose members share it, or the paper's width.
HEADS = {
    "escpos-80-180dpi": r"tm[- ]?(t88|t70|t90|m50|h6000)|^t(88|70|90)|srp[- ]?350",
    "escpos-58": r"tm[- ]?p20|(pos|zj|gp)[- ]?58|xp[- ]?[a-z]?58(?!\d)",
    "escpos-80": r"tm[- ]?(t20|t82|m30|p80)|ct[- ]?s310|(pos|zj|gp)[- ]?80|xp[- ]?[a-z]?80(?!\d)",
}
NARROW = r"58|p20|p60|m10(?!\d)|sppr2"
ASIA = " Asia"  # ends the label of a variant with another head
ASIAN_SUFFIXES = ("JPN", "CHN", "TWN", "KOR")
MAX_WORDS = 8  # no name has more, and a device may send any text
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


def foreign_kind(name: str) -> str | None:
    """What a printer of this name is, if it is known to be none that we drive."""
    return next((kind for kind, pattern in NOT_OURS.items() if re.search(pattern, _normalised(name))), None)


def generic_named(name: str) -> Model | None:
    """The generic model for an ESC/POS printer, if its name tells its head."""
    return next((MODELS[generic] for generic, pattern in HEADS.items() if re.search(pattern, name.lower())), None)


def generic_for(name: str) -> Model:
    """The generic model that an ESC/POS printer of this name most likely needs. It is advice, and never chosen."""
    return generic_named(name) or MODELS["escpos-58" if re.search(NARROW, _normalised(name)) else "escpos-80"]


def prints_alike(one: Model, other: Model) -> bool:
    return (one.dialect, one.dots, one.dpi) == (other.dialect, other.dots, other.dpi)


def lookup(name: str) -> Model | None:
    known, key = _known(), _key(name).removesuffix("rx")
    for candidate in (key, _key(name.partition("(")[0]), key[:-2] + "xx"):
        if model := known.get(candidate):
            firmware = name.upper().partition("(")[2].rstrip(")")
            return model._replace(firmware=firmware) if firmware in model.driver.firmwares else model
    # A brand before a generic model's alias, as in "Xprinter XP-58".
    brand, _, rest = name.strip().partition(" ")
    model = known.get(_key(rest))
    if model and model.maker == "Generic" and maker_of(brand) in SPEAK_ESCPOS:
        return model
    return _without_suffix(name)


def _without_suffix(name: str) -> Model | None:
    """The model before a region, an interface or a serial number, as in TM-T88V-JPN and TM-m30III_012345."""
    known, words = _known(), re.findall(r"[^\W_]+", name)[:MAX_WORDS]
    for count in range(len(words) - 1, 0, -1):
        key, suffix = _key("".join(words[:count])), words[count]
        model = known.get(key)
        if model is None or not any(map(str.isdigit, key)):  # PORTI-S and the like would match stray letters
            continue
        if suffix.upper() in ASIAN_SUFFIXES:
            return known.get(_key(model.label + ASIA), model)
        # What follows may be a slip for a related model that prints differently, as in "escpos-80-180".
        related = (other for longer, other in known.items() if longer.startswith(key + suffix[0].lower()))
        return model if all(prints_alike(model, other) for other in related) else None
    return None


def search(name: str) -> Model:
    if model := lookup(name):
        return model
    if kind := foreign_kind(name):
        raise OptionError(f"unknown model {name!r}; it is {kind}, which Tillroll does not drive")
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
    likeness = LIKENESS_WITHIN_MAKER if maker else LIKENESS_ACROSS_MAKERS
    matches = [candidates[key] for key in difflib.get_close_matches(_key(name), candidates, 6, likeness)]
    close = list(dict.fromkeys(model.name for model in matches if model.dialect == matches[0].dialect))[:3]
    question = f"did you mean {' or '.join(close)}? " if close else ""
    if maker in SPEAK_ESCPOS:
        return f"it speaks ESC/POS, so use {generic_for(name).name}{', or ' if close else '. '}{question}"
    return question or ("" if maker else "if it speaks ESC/POS, use escpos-58 or escpos-80. ")
