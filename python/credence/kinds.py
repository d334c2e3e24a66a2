"""Credence's types, and which of them a Python value has."""

from __future__ import annotations

import datetime
import decimal
import enum
import uuid

import numpy as np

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
    (Kind.BOOLEAN, (bool, np.bool_)),
    (Kind.INTEGER, (int, np.integer)),
    (Kind.DOUBLE, (float, np.floating)),
    (Kind.DECIMAL, (decimal.Decimal,)),
    (Kind.TIMESTAMP, (datetime.datetime,)),
    (Kind.DATE, (datetime.date,)),
)


def kind_of(cls: type) -> Kind | None:
    if issubclass(cls, np.timedelta64):  # NumPy counts it among its integers.
        return None
    return next((kind for kind, classes in _CLASSES if issubclass(cls, classes)), None)
