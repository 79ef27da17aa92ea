"""The diagrams of all a system's modules, laid out flat so that numpy can evaluate many nodes at a step."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from relia_xl.core.arrays import FloatArray, IntArray
from relia_xl.core.limits import Limit
from relia_xl.core.systems.components import Chances
from relia_xl.core.systems.diagram import FALSE, MAX_NODES, TRUE, Diagram

MAX_EVALUATIONS = Limit("diagram nodes multiplied by times, in one result", 1_000_000_000, "ask for fewer times")

_VALUES_AT_ONCE = 1_000_000
# However few values it handles, each of these takes as long as so many nodes.
_NODES_IN_A_STEP, _NODES_IN_A_CALL = 300, 1500


class Piece(NamedTuple):
    """A diagram whose variables are the nodes `inputs` of a circuit, and whose roots are the nodes `outputs`."""

    diagram: Diagram
    inputs: Sequence[int]
    outputs: Sequence[int]


@dataclass(frozen=True, eq=False)
class Plan:
    """Slots are FALSE, TRUE, the components, then the nodes. A node's `test` is a component or a module's root.

    The nodes of each of the `steps` depend only on earlier slots. Within one module, they are one level.
    """

    components: int
    test: IntArray
    high: IntArray
    low: IntArray
    steps: list[slice]
    slot_of: dict[int, int]

    @classmethod
    def of(cls, components: int, pieces: Sequence[Piece]) -> "Plan":
        """Each piece follows those that feed it."""
        first = components + 2
        slot_of = dict(zip(range(components), range(2, first), strict=True))
        ready: dict[int, int] = {}
        tests: list[int] = []
        rows, size = [], first
        for diagram, inputs, outputs in pieces:
            tested = [inputs[variable] for variable in diagram.order]
            # A level comes one step after the level below it, and after what it tests.
            last_step = max([len(tested), *[ready[node] + k for k, node in enumerate(tested, 1) if node in ready]])
            rows.append((len(diagram.level), size - 2, len(tests), last_step))
            tests += map(slot_of.__getitem__, tested)
            for node, root in zip(outputs, diagram.roots, strict=True):
                slot_of[node], ready[node] = root if root <= TRUE else root + size - 2, last_step
            size += len(diagram.level)
        MAX_NODES.check(size - first)
        if size == first:
            nothing = np.zeros(first, dtype=np.int64)
            return cls(components, nothing, nothing, nothing, [], slot_of)
        counts, offsets, test_offsets, last_steps = np.array(rows).T
        _, levels, highs, lows, _ = zip(*[piece.diagram for piece in pieces], strict=True)
        columns = np.concatenate(levels + highs + lows, dtype=np.int64).reshape(3, -1)
        level, children = columns[0], columns[1:]
        step = last_steps.repeat(counts) - level
        by_step = step.argsort(kind="stable")
        moved = np.arange(size)
        moved[first + by_step] = np.arange(first, size)
        children += offsets.repeat(counts) * (children > TRUE)
        columns[0] = np.array(tests)[test_offsets.repeat(counts) + level]
        placed = np.zeros((3, size), dtype=np.int64)
        for column, slots in zip(placed, columns, strict=True):
            column[first:] = moved[slots[by_step]]
        edges = dict.fromkeys((first + np.bincount(step).cumsum()).tolist())
        slot_of.update({node: moved.item(slot_of[node]) for node in ready})
        test, high, low = placed
        return cls(components, test, high, low, [slice(start, end) for start, end in pairwise(edges)], slot_of)

    @property
    def size(self) -> int:
        return self.test.size

    @property
    def leaves(self) -> slice:
        return slice(2, self.components + 2)

    @cached_property
    def runs(self) -> tuple[IntArray, IntArray]:
        """Where the nodes that share each test begin, and how many they are: they lie together."""
        edges = np.flatnonzero(np.diff(self.test, prepend=-1, append=-1))
        return edges[:-1], np.diff(edges)

    def batches(self, count: int, passes: int = 1, calls: int = 0) -> Iterator[slice]:
        """Parts of `count` columns, each small enough to evaluate at once, after `calls` to distributions."""
        width = max(_VALUES_AT_ONCE // self.size, 1)
        starts = range(0, count, width)
        overhead = _NODES_IN_A_STEP * len(self.steps) + _NODES_IN_A_CALL * calls
        MAX_EVALUATIONS.check(passes * (self.size * count + overhead * len(starts)))
        return (slice(start, start + width) for start in starts)

    def chances(self, leaves: Chances) -> Chances:
        """For every slot. Only positive terms are added, so both sides keep their relative precision."""
        values = np.empty((2, self.size, leaves.q.shape[1]))
        values[:, :2] = [[[1.0], [0.0]], [[0.0], [1.0]]]
        values[0, self.leaves], values[1, self.leaves] = leaves
        take, test, high, low = values.take, self.test, self.high, self.low
        for step in self.steps:
            r, q = take(test[step], 1)
            np.add(q * take(high[step], 1), r * take(low[step], 1), out=values[:, step])
        return Chances(*values)

    def sums(self, weights: FloatArray) -> FloatArray:
        """For every slot of a plan of families: the sum, over its sets, of the product of their members' weights."""
        values = np.empty((self.size, weights.shape[1]))
        values[FALSE], values[TRUE], values[self.leaves] = 0, 1, weights
        take = values.take
        for step in self.steps:
            values[step] = take(self.test[step], 0) * take(self.high[step], 0) + take(self.low[step], 0)
        return values
