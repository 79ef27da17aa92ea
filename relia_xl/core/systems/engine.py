"""All work in oxidd. Each job builds diagrams within a budget of nodes, and returns them as plain arrays."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from relia_xl.core.errors import LimitError
from relia_xl.core.limits import Limit
from relia_xl.core.systems.circuit import JOINING, NOT, OR, XOR, Circuit
from relia_xl.core.systems.diagram import MAX_NODES, Diagram
from relia_xl.core.systems.export import exported
from relia_xl.core.systems.isolation import MAX_SECONDS, in_process, in_thread, out_of_time

MAX_WORK = Limit(
    "nodes made on the way to a model's diagrams",
    36_000_000,
    "solve independent parts separately, or use MC_SYSTEM",
)

SMALL, MEDIUM, LARGE = 100_000, 1_000_000, 18_000_000


class _OverBudgetError(Exception):
    pass


class Workspace:
    """One manager. Nodes are counted as they are made and none is freed, so a budget is met alike on every machine."""

    def __init__(self, variables: int, nodes: int, seconds: float, *, sets: bool) -> None:
        # oxidd would reserve 1 GB of stack for a worker thread that a single-threaded manager leaves idle.
        os.environ.setdefault("OXIDD_STACK_SIZE", str(16 << 20))
        from oxidd.bdd import BDDManager
        from oxidd.zbdd import ZBDDManager

        # A cache much smaller than the diagram makes an operation repeat its own work without end.
        capacity, cache = nodes * 9 // 8 + 200_000, max(nodes // 3, 4096)
        # Native code aborts where memory is short, so ask for the same amount in a way that can be refused.
        np.empty(20 * capacity + 40 * cache + (24 << 20), dtype=np.uint8)
        self.manager: Any = (ZBDDManager if sets else BDDManager)(capacity, cache, 1)
        self.manager.add_vars(variables)
        self.progress = 0
        self._most_nodes, self._deadline = nodes, time.monotonic() + seconds

    def step(self) -> None:
        """To be called between operations. oxidd collects garbage by itself only when it is past our budget."""
        if self.manager.approx_num_inner_nodes() > self._most_nodes or self.manager.gc_count():
            raise _OverBudgetError
        if time.monotonic() > self._deadline:
            raise out_of_time()
        self.progress += 1


Job = Callable[[Workspace], list[Any]]


class Outcome(NamedTuple):
    diagram: Diagram | None
    nodes_made: int
    progress: int


@dataclass
class Effort:
    """What is left to spend on one model, or on one thing derived from it."""

    nodes: int = field(default_factory=lambda: MAX_WORK.most)
    deadline: float = field(default_factory=lambda: time.monotonic() + MAX_SECONDS.most)

    def attempt(self, job: Job, order: Sequence[int], nodes: int, *, sets: bool = False) -> Outcome:
        """Runs a job, whose levels stand for the variables in `order`."""
        nodes, seconds = min(nodes, self.nodes), self.deadline - time.monotonic()
        if nodes <= 0:
            raise too_large("the model")
        run = in_thread if nodes <= MEDIUM else in_process
        outcome = run(partial(_attempt, job, tuple(order), nodes, seconds, sets), seconds)
        self.nodes -= outcome.nodes_made
        return outcome

    def derive(self, job: Job, source: Diagram, what: str, *, sets: bool = False) -> Diagram:
        """Runs a job that keeps the order of its source, under ever larger budgets."""
        for nodes in (SMALL, MEDIUM, LARGE):
            if nodes > 2 * source.level.size and (made := self.attempt(job, source.order, nodes, sets=sets).diagram):
                return made
        raise too_large(what)


def too_large(what: str) -> LimitError:
    return LimitError(
        f"{what} is too large to solve exactly within the limit of {MAX_WORK.most:,} {MAX_WORK.what} "
        f"({LARGE:,} at once): {MAX_WORK.cure}"
    )


def _attempt(job: Job, order: tuple[int, ...], nodes: int, seconds: float, sets: bool) -> Outcome:
    from oxidd.util import DDMemoryError

    space = Workspace(len(order), nodes, seconds, sets=sets)
    try:
        roots = job(space)
        space.step()
    except (DDMemoryError, _OverBudgetError):
        return Outcome(None, nodes, space.progress)
    made = space.manager.num_inner_nodes()
    if made > MAX_NODES.most:
        # Counting is far quicker than collecting, but would count again what several roots share.
        kept = roots[0].node_count() if len(roots) == 1 else made - space.manager.gc()
        if kept > MAX_NODES.most:
            return Outcome(None, made, space.progress)
    return Outcome(exported(space.manager, roots, order, sets=sets), made, space.progress)


def circuit_job(circuit: Circuit, order: Sequence[int], space: Workspace) -> list[Any]:
    """The circuit's outputs."""
    functions: list[Any] = [None] * circuit.variables
    heights = [0] * circuit.variables
    for level, variable in enumerate(order):
        functions[variable], heights[variable] = space.manager.var(level), -level
    for gate in circuit.gates:
        # From the deepest up, each operation only adds to the top of what is there.
        rule, inputs = circuit.rules[gate], sorted(circuit.inputs[gate], key=heights.__getitem__)
        result, *rest = operands = [functions[each] for each in inputs]
        heights.append(heights[inputs[-1]])
        if rule in JOINING:
            for operand in rest:
                result = result | operand if rule == OR else result & operand
                space.step()
        elif rule == NOT:
            result = ~result
        elif rule == XOR:
            result ^= rest[0]
        else:
            at_least = [space.manager.true()] + [space.manager.false()] * rule
            for seen, operand in enumerate(operands):
                for k in range(min(rule, seen + 1), max(0, rule - len(inputs) + seen), -1):
                    at_least[k] = operand.ite(at_least[k - 1], at_least[k])
                space.step()
            result = at_least[rule]
        functions.append(result)
    return [functions[node] for node in circuit.outputs]


