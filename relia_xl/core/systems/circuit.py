"""Bare gates over numbered variables, and rewriting that leaves their function alone but makes its diagram smaller."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from relia_xl.core.systems.structure import Gate

# A node's rule is one of these, or else the number of inputs that must fail, which is above 1 and short of all.
# LINKS stands for a network of its inputs while that is being compiled.
VARIABLE, OR, AND, NOT, XOR, LINKS = 0, 1, -1, -2, -3, -4
# The inputs of these can be regrouped freely.
JOINING = frozenset((OR, AND))
NEGATING = frozenset((NOT, XOR))

Inputs = tuple[int, ...]


class Circuit(NamedTuple):
    """Each node's rule and inputs: variables, then gates, each after its inputs. The first output is the top.

    `simplified` leaves the gates that it drops in place, with no inputs. `split` and `renumbered` leave them out.
    """

    variables: int
    rules: tuple[int, ...]
    inputs: tuple[Inputs, ...]
    outputs: tuple[int, ...]

    @classmethod
    def of(cls, variables: int, gates: Sequence[Gate], outputs: Sequence[int]) -> "Circuit":
        rules = [
            _OTHER_RULES[kind] if kind != "vote" else AND if 1 < threshold == len(inputs) else threshold
            for kind, threshold, inputs in gates
        ]
        inputs = [gate.inputs for gate in gates]
        return cls(variables, (VARIABLE,) * variables + tuple(rules), ((),) * variables + tuple(inputs), tuple(outputs))

    @property
    def gates(self) -> range:
        return range(self.variables, len(self.rules))

    @property
    def edges(self) -> int:
        return sum(map(len, self.inputs))

    def threshold(self, vote: int) -> int:
        return len(self.inputs[vote]) if self.rules[vote] == AND else self.rules[vote]

    def leaves(self) -> list[float]:
        """For each node, how many variables it would have if it were written out as a tree."""
        leaves = [1.0] * self.variables
        for used in self.inputs[self.variables :]:
            leaves.append(sum(map(leaves.__getitem__, used)))
        return leaves

    def uses(self) -> Counter[int]:
        """How often each node is an input or an output."""
        return Counter(chain(self.outputs, *self.inputs[self.variables :]))


_OTHER_RULES = {"not": NOT, "xor": XOR}


def simplified(circuit: Circuit) -> Circuit:
    return flattened(_share_equal_gates(circuit))


def renumbered(variables: int, rules: Sequence[int], inputs: Sequence[Inputs], outputs: Sequence[int]) -> Circuit:
    """The gates that the outputs depend on, given in any order, put back into one with inputs first."""
    number = [*range(variables), *[-1] * (len(rules) - variables)]
    numbered = number.__getitem__
    kept_rules, kept_inputs = list(rules[:variables]), list(inputs[:variables])
    pending = list(reversed(outputs))
    while pending:
        node = pending.pop()
        if node < 0:
            number[~node] = len(kept_rules)
            kept_rules.append(rules[~node])
            kept_inputs.append(tuple(map(numbered, inputs[~node])))
        elif number[node] < 0:
            pending.append(~node)
            pending += [each for each in reversed(inputs[node]) if number[each] < 0]
    return Circuit(variables, tuple(kept_rules), tuple(kept_inputs), tuple(map(numbered, outputs)))


def _share_equal_gates(circuit: Circuit) -> Circuit:
    """Drops repeated inputs, gates that pass one input through, and copies of a gate, leaving each with no inputs."""
    variables, rules, _, outputs = circuit
    inputs = list(circuit.inputs)
    instead: dict[int, int] = {}
    known: dict[tuple[int, frozenset[int] | Inputs], int] = {}
    for node in circuit.gates:
        rule, used = rules[node], inputs[node]
        if instead and not instead.keys().isdisjoint(used):
            used = tuple([instead.get(each, each) for each in used])
        if rule not in JOINING:
            same = known.setdefault((rule, tuple(sorted(used))), node)
        else:
            distinct = frozenset(used)
            if len(distinct) < len(used):
                used = tuple(dict.fromkeys(used))
            same = used[0] if len(used) == 1 else known.setdefault((rule, distinct), node)
        if same != node:
            instead[node], used = same, ()
        inputs[node] = used
    return Circuit(variables, rules, tuple(inputs), tuple([instead.get(node, node) for node in outputs]))


def flattened(circuit: Circuit) -> Circuit:
    """or(A, or(B, C)) becomes or(A, B, C), where nothing else uses the inner gate, which is left with no inputs."""
    variables, rules, _, outputs = circuit
    inputs, uses = list(circuit.inputs), circuit.uses()
    private: dict[int, set[int]] = {rule: set() for rule in JOINING}
    for node in circuit.gates:
        if rules[node] in private and uses[node] == 1:
            private[rules[node]].add(node)
    for node in reversed(circuit.gates):
        alike = private.get(rules[node])
        if not alike or alike.isdisjoint(inputs[node]):
            continue
        flat: dict[int, None] = {}
        pending = list(reversed(inputs[node]))
        while pending:
            each = pending.pop()
            if each in alike:
                pending += reversed(inputs[each])
                inputs[each] = ()
            else:
                flat[each] = None
        inputs[node] = tuple(flat)
    return Circuit(variables, rules, tuple(inputs), outputs)


def factored(circuit: Circuit) -> Circuit:
    """or(and(A, B), and(A, C)) becomes and(A, or(B, C)), so that a large A is worked into the diagram only once."""
    rules, inputs, uses = list(circuit.rules), list(circuit.inputs), circuit.uses()
    sizes = circuit.leaves()

    def node_of(rule: int, used: Sequence[int]) -> int:
        if len(used) == 1:
            return used[0]
        rules.append(rule)
        inputs.append(tuple(used))
        sizes.append(sum(map(sizes.__getitem__, used)))
        uses[len(sizes) - 1] = 1
        return len(sizes) - 1

    for gate, outer in enumerate(rules):
        if outer not in JOINING:
            continue
        inner = AND if outer == OR else OR
        private = [node for node in inputs[gate] if rules[node] == inner and uses[node] == 1]
        if len(private) < 2:
            continue
        terms = {node: dict.fromkeys(inputs[node]) for node in private}
        holders: dict[int, list[int]] = defaultdict(list)
        for node, factors in terms.items():
            for factor in factors:
                holders[factor].append(node)
        remaining = dict.fromkeys(inputs[gate])
        shared = [factor for factor, nodes in holders.items() if len(nodes) > 1]
        for factor in sorted(shared, key=lambda factor: -(len(holders[factor]) - 1) * sizes[factor]):
            group = [node for node in holders[factor] if node in remaining]
            if len(group) < 2:
                continue
            common = {each: None for each in terms[group[0]] if all(each in terms[node] for node in group)}
            rests = [[each for each in terms[node] if each not in common] for node in group]
            either = [node_of(outer, [node_of(inner, rest) for rest in rests])] if all(rests) else []
            for node in group:
                del remaining[node]
            remaining[node_of(inner, [*common, *either])] = None
        inputs[gate] = tuple(remaining)
    if len(rules) == len(circuit.rules):
        return circuit
    return renumbered(*_share_equal_gates(flattened(renumbered(circuit.variables, rules, inputs, circuit.outputs))))
