"""Rows as the engine holds them, and the ways from there to the frames of each library."""

from __future__ import annotations

import importlib
import importlib.util
import struct
from typing import Any, Literal, Optional, get_args

from . import _core
from .drawing import Drawing
from .errors import UsageError, position_of
from .kinds import Kind, kind_of

Output = Optional[Literal["pandas", "polars", "pyarrow", "arrow"]]
_MOST_DRAWN = 60


def check_output(output: Output) -> None:
    if output is not None:
        position_of("output", output, get_args(get_args(Output)[0]))


def _chosen(output: Output) -> str:
    return output or ("pandas" if importlib.util.find_spec("pandas") else "arrow")


def _library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise UsageError(f"{name} is not installed; output='arrow' needs no library") from None


def _with_a_column(rows: _core.Rows) -> _core.Rows:
    if rows.columns():
        return rows
    builder = _core.RowsBuilder()
    builder.add("answer", (Kind.BOOLEAN, 0, 0), struct.pack("q", len(rows) > 0), b"\0")
    return builder.finish()


class Result:
    """Rows for any library that reads Arrow. A yes/no query gives the one column `answer`.

    `attrs` says what the rows do not show, as on a DataFrame of pandas.
    """

    def __init__(self, rows: _core.Rows, answers: _core.Answers | None = None) -> None:
        self._rows = _with_a_column(rows)
        self._answers = answers
        self.attrs: dict[str, Any] = {}
        if answers is not None:
            self.attrs.update(
                more_possible=answers.more_possible,
                more_could_rank=answers.more_could_rank,
                one_solution=answers.one_solution,
            )
            if answers.per is not None:
                self.attrs["per"] = answers.per

    def __len__(self) -> int:
        return len(self._rows)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The protocol lets a producer pass over the schema that is asked for."""
        return self._rows.arrow_stream()

    @property
    def columns(self) -> list[str]:
        return [name for name, _, _ in self._rows.columns()]

    def to_pandas(self) -> Any:
        _library("pandas")
        from .to_frames import frame_of

        frame = frame_of(self._rows)
        frame.attrs.update(self.attrs)
        return frame

    def to_polars(self) -> Any:
        if len(set(self.columns)) < len(self.columns):
            raise UsageError("polars needs another name for each column; give them with AS")
        return _library("polars").DataFrame(self)

    def to_pyarrow(self) -> Any:
        return _library("pyarrow").table(self)

    def _as(self, output: Output) -> Any:
        chosen = _chosen(output)
        return self if chosen == "arrow" else getattr(self, f"to_{chosen}")()

    def _drawing(self, footer: str | None = None) -> Drawing:
        in_doubt: list[tuple[int, int]] = []
        if self._answers is not None and self._answers.per is not None:
            columns, rows, in_doubt, footer = self._answers.drawn(_MOST_DRAWN)
            if columns[-1][0] == "_certainty":
                in_doubt += [(at, len(row) - 1) for at, row in enumerate(rows) if row[-1] != "certain"]
        else:
            columns, rows = self._rows.columns(), self._rows.texts(_MOST_DRAWN)
        notes = [f"{len(self)} {'row' if len(self) == 1 else 'rows'}." if footer is None else footer.strip()]
        if len(rows) < len(self):
            notes.append(f"The first {len(rows)} are shown.")
        if self.attrs.get("more_possible"):
            notes.append("More answers are possible but not certain.")
        if self.attrs.get("one_solution"):
            notes.append("They come from one solution, and are not certain.")
        are_numbers = [kind in (Kind.INTEGER, Kind.DOUBLE, Kind.DECIMAL) for _, (kind, _, _), _ in columns]
        return Drawing([name for name, _, _ in columns], are_numbers, rows, " ".join(notes), set(in_doubt))

    def __repr__(self) -> str:
        return self._drawing().text()

    def _repr_html_(self) -> str:
        return self._drawing().html()


def frame_of_records(records: list[dict[str, Any]], output: Output) -> Any:
    """Their values are texts, integers or truth values."""
    if _chosen(output) == "pandas":
        return _library("pandas").DataFrame(records)
    builder = _core.RowsBuilder()
    for name, first in (records[0] if records else {"name": ""}).items():
        values = [record[name] for record in records]
        kind = kind_of(type(first)) or Kind.TEXT
        words: Any = values if kind is Kind.TEXT else struct.pack(f"{len(values)}q", *values)
        builder.add(name, (kind, 0, 0), words, bytes(len(values)))
    return Result(builder.finish())._as(output)
