"""Python's values as the cells of a sheet, and back."""

from __future__ import annotations

import datetime
import math
import numbers
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native

if TYPE_CHECKING:
    import pandas

#: A text, and whether it is stored as a number.
Cell: TypeAlias = tuple[str, bool]
Rows: TypeAlias = list[list[Cell]]


def cell(value: Any) -> Cell:
    """What a person would type for `value`."""
    if type(value).__name__ in ("NoneType", "NAType", "NaTType"):
        return "", False
    if type(value).__name__ in ("bool", "bool_"):
        return ("yes" if value else "no"), False
    if isinstance(value, datetime.timedelta):
        return f"{cell(value.total_seconds())[0]} s", False
    if type(value).__name__ == "timedelta64":
        import pandas

        return cell(pandas.Timedelta(value))
    if isinstance(value, numbers.Integral):
        return str(int(value)), True
    if isinstance(value, numbers.Real | Decimal):
        number = float(value)
        if math.isnan(number):
            return "", False
        if number == math.inf:
            return "unlimited", False
        # A column with a blank holds its whole numbers as floats.
        return (str(int(number)) if number.is_integer() else repr(number)), True
    return str(value), False


def rows_of(frame: pandas.DataFrame) -> Rows:
    """Its titles and then its rows, as far as the library needs to see that they are too many."""
    frame = frame.head(_native.MAX_ROWS + 1)
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    rows = [[cell(value) for value in row] for row in frame.itertuples(index=False, name=None)]
    if all(isinstance(column, numbers.Integral) for column in frame.columns):
        return rows
    return [[(_title(column), False) for column in frame.columns], *rows]


def _title(column: object) -> str:
    """Without the names that pandas makes up for blank titles."""
    parts = [cell(part)[0] for part in (column if isinstance(column, tuple) else [column])]
    return " ".join(part for part in parts if not part.startswith("Unnamed: "))


def frame_of(rows: Rows) -> pandas.DataFrame:
    """The first row has the titles."""
    import pandas

    def value(text: str, is_number: bool) -> str | float | None:
        if not is_number:
            return text or None
        return int(text) if text.lstrip("-").isdigit() else float(text)

    values = [[value(*entry) for entry in row] for row in rows[1:]]
    return pandas.DataFrame(values, columns=[title for title, _ in rows[0]])
