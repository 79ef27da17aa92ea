"""A decision diagram as plain arrays."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relia_xl.core.limits import Limit

MAX_NODES = Limit("nodes in a decision diagram", 5_000_000, "solve independent parts separately, or use MC_SYSTEM")

FALSE, TRUE = 0, 1
Nodes = NDArray[np.int32]


class Diagram(NamedTuple):
    """Entry i is the node i + 2. It tests the variable `order[level[i]]`, and leads to `high` if that has failed.

    The deepest level comes first, so every node follows its children. The same arrays hold a family of sets: those
    through `high` hold the variable, FALSE is no set at all, and TRUE is the empty set alone.
    """

    order: tuple[int, ...]
    level: Nodes
    high: Nodes
    low: Nodes
    roots: tuple[int, ...]

    def dual(self) -> "Diagram":
        """The same system in terms of working: its cut sets are the path sets of this one."""
        high, low = (np.where(side <= TRUE, side ^ 1, side) for side in (self.low, self.high))
        return self._replace(high=high, low=low, roots=tuple(root ^ 1 if root <= TRUE else root for root in self.roots))


def vote_diagram(threshold: int, count: int) -> Diagram:
    """At least `threshold` of `count`. Read as a family, it is also its own minimal sets."""
    size = threshold * (count - threshold + 1)
    MAX_NODES.check(size)
    if threshold in (1, count) and count <= 100:
        return _chain(threshold == 1, count)
    return (_small_vote if size <= 100 else _vote)(threshold, count)


@cache
def _chain(any_one: bool, count: int) -> Diagram:
    """Any, or all: one outcome of each variable settles it, and the other leads on to the next."""
    settled, last = (TRUE, FALSE) if any_one else (FALSE, TRUE)
    rows = [range(count - 1, -1, -1), [settled] * count, [last, *range(2, count + 1)]]
    level, settling, onward = np.array(rows, dtype=np.int32)
    high, low = (settling, onward) if any_one else (onward, settling)
    return Diagram(tuple(range(count)), level, high, low, (count + 1,))


def _vote(threshold: int, count: int) -> Diagram:
    """A node for each number of failures and of survivals seen so far that leaves the vote open."""
    spare = count - threshold + 1
    failed, survived = np.divmod(np.arange(threshold * spare, dtype=np.int32), np.int32(spare))
    deepest_first = np.argsort(-(failed + survived), kind="stable")
    failed, survived = failed[deepest_first], survived[deepest_first]
    node = np.full((threshold + 1, spare + 1), FALSE, dtype=np.int32)
    node[threshold] = TRUE
    node[failed, survived] = np.arange(2, failed.size + 2)
    high, low = node[failed + 1, survived], node[failed, survived + 1]
    return Diagram(tuple(range(count)), failed + survived, high, low, (failed.size + 1,))


_small_vote = cache(_vote)
