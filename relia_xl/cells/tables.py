"""Tables recognised by their header words, however they are laid out. Every table argument is read through here."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import cast

from relia_xl.cells.headers import Header, refuse_scaled_title
from relia_xl.cells.names import are_names, read_name
from relia_xl.cells.numbers import FINITE, Domain, decimal_marks, is_number, read_numbers
from relia_xl.cells.totals import data_rows
from relia_xl.cells.values import Cell, Grid
from relia_xl.core.arrays import FloatArray
from relia_xl.core.errors import InputError, quote

_MOST_TITLE_ROWS = 30


@dataclass(frozen=True)
class Field:
    """A column that a table may have.

    `words` are whole headers, separated by "|", as `Header.words` gives them. `pattern` is searched for in
    headers that no field claims by its words. `timed` columns must share one unit of time.
    """

    words: str
    pattern: str = ""
    timed: bool = False


@dataclass(frozen=True)
class Schema:
    """A kind of table. A header row is one that holds every field of at least one of the `needs`."""

    fields: Mapping[str, Field]
    needs: Sequence[Collection[str]]
    skips_totals: bool = True
    _by_words: dict[str, str] = field(init=False, repr=False, default_factory=dict)

    def __post_init__(self) -> None:
        self._by_words.update({words: key for key, each in self.fields.items() for words in each.words.split("|")})

    @cached_property
    def _patterns(self) -> list[tuple[str, re.Pattern[str]]]:
        return [(key, re.compile(each.pattern)) for key, each in self.fields.items() if each.pattern]

    def claims(self, row: Sequence[Cell]) -> dict[str, list[int]]:
        """For each field, the cells of the row that could be its header. Whole words beat patterns."""
        exact: dict[str, list[int]] = {}
        loose: dict[str, list[int]] = {}
        for j, cell in enumerate(row):
            if not isinstance(cell, str):
                continue
            words = Header.of(cell).words
            if words in self._by_words:
                exact.setdefault(self._by_words[words], []).append(j)
            elif key := next((key for key, pattern in self._patterns if pattern.search(words)), None):
                loose.setdefault(key, []).append(j)
        return loose | exact

    def is_met_by(self, keys: Collection[str]) -> bool:
        return any(map(set(keys).issuperset, self.needs))


@dataclass(frozen=True)
class Table:
    """A table's data rows, by column. Titles, blank rows, repeated headers and totals are gone."""

    name: str
    headers: Sequence[str]
    columns: Sequence[Sequence[Cell]]
    found: Mapping[str, int]
    source_rows: Sequence[int]
    across: bool

    def __len__(self) -> int:
        return len(self.source_rows)

    def __contains__(self, key: str) -> bool:
        return key in self.found

    def cells(self, key: str) -> Sequence[Cell]:
        return self.columns[self.found[key]]

    def header(self, key: str) -> Header:
        return Header.of(self.headers[self.found[key]])

    def unclaimed(self) -> list[int]:
        """The columns that mean nothing to the schema; the caller decides whether one could change the answer."""
        return [j for j in range(len(self.columns)) if j not in self.found.values()]

    def where(self, row: int, key: str | None = None) -> str:
        """A row, or a cell, in words: `data row 7, "Time (h)",`. Rows count from the top of the range."""
        place = f"{self.name} {'column' if self.across else 'row'} {self.source_rows[row] + 1}"
        return place if key is None else f"{place}, {quote(self.header(key).text)},"

    def names(self, key: str) -> list[str]:
        cells = self.cells(key)
        if are_names(cells):
            return cast(list[str], list(cells))
        return [read_name(cell, self.where(i, key) if cell is None else key) for i, cell in enumerate(cells)]

    def marks(self, key: str) -> str:
        """The decimal marks in use: this column's, or else those of the table's other known columns."""
        own = decimal_marks(self.cells(key))
        return own or decimal_marks(cell for other in self.found for cell in self.cells(other))

    def numbers(self, key: str, domain: Domain = FINITE, blank: float | None = None) -> FloatArray:
        """A column's numbers. A blank is refused, unless `blank` (often NaN) stands for it."""
        cells = self.cells(key)
        marks = self.marks(key) if str in set(map(type, cells)) else ""
        return read_numbers(cells, lambda row: self.where(row, key), domain, blank=blank, marks=marks)


def find_table(grid: Grid, name: str, schema: Schema) -> Table | None:
    """The table in the range, laid out down or across; None if it has no header that the schema knows."""
    down = _find_header(islice(grid.rows(), _MOST_TITLE_ROWS), schema)
    # A table laid out across has a row for each field, so a tall one need not be searched cell by cell.
    tallest = _MOST_TITLE_ROWS if down and len(down[1]) > 1 else 200
    across = _find_header(grid.columns[:_MOST_TITLE_ROWS], schema) if grid.height <= tallest else None
    if down is None or (across is not None and _reads_better_across(grid, down, across)):
        return across and _cut_out(grid.transposed(), name, schema, *across, across=True)
    return _cut_out(grid, name, schema, *down, across=False)


