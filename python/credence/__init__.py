"""Certain answers from databases that disagree.

For one DataFrame with a key, call `query`. For more, `open` a system file or `parse` its text.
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
from .opening import open, over, parse, query
from .reports import Check, Explanation, Report
from .system import System

__all__ = [
    "Check",
    "CredenceWarning",
    "DisputedAnswers",
    "Error",
    "Explanation",
    "InconsistentError",
    "InvalidError",
    "LimitError",
    "Location",
    "Report",
    "System",
    "UnreachableError",
    "UsageError",
    "__version__",
    "open",
    "over",
    "parse",
    "query",
]
