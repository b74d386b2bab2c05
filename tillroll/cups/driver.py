"""The driver program, from which `lpinfo -m` and `lpadmin -m` get the PPDs."""

import re
import sys
from collections.abc import Iterator

from tillroll import __version__
from tillroll.cups.log import say
from tillroll.cups.ppd import nickname, ppd_text
from tillroll.errors import TillrollError
from tillroll.models import MODELS, Model, find


def ppd_name(model: Model) -> str:
    return f"tillroll:{model.name}.ppd"


def device_ids(model: Model) -> list[str]:
    """Every IEEE 1284 ID for which a desktop should choose the model's PPD. The PPD itself holds the first."""
    # A maker's other names for the device. The label without its family is only for people to type.
    names = [alias for alias in model.aliases if alias not in model.label and model.maker != "Generic"]
    return [model.device_id, *model.other_ids, *(f"MFG:{model.maker};MDL:{name};" for name in names)]


def entries(model: Model) -> Iterator[str]:
    """system-config-printer keeps one ID for each PPD name, so each further ID lists the PPD under a further name."""
    for index, device_id in enumerate(device_ids(model)):
        name, described = ppd_name(model), nickname(model)
        if index:
            name = f"tillroll:{model.name}.id{index}.ppd"
            described += f" for {device_id.partition('MDL:')[2].partition(';')[0]}"
        yield f'"{name}" en "{model.maker}" "{described}, Tillroll {__version__}" "{device_id}"'


def main() -> int:
    match sys.argv[1:]:
        case ["list"]:
            for model in MODELS.values():
                print(*entries(model), sep="\n")
            return 0
        case ["cat", name]:
            try:
                sys.stdout.write(ppd_text(find(re.sub(r"^tillroll:|(\.id\d+)?\.ppd$", "", name))))
            except TillrollError as error:
                say("ERROR", error)
                return 1
            return 0
    say("ERROR", "usage: tillroll list | tillroll cat tillroll:MODEL.ppd")
    return 1