def read_table(grid: Grid, name: str, schema: Schema) -> Table:
    """As `find_table`, for an argument that must have a header."""
    table = find_table(grid, name, schema)
    if table is None:
        wanted = " or ".join(quote(", ".join(need)) for need in schema.needs)
        raise InputError(f"{name} has no header row that is recognised: include one with {wanted}")
    return table


_Found = tuple[int, dict[str, list[int]]]


def _find_header(rows: Iterable[Sequence[Cell]], schema: Schema) -> _Found | None:
    """The best header before the data begins. A title may hold a header word, so the fullest row wins."""
    best: _Found | None = None
    best_score = (0, 0)
    for i, row in enumerate(rows):
        filled = [cell for cell in row if cell is not None]
        # A row with no more cells than the header has fields cannot beat it, so the data begins here.
        if best_score[0] > 1 and 0 < len(filled) <= best_score[0]:
            break
        has_numbers = any(map(is_number, filled))
        claims = {} if has_numbers else schema.claims(row)
        score = (len(claims), len(filled))
        if schema.is_met_by(claims) and (score > best_score or score == best_score == (1, 1)):
            best, best_score = (i, claims), score
        elif best and (has_numbers or (filled and best_score[1] > 1)):
            break
    return best


def _reads_better_across(grid: Grid, down: _Found, across: _Found) -> bool:
    if len(down[1]) != len(across[1]):
        return len(across[1]) > len(down[1])
    return down[0] == grid.height - 1


def _cut_out(grid: Grid, name: str, schema: Schema, top: int, claims: dict[str, list[int]], *, across: bool) -> Table:
    line = "column" if across else "row"
    header_row = [column[top] for column in grid.columns]
    headers = ["" if cell is None else read_name(cell, name) for cell in header_row]
    for key, places in claims.items():
        if len(places) > 1:
            both = " and ".join(quote(headers[j]) for j in places[:2])
            raise InputError(f"{name} has two headers that could be its {key}, {both}: rename or leave out one")
    found = {key: places[0] for key, places in claims.items()}

    def where(row: int) -> str:
        return f"{name} {line} {row + 1}"

    for title in (cell for column in grid.columns for cell in column[:top] if isinstance(cell, str)):
        refuse_scaled_title(title, name)
    _refuse_data_above(grid, top, found.values(), where)
    rows = data_rows(grid, top + 1, where, header=header_row, skips_totals=schema.skips_totals)
    if not rows:
        raise InputError(f"{name} has a header but no data under it")
    whole = len(rows) == grid.height - top - 1
    columns = [column[top + 1 :] if whole else tuple(map(column.__getitem__, rows)) for column in grid.columns]
    table = Table(name, headers, columns, found, rows, across)
    _refuse_other_units(table, schema)
    return table


def _refuse_data_above(grid: Grid, top: int, known: Collection[int], where: Callable[[int], str]) -> None:
    """A title has words in it. A row of nothing but numbers above the header is data that would be lost."""
    for i in range(top):
        filled = [column[i] for column in grid.columns if column[i] is not None]
        if filled and any(is_number(grid.at(i, j)) for j in known) and is_number(filled[0]):
            raise InputError(
                f"{where(i)} holds {quote(filled[0])} before the header: move it into the table, or out of the range"
            )


def _stated_units(table: Table) -> list[str]:
    """The texts in any column that gives each row's unit of measure."""
    columns = [j for j in table.unclaimed() if re.search(r"\b(?:units?|uom)$", Header.of(table.headers[j]).words)]
    for j in table.unclaimed():
        if not table.headers[j] and j - 1 in table.found.values():
            words = list(islice(dict.fromkeys(filter(None, table.columns[j])), 20))
            if len(words) > 1 and all(isinstance(word, str) and Header.of_unit(word).unit for word in words):
                columns.append(j)
    return [cell for j in columns for cell in islice(dict.fromkeys(table.columns[j]), 1000) if isinstance(cell, str)]


def _refuse_other_units(table: Table, schema: Schema) -> None:
    timed: dict[str, str] = {}
    for key in table.found:
        header = table.header(key)
        # "Reliability (%)" over cells that each carry their own % sign has only one reading.
        signed = header.percent and all(cell is None or str(cell).endswith("%") for cell in table.cells(key))
        if header.scaled or not signed:
            header.refuse_scale(table.name)
        if schema.fields[key].timed and header.unit:
            timed.setdefault(header.unit, header.text)
    for cell in _stated_units(table) if any(schema.fields[key].timed for key in table.found) else ():
        stated = Header.of_unit(cell)
        # A column headed "unit" may as well name the units on test, as in "E5" or "No. 1000".
        if stated.percent or (stated.scaled and (stated.unit or not re.fullmatch(r"[^\d]*\d+", cell) or "-" in cell)):
            raise InputError(
                f"{table.name} has the unit {quote(cell)}, and units are never converted: give plain values"
            )
        if stated.unit:
            timed.setdefault(stated.unit, cell)
    if len(timed) > 1:
        both = " and ".join(map(quote, timed.values()))
        raise InputError(f"{table.name} mixes units of time, {both}, and units are never converted: use one unit")
