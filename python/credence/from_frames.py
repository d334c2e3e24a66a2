"""The DataFrames of pandas as tables, a column at a time. No value is ever rounded: what does not fit is refused."""

from __future__ import annotations

import datetime
import decimal
from typing import Any

import numpy as np
import pandas as pd

from . import _core
from .errors import InvalidError
from .kinds import EXACT, Kind, kind_of

_EPOCH = datetime.datetime(1970, 1, 1)
_MICROSECOND = datetime.timedelta(microseconds=1)
_MOST_DIGITS = 38

# Its type as the module takes it, and its values.
_Packed = tuple[tuple[int, int, int], Any]


class _Unfit(Exception):
    """Says what a column holds, and what to do about it."""


def _words(kind: Kind, values: Any) -> _Packed:
    return (kind, 0, 0), np.asarray(values, dtype=np.float64 if kind is Kind.DOUBLE else np.int64).tobytes()


def _decimals(values: list[Any]) -> _Packed:
    numbers = [each if isinstance(each, decimal.Decimal) else decimal.Decimal(int(each)) for each in values]
    if not all(each.is_finite() for each in numbers):
        raise _Unfit("an infinite Decimal; convert it with .astype(float)")
    scale = max(0, *(-int(each.as_tuple().exponent) for each in numbers))
    if scale + max([0, *(each.adjusted() + 1 for each in numbers if each)]) > _MOST_DIGITS:
        raise _Unfit(
            f"numbers of more than {_MOST_DIGITS} digits; round them, or convert them with .astype(str)"
        )
    unscaled = (int(each.scaleb(scale, EXACT)).to_bytes(16, "little", signed=True) for each in numbers)
    return (Kind.DECIMAL, _MOST_DIGITS, scale), b"".join(unscaled)


def _refuse_nanoseconds(has_any: bool) -> None:
    if has_any:
        raise _Unfit("nanoseconds, and a timestamp has microseconds; cut them off with .dt.floor('us')")


def _microseconds(value: Any) -> int:
    if not isinstance(value, datetime.datetime):
        value = datetime.datetime.combine(value, datetime.time())
    if isinstance(value, pd.Timestamp):
        _refuse_nanoseconds(value.nanosecond != 0)
        value = value.to_pydatetime()
    return int(
        (value.replace(tzinfo=None) - _EPOCH - (value.utcoffset() or datetime.timedelta())) // _MICROSECOND
    )


def _objects(series: pd.Series, nulls: Any) -> _Packed:
    values = series.to_numpy(dtype=object, copy=True)
    classes = set(map(type, values[~nulls]))
    kinds = {kind_of(each) for each in classes}
    if kinds <= {Kind.TEXT}:
        return (Kind.TEXT, 0, 0), values.tolist() if classes <= {str} else [str(each) for each in values]
    values[nulls] = _EPOCH.date() if kinds <= {Kind.DATE, Kind.TIMESTAMP} else 0
    items = values.tolist()
    if kinds == {Kind.BOOLEAN}:
        return _words(Kind.BOOLEAN, items)
    if kinds == {Kind.INTEGER} and all(-(2**63) <= int(each) < 2**63 for each in items):
        return _words(Kind.INTEGER, [int(each) for each in items])
    if kinds <= {Kind.INTEGER, Kind.DECIMAL}:
        return _decimals(items)
    if kinds <= {Kind.INTEGER, Kind.DOUBLE} and all(
        isinstance(each, float) or abs(each) <= 2**53 for each in items
    ):
        return _words(Kind.DOUBLE, items)
    if kinds == {Kind.DATE}:
        return _words(Kind.DATE, [each.toordinal() - _EPOCH.toordinal() for each in items])
    if kinds <= {Kind.DATE, Kind.TIMESTAMP}:
        return _words(Kind.TIMESTAMP, [_microseconds(each) for each in items])
    names = " and ".join(sorted(each.__name__ for each in classes))
    raise _Unfit(f"values of type {names}; convert them with .astype('string'), or leave the column out")


def _packed(series: pd.Series, nulls: Any) -> _Packed:
    code = series.dtype.kind
    if code == "b":
        return _words(Kind.BOOLEAN, series.to_numpy(dtype=np.bool_, na_value=False))
    if code == "i" or (code == "u" and not (series.dropna() >= 2**63).any()):
        return _words(Kind.INTEGER, series.fillna(0).to_numpy(dtype=np.int64))
    if code == "f":
        return _words(Kind.DOUBLE, series.to_numpy(dtype=np.float64, na_value=np.nan))
    if isinstance(series.dtype, pd.DatetimeTZDtype):
        series = series.dt.tz_convert(None)
    if isinstance(series.dtype, np.dtype) and code == "M":
        times = series.to_numpy()
        cut = times.astype("datetime64[us]")
        _refuse_nanoseconds(bool((cut != times)[~nulls].any()))
        return _words(Kind.TIMESTAMP, cut.view(np.int64))
    return _objects(series.astype(object), nulls)


def _arrow_stream(series: pd.Series) -> object | None:
    """pandas cannot compute with all the types that it can hold for Arrow, so those are read as Arrow has them."""
    if not isinstance(series.dtype, pd.ArrowDtype):
        return None
    stream = getattr(series.array.__arrow_array__(), "__arrow_c_stream__", None)
    return stream and stream()


def add_frame(builder: _core.RowsBuilder, name: str, frame: pd.DataFrame) -> None:
    """An index counts only if it has a name."""
    columns = [
        (label, frame.index.get_level_values(level).to_series())
        for level, label in enumerate(frame.index.names)
        if label is not None and label not in frame.columns
    ]
    for label, series in [*columns, *frame.items()]:
        if stream := _arrow_stream(series):
            builder.add_arrow_stream(stream, name, str(label))
            continue
        nulls = series.isna().to_numpy(dtype=np.bool_)
        try:
            builder.add(str(label), *_packed(series, nulls), nulls.tobytes())
        except _Unfit as unfit:
            raise InvalidError(f"column {label} of frame {name} has {unfit}") from None
