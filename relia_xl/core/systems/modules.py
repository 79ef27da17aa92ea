"""Splits a circuit into modules: parts that share nothing with the rest, so that each can be solved alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from relia_xl.core.systems.circuit import JOINING, NEGATING, VARIABLE, Circuit, Inputs

# Wider gates are cut into tiers, so that a series of thousands takes a few steps to evaluate and not thousands.
_WIDEST = 8


class Module(NamedTuple):
    """A circuit of its own. Its variables stand for the nodes `inputs` of the whole, and its outputs for `outputs`.

    The diagram of one vote of distinct inputs is known without a search.
    """

    circuit: Circuit
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    is_one_vote: bool

    @property
    def negates(self) -> bool:
        return not NEGATING.isdisjoint(self.circuit.rules)


def split(circuit: Circuit) -> list[Module]:
    """The modules, each after those that feed it. Nodes keep their numbers, and new gates get higher ones.

    Negation stays in the top module, so that cut sets can be put together from those of the modules.
    """
    splitter = _Splitter(circuit)
    for gates in _independent_parts(circuit):
        splitter.add(gates)
    return splitter.modules


def _independent_parts(circuit: Circuit) -> Iterator[list[int]]:
    """Each part's own gates, inputs first, from one walk down from the top.

    A gate is independent if the walk under it met no node from before, and came by every way into those that it found.
    """
    variables, rules, inputs, (top, *_) = circuit
    ways_in = [0] * len(rules)
    for each in chain.from_iterable(inputs[variables:]):
        ways_in[each] += 1
    met = [0] * len(rules)
    finished: list[int] = []
    # The ways into found nodes that the walk has yet to come by. A negation adds one that it never will.
    clock, untaken = 0, 0
    gate, rest, earliest, untaken_before, start = top, iter(inputs[top]), len(rules), 0, 0
    path: list[tuple[int, Iterator[int], int, int, int]] = []
    while True:
        for each in rest:
            if met[each]:
                untaken -= 1
                if met[each] < earliest:
                    earliest = met[each]
                continue
            met[each] = clock = clock + 1
            untaken += ways_in[each] - 1
            if each >= variables:
                path.append((gate, rest, earliest, untaken_before, start))
                gate, rest = each, iter(inputs[each])
                earliest, untaken_before, start = clock + 1, untaken, len(finished)
                untaken += rules[each] in NEGATING
                break
        else:
            finished.append(gate)
            if not path:
                break
            if untaken == untaken_before and earliest > met[gate]:
                yield finished[start:]
                del finished[start:]
            below = earliest
            gate, rest, earliest, untaken_before, start = path.pop()
            if below < earliest:
                earliest = below
    if top >= variables:
        yield finished


@lru_cache(maxsize=256)
def _one_vote(rule: int, count: int) -> Circuit:
    return Circuit(count, (*[VARIABLE] * count, rule), (*[()] * count, tuple(range(count))), (count,))


class _Splitter:
    """Makes modules of the independent parts, and of what regrouping their inputs shows to be independent too."""

    def __init__(self, circuit: Circuit) -> None:
        self.rules, self.inputs, self.wanted = list(circuit.rules), list(circuit.inputs), set(circuit.outputs)
        self.modules: list[Module] = []

    def add(self, gates: list[int]) -> None:
        root = gates[-1]
        rule, used = self.rules[root], self.inputs[root]
        if len(gates) > 1 and rule in JOINING:
            gates = self._without_unrelated_sets(gates)
        if len(gates) == 1 and (rule in JOINING or (rule > 0 and len(set(used)) == len(used))):
            self._add_vote(root)
        else:
            self._add_tangle(gates)

    def _new_gate(self, rule: int, used: Sequence[int]) -> int:
        self.rules.append(rule)
        self.inputs.append(tuple(used))
        return len(self.rules) - 1

    def _joined(self, rule: int, used: Sequence[int]) -> int:
        """One node for nodes that nothing else uses."""
        return used[0] if len(used) == 1 else self._add_vote(self._new_gate(rule, used))

    def _add_vote(self, gate: int) -> int:
        rule, used = self.rules[gate], self.inputs[gate]
        while len(used) > _WIDEST and rule in JOINING:
            used = tuple([self._joined(rule, used[i : i + _WIDEST]) for i in range(0, len(used), _WIDEST)])
        # Gates go at the top of the diagram, which is evaluated last, so that the rest need not wait for them.
        self.modules.append(Module(_one_vote(rule, len(used)), tuple(sorted(used, reverse=True)), (gate,), True))
        return gate

    def _without_unrelated_sets(self, gates: list[int]) -> list[int]:
        """Where the root's inputs fall into sets that share nothing, gives each a module. Returns the gates left."""
        root = gates.pop()
        rule, used = self.rules[root], self.inputs[root]
        set_of = _related_sets(used, gates, self.inputs)
        joined, under = defaultdict(list), defaultdict(list)
        for each in used:
            joined[set_of[each]].append(each)
        if len(joined) == 1:
            return [*gates, root]
        for gate in gates:
            under[set_of[gate]].append(gate)
        staying, regrouped = [], []
        for label, nodes in joined.items():
            if label not in under:
                regrouped += nodes
            elif NEGATING.isdisjoint(map(self.rules.__getitem__, under[label])):
                regrouped.append(self._new_gate(rule, nodes))
                self._add_tangle([*under[label], regrouped[-1]])
            else:
                regrouped += nodes
                staying += under[label]
        self.inputs[root] = tuple(regrouped)
        return [*staying, root]

    def _add_tangle(self, gates: list[int]) -> None:
        variables = self._with_companions_joined(gates)
        count = len(variables)
        local = dict(zip(variables + gates, range(count + len(gates)), strict=True)).__getitem__
        shown = (gates[-1], *filter(self.wanted.__contains__, gates[:-1]))
        rules = (VARIABLE,) * count + tuple(map(self.rules.__getitem__, gates))
        inputs: list[Inputs] = [()] * count + [tuple(map(local, self.inputs[gate])) for gate in gates]
        circuit = Circuit(count, rules, tuple(inputs), tuple(map(local, shown)))
        self.modules.append(Module(circuit, tuple(variables), shown, False))

    def _with_companions_joined(self, gates: list[int]) -> list[int]:
        """The variables of these gates, once those that only ever appear together have become one."""
        rules, inputs = self.rules, self.inputs
        users: dict[int, list[int]] = defaultdict(list)
        for gate in gates:
            for each in inputs[gate]:
                users[each].append(gate)
        for gate in gates[:-1]:
            del users[gate]
        companions: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for node, used_by in users.items():
            companions[tuple(used_by)].append(node)
        variables: list[int] = []
        instead: dict[int, int] = {}
        changed: set[int] = set()
        for shared_by, nodes in companions.items():
            rule = rules[shared_by[0]]
            if len(nodes) > 1 and rule in JOINING and {rules[gate] for gate in shared_by} == {rule}:
                variables.append(self._joined(rule, nodes))
                instead.update(dict.fromkeys(nodes, variables[-1]))
                changed.update(shared_by)
            else:
                variables += nodes
        for gate in changed:
            inputs[gate] = tuple(dict.fromkeys(map(instead.get, inputs[gate], inputs[gate])))
        return variables


def _related_sets(tops: Inputs, gates: Sequence[int], inputs: Sequence[Inputs]) -> dict[int, int]:
    """A label for the tops and the gates under them, the same for any two that a chain of shared nodes joins."""
    first_top = dict(zip(tops, tops, strict=True))
    touching: dict[int, set[int]] = defaultdict(set)
    for gate in reversed(gates):
        own = first_top[gate]
        for each in inputs[gate]:
            if (other := first_top.setdefault(each, own)) != own:
                touching[own].add(other)
                touching[other].add(own)
    label: dict[int, int] = {}
    for top in tops:
        pending = [top]
        for each in pending:
            if each not in label:
                label[each] = top
                pending += touching.get(each, ())
    return {node: label[first_top[node]] for node in chain(tops, gates)}
