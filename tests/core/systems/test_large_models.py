"""Models too large to enumerate, against formulas; and that nothing in them can take the caller down."""

import math
import os
import random
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from relia_xl.cells.structures import read_structure
from relia_xl.cells.values import Grid
from relia_xl.core.systems import cache, compiled, engine, isolation, orders
from tests.support import assert_refused, call, run_capped
from tests.system_models import consecutive, grid, tangle


def close(expected):
    return pytest.approx(expected, rel=1e-10, abs=0)


def no_two_in_a_row(n, q):
    last_works, last_failed = 1.0, 0.0
    for _ in range(n):
        last_works, last_failed = (last_works + last_failed) * (1 - q), last_works * q
    return last_works + last_failed


def test_a_ladder_against_its_transfer_matrix():
    p, rungs = 0.9, 300
    both, upper, lower = p, 1 - p, 0.0
    for _ in range(rungs - 1):
        two, one_up, one_down = both * p * p, (both * (1 - p) + upper) * p, (both * (1 - p) + lower) * p
        both, upper, lower = two + (one_up + one_down) * p, one_up * (1 - p), one_down * (1 - p)
    assert call("RBD_R", *grid(2, rungs, p)) == close(both + lower)


def test_a_self_dual_grid_works_half_the_time():
    """Left to right across n + 1 by n junctions, with the sides joined: exactly a half, by planar duality."""
    n = 6
    name = {(i, j): "in" if j == 0 else "out" if j == n else f"{i}/{j}" for i in range(n) for j in range(n + 1)}
    ends = [(name[a], name[b]) for a, b in nx.grid_2d_graph(n, n + 1).edges if name[a] != name[b]]
    links = [[*pair, k + 1] for k, pair in enumerate(ends)]
    assert call("RBD_R", [["from", "to", "component"], *links], [0.5] * len(links)) == close(0.5)


@pytest.mark.parametrize("seed", range(8))
def test_tangled_networks_agree_with_a_search_in_random_states(seed):
    draws = random.Random(seed)
    graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(16, 4, 0.3, seed=seed), {0: "in", 8: "out"})
    if seed % 2:
        graph = nx.MultiGraph([(a, b, {"part": draws.randrange(26)}) for a, b in graph.edges])
        table = [["from", "to", "component"], *map(list, graph.edges(data="part"))]
    else:
        arcs = [(a, b) for a, b in graph.to_directed().edges if a != "out" and b != "in" and (a, b) != ("in", "out")]
        table = [["from", "to"], *map(list, arcs)]
    names = read_structure(Grid.of(table))[0].names
    for _ in range(25):
        up = {name: draws.random() < 0.55 for name in names} | {"in": True, "out": True}
        working = [row[:2] for row in table[1:] if all(up[str(name)] for name in row[2:] or row)]
        search = (nx.Graph if seed % 2 else nx.DiGraph)([*map(tuple, working), ("in", "in"), ("out", "out")])
        parts = [["name", "reliability"], *([name, float(up[name])] for name in names)]
        assert call("RBD_R", table, parts) == nx.has_path(search, "in", "out")


def test_wide_stages_fully_joined():
    stages = [["in"], *([f"s{i}_{j}" for j in range(30)] for i in range(3)), ["out"]]
    links = [[a, b] for before, after in pairwise(stages) for a in before for b in after]
    parts = [[name, 0.05] for stage in stages[1:-1] for name in stage]
    assert call("RBD_R", [["from", "to"], *links], parts) == close((1 - 0.95**30) ** 3)


def test_nesting_far_past_the_recursion_limit():
    assert call("FTA_TOP", "not(" * 5001 + "A" + ")" * 5001, [["A", 0.25]]) == 0.75
    depth, expected = 3000, 0.5
    rows = [[f"g{i}", "and" if i % 2 else "or", f"{i + 1}, g{i + 1}"] for i in range(depth)]
    for i in reversed(range(depth)):
        expected = expected * 0.999 if i % 2 else 1 - (1 - expected) * 0.999
    gates = [["gate", "type", "inputs"], *rows, [f"g{depth}", "or", depth + 1]]
    events = [0.999 if i % 2 else 0.001 for i in range(depth)] + [0.5]
    assert call("FTA_TOP", gates, events) == close(expected)
    assert call("FTA_CUT_SETS", gates, events, None, None, 1)[-1][0].startswith(f"{depth // 2} more")


