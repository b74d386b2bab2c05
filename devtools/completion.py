"""Prints the bash completion, from the command's own parser. The package's build runs it."""

import shlex

from devtools.parsers import arguments, commands, value_name
from tillroll.cli import build_parser
from tillroll.job.options import CUT, CUT_CHOICES, OPTIONS
from tillroll.job.standard import NAMES
from tillroll.models import MODELS
from tillroll.transport.uri import EXAMPLES, SCHEME

# The words are written out, so that pressing Tab starts no Python.
SCRIPT = """\
# bash completion for tillroll. Written by devtools/completion.py.

_tillroll_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$*" -- "$cur")
}

_tillroll_models() {
    _tillroll_offer @MODELS@
}

_tillroll_queues() {
    # Plain names only, because compgen expands its words.
    local ours='s|^device for ([[:alnum:]_.@+-]+): tillroll:.*|\\1|p'
    _tillroll_offer "$(LC_ALL=C lpstat -v 2>/dev/null | sed -nE "$ours")"
}

_tillroll_uris() {
    _tillroll_offer @URIS@
    __ltrim_colon_completions "$cur"
    compopt -o nospace 2>/dev/null
}

_tillroll_options() {
    local name=${cur%%=*}
    if [[ $cur != *=* ]]; then
        _tillroll_offer @NAMES@
        compopt -o nospace 2>/dev/null
        return
    fi
    cur=${cur#*=}
    case ${name,,} in
@CHOICES@
    esac
}

_tillroll() {
    local cur prev words cword
    _init_completion -n =: || return
    if ((cword == 1)); then
        _tillroll_offer @COMMANDS@
        return
    fi
    if [[ $cur == --*=* ]]; then
        prev=${cur%%=*} cur=${cur#*=}
    fi
    case ${words[1]} in
@CASES@
    esac
    return 0
}

complete -F _tillroll tillroll
"""
BY_VALUE = {
    "MODEL": "_tillroll_models",
    "QUEUE": "_tillroll_queues",
    "URI": "_tillroll_uris",
    "NAME=VALUE": "_tillroll_options",
    "FOLDER": "_filedir -d",
    **dict.fromkeys(("FILE", "STREAM", "PATH", "OUT.png"), "_filedir"),
}


def offer(words):
    return f"_tillroll_offer {shlex.join(map(str, words))}"


def _completer(action):
    if action.choices:
        return offer(action.choices)
    return BY_VALUE.get("QUEUE" if "--queue" in action.option_strings else value_name(action), ":")


def _case(name, parser):
    actions = arguments(parser)
    flags = offer(flag for action in actions for flag in action.option_strings)
    positional = next((_completer(action) for action in actions if not action.option_strings), flags)
    yield f"    {name})"
    yield "        case $prev in"
    for action in actions:
        if action.option_strings and value_name(action):
            completer = _completer(action)
            if action.nargs == "?":
                completer = f"if [[ $cur == -* ]]; then {flags}; else {completer}; fi"
            yield f"        {' | '.join(action.option_strings)}) {completer} ;;"
    yield f"        *) if [[ $cur == -* ]]; then {flags}; else {positional}; fi ;;"
    yield "        esac ;;"


def script():
    parser = build_parser()
    choices = {option.name: list(option.choices) for option in OPTIONS} | {CUT: list(CUT_CHOICES)}
    fields = {
        "MODELS": shlex.join(MODELS),
        "URIS": shlex.join(f"{SCHEME}{kind}/" for kind in EXAMPLES),
        "NAMES": shlex.join(f"{name}=" for name in (*(option.name for option in OPTIONS), CUT, *NAMES)),
        "CHOICES": "\n".join(f"    {name.lower()}) {offer(words)} ;;" for name, words in choices.items()),
        "COMMANDS": shlex.join(
            [*commands(parser), *(f for action in arguments(parser) for f in action.option_strings)]
        ),
        "CASES": "\n".join(line for name, command in commands(parser).items() for line in _case(name, command)),
    }
    text = SCRIPT
    for name, value in fields.items():
        text = text.replace(f"@{name}@", value)
    return text


if __name__ == "__main__":
    print(script(), end="")
