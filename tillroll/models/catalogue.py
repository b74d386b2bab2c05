"""Every maker's records, and the search by name."""

from tillroll.errors import OptionError
from tillroll.models import escpos, star, weihuang, wizarpos, woosim
from tillroll.models.record import Model

_RECORDS = (*woosim.RECORDS, *star.RECORDS, *wizarpos.RECORDS, *weihuang.RECORDS, *escpos.RECORDS)
MODELS = {model.name: model for model in _RECORDS}


def _key(name: str) -> str:
    """A name without its case, punctuation, maker or family."""
    key = "".join(filter(str.isalnum, name.lower()))
    for prefix in ("woosim", "star", "wsp", "porti", "generic"):
        key = key.removeprefix(prefix)
    return key


def find(name: str) -> Model:
    """The model with this name, or with this label on the device, in any letter case."""
    if name in MODELS:
        return MODELS[name]
    known = {_key(text): model for model in _RECORDS for text in (model.name, model.maker + model.label)}
    known |= {_key(model.label): model for model in _RECORDS if model.label[0].isalpha()}
    key = _key(name).removesuffix("rx")
    for candidate in (key, _key(name.partition("(")[0]), key[:-2] + "xx"):
        if candidate in known:
            firmware = name.upper().partition("(")[2].rstrip(")")
            return known[candidate]._replace(firmware=firmware) if firmware in ("RX", "ARM") else known[candidate]
    import difflib

    close = dict.fromkeys(known[match].name for match in difflib.get_close_matches(key, known, 4, 0.5))
    hint = f"did you mean {' or '.join(close)}? " if close else ""
    raise OptionError(f"unknown model {name!r}; {hint}`tillroll models` lists them all")
