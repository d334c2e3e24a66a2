"""Python values as the parameters of a query, or as a row to explain."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np
import pandas as pd

from . import _core
from .errors import UsageError
from .kinds import Kind, kind_of


def _is_null(value: object) -> bool:
    return value is None or value is pd.NA or value is pd.NaT


def _plain(value: Any) -> Any:
    return pd.Timestamp(value) if isinstance(value, np.datetime64) else value


def _kind(value: object) -> Kind:
    kind = kind_of(type(value))
    if kind is None:
        raise UsageError(f"Credence has no type for a {type(value).__name__}")
    return (
        Kind.DECIMAL if isinstance(value, (int, np.integer)) and not -(2**63) <= value < 2**63 else kind
    )


def text_of(value: Any) -> str | None:
    value = _plain(value)
    if _is_null(value):
        return None
    kind = _kind(value)
    if isinstance(value, datetime.datetime) and value.tzinfo is not None:
        value = value.astimezone(datetime.timezone.utc).replace(tzinfo=None)
    if kind is Kind.DOUBLE:
        return repr(float(value))
    return str(value).lower() if kind is Kind.BOOLEAN else str(value)


def parameter_of(value: Any) -> _core.Parameter:
    """Text takes the type that its place asks for, so that '2024-01-31' can be a date."""
    is_array = isinstance(value, (list, tuple, set, frozenset, range, np.ndarray, pd.Series, pd.Index))
    items = [_plain(item) for item in (value if is_array else [value])]
    kinds = {_kind(item) for item in items if not _is_null(item)}
    kind = kinds.pop() if len(kinds) == 1 and Kind.TEXT not in kinds else None
    text = _core.array_text([text_of(item) for item in items]) if is_array else text_of(value)
    return _core.Parameter(text, kind, is_array, False)
