"""Asks the user, where there is one to ask."""

import sys
from collections.abc import Sequence
from contextlib import suppress

from tillroll.errors import OptionError
from tillroll.printable import printable

YES, NO = ("y", "yes", "yeah", "yep", "yup", "ok"), ("n", "no", "nope")


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


class Questions:
    def __init__(self, *, silent: bool) -> None:
        self.possible = not silent and sys.stdin is not None and sys.stdin.isatty()
        self._ahead = ""

    def text(self, question: str, flag: str) -> str:
        """With nobody to ask, the error names the flag that gives the answer."""
        if self._ahead:
            answer, self._ahead = self._ahead, ""
            return answer
        while self.possible:
            print(printable(question), end=" ", file=sys.stderr, flush=True)
            line = sys.stdin.readline()
            if not line:
                break
            if line.strip():
                return line.strip()
        raise OptionError(f"{question} Answer with {flag}")

    def yes(self, question: str) -> bool:
        """With nobody to ask, or at the end of input, it is no."""
        with suppress(OptionError):
            while (answer := self.text(f"{question} [y/n]", "").lower().rstrip(".!")) not in NO:
                if answer in YES:
                    return True
                tell("Please answer y or n.")
        return False

    def pick(self, question: str, choices: Sequence[str], flag: str, *, takes_address: bool = False) -> int:
        """With `takes_address`, an address picks the last choice, and answers the next question too."""
        for number, choice in enumerate(choices, 1):
            tell(f"  {number}. {choice}")
        while True:
            answer = self.text(question, flag)
            for index, choice in enumerate(choices):
                if answer.lower() in (str(index + 1), choice.lower()):
                    return index
            if takes_address and set(answer) & set("./:") and not answer.rstrip(".").isdigit():
                self._ahead = answer
                return len(choices) - 1
            tell(f"Please answer with a number from 1 to {len(choices)}.")
