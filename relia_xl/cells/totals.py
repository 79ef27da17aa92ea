"""Which rows of a range are data: not the blank ones, the repeated headers or the totals."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate
from typing import cast

from relia_xl.cells.headers import Header
from relia_xl.cells.numbers import decimal_marks, is_number, read_number, read_numbers
from relia_xl.cells.values import Cell, Grid
from relia_xl.core.errors import InputError, ReliaError, quote

_TOTAL = re.compile(
    r"(?:grand |sub ?)?totals?(?: (?:time|hours|cycles|failures|units|count|rate|failure rate))?"
    r"|sum|summe|gesamt|totale|totaal|somme|suma|итого|всего|合计|合計|σ"
)
_TOTAL_WORD = re.compile(r"(?i)\b(?:totals?|sum|overall)\b")
_STATISTIC = re.compile(r"average|avg|mean|median|std ?dev|stdev|standard deviation")
_LABEL_START = re.compile(r"(?i)\W*(?:[tsgσив合]|av|me)")
# Every total and statistic holds one of these, so that a column of other text is passed over at a glance.
_LABEL_PARTS = ("tota", "sum", "gesamt", "somme", "ого", "его", "合", "σ", "average", "avg", "mean", "median", "dev")
_FEWEST_SUMMED = 4


def data_rows(
    grid: Grid, first: int, where: Callable[[int], str], *, header: Sequence[Cell] = (), skips_totals: bool = True
) -> Sequence[int]:
    """The rows from `first` on that hold data. `where(row)` names a row in a reason.

    A row labelled as a total is left out. One that only might be a summary is refused, since either guess
    could be wrong.
    """
    rows: Sequence[int] = range(first, grid.height)
    columns = [column[first:] for column in grid.columns]
    texts = list(map(_texts_in, columns))
    doubtful = [column for column in texts if skips_totals and _may_hold_a_label("\n".join(column))]
    labels = {text for column in doubtful for text in column if _is_label(text)}
    repeats = any(title in column for title, column in zip(header, texts, strict=False))
    if labels or repeats or all(None in column for column in columns):
        pairs = zip(rows, zip(*columns, strict=True), strict=True)
        skipped = ((None,) * grid.width, tuple(header))
        kept = {i: bool(labels) and _is_total(row, labels, where(i)) for i, row in pairs if row not in skipped}
        rows = [i for i, is_total in kept.items() if not is_total]
        if len(rows) < len(kept):
            _refuse_doubtful_totals(grid, kept, where)
    if skips_totals and len(rows) > 2 and _sums_the_rest(grid, rows):
        raise InputError(
            f"{where(rows[-1])} is the sum of those before it, so it looks like a total: "
            "leave it out of the range or, if it is data, move it up"
        )
    return rows


def _texts_in(column: Sequence[Cell]) -> set[str]:
    kinds = set(map(type, column))
    if kinds == {str}:
        return cast(set[str], set(column))
    return {cell for cell in set(column) if isinstance(cell, str)} if str in kinds else set()


def _may_hold_a_label(text: str) -> bool:
    return any(map(text.casefold().__contains__, _LABEL_PARTS))


def _is_label(text: str) -> bool:
    if not (_LABEL_START.match(text) and _may_hold_a_label(text)):
        return False
    words = Header.of(text).words
    return bool(_TOTAL.fullmatch(words) or _STATISTIC.fullmatch(words))


def _is_total(row: Sequence[Cell], labels: set[str], where: str) -> bool:
    """A label with nothing but numbers beside it. With other words there, the label is someone's name or note."""
    words = [cell for cell in row if cell is not None and not is_number(cell)]
    if not words or not all(isinstance(word, str) and word in labels for word in words):
        return False
    if not _TOTAL.fullmatch(Header.of(str(words[0])).words):
        raise InputError(f"{where} looks like a summary, {quote(words[0])}: leave it out of the range, or rename it")
    return True


def _refuse_doubtful_totals(grid: Grid, is_total: dict[int, bool], where: Callable[[int], str]) -> None:
    """Total is also a kind of failure, and a firm. Among the data, or after its number, it must prove to be a sum."""
    data = [i for i, total in is_total.items() if not total]
    sums = cache(lambda j: _running_sums([grid.columns[j][i] for i in data]))
    start, end, after_total = 0, 0, False
    for i, total in is_total.items():
        if not total:
            start, end, after_total = (end if after_total else start), end + 1, False
            continue
        after_total = True
        row = [(j, column[i]) for j, column in enumerate(grid.columns) if column[i] is not None]
        numbers = [(j, _running_sums([cell])[1]) for j, cell in row if is_number(cell)]
        if not numbers or (end == len(data) and not is_number(row[0][1])):
            continue
        wanted = ((part, x) for j, x in numbers for part in (sums(j)[end], sums(j)[end] - sums(j)[start], sums(j)[-1]))
        if not any(math.isclose(part, x, rel_tol=1e-3) for part, x in wanted):
            label = next(cell for _, cell in row if not is_number(cell))
            raise InputError(
                f"{where(i)} is marked {quote(label)}, but is not the sum of those before it: "
                "leave it out of the range or, if it is data, use another word"
            )


def _running_sums(cells: Sequence[Cell]) -> list[float]:
    """From 0, counting whatever is not plainly a number as nothing."""
    marks = decimal_marks(cells)

    def value(cell: Cell) -> float:
        try:
            return read_number(cell, "", marks=marks) if is_number(cell) else 0.0
        except ReliaError:
            return 0.0

    return list(accumulate(map(value, cells), initial=0.0))


def _sums_the_rest(grid: Grid, rows: Sequence[int]) -> bool:
    """Whether the last row is a total. Fewer rows prove it if its label says so, or is missing."""
    last = [column[rows[-1]] for column in grid.columns]
    words = [cell for cell in last if cell is not None and not is_number(cell)]
    if not all(isinstance(word, str) and _TOTAL_WORD.search(word) for word in words):
        return False
    filled = [column for column, cell in zip(grid.columns, last, strict=True) if is_number(cell)]
    names = (grid.columns[0][i] for i in rows[:-1])
    unnamed = last[0] is None and all(isinstance(name, str) and not is_number(name) for name in names)
    fewest = 2 if words else 3 if unnamed else _FEWEST_SUMMED
    for column in filled:
        cells = column[rows[0] : rows[-1] + 1] if isinstance(rows, range) else [column[i] for i in rows]
        marks = decimal_marks(cells) if isinstance(cells[-1], str) else ""
        try:
            numbers = read_numbers(cells, str, blank=0.0, marks=marks)
        except ReliaError:
            return False
        summed = numbers[:-1][numbers[:-1] > 0]
        if summed.size < fewest or not math.isclose(numbers[-1], summed.sum(), rel_tol=1e-9):
            return False
    return bool(filled)
