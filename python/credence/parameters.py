"""Python values as the parameters of a query, or as a row to explain."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping
from typing import Any

from . import _core
from .errors import UsageError
from .kinds import Kind, kind_of, loaded


def _plain(value: Any) -> Any:
    """A value of NumPy, pandas or Arrow as `kind_of` takes it, and any kind of null as None."""
    numpy, pandas = loaded("numpy"), loaded("pandas")
    if hasattr(value, "as_py"):
        value = value.as_py()
    if numpy and isinstance(value, numpy.datetime64):
        value = pandas.Timestamp(value) if pandas else value.astype("datetime64[us]").item()
    return None if pandas and (value is pandas.NA or value is pandas.NaT) else value


def _items(values: Iterable[Any]) -> list[Any]:
    """A column of text in pandas has NaN for null."""
    items = [_plain(item) for item in values]
    has_text = any(isinstance(item, str) for item in items)
    return [None if has_text and isinstance(item, float) and item != item else item for item in items]


def _kind(value: Any) -> Kind:
    kind = kind_of(type(value))
    if kind is None:
        raise UsageError(f"Credence has no type for a {type(value).__name__}")
    return Kind.DECIMAL if kind is Kind.INTEGER and not -(2**63) <= int(value) < 2**63 else kind


def text_of(value: Any) -> str | None:
    value = _plain(value)
    if value is None:
        return None
    kind = _kind(value)
    if isinstance(value, datetime.datetime) and value.tzinfo is not None:
        value = value.astimezone(datetime.timezone.utc).replace(tzinfo=None)
    if kind is Kind.DOUBLE:
        return repr(float(value))
    return str(value).lower() if kind is Kind.BOOLEAN else str(value)


def parameter_of(value: Any) -> _core.Parameter:
    """Text takes the type that its place asks for, so that '2024-01-31' can be a date."""
    is_array = isinstance(value, Iterable) and not isinstance(value, (str, bytes, bytearray, Mapping))
    items = _items(value if is_array else [value])
    kinds = {_kind(item) for item in items if item is not None}
    kind = kinds.pop() if len(kinds) == 1 and Kind.TEXT not in kinds else None
    text = _core.array_text([text_of(item) for item in items]) if is_array else text_of(value)
    return _core.Parameter(text, kind, is_array, False)
