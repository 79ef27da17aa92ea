"""Orders of variables. A diagram's size turns on its order, and no one rule suits every tree, so several are tried."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import chain
from operator import or_

from relia_xl.core.systems.circuit import Circuit, factored
from relia_xl.core.systems.diagram import Diagram
from relia_xl.core.systems.engine import LARGE, MEDIUM, SMALL, Effort, circuit_job, too_large
from relia_xl.core.systems.truth_table import is_small, tabulated

_MOST_WEIGHING = 3_000_000
# With no more variables than this, any order gives a small diagram.
_TOO_FEW_TO_ORDER = 14
# With no more than this, weighing them takes longer than a worse order usually does.
_FEW_VARIABLES = 40
# For each input to a gate: the nodes that a quick order may make, and those that it may leave without being doubted.
_MOST_MADE_QUICKLY, _MOST_LEFT_QUICKLY = 64, 4


def solve(circuit: Circuit, effort: Effort) -> Diagram:
    """A diagram's size is paid for at every evaluation, so a quick order must prove itself."""
    quick = None
    if is_small(circuit):
        quick = tabulated(circuit)
    elif circuit.variables <= _FEW_VARIABLES:
        quick = _attempt(circuit, _most_used_first(circuit), _MOST_MADE_QUICKLY * circuit.edges, effort)
    if quick and (circuit.variables <= _TOO_FEW_TO_ORDER or quick.level.size <= _MOST_LEFT_QUICKLY * circuit.edges):
        return quick
    orders = map(tuple, _candidates(circuit))
    first = next(orders)
    # The engine's tables take time to set up, in step with the budget. Few diagrams outgrow this one.
    enough = max(circuit.variables**3 // 2, SMALL // 10)
    careful = _attempt(circuit, first, enough, effort) if enough <= 2 * SMALL else None
    if found := [diagram for diagram in (careful, quick) if diagram]:
        return min(found, key=lambda diagram: diagram.level.size)
    return _searched(circuit, chain([first], orders), effort)


def _attempt(circuit: Circuit, order: Sequence[int], nodes: int, effort: Effort) -> Diagram | None:
    return effort.attempt(partial(circuit_job, circuit, order), order, min(nodes, MEDIUM)).diagram


def _searched(circuit: Circuit, orders: Iterator[tuple[int, ...]], effort: Effort) -> Diagram:
    """Tries each order under a modest budget, then spends the rest on those that got furthest."""
    # Factoring saves work, but the orders are better when taken from the gates as they were written.
    job = partial(circuit_job, factored(circuit))
    progress: dict[tuple[int, ...], int] = {}
    for order in orders:
        if order not in progress:
            diagram, _, progress[order] = effort.attempt(partial(job, order), order, MEDIUM)
            if diagram:
                return diagram
    furthest = sorted(progress, key=lambda order: -progress[order])
    for order, nodes in zip(furthest, (LARGE, LARGE // 3, LARGE // 3), strict=False):
        if diagram := effort.attempt(partial(job, order), order, nodes).diagram:
            return diagram
    raise too_large("the model")


def _candidates(circuit: Circuit) -> Iterator[Sequence[int]]:
    if circuit.variables * circuit.edges <= _MOST_WEIGHING:
        yield _heaviest_first(circuit, at_once=1 if circuit.variables <= _FEW_VARIABLES else 4)
        yield _most_placed_first(circuit)
        yield _heaviest_first(circuit, at_once=1)
    leaves = circuit.leaves()
    yield _depth_first(circuit, leaves.__getitem__)
    yield _depth_first(circuit, lambda node: -leaves[node])
    yield _most_used_first(circuit)


def _most_used_first(circuit: Circuit) -> list[int]:
    uses = circuit.uses()
    return _depth_first(circuit, [(-uses[node], -size) for node, size in enumerate(circuit.leaves())].__getitem__)


def _depth_first(circuit: Circuit, precedence: Callable[[int], float | tuple[int, float]]) -> list[int]:
    order, seen, pending = [], set(), [circuit.outputs[0]]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            if node < circuit.variables:
                order.append(node)
            else:
                pending += sorted(circuit.inputs[node], key=precedence)[::-1]
    return order


def _most_placed_first(circuit: Circuit) -> list[int]:
    """Depth first, always into the input that has the least share of its variables still to place."""
    under = [1 << variable for variable in range(circuit.variables)]
    for gate in circuit.gates:
        under.append(reduce(or_, map(under.__getitem__, circuit.inputs[gate])))
    sizes, uses = list(map(int.bit_count, under)), circuit.uses()
    order, path, unplaced = [], [circuit.outputs[0]], under[circuit.outputs[0]]
    while path:
        if not under[path[-1]] & unplaced:
            path.pop()
            continue
        shares = {each: (under[each] & unplaced).bit_count() / sizes[each] for each in circuit.inputs[path[-1]]}
        node = min(filter(shares.get, shares), key=lambda each: (shares[each], sizes[each], -uses[each]))
        path.append(node)
        if node < circuit.variables:
            order.append(node)
            unplaced ^= under[node]
    return order


def _heaviest_first(circuit: Circuit, at_once: int) -> list[int]:
    """Minato's rule: share a weight down from the top, take out the variable that gets most, and start again.

    To save time the runners-up go with it, but only into gates already begun: each new front can double the diagram.
    """
    top = circuit.outputs[0]
    inputs = {node: list(circuit.inputs[node]) for node in reversed(circuit.gates)}
    users: list[list[int]] = [[] for _ in range(top + 1)]
    for node, used in inputs.items():
        for each in used:
            users[each].append(node)
    order: list[int] = []
    unplaced, begun = list(range(circuit.variables)), set[int]()
    while unplaced:
        weights = [0.0] * top + [1.0]
        for node, used in inputs.items():
            share = weights[node] / len(used)
            for each in used:
                weights[each] += share
        spent: list[int] = []
        for variable in sorted(unplaced, key=weights.__getitem__, reverse=True)[:at_once]:
            if not spent or not begun.isdisjoint(users[variable]):
                spent.append(variable)
                begun.update(users[variable])
        order += spent
        for node in spent:
            if node < circuit.variables:
                unplaced.remove(node)
            for user in users[node]:
                inputs[user].remove(node)
                if not inputs[user]:
                    del inputs[user]
                    spent.append(user)
    return order
