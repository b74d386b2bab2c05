"""`models` and `ppd`."""

import sys
from argparse import ArgumentParser, Namespace

from tillroll.cli.arguments import add_json, examples, report
from tillroll.cups.ppd import ppd_text
from tillroll.models import MODELS, Model, find
from tillroll.models.record import FACTS


def _facts(model: Model) -> dict[str, object]:
    return {
        **{"name": model.name, "maker": model.maker, "label": model.label, "dpi": model.dpi},
        **{fact: getattr(model, fact) for fact in FACTS},
        "status": model.status.name if model.status else None,
        "graphics_choices": list(model.graphics_modes),
        "evidence": {fact: model.basis(fact) for fact in FACTS},
    }


def define_models(parser: ArgumentParser) -> None:
    add_json(parser)
    examples(parser, "models", "models --json")


def run_models(arguments: Namespace) -> None:
    lines = [f"{'MODEL':<19} {'ON THE DEVICE':<22} {'DOTS':<5} {'DPI':<4} {'GRAPHICS':<11} HAS"]
    for model in MODELS.values():
        guess = {fact: "?" if model.is_unsure(fact) else "" for fact in FACTS}
        has = " ".join(fact + guess[fact] for fact in ("status", "cutter", "drawer", "mark") if getattr(model, fact))
        dots = f"{model.dots}{guess['dots']}"
        lines.append(f"{model.name:<19} {model.label:<22} {dots:<5} {model.dpi:<4} {model.graphics:<11} {has}".rstrip())
    lines.append("\n? marks a fact that the maker has not given. No model has been tried on a physical printer.")
    report(arguments, [_facts(model) for model in MODELS.values()], "\n".join(lines))


def define_ppd(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    examples(parser, "ppd woosim-dt380 > dt380.ppd")


def run_ppd(arguments: Namespace) -> None:
    sys.stdout.write(ppd_text(find(arguments.model)))
