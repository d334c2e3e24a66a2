"""An open system, and the questions that it takes."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, TypeVar, get_args

from . import _core
from .arguments import (
    AnswerKind,
    Effort,
    ExportFormat,
    Path,
    Per,
    number_from_one,
    path_or_none,
    query_options,
    range_options,
    values_in,
)
from .errors import CredenceWarning, DisputedAnswers, UsageError, position_of, warn
from .parameters import text_of
from .reports import Check, Explanation, Impact, Report
from .results import Output, Result, check_output

State = Literal["open", "settled", "decided", "all"]
_Result = TypeVar("_Result")


def _warn_of_more() -> None:
    text = "more answers are possible but not certain; answers='labelled' or 'ranges' shows them"
    warn(DisputedAnswers(text, "more_possible"))


@dataclasses.dataclass(frozen=True)
class System:
    """A source is read when a question first needs it, and kept. Threads may ask side by side."""

    _open: _core.System = dataclasses.field(repr=False)
    peer: str | None = None
    repair: str = "null"
    trust: str = "hard"
    transport: str = "cores"
    timeout: float | None = None
    output: Output = None
    cycles: str = "error"

    def __post_init__(self) -> None:
        check_output(self.output)

    def using(
        self,
        peer: str | None = None,
        *,
        repair: str | None = None,
        trust: str | None = None,
        transport: str | None = None,
        cycles: str | None = None,
        timeout: float | None = None,
        output: Output = None,
    ) -> System:
        """The same data, with another peer, semantics, time limit in seconds or kind of frame for results."""
        if timeout is not None and not 0 < timeout < 1e9:
            raise UsageError("the timeout is a number of seconds above zero")
        chosen = System(
            self._open,
            peer or self.peer,
            repair or self.repair,
            trust or self.trust,
            transport or self.transport,
            timeout or self.timeout,
            output or self.output,
            cycles or self.cycles,
        )
        chosen._semantics()
        return chosen

    def _semantics(self) -> list[int]:
        return [
            position_of("repair", self.repair, _core.repair_names),
            position_of("trust", self.trust, _core.trust_names),
            position_of("transport", self.transport, _core.transport_names),
            position_of("cycles", self.cycles, _core.cycles_names),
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
        output: Output = None,
    ) -> Any:
        """The answers that hold however the conflicts are resolved, unless other ones are asked for.

        The parameters stand for $1, $2 and so on. A list among them goes with `= any($1)`.
        With `answers="ranges"`, each cell has a value and its range. `per` names the columns that identify a
        row of that report, and implies it.
        """
        check_output(output)
        options = query_options(parameters, answers, duplicates, per, effort)
        found = self._ask(lambda peer: peer.query(sql, options))
        if found.more_possible:
            _warn_of_more()
        return Result(found.rows, found)._as(output or self.output)

    def ranges(
        self, sql: str, parameters: Sequence[Any] = (), *, per: Per = None, effort: Effort = 1
    ) -> Result:
        """The report with a value and its range in each cell, which draws the two together."""
        report: Result = self.query(sql, parameters, answers="ranges", per=per, effort=effort, output="arrow")
        return report

    def core(self, table: str) -> Any:
        """The rows of a table that are in every solution."""
        return Result(self._ask(lambda peer: peer.core(table)))._as(self.output)

    def plan(
        self,
        sql: str,
        parameters: Sequence[Any] = (),
        *,
        answers: AnswerKind = "certain",
        duplicates: bool = False,
        per: Per = None,
    ) -> Report:
        """What the query needs, and how it would be answered."""
        options = query_options(parameters, answers, duplicates, per, 1)
        return Report(self._ask(lambda peer: peer.plan(sql, options)))

    def check(
        self,
        limit: int | None = None,
        *,
        fail_on: int | str | None = None,
        baseline: Path | None = None,
        save_baseline: Path | None = None,
    ) -> Check:
        """How the data violates the peer's constraints, with up to `limit` violations of each.

        Against a `baseline`, only new and changed conflicts fail it. `fail_on` is a number of rows, or a share
        such as "0.5%".
        """
        threshold = None if fail_on is None else str(fail_on)
        files = path_or_none(baseline), path_or_none(save_baseline)
        return Check(*self._ask(lambda peer: peer.check(limit, threshold, *files)), self.output)

    def explain(self, sql: str, row: Iterable[Any] = (), *, limit: int = 5) -> Explanation:
        """Why the row is a certain answer to the query, a disputed one, or none."""
        values = [text_of(each) for each in values_in("row's values", row)]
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
        values = [text_of(each) for each in values_in("row's values", row)]
        ranges = range_options(per, effort)
        return Report(self._ask(lambda peer: peer.explain_cells(sql, values, ranges, column, limit)))

    def explain_inconsistency(self) -> Report:
        """Why the peer has no solution, if it has none."""
        return Report(self._ask(lambda peer: peer.conflict()))

    def conflicts(self, state: State = "open") -> Any:
        """The rows of `credence.conflicts` that are in that state."""
        position_of("state", state, get_args(State))
        return self.query("select * from credence.conflicts where $1 in (state, 'all')", [state])

    def conflict(self, id: str) -> Report:
        """One conflict, with its rivals as `decide` numbers them."""
        return Report(self._ask(lambda peer: peer.dispute(id)))

    def impact(
        self, sql: str, *, ranges: bool = False, per: Per = None, effort: Effort = 1, limit: int = 10
    ) -> Impact:
        """The conflicts that bear most on a query's answers, or with `ranges` on the cells of its report."""
        options = range_options(per, effort) if ranges or per is not None else None
        most = number_from_one("limit", limit)
        return Impact(*self._ask(lambda peer: peer.impact(sql, options, most)), self.output)

    def decide(
        self,
        conflict: str,
        *,
        keep: int | None = None,
        drop: int | None = None,
        author: str = "",
        note: str = "",
        all: bool = False,
    ) -> Report:
        """Records which rival to keep or to drop, in the peer's file of decisions. Later questions see that."""
        if (keep is None) == (drop is None):
            raise UsageError("give one of keep and drop")
        rival = number_from_one("a rival's number", drop if keep is None else keep)
        return Report(self._ask(lambda peer: peer.decide(conflict, rival, keep is None, author, note, all)))

    def decide_where(
        self, keep_where: str, *, where: str = "", author: str = "", note: str = "", yes: bool = False
    ) -> Report:
        """In each open conflict, keeps the rival of which the condition is true. Without `yes`, it only shows that."""
        return Report(self._ask(lambda peer: peer.decide_where(keep_where, where, author, note, yes)))

    def undo(self, id: str) -> Report:
        """Takes back the decision with that id, or all on the conflict with that id."""
        return Report(self._ask(lambda peer: peer.undo(id)))

    def decisions(self) -> Report:
        return Report(self._ask(lambda peer: peer.decisions()))

    def suggest(self, count: int = 10) -> Report:
        """The conflicts whose decision would teach `reliable` most."""
        most = number_from_one("count", count)
        return Report(self._ask(lambda peer: peer.suggest(most)))

    def publish(
        self,
        sql: str,
        to: Path,
        parameters: Sequence[Any] = (),
        *,
        into: str = "",
        replace: bool = False,
        answers: AnswerKind = "certain",
        duplicates: bool = False,
        per: Per = None,
        effort: Effort = 1,
        spreadsheet: bool = False,
    ) -> Report:
        """Writes the result of a query to a file, or into a table of a database."""
        options = query_options(parameters, answers, duplicates, per, effort)
        writing = _core.PublishOptions(into, replace, spreadsheet)
        report = Report(self._ask(lambda peer: peer.publish(sql, os.fsencode(to), writing, options)))
        if report.data["more_possible"]:
            _warn_of_more()
        return report

    def export(
        self,
        path: Path,
        *,
        format: ExportFormat | None = None,
        solution: bool = False,
        neighborhood: bool = False,
        spreadsheet: bool = False,
        flagged: bool = False,
        views: bool = False,
        tables: str | Sequence[str] = (),
        into: str = "",
        replace: bool = False,
    ) -> Report:
        """Writes the core, or one solution, to a folder, a file or a database."""
        kind = None if format is None else position_of("format", format, get_args(ExportFormat))
        flags = [solution, neighborhood, flagged, views]
        names = [tables] if isinstance(tables, str) else values_in("tables", tables)
        writing = _core.PublishOptions(into, replace, spreadsheet)
        return Report(self._ask(lambda peer: peer.export(os.fsencode(path), kind, flags, names, writing)))
