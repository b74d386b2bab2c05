"""Asks the user, where there is one to ask."""

import sys
from collections.abc import Sequence

from tillroll.errors import OptionError
from tillroll.printable import printable


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


class Questions:
    def __init__(self, *, silent: bool) -> None:
        self.possible = not silent and sys.stdin is not None and sys.stdin.isatty()

    def text(self, question: str, flag: str) -> str:
        """With nobody to ask, the error names the flag that gives the answer."""
        while self.possible:
            print(printable(question), end=" ", file=sys.stderr, flush=True)
            line = sys.stdin.readline()
            if not line:
                break
            if line.strip():
                return line.strip()
        raise OptionError(f"{question} Answer with {flag}")

    def yes(self, question: str) -> bool:
        """No answer is no."""
        try:
            return self.text(f"{question} [y/n]", "").lower().startswith("y")
        except OptionError:
            return False

    def pick(self, question: str, choices: Sequence[str], flag: str) -> int:
        for number, choice in enumerate(choices, 1):
            tell(f"  {number}. {choice}")
        while True:
            answer = self.text(question, flag).lower()
            for index, choice in enumerate(choices):
                if answer in (str(index + 1), choice.lower()):
                    return index
