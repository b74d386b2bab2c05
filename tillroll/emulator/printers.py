"""Picks the interpreter for a model."""

from tillroll.emulator.engine import Engine
from tillroll.emulator.escpos.others import AnyEscPos
from tillroll.emulator.escpos.printer import EscPos
from tillroll.emulator.mobile import Star
from tillroll.emulator.paper import Paper
from tillroll.emulator.stargraphic import StarGraphic
from tillroll.emulator.starprnt import StarPrnt
from tillroll.emulator.starprnt_others import AnyStarPrnt
from tillroll.emulator.weihuang import Weihuang
from tillroll.emulator.wizarpos import WizarPos
from tillroll.emulator.woosim import Woosim
from tillroll.models import Model

_ENGINES: dict[str, type[Engine]] = {
    "woosim": Woosim,
    "star": Star,
    "starprnt": StarPrnt,
    "stargraphic": StarGraphic,
    "wizarpos": WizarPos,
    "weihuang": Weihuang,
    "escpos": EscPos,
}


_TOLERANT: dict[type[Engine], type[Engine]] = {EscPos: AnyEscPos, StarPrnt: AnyStarPrnt}


def interpreter_for(model: Model, paper: Paper | None = None, *, strict: bool = True) -> Engine:
    """Without `strict` it takes other people's streams, as a real printer would."""
    kind = _ENGINES[model.dialect]
    engine = (kind if strict else _TOLERANT.get(kind, kind))(model, paper or Paper.of(model))
    engine.strict = strict
    return engine


def render(model: Model, stream: bytes, paper: Paper | None = None, *, strict: bool = True) -> Paper:
    """The paper that a whole stream prints. With `strict`, the first broken rule raises a StreamError."""
    engine = interpreter_for(model, paper, strict=strict)
    for _ in engine.run(stream):
        pass
    return engine.paper
