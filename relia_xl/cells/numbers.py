"""Numbers from cells, including those stored as text in any of the usual national styles."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from relia_xl.cells.values import Cell, CellError, ErrorInInput
from relia_xl.core.arrays import FloatArray
from relia_xl.core.errors import InputError, RangeError, quote


@dataclass(frozen=True, slots=True)
class Domain:
    """The values that a number may take, and the words that follow "must be" when it does not."""

    words: str
    low: float = -math.inf
    high: float = math.inf
    low_included: bool = False
    high_included: bool = False
    whole: bool = False

    def holds(self, x: float) -> bool:
        inside = self.low < x < self.high
        on_edge = (x == self.low and self.low_included) or (x == self.high and self.high_included)
        return (inside or on_edge) and (not self.whole or x == math.floor(x))

    def holds_all(self, xs: FloatArray) -> bool:
        if not xs.size:
            return True
        return self.holds(xs.min()) and self.holds(xs.max()) and (not self.whole or bool((xs == np.floor(xs)).all()))

    def check(self, x: float, name: str) -> float:
        if not self.holds(x):
            raise RangeError(f"{name} is {quote(x)}, but must be {FINITE.words if math.isinf(x) else self.words}")
        return x


FINITE = Domain("a finite number")
EXTENDED = Domain("a number", low_included=True, high_included=True)
POSITIVE = Domain("above 0", 0)
NON_NEGATIVE = Domain("0 or more", 0, low_included=True)
PROBABILITY = Domain("from 0 to 1", 0, 1, low_included=True, high_included=True)
OPEN_PROBABILITY = Domain("above 0 and below 1 (95% is 0.95)", 0, 1)
WHOLE = Domain("a whole number from 0 to 2^53", 0, 2**53, low_included=True, high_included=True, whole=True)
COUNT = Domain("a whole number from 1 to 2^53", 1, 2**53, low_included=True, high_included=True, whole=True)

_NUMBER = re.compile(r"([+-]?) ?([0-9.,][0-9.,' \u2019]{0,400}?)([eE][+-]?[0-9]{1,4})? ?(%?)")
_INFINITY = re.compile(r"([+-]?) ?(?:inf|infinity|∞)", re.IGNORECASE)
_GROUPED = r"[1-9][0-9]{{0,2}}(?:(?:{0}[0-9]{{3}})+|(?:[ '\u2019][0-9]{{3}})+)"
_DIGITS = {
    mark: re.compile(rf"(?:[0-9]+|{_GROUPED.format(re.escape(group))})(?:{re.escape(mark)}[0-9]*)?|[{mark}][0-9]+")
    for mark, group in (".,", ",.")
}


def _reading(text: str, mark: str) -> float | None:
    """The number that the text is when `mark` is the decimal mark, if it is one."""
    if not (match := _NUMBER.fullmatch(text)):
        infinite = _INFINITY.fullmatch(text)
        return float(infinite[1] + "inf") if infinite else None
    sign, digits, exponent, percent = match.groups("")
    if not _DIGITS[mark].fullmatch(digits):
        return None
    plain = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
    return float(f"{sign}{plain}e{int(exponent[1:] or 0) - 2 * len(percent)}")


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number under any reading."""
    if isinstance(cell, str):
        if match := _NUMBER.fullmatch(cell):
            return any(digits.fullmatch(match[2]) for digits in _DIGITS.values())
        return bool(_INFINITY.fullmatch(cell))
    return type(cell) is float


def decimal_marks(cells: Iterable[Cell]) -> str:
    """The decimal marks that these cells prove to be in use: "", ".", "," or both."""
    proven = set()
    for text in {cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}:
        possible = [mark for mark in ".," if _reading(text, mark) is not None]
        if len(possible) == 1:
            proven.add(possible[0])
    return "".join(sorted(proven))


def read_number(cell: Cell, name: str, domain: Domain = FINITE, marks: str = "") -> float:
    """One cell's number. `marks` is what `decimal_marks` found among its neighbours."""
    if type(cell) is float:
        return domain.check(cell, name)
    if isinstance(cell, CellError):
        raise ErrorInInput(cell, name)
    if isinstance(cell, str):
        with_point, with_comma = _reading(cell, "."), _reading(cell, ",")
        if with_point is not None and with_comma is not None and with_point != with_comma:
            if marks == ",":
                return domain.check(with_comma, name)
            if marks != "." and (marks or "," in cell):
                raise InputError(
                    f"{name} is the text {quote(cell)}, which could be {quote(with_point)} or {quote(with_comma)}: "
                    "enter it as a number, or without a thousands separator"
                )
        number = with_comma if with_point is None else with_point
        if number is not None:
            return domain.check(number, name)
    raise InputError(f"{name} is {quote(cell)}, but must be a number")


def read_numbers(
    cells: Sequence[Cell],
    name_of: Callable[[int], str],
    domain: Domain = FINITE,
    *,
    blank: float | None = None,
    marks: str | None = None,
) -> FloatArray:
    """Many cells' numbers. `name_of(i)` names a cell in a reason. A blank is refused, unless `blank` stands for it."""
    kinds = set(map(type, cells))
    if kinds <= ({float} if blank is None else {float, type(None)}):
        numbers = np.array(cells, dtype=float)
        missing = np.isnan(numbers)
        if domain.holds_all(numbers[~missing]):
            return numbers if blank is None else np.where(missing, blank, numbers)
    marks = decimal_marks(cells) if marks is None else marks
    numbers = np.empty(len(cells))
    for i, cell in enumerate(cells):
        if type(cell) is float and domain.holds(cell):
            numbers[i] = cell
        else:
            numbers[i] = blank if cell is None and blank is not None else read_number(cell, name_of(i), domain, marks)
    return numbers
