"""Mistakes in what a user gave us."""

import difflib
from collections.abc import Iterable

_LONGEST_QUOTE = 60


class InputError(ValueError):
    """One or more mistakes in a file or a flag. Each problem says what is wrong, and where."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class UnknownLocationError(InputError):
    """A location code that the site does not have, or that no truck can reach."""


def quoted(text: str) -> str:
    """A user's text for a message: short, and with its control characters spelled out."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The end of a message that names the likely word, or nothing."""
    spellings = {name.casefold(): name for name in known}
    likely = difflib.get_close_matches(word[:_LONGEST_QUOTE].casefold(), spellings, n=1)
    return f"; did you mean {quoted(spellings[likely[0]])}?" if likely else ""
