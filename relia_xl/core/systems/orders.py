"""Orders of variables. A diagram's size turns on its order, and no one rule suits every tree, so several are tried."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain

from relia_xl.core.systems.circuit import Circuit, factored
from relia_xl.core.systems.diagram import Diagram
from relia_xl.core.systems.engine import LARGE, MEDIUM, SMALL, Effort, circuit_job, too_large
from relia_xl.core.systems.truth_table import MOST_VARIABLES, tabulated

_MOST_TABULATED = 1000
_MOST_WEIGHING = 3_000_000


def solve(circuit: Circuit, effort: Effort) -> Diagram:
    """Tries each order under a modest budget, then spends the rest on those that got furthest."""
    if circuit.variables <= MOST_VARIABLES and circuit.edges <= _MOST_TABULATED:
        return tabulated(circuit)
    orders = map(tuple, _candidates(circuit))
    first = next(orders)
    if diagram := effort.attempt(partial(circuit_job, circuit, first), first, SMALL).diagram:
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
    if circuit.variables * circuit.edges <= _MOST_WEIGHING:
        yield _heaviest_first(circuit)
    leaves = [1.0] * circuit.variables
    for gate in circuit.gates:
        leaves.append(sum(leaves[each] for each in circuit.inputs[gate]))
    uses = circuit.uses()
    yield _depth_first(circuit, lambda node: (0, leaves[node]))
    yield _depth_first(circuit, lambda node: (0, -leaves[node]))
    yield _depth_first(circuit, lambda node: (-uses[node], -leaves[node]))


def _depth_first(circuit: Circuit, precedence: Callable[[int], tuple[int, float]]) -> list[int]:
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


def _heaviest_first(circuit: Circuit) -> list[int]:
    """Minato's rule: share a weight down from the top, take out the variable that gets most, and start again."""
    variables, top = circuit.variables, circuit.outputs[0]
    inputs = {node: list(circuit.inputs[node]) for node in reversed(circuit.gates)}
    users: list[list[int]] = [[] for _ in range(top + 1)]
    for node, used in inputs.items():
        for each in used:
            users[each].append(node)
    order = []
    while inputs:
        weights = [0.0] * top + [1.0]
        for node, used in inputs.items():
            # Deep in a tree a share could underflow, and a variable that is already placed has exactly 0.
            share = weights[node] / len(used) or 1e-300
            for each in used:
                weights[each] += share
        order.append(weights.index(max(weights[:variables])))
        spent = order[-1:]
        for node in spent:
            for user in users[node]:
                inputs[user].remove(node)
                if not inputs[user]:
                    del inputs[user]
                    spent.append(user)
    return order
