"""What a cell can hold, and the one place where a host's raw values are tidied into it."""

import datetime as dt
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from operator import itemgetter
from typing import Any

import numpy as np

from relia_xl.core.errors import InputError, ReliaError
from relia_xl.core.limits import Limit

MAX_ROWS = Limit("rows in an argument", 1_048_576, "group equal rows with a count")
MAX_CELLS = Limit("cells in an argument", 20_000_000, "select only the columns that matter")
MAX_TEXT = Limit("characters in a cell", 32_767, "shorten the text, or give it as a table")

ERROR_CODES = (
    "#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#GETTING_DATA",
    "#SPILL!", "#CONNECT!", "#BLOCKED!", "#UNKNOWN!", "#FIELD!", "#CALC!", "#BUSY!",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class CellError:
    """A spreadsheet error, with its reason where one is known."""

    code: str
    reason: str = ""

    @classmethod
    def of(cls, error: ReliaError) -> "CellError":
        return cls(error.code, str(error))

    def __str__(self) -> str:
        return f"{self.code} {self.reason}".rstrip()


Cell = float | str | bool | CellError | None


class ErrorInInput(ReliaError):
    """An input holds a spreadsheet error, which must come out as that same error."""

    def __init__(self, error: CellError, where: str) -> None:
        super().__init__(f"{where} holds {error.code}" + (f" ({error.reason})" if error.reason else ": mend that cell"))
        self.code = error.code


_ERROR_TEXT = re.compile(f"({'|'.join(map(re.escape, ERROR_CODES))})(?: (.*))?", re.DOTALL)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_SPACES = dict.fromkeys(map(ord, "\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000"), " ")
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_FULL_WIDTH = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_PLAIN = {**_INVISIBLE, **_SPACES, **_DASHES, **_FULL_WIDTH}
_EPOCH = dt.datetime(1899, 12, 30)
# Enough rows for a title and a header, below which a column is mostly of one kind.
_HEAD = 32
_DAY = dt.timedelta(days=1)


def tidy(value: object) -> Cell:
    """One raw value as a cell: numbers as floats, dates as serial days, text trimmed, and empty text as a blank."""
    if type(value) is float:
        return value if value == value else CellError("#NUM!")
    if isinstance(value, str):
        return _tidy_text(value)
    if value is None or isinstance(value, CellError):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, int | Real | Decimal):
        try:
            return tidy(float(value))
        except (OverflowError, ValueError):
            return CellError("#NUM!")
    if isinstance(value, dt.date | dt.time | dt.timedelta):
        return _serial_days(value)
    return CellError("#VALUE!", f"a {type(value).__name__} is not a cell value")


def _tidy_text(text: str) -> Cell:
    MAX_TEXT.check(len(text))
    text = (text if text.isascii() else text.translate(_PLAIN)).strip()
    # Under xlwings' own wrappers, and in a CSV file, an error is text.
    if text.startswith("#") and (match := _ERROR_TEXT.fullmatch(text)):
        return CellError(match[1], match[2] or "")
    return text or None


def _serial_days(moment: dt.date | dt.time | dt.timedelta) -> float:
    if isinstance(moment, dt.timedelta):
        return moment / _DAY
    if isinstance(moment, dt.time):
        moment = dt.datetime.combine(_EPOCH, moment)
    elif not isinstance(moment, dt.datetime):
        moment = dt.datetime.combine(moment, dt.time())
    return (moment.replace(tzinfo=None) - _EPOCH) / _DAY


