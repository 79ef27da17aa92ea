"""How components make a system: a tree of gates, or a network of links. Both are immutable and compare by content."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from relia_xl.core.arrays import BoolArray

ENTRY, EXIT = 0, 1
PERFECT = -1
LONGEST_LABEL = 255


class Gate(NamedTuple):
    """In terms of failure, whatever words it was written in: a vote fails when `threshold` of its inputs have.

    So series and `or` have a threshold of 1, and parallel and `and` one of `len(inputs)`.
    """

    kind: Literal["vote", "not", "xor"]
    threshold: int
    inputs: tuple[int, ...]


@dataclass(frozen=True)
class GateTree:
    """Nodes are numbered through the components in `names`, then the gates. A gate follows its inputs; the top is last.

    `labels` name the gates. Several gates may share an input.
    """

    names: tuple[str, ...]
    gates: tuple[Gate, ...]
    labels: tuple[str, ...]
    fault_logic: bool

    @cached_property
    def negates(self) -> bool:
        return any(gate.kind != "vote" for gate in self.gates)

    def is_up(self, up: BoolArray) -> BoolArray:
        """Whether the system works. `up` has a row for each of `names`, and the result has the shape of one row."""
        nodes = list(up)
        for kind, threshold, inputs in self.gates:
            first, *rest = (nodes[i] for i in inputs)
            if kind == "not":
                works = ~first
            elif kind == "xor":
                works = first == rest[0]
            elif threshold in (1, len(inputs)):
                works = first
                for other in rest:
                    works = works & other if threshold == 1 else works | other
            else:
                works = sum(rest, first.astype(np.int32)) > len(inputs) - threshold
            nodes.append(works)
        return np.asarray(nodes[-1])


class Link(NamedTuple):
    """From one junction to another, through a component or (if that is PERFECT) a plain line."""

    tail: int
    head: int
    component: int


@dataclass(frozen=True)
class Network:
    """Works while working links lead from the junction ENTRY to the junction EXIT."""

    names: tuple[str, ...]
    junctions: tuple[str, ...]
    links: tuple[Link, ...]
    two_way: bool

    fault_logic = False
    negates = False

    @cached_property
    def arcs(self) -> list[Link]:
        """Each direction in which a link can be crossed, those nearest the entry first."""
        arcs = list(self.links)
        if self.two_way:
            arcs += [Link(head, tail, component) for tail, head, component in self.links]
        steps = steps_from(ENTRY, (arc[:2] for arc in arcs))
        return sorted((arc for arc in arcs if arc.tail in steps), key=lambda arc: steps[arc.tail])

    def is_up(self, up: BoolArray) -> BoolArray:
        """As `GateTree.is_up`."""
        # A Python integer holds one bit for each case, so that a link is crossed in all of them at once.
        cases = up[0].size
        packed = np.packbits(up.reshape(len(up), cases), axis=1, bitorder="little")
        works = [*(int.from_bytes(row.tobytes(), "little") for row in packed), (1 << cases) - 1]
        reached = [0] * len(self.junctions)
        reached[ENTRY] = works[PERFECT]
        before: list[int] = []
        arcs = self.arcs
        while reached != before:
            before = reached.copy()
            for tail, head, component in arcs:
                reached[head] |= reached[tail] & works[component]
            arcs = arcs[::-1]
        bits = np.frombuffer(reached[EXIT].to_bytes(packed.shape[1], "little"), dtype=np.uint8)
        return np.unpackbits(bits, count=cases, bitorder="little").astype(bool).reshape(up.shape[1:])


Structure = GateTree | Network


def block_label(text: str) -> str:
    """A block that has no name is shown as its text, which is cut short so that deep nesting stays small."""
    return " ".join(text[: LONGEST_LABEL - 3].split()) + "..." if len(text) > LONGEST_LABEL else " ".join(text.split())


def steps_from(start: int, arcs: Iterable[tuple[int, int]]) -> dict[int, int]:
    """The fewest arcs that lead to each junction that can be reached, nearest first."""
    onward = defaultdict(list)
    for tail, head in arcs:
        onward[tail].append(head)
    steps, queue = {start: 0}, [start]
    for junction in queue:
        for head in onward[junction]:
            if head not in steps:
                steps[head] = steps[junction] + 1
                queue.append(head)
    return steps
