"""The exceptions and warnings, with the codes that the command and the server have."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence
from typing import ClassVar, NamedTuple


class Location(NamedTuple):
    """A place in a system file, a query or a data file. Lines and columns count from 1."""

    file: str
    line: int
    column: int


class Error(Exception):
    """Its text is the whole diagnostic. A program should look at its class and its `code`."""

    exit_code: ClassVar[int] = 1

    def __init__(
        self,
        text: str,
        code: str = "other",
        message: str = "",
        hint: str = "",
        location: Location | None = None,
    ) -> None:
        super().__init__(text)
        self.code = code
        self.message = message or text
        self.hint = hint
        self.location = location


class InvalidError(Error):
    """A bad system file, query or data."""


class UsageError(Error):
    """A bad argument, such as the name of no peer."""

    exit_code = 2


class InconsistentError(Error):
    """The peer has no solution."""

    exit_code = 3


class LimitError(Error):
    """A time, memory or size limit was reached."""

    exit_code = 4


class UnreachableError(Error):
    """A neighbor or a database did not answer."""

    exit_code = 5


class CredenceWarning(UserWarning):
    """What the command would print as a warning. `code` is as in its JSON."""

    def __init__(self, text: str = "", code: str = "other") -> None:
        super().__init__(text)
        self.code = code


class DisputedAnswers(CredenceWarning):
    """A query has answers that are possible but not certain, and they were left out."""


def error_of(
    kind: int, code: str, text: str, message: str, hint: str, place: tuple[str, int, int] | None
) -> Error:
    classes = InvalidError, UsageError, InconsistentError, LimitError, UnreachableError, Error
    return classes[kind](text, code, message, hint, Location(*place) if place else None)


def position_of(name: str, choice: str, choices: Sequence[str]) -> int:
    if choice not in choices:
        raise UsageError(f"{name} cannot be {choice!r}; choose one of: {', '.join(choices)}")
    return choices.index(choice)


def warn(warning: CredenceWarning) -> None:
    """The warning names the caller's line, so that Python shows it once for each of those."""
    level = 1
    while sys._getframe(level - 1).f_globals.get("__package__") == __package__:
        level += 1
    warnings.warn(warning, stacklevel=level)
