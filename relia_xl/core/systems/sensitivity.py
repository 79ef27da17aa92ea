"""How much each variable matters to its own module, for all of them in one backward pass."""

import numpy as np

from relia_xl.core.arrays import BoolArray, FloatArray, IntArray
from relia_xl.core.systems.compiled import Model
from relia_xl.core.systems.components import Chances
from relia_xl.core.systems.pairs import Pairs, solve_pairs
from relia_xl.core.systems.plan import Plan

# A difference this much smaller than its terms has lost six of its sixteen digits.
_MOST_CANCELLATION = 1e6
# Work on a large diagram is done in parts that fit the processor's cache.
_VALUES_IN_CACHE = 16_000


def local_birnbaum(model: Model, values: Chances) -> FloatArray:
    """For each slot that is tested: its module's chance of failure with it failed, less that with it working.

    That is the sum, over the nodes that test it, of the chance of reaching each times the gap between its children.
    """
    plan, (starts, lengths) = model.plan, model.plan.runs
    reach = _reach(model, values)
    gaps, sizes = np.empty((2, *reach.shape))
    rows = max(_VALUES_IN_CACHE // reach.shape[1], 1)
    for part in (slice(start, start + rows) for start in range(0, plan.size, rows)):
        own_gaps, own_sizes = _gaps(values, plan.high[part], plan.low[part])
        np.multiply(own_gaps, reach[part], out=gaps[part])
        np.multiply(own_sizes, reach[part], out=sizes[part])
    sums = np.add.reduceat(gaps, starts)
    doubtful = np.add.reduceat(sizes, starts) > _MOST_CANCELLATION * np.abs(sums)
    if doubtful.any():
        cancelling = doubtful.repeat(lengths, axis=0) & (sizes > _MOST_CANCELLATION * np.abs(gaps))
        nodes = cancelling.any(axis=1).nonzero()[0]
        gaps[nodes] = reach[nodes] * _exact_gaps(plan, values, nodes)
        sums = np.add.reduceat(gaps, starts)
    slopes = np.zeros(reach.shape)
    slopes[plan.test[starts]] = sums
    return slopes


def _flat(slots: IntArray, width: int) -> IntArray:
    """Where these rows lie in a flattened array: numpy scatters quickly only along one axis."""
    return slots if width == 1 else (slots[:, None] * width + np.arange(width)).ravel()


def _reach(model: Model, values: Chances) -> FloatArray:
    """The chance that the path from its module's root passes through each node."""
    plan, width = model.plan, values.q.shape[1]
    reach = np.zeros(values.q.shape)
    reach[model.module_roots] = 1
    flat, add_at = reach.ravel(), np.add.at
    high, low = _flat(plan.high, width), _flat(plan.low, width)
    starts, lengths = plan.runs
    tests = plan.test[starts]
    r, q = (side.take(tests, 0).repeat(lengths, axis=0).ravel() for side in values)
    for step in reversed(plan.steps):
        span = step if width == 1 else slice(step.start * width, step.stop * width)
        arriving = flat[span]
        add_at(flat, high[span], arriving * q[span])
        add_at(flat, low[span], arriving * r[span])
    return reach


def _gaps(values: Chances, u: IntArray, v: IntArray) -> tuple[FloatArray, FloatArray]:
    """q(u) - q(v), from whichever side is the smaller, and the size of the terms that gave it."""
    q_u, r_v, gaps, r_u = values.q.take(u, 0), values.r.take(v, 0), values.q.take(v, 0), values.r.take(u, 0)
    np.subtract(q_u, gaps, out=gaps)
    np.subtract(r_v, r_u, out=gaps, where=q_u > r_v)
    return gaps, np.minimum(q_u, r_v, out=q_u)


def _exact_gaps(plan: Plan, values: Chances, nodes: IntArray) -> FloatArray:
    """Follows both children of each node together, dropping what they share, until nothing cancels."""

    def known(u: IntArray, v: IntArray) -> tuple[BoolArray, FloatArray]:
        gaps, sizes = _gaps(values, u, v)
        return (u == v) | (sizes <= _MOST_CANCELLATION * np.abs(gaps)).all(axis=1), gaps

    def children(u: IntArray, v: IntArray, u_on_top: BoolArray, v_on_top: BoolArray) -> list[Pairs]:
        return [(np.where(u_on_top, side[u], u), np.where(v_on_top, side[v], v)) for side in (plan.high, plan.low)]

    def combine(tests: IntArray, below: FloatArray) -> FloatArray:
        return np.asarray(values.q.take(tests, 0) * below[0] + values.r.take(tests, 0) * below[1])

    return solve_pairs(plan, (plan.high[nodes], plan.low[nodes]), known, children, combine)
