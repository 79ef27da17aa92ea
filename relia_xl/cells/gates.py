"""Gates as they are written, in text or in a table, and their assembly into one tree."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import NamedTuple

from relia_xl.cells.names import name_key, name_keys
from relia_xl.core.errors import InputError, RangeError, quote
from relia_xl.core.limits import Limit
from relia_xl.core.systems.structure import Gate, GateTree

MAX_INPUTS = Limit("inputs to all the gates of a structure", 200_000, "solve its independent parts separately")
MAX_COMPONENTS = Limit("components in a system", 50_000, "solve its independent parts separately")

BLOCK_WORDS = ("series", "parallel", "mofn")
FAULT_WORDS = ("or", "and", "atleast", "not", "xor")
VOTING_WORDS = ("mofn", "atleast")
_CHECKED_WORDS = frozenset((*VOTING_WORDS, "not", "xor"))
M_OUT_OF_N = re.compile(r"([0-9]{1,9}) ?(?:oo|out of|of) ?([0-9]{1,9})")


class WrittenGates(NamedTuple):
    """Each list has an entry for each gate. An input is a name, or the position of another gate in the lists.

    `where` places the gate at a position, in a reason.
    """

    labels: Sequence[str]
    words: Sequence[str]
    votes: Sequence[int]
    inputs: Sequence[Sequence[str | int]]
    where: Callable[[int], str]


def gate_word(text: str) -> str | None:
    word = re.sub(r"[ _-]|gate$", "", name_key(text))
    return word if word in BLOCK_WORDS + FAULT_WORDS else None


def read_votes(text: str, word: str, where: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text):
        counted = "work" if word == "mofn" else "fail"
        raise InputError(
            f"{where}: {word} needs the number of inputs that must {counted}, as in {word} 2 or {word}(2, A, B, C), "
            f"but has {quote(text or None)}"
        )
    return int(text)


def assemble(written: WrittenGates, named: Mapping[str, int]) -> GateTree:
    """The tree, numbered from its top so that the order of the rows is forgotten. `named` finds a gate by its key."""
    labels, inputs = written.labels, written.inputs
    MAX_INPUTS.check(sum(map(len, inputs)))
    fault_logic = _is_fault_logic(written)
    used = set(chain.from_iterable(inputs))
    spellings = [each for each in used if isinstance(each, str)]
    key_of = dict(zip(spellings, name_keys(spellings), strict=True))
    gate_of: dict[str | int, int] = {name: named[key] for name, key in key_of.items() if key in named}
    gate_of.update({each: each for each in used.difference(spellings) if isinstance(each, int)})
    tops = sorted(set(range(len(labels))).difference(gate_of.values()))
    # Every gate is a start, so that a cycle is found even where no top leads to it.
    order = _inputs_first(written, gate_of, [*tops, *range(len(labels))])
    if len(tops) > 1:
        listed = ", ".join(quote(labels[g]) for g in tops[:20]) + ", ..." * (len(tops) > 20)
        raise InputError(f"structure has {len(tops)} top gates, {listed}: all but one must be an input of another")
    names: list[str] = []
    position: dict[str, int] = {}
    node_of: dict[str | int, int] = {}
    for each in dict.fromkeys(chain.from_iterable(map(inputs.__getitem__, order))):
        if each not in gate_of and isinstance(each, str):
            node_of[each] = node = position.setdefault(key_of[each], len(names))
            if node == len(names):
                names.append(each)
    MAX_COMPONENTS.check(len(names))
    number = dict(zip(order, count(len(names))))
    node_of.update(zip(gate_of, map(number.__getitem__, gate_of.values()), strict=True))
    gates = tuple([_gate(written, g, tuple(map(node_of.__getitem__, inputs[g]))) for g in order])
    return GateTree(tuple(names), gates, tuple(map(labels.__getitem__, order)), fault_logic)


def _is_fault_logic(written: WrittenGates) -> bool:
    labels, words = written.labels, written.words
    block, fault = ([words.index(word) for word in set(words) if word in own] for own in (BLOCK_WORDS, FAULT_WORDS))
    if block and fault:
        b, f = min(block), min(fault)
        raise InputError(
            f"structure mixes the vocabularies of block diagrams ({words[b]}, in {quote(labels[b])}) and fault "
            f"trees ({words[f]}, in {quote(labels[f])}): use {', '.join(BLOCK_WORDS)} or {', '.join(FAULT_WORDS)}"
        )
    return bool(fault)


def _inputs_first(written: WrittenGates, gate_of: Mapping[str | int, int], starts: Sequence[int]) -> list[int]:
    inputs, as_gate = written.inputs, gate_of.get
    done: dict[int, None] = {}
    # Each gate on the way down, with what is left of the inputs of the one above it.
    path: dict[int, Iterator[int | None]] = {}
    rest: Iterator[int | None] = iter(starts)
    while True:
        for g in rest:
            if g is None or g in done:
                continue
            if g in path:
                above = list(path)
                cycle = " > ".join(quote(written.labels[each]) for each in [*above[above.index(g) :], g])
                raise InputError(f"structure has a cycle of gates, so remove one of these inputs: {cycle[:30_000]}")
            path[g], rest = rest, map(as_gate, inputs[g])
            break
        else:
            if not path:
                return list(done)
            g, rest = path.popitem()
            done[g] = None


def _gate(written: WrittenGates, g: int, inputs: tuple[int, ...]) -> Gate:
    word, width = written.words[g], len(inputs)
    if width and word not in _CHECKED_WORDS:
        return Gate("vote", 1 if word in ("or", "series") else width, inputs)
    where, label, votes = written.where(g), quote(written.labels[g]), written.votes[g]
    if not width:
        raise InputError(f"{where}: {label} has no inputs: list them")
    if word == "not":
        if width != 1:
            raise InputError(f"{where}: not takes one input, but {label} has {width}")
        return Gate("not", 1, inputs)
    if word == "xor":
        if width != 2:
            raise InputError(
                f"{where}: xor takes two inputs, but {label} has {width}: "
                "with more it could mean exactly one or any odd number, so spell that out"
            )
        return Gate("xor", 1, inputs)
    if not 1 <= votes <= width:
        raise RangeError(f"{where}: {label} asks for {votes} of {width} inputs: ask for 1 to {width}")
    return Gate("vote", votes if word == "atleast" else width - votes + 1, inputs)
