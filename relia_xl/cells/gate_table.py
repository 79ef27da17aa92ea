"""A gate table: `gate, type, inputs`."""

import re
from collections.abc import Collection, Sequence, Set
from functools import lru_cache
from itertools import compress, repeat
from operator import is_not

from relia_xl.cells.gates import (
    BLOCK_WORDS,
    FAULT_WORDS,
    M_OUT_OF_N,
    MAX_INPUTS,
    VOTING_WORDS,
    WrittenGates,
    assemble,
    gate_word,
    read_votes,
)
from relia_xl.cells.headers import Header
from relia_xl.cells.names import name_key, positions_by_key, read_name
from relia_xl.cells.structure_text import split_names, split_plain_lists
from relia_xl.cells.switches import refuse_switches
from relia_xl.cells.tables import Field, Schema, Table
from relia_xl.cells.values import Cell
from relia_xl.core.errors import InputError, quote
from relia_xl.core.systems.structure import GateTree

GATE_TABLE = Schema(
    {
        "gate": Field("gate|gates|gate name|gate id|block|block name", r"^(?:name|id|event|output|node|parent)$"),
        "type": Field("type|gate type|block type|logic|operator", r"^(?:kind|configuration|arrangement)$"),
        "inputs": Field("inputs|input|input 1|input1|input a|children|child 1", r"^(?:members|components|arguments)$"),
        "votes": Field("k|m|votes|vote|threshold|min|required|needed"),
    },
    needs=[("gate", "type", "inputs")],
)

_MORE_INPUTS = re.compile(r"(?:(?:inputs?|child|column) ?(?:[0-9]+|[a-z])?)?")
_TYPE = re.compile(r"([^0-9(]+)(?:\(?([0-9]{1,9})\)?)?")
_PARENT_HEADERS = ("parent", "parents", "used by", "output")
_LEAF_TYPES = ("basic", "basic event", "event", "component", "undeveloped", "undeveloped event")


def read_gate_table(table: Table, component_keys: Set[str]) -> GateTree:
    MAX_INPUTS.check(len(table))
    labels, types = table.names("gate"), table.names("type")
    columns = _input_columns(table)
    listed = _listed_inputs(table, columns)
    rows = [row for row, inputs in enumerate(listed) if inputs or name_key(types[row]) not in _LEAF_TYPES]
    if not rows:
        raise InputError("structure lists events but no gate: add the gates that join them")

    def where(g: int) -> str:
        return table.where(rows[g])

    gate_labels = [labels[row] for row in rows]
    named = positions_by_key(gate_labels, where, "keep one row for it")
    words, votes = _read_types(table, types, listed, rows)
    if both := component_keys & named.keys():
        g = min(map(named.__getitem__, both))
        raise InputError(f"{where(g)}: {quote(gate_labels[g])} is both a gate and one of the components: rename one")
    _refuse_stray_inputs(table, labels, columns, {*named, *component_keys})
    refuse_switches(table, columns)
    return assemble(WrittenGates(gate_labels, words, votes, [listed[row] for row in rows], where), named)


def _listed_inputs(table: Table, columns: range) -> list[list[str]]:
    """The names in each row."""
    if len(columns) == 1 and (plain := split_plain_lists(table.columns[columns[0]], MAX_INPUTS.most)):
        return plain
    listed: list[list[str]] = [[] for _ in range(len(table))]
    count = 0
    for j in columns:
        for row in compress(range(len(table)), map(is_not, table.columns[j], repeat(None))):
            listed[row] += (names := _names_in(table.columns[j][row]))
            count += len(names)
            MAX_INPUTS.check(count)
    return listed


def _names_in(cell: Cell) -> list[str]:
    return split_names(cell) if isinstance(cell, str) else [read_name(cell, "inputs")]


def _input_columns(table: Table) -> range:
    """The column headed `inputs`, and those after it that have no header, or one such as "Input 2"."""
    first = table.found["inputs"]
    others = (j for j in range(first + 1, len(table.columns)) if not _MORE_INPUTS.fullmatch(_words(table, j)))
    return range(first, next(others, len(table.columns)))


def _words(table: Table, column: int) -> str:
    return Header.of(table.headers[column]).words


def _refuse_stray_inputs(table: Table, gates: Sequence[str], inputs: range, known: Collection[str]) -> None:
    for j in table.unclaimed():
        words = _words(table, j)
        headed_as_input = bool(words and _MORE_INPUTS.fullmatch(words))
        if j in inputs or not (headed_as_input or j > inputs.start) or words in _PARENT_HEADERS:
            continue
        for row, cell in enumerate(table.columns[j]):
            keys = cell is not None and set(map(name_key, _names_in(cell))) - {name_key(gates[row])}
            if keys and (headed_as_input or all(key in known for key in keys)):
                raise InputError(
                    f"{table.where(row)} has {quote(cell)} apart from its inputs, and it could be one more: "
                    "put the inputs side by side, or leave that column out of the range"
                )


@lru_cache(maxsize=256)
def _known_type(text: str) -> tuple[str, str, int | None] | None:
    """The word, any number of votes after it, and the number of inputs that a type such as 2oo3 states."""
    key = name_key(text)
    if out_of := M_OUT_OF_N.fullmatch(key):
        return "mofn", out_of[1], int(out_of[2])
    match = _TYPE.fullmatch(key)
    word = gate_word(match[1]) if match else None
    if not match or word is None or (match[2] and word not in VOTING_WORDS):
        return None
    return word, match[2] or "", None


def _read_types(
    table: Table, types: Sequence[str], listed: Sequence[Sequence[str]], rows: Sequence[int]
) -> tuple[Sequence[str], Sequence[int]]:
    """These rows' words and numbers of votes. Most rows are like an earlier one, and are not read again."""
    beside = table.cells("votes") if "votes" in table else [None] * len(table)
    known: dict[tuple[str, type, Cell, int], tuple[str, int]] = {}
    read = []
    for row in rows:
        # TRUE and 1 are equal in Python, but not as votes.
        key = (types[row], type(beside[row]), beside[row], len(listed[row]))
        if key not in known:
            known[key] = _read_type(types[row], beside[row], len(listed[row]), table.where(row))
        read.append(known[key])
    words, votes = zip(*read, strict=True)
    return words, votes


def _read_type(text: str, own_votes: Cell, count: int, where: str) -> tuple[str, int]:
    """The gate's word and its number of votes, which is in its type or in a column of its own."""
    known = _known_type(text)
    if known is None:
        words = ", ".join(each + " 2" * (each in VOTING_WORDS) for each in BLOCK_WORDS + FAULT_WORDS)
        raise InputError(f"{where} has the type {quote(text)}, but it must be one of {words}")
    word, votes, out_of = known
    if out_of not in (None, count):
        raise InputError(f"{where} has the type {quote(text)} but {count} inputs: make them agree")
    beside = "" if own_votes is None else read_name(own_votes, where)
    implied = {"or": "1", "parallel": "1", "and": str(count), "series": str(count)}.get(word, votes or beside)
    if beside and beside != implied:
        raise InputError(f"{where} has the type {quote(text)} but the number {beside} beside it: make them agree")
    return word, read_votes(implied, word, where) if word in VOTING_WORDS else 0
