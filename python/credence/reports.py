"""What `check`, `explain` and `export` return."""

from __future__ import annotations

import decimal
import json
from typing import Any

import pandas as pd


class Report:
    """Its text is what the command prints, and `data` is the command's JSON. Fractions there are Decimals."""

    def __init__(self, rendered: tuple[str, str]) -> None:
        self.data: dict[str, Any] = json.loads(rendered[0], parse_float=decimal.Decimal)
        self._text = rendered[1].rstrip("\n")

    def __repr__(self) -> str:
        return self._text


class Check(Report):
    @property
    def violations(self) -> int:
        return int(self.data["violations"])

    @property
    def ok(self) -> bool:
        """Whether the command would exit with 0."""
        return self.violations == 0 and all(peer["consistent"] for peer in self.data["peers"])

    @property
    def tables(self) -> pd.DataFrame:
        """A row for each table, with how many of its rows are certain, disputed and so on."""
        return pd.DataFrame([table for peer in self.data["peers"] for table in peer["tables"]])


class Explanation(Report):
    @property
    def verdict(self) -> str:
        """It is certain, disputed or impossible."""
        return str(self.data["verdict"])
