"""What the questions return that have no rows for an answer."""

from __future__ import annotations

import decimal
import json
from typing import Any

from . import _core
from .drawing import Drawing, text_as_html
from .results import Output, Result, frame_of_records


class Report:
    """Its text is what the command prints, and `data` is the command's JSON. Fractions there are Decimals."""

    def __init__(self, rendered: tuple[str, str]) -> None:
        self.data: dict[str, Any] = json.loads(rendered[0], parse_float=decimal.Decimal)
        self._text = rendered[1].rstrip("\n")

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return text_as_html(self._text)


class Check(Report):
    """`ok` says whether the command would exit with 0, and `junit` is its report in that format."""

    _COUNTS = "rows", "certain", "disputed", "overruled", "deleted", "dropped"

    def __init__(self, rendered: tuple[str, str], fails: bool, junit: str, output: Output) -> None:
        super().__init__(rendered)
        self.ok = not fails
        self.junit = junit
        self._output = output

    @property
    def violations(self) -> int:
        return int(self.data["violations"])

    @property
    def new(self) -> list[dict[str, Any]]:
        """The open conflicts that the baseline lacks."""
        return list(self.data.get("baseline", {}).get("new", []))

    @property
    def changed(self) -> list[dict[str, Any]]:
        return list(self.data.get("baseline", {}).get("changed", []))

    @property
    def gone(self) -> list[dict[str, Any]]:
        return list(self.data.get("baseline", {}).get("gone", []))

    def _tables(self) -> list[dict[str, Any]]:
        return [table for peer in self.data["peers"] for table in peer["tables"]]

    @property
    def tables(self) -> Any:
        """A row for each table, with how many of its rows are certain, disputed and so on."""
        return frame_of_records(self._tables(), self._output)

    def _repr_html_(self) -> str:
        rows = [[str(table.get(name, "")) for name in ("name", *self._COUNTS)] for table in self._tables()]
        column = 1 + self._COUNTS.index("disputed")
        in_doubt = {(at, column) for at, row in enumerate(rows) if row[column] not in ("", "0")}
        are_numbers = [False] + [True] * len(self._COUNTS)
        return (
            Drawing(["table", *self._COUNTS], are_numbers, rows, "", in_doubt).html() + super()._repr_html_()
        )


class Explanation(Report):
    @property
    def verdict(self) -> str:
        """It is certain, disputed or impossible."""
        return str(self.data["verdict"])


class Impact(Report):
    def __init__(self, rendered: tuple[str, str], rows: _core.Rows, output: Output) -> None:
        super().__init__(rendered)
        self._ranking = Result(rows)
        self._output = output

    @property
    def conflicts(self) -> Any:
        """A row for each conflict, the weightiest first, with how much of the doubt would go with it."""
        return self._ranking._as(self._output)

    def __repr__(self) -> str:
        return self._ranking._drawing(self._text).text()

    def _repr_html_(self) -> str:
        return self._ranking._drawing(self._text).html()
