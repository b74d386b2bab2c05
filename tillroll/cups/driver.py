"""The driver program, from which `lpinfo -m` and `lpadmin -m` get the PPDs."""

import sys

from tillroll import __version__
from tillroll.cups.log import say
from tillroll.cups.ppd import nickname, ppd_text
from tillroll.errors import TillrollError
from tillroll.models import MODELS, Model, find


def ppd_name(model: Model) -> str:
    return f"tillroll:{model.name}.ppd"


def main() -> int:
    match sys.argv[1:]:
        case ["list"]:
            for model in MODELS.values():
                described = f"{nickname(model)}, Tillroll {__version__}"
                print(f'"{ppd_name(model)}" en "{model.maker}" "{described}" "{model.device_id}"')
            return 0
        case ["cat", name]:
            try:
                sys.stdout.write(ppd_text(find(name.removeprefix("tillroll:").removesuffix(".ppd"))))
            except TillrollError as error:
                say("ERROR", error)
                return 1
            return 0
    say("ERROR", "usage: tillroll list | tillroll cat tillroll:MODEL.ppd")
    return 1
