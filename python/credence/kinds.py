"""Credence's types, and which of them a Python value has."""

from __future__ import annotations

import datetime
import decimal
import enum
import sys
import uuid
from typing import Any

# It never rounds a number that Credence can hold.
EXACT = decimal.Context(prec=100)


class Kind(enum.IntEnum):
    """In the order of `credence::TypeKind`."""

    TEXT = 0
    INTEGER = 1
    DOUBLE = 2
    DECIMAL = 3
    BOOLEAN = 4
    DATE = 5
    TIMESTAMP = 6


# A bool is an int, and a datetime is a date, so each comes first.
_CLASSES: tuple[tuple[Kind, tuple[type, ...]], ...] = (
    (Kind.TEXT, (str, uuid.UUID)),
    (Kind.BOOLEAN, (bool,)),
    (Kind.INTEGER, (int,)),
    (Kind.DOUBLE, (float,)),
    (Kind.DECIMAL, (decimal.Decimal,)),
    (Kind.TIMESTAMP, (datetime.datetime,)),
    (Kind.DATE, (datetime.date,)),
)
_NUMPY_KINDS = {"b": Kind.BOOLEAN, "i": Kind.INTEGER, "u": Kind.INTEGER, "f": Kind.DOUBLE, "U": Kind.TEXT}


def loaded(module: str) -> Any:
    """None unless the program has imported it. No value of its classes can exist until then."""
    return sys.modules.get(module)


def kind_of(cls: type) -> Kind | None:
    numpy = loaded("numpy")
    if numpy and issubclass(cls, numpy.generic):
        return _NUMPY_KINDS.get(numpy.dtype(cls).kind)
    return next((kind for kind, classes in _CLASSES if issubclass(cls, classes)), None)