def _by_level(diagram: Diagram, space: Workspace) -> Iterator[tuple[int, Iterator[tuple[int, int]]]]:
    """Each level from the deepest, with its nodes' high and low children."""
    edges = np.flatnonzero(np.diff(diagram.level, prepend=-1, append=-1)).tolist()
    for start, end in pairwise(edges):
        children = zip(diagram.high[start:end].tolist(), diagram.low[start:end].tolist(), strict=True)
        yield int(diagram.level[start]), children
        space.step()


def minimal_sets_job(monotone: Diagram, space: Workspace) -> list[Any]:
    """A set is minimal with the variable if it is minimal given that failure, and not minimal without it."""
    sets = [space.manager.empty(), space.manager.base()]
    for level, children in _by_level(monotone, space):
        node = space.manager.singleton(level).make_node
        sets += [node(sets[high] - sets[low], sets[low]) for high, low in children]
    return [sets[monotone.roots[0]]]


def _closures(diagram: Diagram, space: Workspace) -> list[Any]:
    """For each node, of a function or a family: whether the failures include any of its sets."""
    closed = [space.manager.false(), space.manager.true()]
    for level, children in _by_level(diagram, space):
        choose = space.manager.var(level).ite
        closed += [choose(closed[high] | closed[low], closed[low]) for high, low in children]
    return closed


def closure_job(diagram: Diagram, space: Workspace) -> list[Any]:
    """The least monotone function above this one, which has the same minimal sets."""
    return [_closures(diagram, space)[diagram.roots[0]]]


def companions_job(sets: Diagram, negating: Diagram | None, space: Workspace) -> list[Any]:
    """For each level: whether the rest of any minimal set that holds its variable has failed.

    With negation that does not imply that the system has, so its function is given too, and required as well.
    """
    manager, closed = space.manager, _closures(sets, space)
    nothing, choices = manager.false(), [manager.var(level).ite for level in range(len(sets.order))]
    levels, highs, lows = ([0, 0, *column.tolist()] for column in (sets.level, sets.high, sets.low))
    results = []
    for level, holding in enumerate(nodes_over_each_level(sets)):
        rest: dict[int, Any] = {}
        for node in holding:
            if levels[node] == level:
                rest[node] = closed[highs[node]]
            else:
                without = rest.get(lows[node], nothing)
                rest[node] = choices[levels[node]](rest.get(highs[node], nothing) | without, without)
        results.append(rest.get(sets.roots[0], nothing))
        space.step()
    if negating is not None:
        functions = [nothing, manager.true()]
        for level, children in _by_level(negating, space):
            functions += [choices[level](functions[high], functions[low]) for high, low in children]
        for level, result in enumerate(results):
            results[level] = result & (functions[negating.roots[0]] & manager.var(level)).exists(manager.var(level))
            space.step()
    return results


def nodes_over_each_level(diagram: Diagram) -> Iterator[list[int]]:
    """For each level from the top, its nodes and all that lead to them, children first."""
    parents: list[list[int]] = [[] for _ in range(diagram.level.size + 2)]
    for side in (diagram.high, diagram.low):
        for node, child in enumerate(side.tolist(), 2):
            parents[child].append(node)
    for level in range(len(diagram.order)):
        found = (np.flatnonzero(diagram.level == level) + 2).tolist()
        seen = set(found)
        for node in found:
            for parent in parents[node]:
                if parent not in seen:
                    seen.add(parent)
                    found.append(parent)
        yield sorted(found)
