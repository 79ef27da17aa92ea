"""Recursions over pairs of nodes, done a level at a time on whole arrays, each distinct pair once."""

from bisect import bisect_right
from collections.abc import Callable, Sequence

import numpy as np

from relia_xl.core.arrays import BoolArray, FloatArray, IntArray
from relia_xl.core.limits import Limit
from relia_xl.core.systems.plan import Plan

MAX_PAIRS = Limit("pairs of diagram nodes compared for one result", 5_000_000, "solve independent parts separately")
MAX_PAIR_VALUES = Limit("pairs of diagram nodes multiplied by times, at once", 30_000_000, "ask for fewer times")

Pairs = tuple[IntArray, IntArray]


def solve_pairs(
    plan: Plan,
    wanted: Pairs,
    known: Callable[[IntArray, IntArray], tuple[BoolArray, FloatArray]],
    children: Callable[[IntArray, IntArray, BoolArray, BoolArray], Sequence[Pairs]],
    combine: Callable[[IntArray, FloatArray], FloatArray],
) -> FloatArray:
    """A row of values for each wanted pair of slots, which must lie in one module.

    `known(u, v)` says which pairs need no recursion, and their values. For the others, `children` gets which of the
    two are on the pair's top level, and `combine` that level's test and the values of each child.
    """

    span = 2 * plan.size

    def keyed(u: IntArray, v: IntArray) -> tuple[IntArray, FloatArray]:
        """Keys sort by the later slot of the two. A known pair has the key -1."""
        settled, values = known(u, v)
        keys = np.maximum(u * span + v * 2, v * span + u * 2 + (u < v))
        keys[settled] = -1
        return keys, values

    starts = [step.start for step in plan.steps]
    wanted_keys, result = keyed(*wanted)
    waiting = np.sort(wanted_keys[wanted_keys >= 0])
    layers, count = [], 0
    while waiting.size:
        start = starts[bisect_right(starts, int(waiting[-1]) // span) - 1]
        cut = waiting.searchsorted(span * start)
        waiting, keys = waiting[:cut], waiting[cut:]
        if keys.size > 1:
            keys = np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])
        count += keys.size
        MAX_PAIRS.check(count)
        MAX_PAIR_VALUES.check(count * result.shape[1])
        later, earlier = np.divmod(keys >> 1, plan.size)
        u = np.where(keys & 1, earlier, later)
        v = later + earlier - u
        below = children(u, v, u >= start, v >= start)
        child_keys, child_values = keyed(*map(np.concatenate, zip(*below, strict=True)))
        if (unknown := child_keys[child_keys >= 0]).size:
            unknown.sort()
            waiting = np.concatenate([waiting, unknown])
            waiting.sort(kind="stable")  # Only merges the two runs.
        layers.append((keys, plan.test[later], child_keys, child_values))
    if not layers:
        return result
    all_keys = np.concatenate([layer[0] for layer in reversed(layers)])
    values, done = np.empty((count, result.shape[1])), 0
    for keys, tests, child_keys, child_values in reversed(layers):
        found = np.where(child_keys[:, None] < 0, child_values, values[all_keys.searchsorted(child_keys)])
        values[done : done + keys.size] = combine(tests, found.reshape(-1, keys.size, result.shape[1]))
        done += keys.size
    return np.where(wanted_keys[:, None] < 0, result, values[all_keys.searchsorted(wanted_keys)])
