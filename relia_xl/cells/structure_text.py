"""Structure text, such as `series(Pump, parallel(A, B))`, and lists of names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from relia_xl.cells.gates import BLOCK_WORDS, FAULT_WORDS, VOTING_WORDS, WrittenGates, assemble, gate_word, read_votes
from relia_xl.cells.values import Cell
from relia_xl.core.errors import InputError, quote
from relia_xl.core.systems.structure import GateTree, block_label

_QUOTED = r'"[^"]*"|“[^“”]*”'
_TOKEN = re.compile(rf"{_QUOTED}|[(),;]|[^\s(),;][^(),;]*")
_LISTED = re.compile(rf"{_QUOTED}|[^\s,;][^,;\r\n]*")


@dataclass
class _OpenGate:
    word: str
    start: int
    inputs: list[str | int] = field(default_factory=list)


class _ClosedGate(NamedTuple):
    label: str
    word: str
    votes: int
    inputs: list[str | int]
    start: int


def split_names(text: str) -> list[str]:
    """Names parted by commas, semicolons or line breaks. One that holds any of those is put in double quotes."""
    if '"' not in text and "“" not in text:
        spaced = " ".join(text.replace("\n", ",").replace("\r", ",").replace(";", ",").split())
        return list(filter(None, spaced.replace(", ", ",").replace(" ,", ",").split(",")))
    return list(map(_name, _LISTED.findall(text)))


def split_plain_lists(cells: Sequence[Cell], most_names: int) -> list[list[str]] | None:
    """As `split_names` for each cell, but quicker. None unless all are just like "A, B, C", and short enough."""
    if set(map(type, cells)) != {str}:
        return None
    texts = cast(Sequence[str], cells)
    if sum(map(len, texts)) > 20 * most_names:
        return None
    joined = ", " + ", ".join(texts)
    if not joined.isprintable() or any(map(joined.__contains__, ('"', "“", ";", "  ", " ,"))):
        return None
    return [text.split(", ") for text in texts] if joined.count(",") == joined.count(", ") <= most_names else None


def _name(token: str) -> str:
    quoted = len(token) > 2 and token[0] in '"“' and token[-1] in '"”'
    return " ".join((token[1:-1] if quoted else token).split())


def parse_structure(text: str) -> GateTree:
    """Keeps its own stack, so that nesting of any depth is read."""
    tokens = list(_TOKEN.finditer(text))
    written: list[_ClosedGate] = []
    opened: list[_OpenGate] = []
    expects_input, k = True, 0
    while k < len(tokens):
        token, start = tokens[k][0], tokens[k].start()
        if expects_input and token not in "(),;" and k + 1 < len(tokens) and tokens[k + 1][0] == "(":
            opened.append(_OpenGate(_word(token, _place(start)), start))
            k += 1
        elif not opened or token == "(" or expects_input == (token in "),;"):
            wanted = "a name" if opened and expects_input else "a comma or a closing bracket" if opened else "nothing"
            cure = f"{wanted} is expected there" if opened or written else "write it as in series(A, parallel(B, C))"
            raise InputError(f"{_place(start)}, has {quote(text[start:])}: {cure}")
        elif token == ")":
            written.append(_close(opened.pop(), text, start + 1))
            if opened:
                opened[-1].inputs.append(len(written) - 1)
        else:
            if expects_input:
                opened[-1].inputs.append(_name(token))
            expects_input = not expects_input
        k += 1
    if opened:
        raise InputError(f"structure never closes the bracket of {quote(text[opened[-1].start :])}: add a )")
    labels, words, votes, inputs, starts = zip(*written, strict=True)
    return assemble(WrittenGates(labels, words, votes, inputs, lambda g: _place(starts[g])), {})


def _place(start: int) -> str:
    return f"structure, at character {start + 1}"


def _word(token: str, where: str) -> str:
    word = gate_word(token)
    if word is None:
        raise InputError(
            f"{where}: {quote(token)} is not a gate: use {', '.join(BLOCK_WORDS + FAULT_WORDS)}, "
            "and put a name that holds brackets in double quotes"
        )
    return word


def _close(gate: _OpenGate, text: str, end: int) -> _ClosedGate:
    label = block_label(text[gate.start : end])
    votes = 0
    if gate.word in VOTING_WORDS:
        first = gate.inputs.pop(0)
        votes = read_votes(first if isinstance(first, str) else "", gate.word, _place(gate.start))
    return _ClosedGate(label, gate.word, votes, gate.inputs, gate.start)
