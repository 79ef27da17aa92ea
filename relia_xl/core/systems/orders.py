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
# With no more variables than this, weighing them takes longer than a worse order does.
_FEW_VARIABLES = 40


def solve(circuit: Circuit, effort: Effort) -> Diagram:
    """Tries each order under a modest budget, then spends the rest on those that got furthest."""
    if is_small(circuit):
        return tabulated(circuit)
    orders = map(tuple, _candidates(circuit))
    first = next(orders)
    # The engine's tables take time to set up, in step with the budget. Few diagrams outgrow this one.
    enough = max(circuit.variables**3 // 2, SMALL // 10)
    if enough <= 2 * SMALL and (diagram := effort.attempt(partial(circuit_job, circuit, first), first, enough).diagram):
        return diagram
    # Factoring saves work, but the orders are better when taken from the gates as they were written.
    job = partial(circuit_job, factored(circuit))
    progress: dict[tuple[int, ...], int] = {}
    for order in chain([first], orders):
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
    if circuit.variables <= _FEW_VARIABLES:
        yield _most_used_first(circuit)
    if circuit.variables * circuit.edges <= _MOST_WEIGHING:
        yield _heaviest_first(circuit, at_once=4)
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
    """Minato's rule: share a weight down from the top, take out the variables that get most, and start again."""
    top = circuit.outputs[0]
    inputs = {node: list(circuit.inputs[node]) for node in reversed(circuit.gates)}
    users: list[list[int]] = [[] for _ in range(top + 1)]
    for node, used in inputs.items():
        for each in used:
            users[each].append(node)
    order: list[int] = []
    unplaced = list(range(circuit.variables))
    while unplaced:
        weights = [0.0] * top + [1.0]
        for node, used in inputs.items():
            share = weights[node] / len(used)
            for each in used:
                weights[each] += share
        spent = sorted(unplaced, key=weights.__getitem__, reverse=True)[:at_once]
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
