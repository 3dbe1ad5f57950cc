"""Mistakes in what a user gave us."""


class InputError(ValueError):
    """One or more mistakes in a file or a flag. Each problem says what is wrong, and where."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class UnknownLocationError(InputError):
    """A location code that the site does not have, or that no truck can reach."""
