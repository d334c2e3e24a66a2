"""What a program gives as a table: a DataFrame of pandas, or anything that speaks Arrow."""

from __future__ import annotations

from typing import Any

from . import _core
from .errors import UsageError
from .kinds import loaded


def rows_of(name: str, frame: Any) -> _core.Rows:
    """A copy, so that later changes to the frame change no answer."""
    builder = _core.RowsBuilder()
    pandas = loaded("pandas")
    if pandas and isinstance(frame, pandas.DataFrame):
        from .from_frames import add_frame

        add_frame(builder, name, frame)
    elif hasattr(frame, "__arrow_c_stream__") and not (pandas and isinstance(frame, pandas.Series)):
        builder.add_arrow_stream(frame.__arrow_c_stream__(), name, None)
    elif hasattr(frame, "__arrow_c_array__"):
        schema, array = frame.__arrow_c_array__()
        builder.add_arrow_array(schema, array, name)
    else:
        raise UsageError(
            f"frame {name} is a {type(frame).__name__}, and neither a pandas DataFrame nor a table that speaks Arrow"
            + ("; call its collect() first" if hasattr(frame, "collect") else "")
        )
    return builder.finish()