def _tidy_column(column: Sequence[Any], split: bool = True) -> tuple[tuple[Cell, ...], bool]:
    """The tidied cells, and whether any is an error. The usual columns are done without a Python loop."""
    kinds = set(map(type, column))
    if kinds <= {float, type(None)} and not math.isnan(sum(filter(None, column))):
        return tuple(column), False
    if kinds <= {str, type(None)}:
        texts = set(column)
        if _are_tidy(texts - {None}):
            return tuple(column), False
        distinct = {text: tidy(text) for text in texts}
        return tuple(map(distinct.__getitem__, column)), CellError in map(type, distinct.values())
    if len(column) > 4 * _HEAD and split:
        (head, in_head), (rest, in_rest) = (_tidy_column(part, False) for part in (column[:_HEAD], column[_HEAD:]))
        return head + rest, in_head or in_rest
    cells = tuple([cell if type(cell) is float and cell == cell else tidy(cell) for cell in column])
    return cells, CellError in set(map(type, cells))


def _are_tidy(texts: set[str]) -> bool:
    """Whether `_tidy_text` is sure to change none of them."""
    joined = "".join(texts)
    plain = joined.isascii() and "#" not in joined and "" not in texts and texts == set(map(str.strip, texts))
    return plain and (len(joined) <= MAX_TEXT.most or max(map(len, texts)) <= MAX_TEXT.most)


def _filled_length(column: Sequence[Cell]) -> int:
    length = len(column)
    while length > 1024 and column[length - 1024 : length].count(None) == 1024:
        length -= 1024
    while length and column[length - 1] is None:
        length -= 1
    return length


@dataclass(frozen=True, slots=True)
class Grid:
    """A range, stored by column, without its trailing blank rows and columns. `selected` is its shape with them."""

    columns: tuple[tuple[Cell, ...], ...]
    selected: tuple[int, int]
    has_error: bool = False

    @classmethod
    def of(cls, value: object) -> "Grid":
        """From one value, a list of rows, or a flat list (a column)."""
        if isinstance(value, Grid):
            return value
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if not isinstance(value, list | tuple):
            cell = tidy(value)
            return cls(() if cell is None else ((cell,),), (1, 1), isinstance(cell, CellError))
        MAX_ROWS.check(len(value))
        tidied = [_tidy_column(column) for column in _columns_of(value)]
        lengths = [_filled_length(column) for column, _ in tidied]
        height = max(lengths, default=0)
        width = max((j + 1 for j, length in enumerate(lengths) if length), default=0)
        columns = tuple(column[:height] for column, _ in tidied[:width])
        return cls(columns, (max(len(value), 1), max(len(tidied), 1)), any(found for _, found in tidied))

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def width(self) -> int:
        return len(self.columns)

    def at(self, row: int, column: int) -> Cell:
        """The cell at a position counted from 0; blank outside the filled part."""
        return self.columns[column][row] if column < self.width and row < self.height else None

    def rows(self) -> Iterator[tuple[Cell, ...]]:
        return zip(*self.columns, strict=True)

    def transposed(self) -> "Grid":
        return Grid(tuple(self.rows()), self.selected[::-1], self.has_error)

    def place(self, row: int, column: int) -> str:
        """A position in words, to follow the argument's name in a reason."""
        height, width = self.selected
        parts = [f"row {row + 1}"] * (height > 1) + [f"column {column + 1}"] * (width > 1)
        return f" ({', '.join(parts)})" if parts else ""

    def raise_any_error(self, name: str) -> None:
        if self.has_error:
            for j, column in enumerate(self.columns):
                for i, cell in enumerate(column):
                    if isinstance(cell, CellError):
                        raise ErrorInInput(cell, name + self.place(i, j))


def _columns_of(rows: Sequence[Any]) -> list[Sequence[Any]]:
    kinds = set(map(type, rows))
    nested = [issubclass(kind, list | tuple | np.ndarray) for kind in kinds]
    if not any(nested):
        return [rows]
    if not all(nested):
        raise InputError("a range must be a list of rows or a flat list, not a mix of the two")
    widths = set(map(len, rows))
    width = max(widths)
    MAX_CELLS.check(width * len(rows))
    if len(widths) > 1:
        rows = [[*row, *[None] * (width - len(row))] for row in rows]
    if len(rows) < 1000:
        return list(zip(*rows, strict=True))
    return [tuple(map(itemgetter(j), rows)) for j in range(width)]
