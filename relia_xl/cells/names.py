"""Names and words from cells."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar

from relia_xl.cells.values import Cell, CellError, ErrorInInput
from relia_xl.core.errors import InputError, quote

Word = TypeVar("Word", bound=str)

_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")


def read_name(cell: Cell, name: str) -> str:
    """A name as it is shown. The number 7 and the text "7" are the same name."""
    if isinstance(cell, CellError):
        raise ErrorInInput(cell, name)
    if cell is None:
        raise InputError(f"{name} is blank: fill it in")
    return " ".join(cell.split()) if isinstance(cell, str) else quote(cell)


def are_names(cells: Iterable[Cell]) -> bool:
    """Whether all are text that `read_name` would leave as it is."""
    try:
        joined = ",".join(set(cells))  # type: ignore[arg-type]
    except TypeError:
        return False
    # A cell is trimmed already, and of all the kinds of space only the plain one is printable.
    return joined.isprintable() and "  " not in joined


def name_cells(names: Sequence[str]) -> list[float | str]:
    """Names for a result. Those that are plain numbers go back as numbers, so that a lookup by number finds them."""
    return [float(name) if _PLAIN_NUMBER.fullmatch(name) and quote(float(name)) == name else name for name in names]


def name_key(name: str) -> str:
    """What two names share when they differ only in letter case, padding or how an accent is encoded."""
    return " ".join((name if name.isascii() else unicodedata.normalize("NFC", name)).casefold().split())


def name_keys(names: Collection[str]) -> list[str]:
    """Each one's `name_key`, for names as `read_name` gives them."""
    return list(map(str.lower if all(map(str.isascii, names)) else name_key, names))


def positions_by_key(names: Sequence[str], where: Callable[[int], str], cure: str) -> dict[str, int]:
    """Refuses a name that is defined twice. `where` places the name at a position."""
    keys = name_keys(names)
    positions = dict(zip(keys, range(len(keys)), strict=True))
    if len(positions) < len(keys):
        first: dict[str, int] = {}
        for i, key in enumerate(keys):
            if (earlier := first.setdefault(key, i)) != i:
                raise InputError(f"{where(i)} defines {quote(names[i])} again, after {where(earlier)}: {cure}")
    return positions


def word_key(text: str) -> str:
    """As `name_key`, for our own vocabulary, in which spaces, hyphens and underscores are the same."""
    return re.sub(r"[ _-]+", "_", name_key(text))


def read_choice(cell: Cell, name: str, choices: Collection[Word]) -> Word:
    key = word_key(read_name(cell, name))
    for choice in choices:
        if choice == key:
            return choice
    raise InputError(f"{name} is {quote(cell)}, but must be one of {', '.join(choices)}")


_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read_flag(cell: Cell, name: str) -> bool:
    key = name_key(read_name(cell, name))
    if key not in _FLAGS:
        raise InputError(f"{name} is {quote(cell)}, but must be TRUE or FALSE")
    return _FLAGS[key]
