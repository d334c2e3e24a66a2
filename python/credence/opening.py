"""The ways to a system: its file, its text, or data and a key."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, Optional, Union

from . import _core
from .arguments import AnswerKind, Effort, Path, Per
from .errors import CredenceWarning, UsageError, warn
from .results import Output
from .system import System
from .tables import rows_of

# A DataFrame of pandas, or any table that speaks Arrow.
Frame = Any
Frames = Optional[Mapping[str, Frame]]
Data = Union[Frame, Mapping[str, Frame], Path]
Columns = Union[str, Sequence[str]]
Keys = Union[Columns, Mapping[str, Columns]]
Preferences = Union[str, Mapping[str, str], None]


def _options(
    frames: Frames,
    memory_limit: int | None = None,
    threads: int = 0,
    engine: str = "duckdb",
    cache: Path | None = None,
) -> _core.Options:
    tables = {name: rows_of(name, frame) for name, frame in (frames or {}).items()}
    return _core.Options(tables, memory_limit, threads, engine, os.fsencode(cache or ""))


def _keys(key: Keys, prefer: Preferences) -> list[_core.Key]:
    keys = key if isinstance(key, Mapping) else {"": key}
    preferences = dict(prefer) if isinstance(prefer, Mapping) else {}
    if isinstance(prefer, str):
        if len(keys) != 1:
            raise UsageError("say whose preference this is, as in prefer={'customer': 'updated desc'}")
        preferences = dict.fromkeys(keys, prefer)
    if unkeyed := preferences.keys() - keys.keys():
        raise UsageError(f"prefer names {min(unkeyed)!r}, and key does not")
    return [
        _core.Key(table, [columns] if isinstance(columns, str) else list(columns), preferences.get(table, ""))
        for table, columns in keys.items()
    ]


def open(
    path: Path,
    *,
    peer: str | None = None,
    frames: Frames = None,
    memory_limit: int | None = None,
    threads: int = 0,
    engine: str = "duckdb",
    cache: Path | None = None,
    output: Output = None,
) -> System:
    """Opens a system file. Its `table t from frame "name"` reads `frames["name"]`. The limit is in bytes."""
    return System(
        _core.open(os.fsencode(path), _options(frames, memory_limit, threads, engine, cache)),
        peer,
        output=output,
    )


def parse(
    text: str,
    *,
    path: Path = "system.cred",
    peer: str | None = None,
    frames: Frames = None,
    memory_limit: int | None = None,
    threads: int = 0,
    engine: str = "duckdb",
    cache: Path | None = None,
    output: Output = None,
) -> System:
    """Reads the text as if it were the system file at `path`, which need not exist."""
    return System(
        _core.parse(text, os.fsencode(path), _options(frames, memory_limit, threads, engine, cache)),
        peer,
        output=output,
    )


def over(
    data: Data, *, key: Keys, prefer: Preferences = None, options: str = "", output: Output = None
) -> System:
    """A system with no constraints but primary keys.

    The data is a frame, which is then the table `df`; or frames by their names; or a file, a folder or
    a database, as the command takes them. With several tables, `key` and `prefer` go by the table's name.
    `options` says how to read the files, as in `"dates 'dmy', null 'NA'"`.
    """
    if isinstance(data, (str, os.PathLike)):
        source, frames = os.fsencode(data), None
    else:
        source, frames = b"", data if isinstance(data, Mapping) else {"df": data}
    opened = _core.over(source, _keys(key, prefer), options, _options(frames))
    for warning in opened.take_warnings():
        warn(CredenceWarning(*warning))
    return System(opened, output=output)


def init(*data: Data, folder: Path = ".", options: str = "") -> str:
    """The text of a starting system file, with the keys and rules that the data suggests.

    Each of the data is as for `over`. The paths in the text lead to it from `folder`.
    """
    paths: list[bytes] = []
    frames: dict[str, Frame] = {}
    for each in data:
        if isinstance(each, (str, os.PathLike)):
            paths.append(os.fsencode(each))
            continue
        named = each if isinstance(each, Mapping) else {"df": each}
        if frames.keys() & named.keys():
            raise UsageError("two frames have one name; give them in a dictionary, by their names")
        frames.update(named)
    if not paths and not frames:
        raise UsageError("give some files, folders, databases or frames")
    text, warnings = _core.draft(paths, os.fsencode(folder), options, _options(frames))
    for warning in warnings:
        warn(CredenceWarning(*warning))
    return text


def query(
    data: Data,
    sql: str,
    parameters: Sequence[Any] = (),
    *,
    key: Keys,
    prefer: Preferences = None,
    answers: AnswerKind = "certain",
    duplicates: bool = False,
    per: Per = None,
    effort: Effort = 1,
    options: str = "",
    output: Output = None,
) -> Any:
    """`over` and `System.query` in one call."""
    return over(data, key=key, prefer=prefer, options=options, output=output).query(
        sql, parameters, answers=answers, duplicates=duplicates, per=per, effort=effort
    )
