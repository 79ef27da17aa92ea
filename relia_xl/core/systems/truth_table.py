"""The diagram of a small circuit, from its truth table held as the bits of one integer.

Most modules are this small, and starting oxidd would take several times as long as solving them.
"""

from functools import cache, reduce
from itertools import pairwise
from operator import and_, or_

import numpy as np

from relia_xl.core.systems.circuit import AND, JOINING, NOT, XOR, Circuit
from relia_xl.core.systems.diagram import FALSE, TRUE, Diagram

_MOST_VARIABLES, _MOST_OPERATIONS = 18, 1000


def is_small(circuit: Circuit) -> bool:
    """A vote takes an operation for each input and each number of votes."""
    operations = (len(circuit.inputs[gate]) * max(circuit.rules[gate], 1) for gate in circuit.gates)
    return circuit.variables <= _MOST_VARIABLES and sum(operations) <= _MOST_OPERATIONS


@cache
def _columns(count: int) -> tuple[int, ...]:
    """Each variable's table. The first has failed throughout the upper half, the next in each upper quarter, ..."""
    if not count:
        return ()
    half = 1 << (count - 1)
    return (((1 << half) - 1) << half, *[column << half | column for column in _columns(count - 1)])


def _tables(circuit: Circuit) -> list[int]:
    tables, everywhere = list(_columns(circuit.variables)), (1 << (1 << circuit.variables)) - 1
    for gate in circuit.gates:
        rule, operands = circuit.rules[gate], [tables[each] for each in circuit.inputs[gate]]
        if rule in JOINING:
            tables.append(reduce(and_ if rule == AND else or_, operands))
        elif rule in (NOT, XOR):
            tables.append(operands[0] ^ (everywhere if rule == NOT else operands[1]))
        else:
            at_least = [everywhere] + [0] * rule
            for operand in operands:
                at_least[1:] = [enough | (nearly & operand) for nearly, enough in pairwise(at_least)]
            tables.append(at_least[rule])
    return [tables[node] for node in circuit.outputs]


def tabulated(circuit: Circuit) -> Diagram:
    """A node is a distinct part of a table whose two halves differ."""
    count, roots = circuit.variables, _tables(circuit)
    layers, parts = [], set(roots)
    for level in range(count):
        half = 1 << (count - 1 - level)
        layers.append({part: (part >> half, part & ((1 << half) - 1)) for part in sorted(parts)})
        parts = {each for halves in layers[-1].values() for each in halves}
    node = {0: FALSE, 1: TRUE}
    rows: list[tuple[int, int, int]] = []
    for level, layer in reversed(list(enumerate(layers))):
        below, node = node, {}
        for part, (high, low) in layer.items():
            if high != low:
                rows.append((level, below[high], below[low]))
            node[part] = below[low] if high == low else len(rows) + 1
    levels, highs, lows = np.array(rows, dtype=np.int32).reshape(-1, 3).T
    return Diagram(tuple(range(count)), levels, highs, lows, tuple(node[root] for root in roots))
