"""Every analysis, on random structures of every form, against a list of all the states."""

import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relia_xl.cells.structures import read_structure
from relia_xl.cells.values import Grid
from relia_xl.core.systems import cache, export, orders
from tests.enumeration import EXTREME, ORDINARY, WITH_CERTAINTIES, drawn_diagrams, fault_trees, systems
from tests.support import call, cells_of, lookup

thorough = settings(max_examples=max(settings().max_examples, 60))


@pytest.fixture(autouse=True, scope="module", params=["truth tables", "oxidd", "oxidd, through a file"])
def each_way_of_compiling(request):
    """Structures this small would otherwise never reach oxidd."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param != "truth tables":
            patch.setattr(orders, "is_small", lambda _: False)
        if request.param == "oxidd, through a file":
            patch.setattr(export, "_MOST_VISITED", 0)
        cache.forget()
        yield


def close(expected, absolute=0.0):
    return pytest.approx(float(expected), rel=1e-9, abs=absolute)


def ratio(above, below, absolute=0.0):
    if below:
        return close(above / below, absolute)
    return "inf" if above > 0 else "-inf" if above < 0 else "undefined"


def members(text):
    return frozenset() if text == "(none)" else frozenset(text.split(", "))


@thorough
@given(systems(EXTREME | WITH_CERTAINTIES))
def test_both_tails_keep_their_relative_precision(case):
    q = case.chance()
    assert call("FTA_TOP", case.structure, case.components) == close(q)
    assert call("RBD_R", case.structure, case.components) == close(1 - q)


@given(systems())
def test_is_up_in_every_state(case):
    structure, _ = read_structure(Grid.of(case.structure))
    up = np.array([[name not in state for state in case.states] for name in structure.names])
    assert structure.is_up(up).tolist() == [not case.fails(state) for state in case.states]


@given(fault_trees(EXTREME))
def test_every_gate(case):
    _, *rows = call("RBD_BLOCKS", case.structure, case.components)
    assert sorted(row[0] for row in rows) == sorted(case.gates)
    assert rows[0][0] == max(case.gates)
    for gate, r, q in rows:
        expected = case.chance(case.gates[gate])
        assert (r, q) == (close(1 - expected), close(expected))


@given(drawn_diagrams())
def test_blocks_found_in_a_link_table_are_what_their_labels_say(case):
    _, whole, *parts = call("RBD_BLOCKS", case.structure, case.components)
    assert whole == ["system", close(1 - case.chance()), close(case.chance())]
    for label, r, _ in parts:
        assert call("RBD_R", label, case.components) == close(r)


def check_importance(case, absolute):
    table, whole = call("IMPORTANCE", case.structure, case.components), case.chance()
    for name, q in case.q.items():
        failed, perfect = case.chance(**{name: 1}), case.chance(**{name: 0})
        holding = [each for each in case.cut_sets if name in each]
        union = case.chance(lambda state, sets=holding: case.fails(state) and any(each <= state for each in sets))
        critical = sum(
            (state | {name} in case.failed_states) - (state - {name} in case.failed_states) for state in case.states
        )
        assert [lookup(table, name, column) for column in (2, 3, 5, 6, 7, 8)] == [
            close(failed - perfect, absolute),
            ratio((failed - perfect) * case.product([name]), whole, absolute),
            ratio(union, whole),
            ratio(failed, whole),
            ratio(whole, perfect),
            close(critical / len(case.states), 1e-15),
        ], (name, q)
    assert [row[1] for row in table[1:]] == pytest.approx(sorted((row[1] for row in table[1:]), reverse=True))


@thorough
@given(systems(ORDINARY | WITH_CERTAINTIES))
def test_importance(case):
    check_importance(case, absolute=1e-13)


@thorough
@given(systems(EXTREME, negation=False))
def test_tiny_importance_keeps_its_relative_precision(case):
    check_importance(case, absolute=0)


@thorough
@given(systems(ORDINARY | WITH_CERTAINTIES), st.integers(1, 4), st.integers(1, 6))
def test_cut_sets(case, max_order, max_rows):
    assert call("FTA_CUT_SET_COUNT", case.structure) == len(case.cut_sets)
    everything = call("FTA_CUT_SETS", case.structure, case.components)[1:]
    assert sorted(map(sorted, case.cut_sets)) == sorted(sorted(members(row[0])) for row in everything)

    short = [each for each in case.cut_sets if len(each) <= max_order]
    assert call("FTA_CUT_SET_COUNT", case.structure, max_order) == len(short)
    rows = call("FTA_CUT_SETS", case.structure, case.components, None, max_order, max_rows)[1:]
    if left_out := len(case.cut_sets) - min(len(short), max_rows):
        assert rows.pop()[0].startswith(f"{left_out} more left out")
    assert [row[2] for row in rows] == list(map(close, sorted(map(case.product, short), reverse=True)[:max_rows]))
    total = sum(map(case.product, case.cut_sets))
    for text, order, probability, share in rows:
        own = case.product(members(text))
        assert members(text) in short
        assert [order, probability, share] == [len(members(text)), close(own), ratio(own, total)]


@thorough
@given(systems())
def test_path_sets(case):
    result = call("RBD_PATH_SETS", case.structure)
    if case.path_sets:
        listed = list(map(members, cells_of(result)))
        assert set(listed) == case.path_sets
        assert list(map(len, listed)) == sorted(map(len, case.path_sets))
    else:
        assert result.code == "#NUM!"


@thorough
@given(systems(EXTREME | ORDINARY | WITH_CERTAINTIES))
def test_bounds(case):
    first = sum(map(case.product, case.cut_sets))
    second = sum(case.product(a | b) for a, b in combinations(case.cut_sets, 2))
    assert call("FTA_BOUNDS", case.structure, case.components) == [
        ["method", "probability"],
        ["rare_event", close(first)],
        ["second_order", close(first - second, 1e-13 * first)],
        ["min_cut_upper_bound", close(1 - math.prod(1 - case.product(each) for each in case.cut_sets))],
        ["exact", close(case.chance())],
    ]
