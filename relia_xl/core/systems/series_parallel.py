"""Finds the parts of a network that are in series or in parallel, and puts one link in the place of each."""

from collections import Counter
from typing import NamedTuple

from relia_xl.core.systems.circuit import AND, OR, VARIABLE, Circuit, Inputs, flattened, renumbered
from relia_xl.core.systems.structure import ENTRY, EXIT, PERFECT, Gate, GateTree, Link, Network, block_label


class Reduced(NamedTuple):
    """The component of each of the `links` that remain is the position of an output of `parts`."""

    parts: Circuit
    links: list[Link]


class _Reduction:
    """`onward[a][b]` is the component or gate that stands for all the ways from a to b that have been merged."""

    def __init__(self, network: Network) -> None:
        self.variables, self.two_way = len(network.names), network.two_way
        self.rules, self.inputs = [VARIABLE] * self.variables, list[Inputs]([()] * self.variables)
        self.onward: list[dict[int, int]] = [{} for _ in network.junctions]
        self.back = self.onward if self.two_way else [{} for _ in network.junctions]

    def add(self, tail: int, head: int, node: int) -> None:
        if (beside := self.onward[tail].get(head)) is not None:
            node = PERFECT if PERFECT in (node, beside) else self._node(AND, (beside, node))
        self.onward[tail][head] = self.back[head][tail] = node

    def is_in_series(self, junction: int) -> bool:
        """Or is a dead end."""
        ways_in, ways_out = self.back[junction], self.onward[junction]
        return len(ways_in) <= 2 if self.two_way else len(ways_in) * len(ways_out) <= 1

    def take_out(self, junction: int) -> None:
        ways_in, ways_out = self.back[junction], self.onward[junction]
        for tail, first in ways_in.items():
            del self.onward[tail][junction]
            for head, second in ways_out.items():
                if tail < head or (tail > head and not self.two_way):
                    both = max(first, second) if PERFECT in (first, second) else self._node(OR, (first, second))
                    self.add(tail, head, both)
        for head in ways_out:
            self.back[head].pop(junction, None)

    def _node(self, rule: int, inputs: Inputs) -> int:
        self.rules.append(rule)
        self.inputs.append(inputs)
        return len(self.rules) - 1


def reduced(network: Network) -> Reduced:
    """A component that carries several links ties them together, so those stay as they are."""
    reduction, uses = _Reduction(network), Counter(link.component for link in network.links)
    links = []
    for link in network.links:
        if link.component != PERFECT and uses[link.component] > 1:
            links.append(link)
        else:
            reduction.add(*link)
    staying = {ENTRY, EXIT, *(end for link in links for end in link[:2])}
    pending, gone = list(range(len(network.junctions))), set()
    for junction in pending:
        if junction not in staying and junction not in gone and reduction.is_in_series(junction):
            gone.add(junction)
            pending += reduction.onward[junction] | reduction.back[junction]
            reduction.take_out(junction)
    for tail, ways in enumerate(reduction.onward):
        if tail not in gone:
            links += [Link(tail, head, node) for head, node in ways.items() if tail < head or not network.two_way]
    nodes = list(dict.fromkeys(link.component for link in links if link.component != PERFECT))
    position = {node: i for i, node in enumerate(nodes)} | {PERFECT: PERFECT}
    parts = renumbered(*flattened(renumbered(reduction.variables, reduction.rules, reduction.inputs, nodes)))
    return Reduced(parts, [Link(tail, head, position[node]) for tail, head, node in links])


def as_blocks(network: Network) -> tuple[GateTree, list[int]]:
    """The parts, under a top gate that only gathers them, and the positions of those that lie in no other."""
    parts, count = reduced(network).parts, len(network.names)
    labels = list(network.names)
    gates = [Gate("vote", parts.threshold(gate), parts.inputs[gate]) for gate in parts.gates]
    for _, threshold, inputs in gates:
        listed = ", ".join(sorted(labels[node] for node in inputs))
        labels.append(block_label(f"{'series' if threshold == 1 else 'parallel'}({listed})"))
    tree = GateTree(network.names, (*gates, Gate("vote", 1, parts.outputs)), (*labels[count:], ""), fault_logic=False)
    return tree, [node - count for node in parts.outputs if node >= count]
