"""The arguments that several questions take, checked and put as the module wants them."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Iterable, Sequence
from typing import Any, Literal, Union, get_args

from . import _core
from .errors import UsageError, position_of
from .parameters import parameter_of

# Each is in the order of its enumeration in C++.
AnswerKind = Literal["certain", "possible", "labelled", "solution", "disputed", "ranges"]
ExportFormat = Literal["csv", "parquet", "sqlite", "xlsx", "jsonl"]

Per = Union[str, Sequence[str], None]
Effort = Union[float, Literal["all"]]
Path = Union[str, "os.PathLike[str]"]


def values_in(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, (str, bytes, dict)) or not isinstance(values, Iterable):
        raise UsageError(f"give the {name} in a list")
    return list(values)


def range_options(per: Per, effort: Effort) -> _core.RangeOptions:
    multiple = math.inf if effort == "all" else effort
    if not isinstance(multiple, (int, float)) or not multiple >= 0:
        raise UsageError("the effort is 0, a multiple of the default, or 'all'")
    names = [per] if isinstance(per, str) else per
    return _core.RangeOptions(
        None if names is None else [str(name) for name in values_in("columns", names) if name != ""], multiple
    )


def query_options(
    parameters: Sequence[Any], answers: AnswerKind, duplicates: bool, per: Per, effort: Effort
) -> _core.QueryOptions:
    given = [parameter_of(each) for each in values_in("parameters", parameters)]
    if per is not None and answers not in ("certain", "ranges"):
        raise UsageError("per goes with answers='ranges'")
    kind = position_of("answers", answers if per is None else "ranges", get_args(AnswerKind))
    return _core.QueryOptions(given, kind, duplicates, range_options(per, effort))


def number_from_one(name: str, number: Any) -> int:
    if isinstance(number, bool) or not hasattr(number, "__index__") or not 0 < number < 2**63:
        raise UsageError(f"{name} is a whole number above zero")
    return operator.index(number)


def path_or_none(path: Path | None) -> bytes | None:
    return None if path is None else os.fsencode(path)
