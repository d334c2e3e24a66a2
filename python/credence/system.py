"""An open system, and the questions that it takes."""

from __future__ import annotations

import dataclasses
import math
import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, TypeVar, Union, get_args

import pandas as pd

from . import _core
from .errors import CredenceWarning, DisputedAnswers, UsageError, position_of, warn
from .parameters import parameter_of, text_of
from .reports import Check, Explanation, Report
from .to_frames import frame_of

# Each is in the order of its enumeration in C++.
AnswerKind = Literal["certain", "possible", "labelled", "solution", "disputed", "ranges"]
ExportFormat = Literal["csv", "parquet", "sqlite", "xlsx"]

Per = Union[str, Sequence[str], None]
Effort = Union[float, Literal["all"]]
Path = Union[str, "os.PathLike[str]"]
_Result = TypeVar("_Result")


def _values(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, (str, bytes, dict)) or not isinstance(values, Iterable):
        raise UsageError(f"give the {name} in a list")
    return list(values)


def _range_options(per: Per, effort: Effort) -> _core.RangeOptions:
    multiple = math.inf if effort == "all" else effort
    if not isinstance(multiple, (int, float)) or not multiple >= 0:
        raise UsageError("the effort is 0, a multiple of the default, or 'all'")
    names = [per] if isinstance(per, str) else per
    return _core.RangeOptions(
        None if names is None else [str(name) for name in _values("columns", names) if name != ""], multiple
    )


@dataclasses.dataclass(frozen=True)
class System:
    """A source is read when a question first needs it, and kept. Threads may ask side by side."""

    _open: _core.System = dataclasses.field(repr=False)
    peer: str | None = None
    repair: str = "null"
    trust: str = "hard"
    transport: str = "cores"
    timeout: float | None = None

    def using(
        self,
        peer: str | None = None,
        *,
        repair: str | None = None,
        trust: str | None = None,
        transport: str | None = None,
        timeout: float | None = None,
    ) -> System:
        """The same data, for questions to another peer, under another semantics or within so many seconds."""
        if timeout is not None and not 0 < timeout < 1e9:
            raise UsageError("the timeout is a number of seconds above zero")
        chosen = System(
            self._open,
            peer or self.peer,
            repair or self.repair,
            trust or self.trust,
            transport or self.transport,
            timeout or self.timeout,
        )
        chosen._semantics()
        return chosen

    def _semantics(self) -> list[int]:
        return [
            position_of("repair", self.repair, _core.repair_names),
            position_of("trust", self.trust, _core.trust_names),
            position_of("transport", self.transport, _core.transport_names),
        ]

    def _ask(self, question: Callable[[_core.Peer], _Result]) -> _Result:
        if self.peer is None and len(self.peers) > 1:
            raise UsageError(
                f"say which peer to ask, as in .using({self.peers[0]!r}); there are {self.peers}"
            )
        try:
            return question(self._open.peer(self.peer or "", self._semantics(), self.timeout))
        finally:
            for warning in self._open.take_warnings():
                warn(CredenceWarning(*warning))

    @property
    def peers(self) -> list[str]:
        """Those that can be asked here, and do not run elsewhere."""
        return self._open.local_peers()

    def tables(self) -> list[str]:
        """The peer's tables, and then its views."""
        return self._ask(lambda peer: peer.tables() + peer.views())

    def columns(self, table: str) -> dict[str, str]:
        """Each with its type."""
        return {name: spelled for name, _, spelled in self._ask(lambda peer: peer.columns(table))}

    def query(
        self,
        sql: str,
        parameters: Sequence[Any] = (),
        *,
        answers: AnswerKind = "certain",
        duplicates: bool = False,
        per: Per = None,
        effort: Effort = 1,
    ) -> pd.DataFrame:
        """The answers that hold however the conflicts are resolved, unless other ones are asked for.

        The parameters stand for $1, $2 and so on. A list among them goes with `= any($1)`.
        With `answers="ranges"`, each cell has a value and its range. `per` names the columns that identify a
        row of that report, and implies it.
        """
        given = [parameter_of(each) for each in _values("parameters", parameters)]
        if per is not None and answers not in ("certain", "ranges"):
            raise UsageError("per goes with answers='ranges'")
        kind = position_of("answers", answers if per is None else "ranges", get_args(AnswerKind))
        found = self._ask(lambda peer: peer.query(sql, given, kind, duplicates, _range_options(per, effort)))
        frame = frame_of(found.rows)
        frame.attrs.update(
            more_possible=found.more_possible,
            more_could_rank=found.more_could_rank,
            one_solution=found.one_solution,
        )
        if found.per is not None:
            frame.attrs["per"] = found.per
        if found.more_possible:
            text = "more answers are possible but not certain; answers='labelled' or 'ranges' shows them"
            warn(DisputedAnswers(text, "more_possible"))
        return frame

    def core(self, table: str) -> pd.DataFrame:
        """The rows of a table that are in every solution."""
        return frame_of(self._ask(lambda peer: peer.core(table)))

    def check(self, limit: int = 3) -> Check:
        """How the data violates the peer's constraints, with up to `limit` violations of each."""
        return Check(self._ask(lambda peer: peer.check(limit)))

    def explain(self, sql: str, row: Iterable[Any] = (), *, limit: int = 5) -> Explanation:
        """Why the row is a certain answer to the query, a disputed one, or none."""
        values = [text_of(each) for each in _values("row's values", row)]
        return Explanation(self._ask(lambda peer: peer.explain(sql, values, limit)))

    def explain_cells(
        self,
        sql: str,
        row: Iterable[Any] = (),
        column: str | None = None,
        *,
        per: Per = None,
        effort: Effort = 1,
        limit: int = 5,
    ) -> Report:
        """Which conflicts move the cells of a report's row, given the values that identify it."""
        values = [text_of(each) for each in _values("row's values", row)]
        ranges = _range_options(per, effort)
        return Report(self._ask(lambda peer: peer.explain_cells(sql, values, ranges, column, limit)))

    def explain_inconsistency(self) -> Report:
        """Why the peer has no solution, if it has none."""
        return Report(self._ask(lambda peer: peer.conflict()))

    def export(
        self,
        path: Path,
        *,
        format: ExportFormat | None = None,
        solution: bool = False,
        neighborhood: bool = False,
        spreadsheet: bool = False,
    ) -> Report:
        """Writes the core, or one solution, to a folder or to a file that ends in .sqlite or .xlsx."""
        kind = None if format is None else position_of("format", format, get_args(ExportFormat))
        return Report(
            self._ask(lambda peer: peer.export(os.fsencode(path), kind, solution, neighborhood, spreadsheet))
        )