def test_new_numbers_or_rows_in_another_order_reuse_the_diagram(monkeypatch):
    gates, events = consecutive(40, 0.1)
    assert call("RBD_R", gates, events) == close(no_two_in_a_row(40, 0.1))
    monkeypatch.setattr(compiled, "_compile", None)
    events = consecutive(40, 0.2)[1]
    assert call("RBD_R", [gates[0], *gates[:0:-1]], [events[0], *events[:0:-1]]) == close(no_two_in_a_row(40, 0.2))
    assert call("FTA_CUT_SET_COUNT", gates) == 39


@pytest.fixture
def tight_budgets(monkeypatch):
    """So that a small model takes the road of a huge one: every order in turn, then a second process."""
    for module in (engine, orders):
        monkeypatch.setattr(module, "SMALL", 10)
        monkeypatch.setattr(module, "MEDIUM", 20)
        monkeypatch.setattr(module, "LARGE", 30_000)
    cache.forget()
    yield
    cache.forget()


def test_the_second_process_gives_the_same_answers(tight_budgets):
    gates, events = consecutive(50, 0.1)
    assert call("RBD_R", gates, events) == close(no_two_in_a_row(50, 0.1))
    assert call("FTA_CUT_SET_COUNT", gates) == 49


def test_a_refusal_is_not_worked_out_twice(tight_budgets, monkeypatch):
    assert_refused(call("FTA_TOP", *tangle(200)), "#NUM!", "too large", "MC_SYSTEM")
    monkeypatch.setattr(compiled, "_compile", None)
    assert_refused(call("BIRNBAUM", *tangle(200)), "#NUM!", "too large")


def test_a_job_that_hangs_or_aborts_is_a_refusal():
    for run in (isolation.in_thread, isolation.in_process):
        with pytest.raises(isolation.MachineLimitError, match="seconds"):
            run(partial(time.sleep, 5), 0.2)
    with pytest.raises(isolation.MachineLimitError, match="stopped"):
        isolation.in_process(partial(os._exit, 134), 60)


def test_a_late_answer_never_goes_to_the_next_job():
    def late():
        time.sleep(0.2)
        return "late"

    with pytest.raises(isolation.MachineLimitError):
        isolation.in_thread(late, 0.01)
    assert isolation.in_thread(lambda: "next", 60) == "next"
    with pytest.raises(ZeroDivisionError):
        isolation.in_thread(lambda: 1 / 0, 60)
    with ThreadPoolExecutor(4) as callers:
        assert list(callers.map(lambda k: isolation.in_thread(lambda: k, 60), range(200))) == list(range(200))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Windows does not fork")
def test_a_forked_process_has_a_worker_of_its_own():
    run_capped(
        """
        import os
        from relia_xl.core.systems.isolation import in_thread
        in_thread(int, 60)
        if not os.fork():
            os._exit(in_thread(lambda: 7, 5))
        assert os.waitstatus_to_exitcode(os.wait()[1]) == 7
        """
    )


def test_no_folder_for_temporary_files(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert call("RBD_R", *consecutive(510, 0.1)) == close(no_two_in_a_row(510, 0.1))
    assert not list(tmp_path.iterdir())
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    assert_refused(call("RBD_R", *consecutive(520, 0.1)), "#NUM!", "temporary files")


def test_a_long_column_of_times_is_taken_in_batches():
    rates = np.linspace(1e-6, 2e-6, 2000)
    times = np.linspace(0, 500, 600)
    found = call("FTA_TOP", "series", ["rate", *rates], times)
    assert [row[0] for row in found] == close([-math.expm1(-rates.sum() * t) for t in times])
