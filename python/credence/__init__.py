"""Certain answers from databases that disagree.

For one frame with a key, call `query`. For more, `open` a system file or `parse` its text.
"""

from ._core import version as __version__
from .errors import (
    CredenceWarning,
    DisputedAnswers,
    Error,
    InconsistentError,
    InvalidError,
    LimitError,
    Location,
    UnreachableError,
    UsageError,
)
from .opening import init, open, over, parse, query
from .reports import Check, Explanation, Impact, Report
from .results import Result
from .system import System

__all__ = [
    "Check",
    "CredenceWarning",
    "DisputedAnswers",
    "Error",
    "Explanation",
    "Impact",
    "InconsistentError",
    "InvalidError",
    "LimitError",
    "Location",
    "Report",
    "Result",
    "System",
    "UnreachableError",
    "UsageError",
    "__version__",
    "init",
    "open",
    "over",
    "parse",
    "query",
]
