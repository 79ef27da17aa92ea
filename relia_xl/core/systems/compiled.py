"""A structure compiled once, and kept by its content, for every analysis to read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from relia_xl.core.arrays import FloatArray, IntArray
from relia_xl.core.systems.cache import kept
from relia_xl.core.systems.circuit import LINKS, Circuit, simplified
from relia_xl.core.systems.components import Chances
from relia_xl.core.systems.diagram import MAX_NODES, Diagram, vote_diagram
from relia_xl.core.systems.engine import Effort
from relia_xl.core.systems.frontier import network_diagram
from relia_xl.core.systems.modules import Module, split
from relia_xl.core.systems.orders import solve
from relia_xl.core.systems.plan import Piece, Plan
from relia_xl.core.systems.series_parallel import reduced
from relia_xl.core.systems.structure import GateTree, Network, Structure


@dataclass(frozen=True, eq=False)
class Model:
    """`outputs` are the nodes asked for, the top first. Things derived from a model are kept under its `key`."""

    modules: Sequence[Module]
    diagrams: Sequence[Diagram]
    outputs: Sequence[int]
    plan: Plan
    key: object = field(default_factory=object)

    @property
    def top(self) -> int:
        return self.plan.slot_of[self.outputs[0]]

    def chances(self, count: int, leaves: Callable[[slice], Chances], calls: int = 0) -> Chances:
        """A row for each output and `count` columns, for which `leaves` gives the components' chances in batches."""
        slots = [self.plan.slot_of[node] for node in self.outputs]
        r, q = np.empty((2, len(slots), count))
        for batch in self.plan.batches(count, calls=calls):
            values = self.plan.chances(leaves(batch))
            r[:, batch], q[:, batch] = values.r[slots], values.q[slots]
        return Chances(np.minimum(r, 1), np.minimum(q, 1))

    @cached_property
    def module_roots(self) -> IntArray:
        return np.array([self.plan.slot_of[module.outputs[0]] for module in self.modules], dtype=np.int64)

    @cached_property
    def root_above(self) -> IntArray:
        """For each slot that is tested, the root of the module that tests it."""
        above = np.zeros(self.plan.size, dtype=np.int64)
        for tested, roots in self._tiers:
            above[tested] = roots
        return above

    @cached_property
    def _tiers(self) -> list[tuple[IntArray, IntArray]]:
        """From the top down: the slots that modules test, and the root of the module that tests each."""
        depth = {self.outputs[0]: 0}
        tiers: list[tuple[list[int], list[int]]] = []
        for module in reversed(self.modules):
            own = depth[module.outputs[0]]
            depth.update(dict.fromkeys(module.inputs, own + 1))
            if own == len(tiers):
                tiers.append(([], []))
            tiers[own][0].extend(map(self.plan.slot_of.__getitem__, module.inputs))
            tiers[own][1].extend([self.plan.slot_of[module.outputs[0]]] * len(module.inputs))
        return [(np.array(tested), np.array(roots)) for tested, roots in tiers]

    def chained(self, factors: FloatArray) -> FloatArray:
        """For each component, the product of the factors of its own slot and of each module's above it."""
        products = np.zeros(factors.shape)
        products[self.top] = 1
        for tested, roots in self._tiers:
            products[tested] = factors[tested] * products[roots]
        return products[self.plan.leaves]


def compiled(structure: Structure) -> Model:
    if isinstance(structure, Network):
        key = (len(structure.names), structure.links, structure.two_way)
        return kept(key, lambda: _compile_network(structure), _nodes_of)
    return _compiled_tree(structure, every_gate=False)


def compiled_gates(tree: GateTree) -> Model:
    """With every gate as an output, from the last to the first."""
    return _compiled_tree(tree, every_gate=True)


def _compiled_tree(tree: GateTree, *, every_gate: bool) -> Model:
    count = len(tree.names)
    gates = range(count + len(tree.gates) - 1, count - 1, -1)
    outputs = gates if every_gate else gates[:1]
    return kept((outputs, tree.gates), lambda: _compile(Circuit.of(count, tree.gates, outputs)), _nodes_of)


def _nodes_of(model: Model) -> int:
    # A module's Python objects weigh as much as some dozens of nodes.
    return model.plan.size + 30 * sum(len(module.circuit.rules) for module in model.modules)


def _compile_network(network: Network) -> Model:
    (variables, rules, inputs, parts), links = reduced(network)
    circuit = Circuit(variables, (*rules, LINKS), (*inputs, parts), (len(rules),))
    return _compile(circuit, network_diagram(links, network.two_way))


def _compile(circuit: Circuit, of_links: Diagram | None = None) -> Model:
    circuit = simplified(circuit)
    modules, effort = split(circuit), Effort()
    solved: dict[Circuit, Diagram] = {modules[-1].circuit: of_links} if of_links else {}
    pieces, nodes = [], 0
    for module in modules:
        if module.is_one_vote:
            diagram = vote_diagram(module.circuit.threshold(-1), len(module.inputs))
        else:
            diagram = solved[module.circuit] = solved.get(module.circuit) or solve(module.circuit, effort)
        nodes += diagram.level.size
        MAX_NODES.check(nodes)
        pieces.append(Piece(diagram, module.inputs, module.outputs))
    return Model(modules, [piece.diagram for piece in pieces], circuit.outputs, Plan.of(circuit.variables, pieces))
