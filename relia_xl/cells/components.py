"""A `components` argument: a table with a header, names beside values, or only values."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from relia_xl.cells.component_headers import (
    DISTRIBUTION,
    FAILURE_KEYS,
    OPEN_AND_SHORT_TABLE,
    REPAIR_KEYS,
    component_schema,
    filled,
    find_component_table,
    is_header_word,
    is_value,
    refuse_unused_columns,
)
from relia_xl.cells.distribution_text import read_distribution
from relia_xl.cells.gates import MAX_COMPONENTS
from relia_xl.cells.headers import Header
from relia_xl.cells.names import positions_by_key, read_name
from relia_xl.cells.numbers import NON_NEGATIVE, PROBABILITY, Domain, decimal_marks, is_number, read_number
from relia_xl.cells.remembered import remembered
from relia_xl.cells.tables import Table, read_table
from relia_xl.cells.totals import data_rows
from relia_xl.cells.values import Grid
from relia_xl.core.arrays import FloatArray
from relia_xl.core.distributions import Distribution
from relia_xl.core.distributions.exponential import Exponential
from relia_xl.core.errors import InputError, RangeError, quote
from relia_xl.core.limits import Limit
from relia_xl.core.systems.components import Chances, Components

MAX_STANDBY_LIVES = Limit("different STANDBY distributions in a component table", 200, "share them, or use fewer")

COMPONENT_TABLE = component_schema(frozenset(["q", "distribution"]), named=True)

# A mean must have a finite reciprocal.
_MEAN_TIME = Domain("above 0", 1e-300, math.inf, high_included=True)
_FIXED_KEYS = ("reliability", "unreliability", "probability")
_STANDBY = re.compile(r"standby ?\(\w+ ?\(", re.IGNORECASE)


@dataclass(frozen=True)
class ListedComponents:
    """Components as they were written. What the doubtful numbers mean depends on the structure and the function.

    `bare_number` is the first number given with no header, and is held as a reliability. `probability_header`
    is a header that does not say of what, and is held as an unreliability.
    """

    components: Components
    bare_number: float | None = None
    probability_header: str | None = None


@remembered
def read_components(grid: Grid, name: str) -> ListedComponents:
    if not grid.columns:
        raise InputError(f'{name} is blank: give a table with "name" and "reliability", "rate" or "life"')
    table = find_component_table(grid, name)
    texts = {cell for column in grid.columns for cell in column if isinstance(cell, str) and "(" in cell}
    MAX_STANDBY_LIVES.check(sum(bool(_STANDBY.search(text)) for text in texts))
    return _read_bare(grid, name) if table is None else _read_headed(table)


def read_open_and_short(grid: Grid, name: str) -> tuple[tuple[str, ...], FloatArray, FloatArray]:
    """The table `name, q_open, q_short`."""
    table = read_table(grid, name, OPEN_AND_SHORT_TABLE)
    names = _distinct(table.names("name"), table.where)
    refuse_unused_columns(table)
    q_open, q_short = table.numbers("q_open", PROBABILITY), table.numbers("q_short", PROBABILITY)
    for row in np.flatnonzero(q_open + q_short > 1 + 1e-12).tolist():
        raise RangeError(
            f"{table.where(row)} has q_open {quote(q_open[row])} and q_short {quote(q_short[row])}, "
            "but a unit fails in only one way: they must add up to 1 or less"
        )
    return names, q_open, q_short


def _distinct(names: Sequence[str], where: Callable[[int], str]) -> tuple[str, ...]:
    MAX_COMPONENTS.check(len(names))
    positions_by_key(names, where, "keep one of them")
    return tuple(names)


def _read_headed(table: Table) -> ListedComponents:
    MAX_COMPONENTS.check(len(table))
    names = _distinct(_names_of(table), table.where)
    refuse_unused_columns(table)
    if len(keys := table.found.keys() - {"name"}) == 1 and (key := keys.pop()) in _FIXED_KEYS:
        return _read_fixed(table, names, key)
    r = _numbers(table, "reliability", PROBABILITY)
    q = _numbers(table, "unreliability", PROBABILITY)
    p = _numbers(table, "probability", PROBABILITY)
    rates = _rates(table, "rate", "mttf")
    lives = _distributions(table, "life")
    has_life = np.array([life is not None for life in lives])
    # People often keep a column beside its complement. That is one statement, not two.
    complements = np.abs(r + q - 1) <= 1e-12
    stated = np.sum([~np.isnan(r), ~np.isnan(q) & ~complements, ~np.isnan(p), ~np.isnan(rates), has_life], axis=0)
    for row in np.flatnonzero(stated != 1).tolist():
        raise _not_one_of(table, row, names[row], FAILURE_KEYS)
    repair_rates = _rates(table, "repair_rate", "mttr")
    repairs = _distributions(table, "repair")
    for row in np.flatnonzero(~np.isnan(repair_rates)).tolist():
        if repairs[row] is not None:
            raise _not_one_of(table, row, names[row], REPAIR_KEYS)
        repairs[row] = Exponential(float(repair_rates[row])) if repair_rates[row] else None
    for row in np.flatnonzero(rates > 0).tolist():
        lives[row] = Exponential(float(rates[row]))
    q = np.where(rates == 0, 0, np.where(np.isnan(q), p, q))
    fixed = Chances(np.where(np.isnan(r), 1 - q, r), np.where(np.isnan(q), 1 - r, q))
    doubtful = None if np.isnan(p).all() else table.header("probability").text
    return ListedComponents(Components(names, fixed, tuple(lives), tuple(repairs)), probability_header=doubtful)


def _read_fixed(table: Table, names: tuple[str, ...], key: str) -> ListedComponents:
    """The usual table, of one column of probabilities, which has nothing to reconcile."""
    stated = _numbers(table, key, PROBABILITY)
    if None in (cells := table.cells(key)):
        raise _not_one_of(table, cells.index(None), names[cells.index(None)], FAILURE_KEYS)
    fixed = Chances(stated, 1 - stated) if key == "reliability" else Chances(1 - stated, stated)
    doubtful = table.header(key).text if key == "probability" else None
    return ListedComponents(Components(names, fixed, (None,) * len(names), (None,) * len(names)), None, doubtful)


def _names_of(table: Table) -> list[str]:
    if "name" in table:
        return table.names("name")
    others = [j for j in table.unclaimed() if filled([table.columns[j]])]
    if not others:
        return [str(row + 1) for row in range(len(table))]
    if len(others) > 1 or others[0] > min(table.found.values()):
        raise InputError(f'{table.name} has no column headed "name": put that header over the names')
    return [read_name(cell, f"the name in {table.where(row)}") for row, cell in enumerate(table.columns[others[0]])]


def _numbers(table: Table, key: str, domain: Domain) -> FloatArray:
    return table.numbers(key, domain, blank=math.nan) if key in table else np.full(len(table), math.nan)


def _rates(table: Table, rate_key: str, mean_key: str) -> FloatArray:
    rates, reciprocals = _numbers(table, rate_key, NON_NEGATIVE), 1 / _numbers(table, mean_key, _MEAN_TIME)
    for row in np.flatnonzero(np.abs(rates - reciprocals) > 1e-9 * rates).tolist():
        raise InputError(
            f"{table.where(row)} has the {rate_key} {quote(rates[row])} and the {mean_key} "
            f"{quote(table.cells(mean_key)[row])}, which disagree: keep one of them"
        )
    return np.where(np.isnan(rates), reciprocals, rates)


def _distributions(table: Table, key: str) -> list[Distribution | None]:
    if key not in table:
        return [None] * len(table)
    cells = table.cells(key)
    return [None if cell is None else read_distribution(cell, table.where(i, key)) for i, cell in enumerate(cells)]


def _not_one_of(table: Table, row: int, name: str, keys: Sequence[str]) -> InputError:
    given = [quote(table.header(key).text) for key in keys if key in table and table.cells(key)[row] is not None]
    fault = f"has {' and '.join(given)}" if given else "has no value"
    return InputError(f"{table.where(row)}, {quote(name)}, {fault}: give exactly one of {', '.join(keys)}")


def _read_bare(grid: Grid, name: str) -> ListedComponents:
    across = _is_across(grid)
    grid = grid.transposed() if across else grid

    def place(row: int) -> str:
        return f"{name} {'column' if across else 'row'} {row + 1}"

    columns = filled(grid.columns)
    rows = data_rows(grid, 0, place)
    if len(columns) > 2 or not rows:
        raise InputError(
            f'{name} has no header row that is recognised: include one with "name" and one of '
            f"{', '.join(FAILURE_KEYS)}, or give only names beside values"
        )
    MAX_COMPONENTS.check(len(rows))
    if len(columns) == 2:
        for row in rows:
            if type(cell := columns[0][row]) is float and 0 < cell < 1:
                raise InputError(
                    f"{place(row)} starts with {quote(cell)}, so it could hold names or values: add a header"
                )
        names = [read_name(columns[0][row], f"the name in {place(row)}") for row in rows]
    else:
        # Position is all that names these, so a gap would rename the rest.
        for row in sorted(set(range(rows[0], rows[-1])) - set(rows)):
            raise InputError(f"{place(row)} has no value: fill it in, or close the gap")
        names = [str(i + 1) for i in range(len(rows))]
    marks = decimal_marks(columns[-1])
    numbers, lives = np.full(len(rows), math.nan), list[Distribution | None]([None] * len(rows))
    for i, row in enumerate(rows):
        cell = columns[-1][row]
        if isinstance(cell, str) and DISTRIBUTION.fullmatch(cell):
            lives[i] = read_distribution(cell, place(row))
        elif isinstance(cell, str) and not is_number(cell):
            Header.of(cell).refuse_scale(name)
            raise InputError(
                f"{place(row)} has {quote(cell)}, which is no number, distribution or known header: "
                f"head the values with one of {', '.join(FAILURE_KEYS)}"
            )
        else:
            numbers[i] = read_number(cell, f"{place(row)}, which has no header,", PROBABILITY, marks)
    # One component with a number for its name, under a header, looks like two names beside their values.
    for row, label in zip(rows[:2], names, strict=False):
        if is_header_word(label):
            raise InputError(
                f"{place(row)} has {quote(label)}, which could be a header or a component: "
                f'lay the table out under "name" and one of {", ".join(FAILURE_KEYS)}'
            )
    first = next((float(number) for number in numbers if not math.isnan(number)), None)
    distinct = _distinct(names, lambda i: place(rows[i]))
    return ListedComponents(
        Components(distinct, Chances(numbers, 1 - numbers), tuple(lives), (None,) * len(rows)), first
    )


def _is_across(grid: Grid) -> bool:
    """Whether a range with no header is a row of values, perhaps under a row of names."""
    if len(filled(grid.columns)) == 1 or grid.height > 200:
        return False
    rows = [[cell for cell in row if cell is not None] for row in filled(list(grid.rows()))]
    if len(rows) == 1:
        return is_value(rows[0][0])
    return len(rows) == 2 and (len(rows[0]) > 2 or not any(map(is_value, rows[0]))) and all(map(is_value, rows[1]))
