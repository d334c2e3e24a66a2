"""Results as the DataFrames of pandas, a column at a time."""

from __future__ import annotations

import decimal
from typing import Any

import numpy as np
import pandas as pd

from . import _core
from .kinds import EXACT, Kind

_HAS_MICROSECONDS = int(pd.__version__.split(".")[0]) >= 2
_MOST_MICROSECONDS = (2**63 - 1) // 1000  # That fit into nanoseconds.


def _decimals(data: bytearray, nulls: Any, scale: int) -> Any:
    values = np.full(len(nulls), None, dtype=object)
    for row in np.flatnonzero(~nulls).tolist():
        unscaled = int.from_bytes(data[16 * row : 16 * row + 16], "little", signed=True)
        values[row] = decimal.Decimal(unscaled).scaleb(-scale, EXACT)
    return values


def _times(words: Any, nulls: Any, unit: str) -> Any:
    fits = unit == "us" and (_HAS_MICROSECONDS or bool((np.abs(words) < _MOST_MICROSECONDS).all()))
    times = words.view(f"datetime64[{unit}]")
    times[nulls] = np.datetime64("NaT")
    if not fits:
        return pd.Series(times.astype(object), dtype=object)
    return times if _HAS_MICROSECONDS else times.astype("datetime64[ns]")


def _column(rows: _core.Rows, index: int, kind: Kind, scale: int) -> Any:
    data, mask = rows.read(index)
    nulls = np.frombuffer(mask, dtype=np.bool_)
    if kind is Kind.TEXT:
        return pd.array(data, dtype="string")
    if kind is Kind.DECIMAL:
        return _decimals(data, nulls, scale)
    words = np.frombuffer(data, dtype=np.int64)
    if kind is Kind.INTEGER:
        return pd.arrays.IntegerArray(words, nulls)
    if kind is Kind.DOUBLE:
        return pd.arrays.FloatingArray(words.view(np.float64), nulls)
    if kind is Kind.BOOLEAN:
        return pd.arrays.BooleanArray(words != 0, nulls)
    return _times(words, nulls, "D" if kind is Kind.DATE else "us")


def frame_of(rows: _core.Rows) -> pd.DataFrame:
    columns = rows.columns()
    # By position, since two columns may have one name.
    frame = pd.DataFrame(
        {
            index: _column(rows, index, Kind(kind), scale)
            for index, (_, (kind, _, scale), _) in enumerate(columns)
        },
        copy=False,
    )
    frame.columns = [name for name, _, _ in columns]
    return frame
