"""A `structure` argument in any of its four forms, and its names among the components."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from relia_xl.cells.gate_table import GATE_TABLE, read_gate_table
from relia_xl.cells.gates import M_OUT_OF_N, MAX_COMPONENTS, WrittenGates, assemble
from relia_xl.cells.link_table import LINK_TABLE, read_link_table
from relia_xl.cells.names import name_key, name_keys
from relia_xl.cells.remembered import remembered
from relia_xl.cells.structure_text import parse_structure
from relia_xl.cells.tables import find_table
from relia_xl.cells.values import Grid
from relia_xl.core.arrays import IntArray
from relia_xl.core.errors import InputError, quote
from relia_xl.core.systems.structure import GateTree, Structure

_FORMS = (
    'give text such as "series(A, parallel(B, C))", one word such as "series" or "2oo3", '
    'or a table with the header "gate, type, inputs" or "from, to"'
)
_SUMMARY = re.compile(
    r"all|top event|r ?_?sys(?:tem)?|(?:(?:whole |total |overall )?system|overall|series|parallel)"
    r"(?: (?:total|(?:un)?reliability|(?:failure )?(?:rate|probability)|mt[tb]f|[rq]))?:?"
)


def read_structure(grid: Grid, listed: Sequence[str] = (), source: str = "components") -> tuple[Structure, IntArray]:
    """The structure, and the position in `listed` of each of its names. `source` is the argument that lists them.

    With nothing listed, any name that is not a gate is a component.
    """
    return _read(grid, tuple(listed), source)


def is_text(grid: Grid) -> bool:
    return sum(len(column) - column.count(None) for column in grid.columns) == 1


@remembered
def _read(grid: Grid, listed: tuple[str, ...], source: str) -> tuple[Structure, IntArray]:
    rows = dict(zip(name_keys(listed), range(len(listed)), strict=True))
    structure: Structure
    if not grid.columns:
        raise InputError(f"structure is blank: {_FORMS}")
    if is_text(grid):
        text = grid.columns[-1][-1]
        if not isinstance(text, str):
            raise InputError(f"structure is {quote(text)}: {_FORMS}")
        structure = parse_structure(text) if "(" in text else _one_word(text, listed)
    elif table := find_table(grid, "structure", GATE_TABLE):
        structure = read_gate_table(table, rows.keys())
    elif table := find_table(grid, "structure", LINK_TABLE):
        structure = read_link_table(table, rows)
    else:
        raise InputError(f"structure has no header row that is recognised: {_FORMS}")
    if not listed:
        return structure, np.arange(len(structure.names))
    found = [rows.get(key, -1) for key in name_keys(structure.names)]
    if -1 in found:
        raise _unknown([name for name, row in zip(structure.names, found, strict=True) if row < 0], listed, source)
    return structure, np.array(found, dtype=np.int64)


def _unknown(missing: Sequence[str], listed: Sequence[str], source: str) -> InputError:
    names = ", ".join(map(quote, missing[:5])) + (f" and {len(missing) - 5} more" if len(missing) > 5 else "")
    near = get_close_matches(missing[0][:60], [name[:60] for name in listed[:2000]], n=1)
    cure = f"did you mean {quote(near[0])}?" if near else "add what is missing, or check the spelling"
    return InputError(f"structure uses {names}, not found in {source}: {cure}")


def _one_word(text: str, listed: Sequence[str]) -> GateTree:
    word, votes = name_key(text), 0
    if out_of := M_OUT_OF_N.fullmatch(word):
        word, votes, count = "mofn", int(out_of[1]), int(out_of[2])
        if listed and count != len(listed):
            raise InputError(f"structure is {quote(text)}, but there are {len(listed)} components: make them agree")
        MAX_COMPONENTS.check(count)
        listed = listed or [str(i + 1) for i in range(count)]
    elif word not in ("series", "parallel"):
        raise InputError(f"structure is {quote(text)}: {_FORMS}")
    elif not listed:
        raise InputError(f"structure is {quote(text)}, which names no components: list them, as in {word}(A, B)")
    if _SUMMARY.fullmatch(name_key(listed[-1])):
        raise InputError(
            f"components ends with {quote(listed[-1])}, which looks like a result, but {quote(text)} would take it as "
            "one more component: leave it out of the range, or rename it"
        )
    return assemble(WrittenGates([text], [word], [votes], [listed], lambda _: "structure"), {})
