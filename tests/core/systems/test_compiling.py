"""Each step from a tree to its diagrams, on trees of some dozens of gates, against the tree run state by state."""

import random
from itertools import chain

import numpy as np
import pytest

from relia_xl.cells.structures import read_structure
from relia_xl.cells.values import Grid
from relia_xl.core.systems import compiled, orders
from relia_xl.core.systems.circuit import Circuit, factored, renumbered, simplified
from relia_xl.core.systems.components import Chances
from relia_xl.core.systems.modules import split
from relia_xl.core.systems.structure import Gate, GateTree
from relia_xl.core.systems.truth_table import _tables


def random_tree(seed, events, negation=True):
    """Mostly a true tree, with enough sharing, copies and repeats to leave modules of every kind."""
    draws = random.Random(seed)
    sharing = draws.choice([0.05, 0.2, 0.4])
    unused, gates = list(range(events)), []
    while len(unused) > 1 or not gates:
        kind = draws.choices(["vote", "not", "xor"], [30, negation, negation])[0]
        width = {"not": 1, "xor": 2}.get(kind) or draws.choice([1, 2, 2, 3, 4, 10])
        start = draws.randrange(len(unused))
        inputs, unused[start : start + width] = unused[start : start + width], []
        while len(inputs) < min(width, 2) or (kind == "vote" and draws.random() < sharing):
            inputs.append(draws.choice([draws.randrange(events + len(gates)), max(inputs[0] - 1, 0)]))
        threshold = draws.choice([1, 1, len(inputs), len(inputs), draws.randint(1, len(inputs))])
        for _ in range(1 + (draws.random() < 0.05)):
            gates.append(Gate(kind, threshold, tuple(inputs)))
            unused.insert(start, events + len(gates) - 1)
    return GateTree(tuple(map(str, range(events))), tuple(gates), ("",) * len(gates), fault_logic=True)


def circuit_of(tree):
    return Circuit.of(len(tree.names), tree.gates, [len(tree.names) + len(tree.gates) - 1])


def parsed(text):
    return simplified(circuit_of(read_structure(Grid.of(text))[0]))


@pytest.mark.parametrize("seed", range(150))
def test_every_gate_has_failed_in_just_the_states_that_the_tree_says(seed):
    tree = random_tree(seed, 5 + seed // 2)
    up = np.random.default_rng(seed).random((len(tree.names), 300)) < np.linspace(0, 1, 300)
    leaves = Chances(up.astype(float), (~up).astype(float))
    assert (compiled.compiled(tree).chances(300, lambda _: leaves).r[0] == tree.is_up(up)).all()
    each_gate = compiled.compiled_gates(tree).chances(300, lambda _: leaves).r[::-1]
    for g, found in enumerate(each_gate):
        assert (found == GateTree(tree.names, tree.gates[: g + 1], (), fault_logic=True).is_up(up)).all()


@pytest.mark.parametrize("seed", range(150))
def test_modules_share_nothing_and_only_the_top_negates(seed):
    """States alone cannot show this: a component counted in two modules is wrong only in its probability."""
    tree = random_tree(seed, 10 + seed)
    *lower, top = modules = split(simplified(circuit_of(tree)))
    tested = sorted(chain.from_iterable(module.inputs for module in modules))
    assert tested == sorted([*range(len(tree.names)), *(module.outputs[0] for module in lower)])
    assert not any(module.negates for module in lower)
    assert top.negates == tree.negates


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("or(A, or(B, C))", []),
        ("or(and(A, B), and(A, C), D)", [3]),
        ("or(and(A, B), and(X, Y), and(A, C), and(X, Z))", [3, 3]),
        ("or(and(A, B, C, or(D, E)), and(A, F))", [3]),
        ("and(or(A, B, C), or(A, B, D))", [3]),
        ("or(not(A), and(X, Y), and(X, Z))", [3, 2]),
    ],
)
def test_what_is_independent_is_split_off(text, sizes):
    assert [len(module.inputs) for module in split(parsed(text)) if not module.is_one_vote] == sizes


def test_factoring_keeps_the_truth_table():
    draws, changed = random.Random(0), 0
    for seed in range(200):
        outer, inner = draws.sample(["and", "or"], 2)
        terms = [f"{inner}({', '.join(draws.sample('abcdef', draws.randint(1, 4)))})" for _ in range(5)]
        circuit = renumbered(*parsed(f"{outer}({', '.join(terms)})"))
        changed += factored(circuit) != circuit
        assert _tables(factored(circuit)) == _tables(circuit)
        circuit = circuit_of(random_tree(seed, 12))
        assert _tables(factored(renumbered(*simplified(circuit)))) == _tables(circuit)
    assert changed > 100


def test_every_order_holds_each_variable_once():
    modules = [module for seed in range(60) for module in split(simplified(circuit_of(random_tree(seed, 80))))]
    tangles = [module.circuit for module in modules if not module.is_one_vote]
    assert len(tangles) > 50
    for circuit in tangles:
        for order in orders._candidates(circuit):
            assert sorted(order) == list(range(circuit.variables))


def nodes_of(text):
    return compiled.compiled(read_structure(Grid.of(text))[0]).plan.size


@pytest.mark.parametrize("count", [9, 12])
def test_a_quick_order_is_not_kept_where_it_parts_each_pump_from_its_valve(count):
    """All pumps before all valves takes 2^count nodes. Side by side, a level needs only two counts and a flag."""
    pumps, valves = (", ".join(f"{kind}{i}" for i in range(count)) for kind in "pv")
    pairs = ", ".join(f"and(p{i}, v{i})" for i in range(count))
    votes = f"atleast({count - 1}, {pumps}), atleast({count - 1}, {valves})"
    assert nodes_of(f"or({votes}, {pairs})") < 2 * count * 3 * 3 * 2


def test_a_shuffled_chain_is_not_begun_in_many_places():
    """From one end it takes 2 nodes for each event, and each further front doubles that."""
    pairs = [f"and(e{i}, e{i + 1})" for i in range(299)]
    random.Random(1).shuffle(pairs)
    assert nodes_of(f"or({', '.join(pairs)})") < 300 * 10
