"""Prints, as JSON, what the importable Tillroll offers its users. `devtools.snapshot` runs it on a release."""

import argparse
import ast
import contextlib
import importlib
import inspect
import io
import json
import os
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from devtools.interfaces import members, menus, parameters
from devtools.parsers import commands
from tillroll import api, dialects
from tillroll.cli import build_parser
from tillroll.cups.backend.journal import Journal, job_facts
from tillroll.cups.invocation import QueuePpd, split_options
from tillroll.cups.ppd import ppd_text
from tillroll.delivery.segments import Progress
from tillroll.errors import OptionError
from tillroll.job import standard
from tillroll.job.options import OPTIONS
from tillroll.job.settings import resolve
from tillroll.models import MODELS, Model, find
from tillroll.transport import uri

# The API hands these out, though it does not export them.
RETURNED = ("tillroll.api.printer.Conversation", "tillroll.api.cards.Module")
JOURNAL_MODEL = "escpos-80"
JOURNAL_OPTIONS = ("", "MediaType=Fixed PageSize=72x40mm", "page-ranges=1-3", "Rotate=180", "number-up=2")


def spellings(model: Model) -> Iterator[str]:
    label = model.label
    for text in dict.fromkeys((label, f"{model.maker} {label}", label.partition("(")[0], label.replace("xx", "00"))):
        with contextlib.suppress(OptionError):
            if find(text).name == model.name:
                yield text


def by_choices(choices_of: Callable[[Model], dict[str, list[str]]]) -> dict[str, str]:
    """The models that have each `Option=choices`, or `*` for all. Most share theirs, so this is short."""
    groups = defaultdict(list)
    for model in MODELS.values():
        for name, choices in choices_of(model).items():
            groups[f"{name}={' '.join(choices)}"].append(model.name)
    return {key: "*" if len(names) == len(MODELS) else " ".join(names) for key, names in sorted(groups.items())}


def _forms(action: argparse.Action) -> list[list[str]]:
    """Each way to write one argument. "1" passes for a number, a name and a path."""
    count = action.nargs if isinstance(action.nargs, int) else 2 if action.nargs in ("+", "*") else 1
    values = [[str(value)] * count for value in action.choices or ["1"]] + [[]] * (action.nargs in ("?", "*"))
    return [[*flag, *value] for flag in [[flag] for flag in action.option_strings] or [[]] for value in values]


def _parses(parser: argparse.ArgumentParser, words: list[str]) -> bool:
    with contextlib.redirect_stderr(io.StringIO()), contextlib.suppress(SystemExit):
        parser.parse_args(words)
        return True
    return False


def command_lines(parser: argparse.ArgumentParser) -> Iterator[str]:
    """The shortest line for each flag and choice. It may need one more flag, from a group that wants one."""
    actions = [action for action in parser._actions if action.dest != "help"]
    for action in actions:
        for form in _forms(action):
            words = [
                word
                for other in actions
                for word in (form if other is action else _forms(other)[0] if other.required else [])
            ]
            lines = [words, *(words + _forms(other)[0] for other in actions)]
            yield " ".join(next(line for line in lines if _parses(parser, line)))
    if _parses(parser, []):
        yield ""


def _defined_in(module_name: str) -> Iterator[str]:
    """The public callables that a module defines or takes as its own, and not those that it merely imports."""
    module = importlib.import_module(module_name)
    for node in ast.parse(inspect.getsource(module)).body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        for name in (getattr(target, "id", getattr(target, "name", "_")) for target in targets):
            if not name.startswith("_") and name != "DRIVER" and callable(getattr(module, name)):
                yield f"{module_name}.{name}"


def python_names() -> Iterator[tuple[str, str]]:
    """Each dotted name with its parameters, or with "" if it need only be there."""
    modules = ["tillroll.errors", *(f"tillroll.dialects.{name}" for name in (*dialects.NAMES, "replies"))]
    paths = [*(f"tillroll.api.{name}" for name in api.__all__), *RETURNED]
    for path in (*paths, *(path for module in modules for path in _defined_in(module))):
        module, _, name = path.rpartition(".")
        thing = getattr(importlib.import_module(module), name)
        if not inspect.isclass(thing):
            yield path, parameters(thing)
            continue
        is_made_by_users = path not in RETURNED and ("__init__" in vars(thing) or issubclass(thing, tuple))
        yield path, parameters(thing) if is_made_by_users else ""
        for member in sorted(members(thing)):
            value = getattr(thing, member, None)
            yield f"{path}.{member}", parameters(value) if inspect.isfunction(value) else ""


def error_bases() -> Iterator[tuple[str, str]]:
    for name, error in inspect.getmembers(importlib.import_module("tillroll.errors"), inspect.isclass):
        yield name, " ".join(base.__name__ for base in error.__bases__)


def journal(options: str) -> dict[str, str]:
    """The file that the backend leaves for a job that has printed one page and opened the drawer."""
    model, job, uuid = find(JOURNAL_MODEL), "1", "urn:uuid:0f3c"
    settings = resolve(model, QueuePpd.parse(ppd_text(model)).defaults | split_options(options))
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CUPS_CACHEDIR"] = folder
        Journal(job, uuid, job_facts(settings, split_options(options), "1")).keep(Progress(1, 1))
        (path,) = Path(folder).iterdir()
        return {"model": model.name, "uuid": uuid, "file": path.name, "text": path.read_text()}


def interface() -> dict[str, dict[str, Any]]:
    return {
        "models": {name: list(spellings(model)) for name, model in MODELS.items()},
        "menus": by_choices(lambda model: menus(ppd_text(model))),
        "options": by_choices(lambda model: {option.name: list(option.choices_for(model)) for option in OPTIONS}),
        "numbers": {option.name: [option.numbers[0], option.numbers[-1]] for option in OPTIONS if option.numbers},
        "standard": {"names": standard.NAMES, "sizes": list(standard.NAMED_SIZES_MM)},
        "commands": {name: sorted(set(command_lines(parser))) for name, parser in commands(build_parser()).items()},
        "uris": {
            uri.SCHEME + example: [*uri.PARAMETERS.get(kind, ()), *uri.FOR_EVERY_KIND]
            for kind, example in uri.EXAMPLES.items()
        },
        "python": dict(python_names()),
        "errors": dict(error_bases()),
        "journals": {options: journal(options) for options in JOURNAL_OPTIONS},
    }


if __name__ == "__main__":
    print(json.dumps(interface()))
