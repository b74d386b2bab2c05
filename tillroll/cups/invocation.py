"""What the scheduler hands to a filter or backend: arguments, options and the queue's PPD."""

import os
import sys
from typing import BinaryIO, NamedTuple

from tillroll.errors import DocumentError, OptionError
from tillroll.models import Model, find

STREAM_TYPE = "application/vnd.tillroll"
RAW, COMMANDS = "application/vnd.cups-raw", "application/vnd.cups-command"
BANNERS = ("application/vnd.cups-pdf-banner", "application/vnd.cups-banner")
# What the scheduler calls a file that it does not know. Two bytes of any file can make it an Alias picture.
UNTYPED = ("application/octet-stream", "image/x-alias")
OWN_STREAM = "tillroll-stream"  # an option that says that Tillroll wrote a raw job
TETHER = "tillroll-tether"  # an option; see client/tether.py
SIDE_FD = 4
# The scheduler does not count a killed filter as an error. So ours tell our backend when they begin
# and when they have finished, with side-channel commands that CUPS does not use.
FILTER_BEGAN, FILTER_FINISHED = 0x74, 0x75
FILTER_PASSES = 0x76  # before its first byte: what follows is another program's commands, and so a raw job
FILTER_REDRAWS = 0x77  # likewise: what follows is such commands redrawn, in which every pulse is the till's
MODEL_KEYWORD = "*TillrollModel:"
# The scheduler escapes these in a user's text, and quotes and backslashes, but no other space and no brace.
SEPARATORS = " \t\n"
COLLECTIONS = ("col", "overrides")  # how the names end of the options whose braces hold members


def split_options(text: str) -> dict[str, str]:
    return dict(option_pairs(text))


def _awaits_collection(word: str) -> bool:
    return word.endswith(("=", ",")) and word.partition("=")[0].endswith(COLLECTIONS)


def option_pairs(text: str) -> list[tuple[str, str]]:
    """Read options as the scheduler writes them, so that a file's name stays one value. Names are in lower case."""
    words, quote, depth, escaped = [""], "", 0, False
    for char in text:
        if escaped:
            words[-1], escaped = words[-1] + char, False
        elif char == "\\":
            escaped = True
        elif char == quote:
            quote = ""
        elif not quote and not depth and char in "'\"" and words[-1].endswith(("=", ",")):
            quote = char
        elif not quote and not depth and char in SEPARATORS:
            words.append("")
        else:
            opens = char == "{" and (depth or _awaits_collection(words[-1]))
            depth += 0 if quote else 1 if opens else -1 if char == "}" and depth else 0
            words[-1] += char
    options = []
    for word in filter(None, words):
        name, equals, value = word.partition("=")
        name = name.lower()
        options.append((name, value) if equals else (name.removeprefix("no"), str(not name.startswith("no")).lower()))
    return options


class QueuePpd(NamedTuple):
    model_name: str | None
    defaults: dict[str, str]

    @classmethod
    def parse(cls, text: str) -> "QueuePpd":
        name, defaults = None, {}
        text = "\n" + text.replace("\r", "\n")
        for rest in text.split("\n" + MODEL_KEYWORD)[1:]:
            name = rest.partition("\n")[0].strip(' "')
        for rest in text.split("\n*Default")[1:]:  # of a thousand lines, which every job reads twice
            keyword, _, value = rest.partition("\n")[0].partition(":")
            defaults[keyword.lower()] = value.strip()
        return cls(name, defaults)

    @classmethod
    def from_environment(cls) -> "QueuePpd":
        try:
            with open(os.environ.get("PPD", ""), encoding="latin-1") as file:
                return cls.parse(file.read())
        except OSError:
            return cls(None, {})  # a raw queue has none

    @property
    def model(self) -> Model:
        if self.model_name is None:
            raise OptionError("the queue has no Tillroll PPD, so the printer's model is unknown")
        return find(self.model_name)


class Invocation(NamedTuple):
    job_id: str
    copies: str
    options: dict[str, str]  # the PPD's defaults, then the job's own
    path: str | None
    ppd: QueuePpd

    @classmethod
    def from_arguments(cls, argv: list[str]) -> "Invocation":
        if len(argv) not in (6, 7):
            raise OptionError(f"usage: {os.path.basename(argv[0])} job-id user title copies options [file]")
        ppd = QueuePpd.from_environment()
        return cls(argv[1], argv[4], ppd.defaults | split_options(argv[5]), argv[6] if len(argv) == 7 else None, ppd)

    def open(self) -> BinaryIO:
        if self.path is None and sys.stdin is None:
            raise DocumentError("there is no file to print, and standard input is closed")
        try:
            return sys.stdin.buffer if self.path is None else open(self.path, "rb")
        except OSError as error:
            raise DocumentError(f"cannot read {self.path}: {error.strerror}") from None
