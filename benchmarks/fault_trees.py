"""Fault trees beside SCRAM and RePyability, and growth with size: `python -m benchmarks.fault_trees [FOLDER]`.

FOLDER holds Open-PSA files with constant probabilities, such as the Aralia set. Times are elapsed, so leave the machine
idle. Ours run from the cell values to the answer, with nothing cached; SCRAM's from its file to its report, less the
same for a tree of two events; RePyability's from its own dictionaries.
"""

import argparse
import math
import multiprocessing
import random
import resource
import statistics
import time
import xml.etree.ElementTree as ET
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import duration, print_table, verdict
from benchmarks.scram import SCRAM_SECONDS, TWO_EVENTS, Run, run_scram
from relia_xl import udfs
from relia_xl.cells import gate_table, remembered
from relia_xl.cells.headers import Header
from relia_xl.cells.systems import read_system
from relia_xl.cells.values import Grid
from relia_xl.core.systems import cache, compiled, diagram, modules, truth_table
from relia_xl.core.systems.importance import Importance

REPYABILITY_SECONDS = 3

Rows = list[list[object]]


@dataclass(frozen=True)
class Tree:
    """Each gate is its type, its votes (or 0) and its inputs."""

    gates: dict[str, tuple[str, int, list[str]]]
    events: dict[str, float]

    @classmethod
    def read(cls, path: Path) -> "Tree":
        document = ET.parse(path)
        pending = [(gate.attrib["name"], gate[-1]) for gate in document.iter("define-gate")]
        gates = {}
        for name, formula in pending:
            terms = [formula] if "name" in formula.attrib else list(formula)
            inputs = [term.get("name", f"{name}.{k}") for k, term in enumerate(terms)]
            pending += [pair for pair in zip(inputs, terms, strict=True) if "name" not in pair[1].attrib]
            gates[name] = ("or" if "name" in formula.attrib else formula.tag, int(formula.get("min", 0)), inputs)
        events = document.iter("define-basic-event")
        return cls(gates, {event.attrib["name"]: float(event[-1].attrib["value"]) for event in events})

    def cells(self) -> tuple[Rows, Rows]:
        rows = [
            [name, f"{kind} {votes or ''}", ", ".join(inputs)] for name, (kind, votes, inputs) in self.gates.items()
        ]
        return [["gate", "type", "inputs"], *rows], [["name", "probability"], *map(list, self.events.items())]


def least_seconds(job: Callable[[], object], runs: int = 5) -> tuple[object, float]:
    """The result and the best of several runs, or of fewer if they are slow."""
    spent: list[float] = []
    while len(spent) < runs and sum(spent) < 0.25 * runs:
        start = time.perf_counter()
        result = job()
        spent.append(time.perf_counter() - start)
    return result, min(spent)


def forget() -> None:
    cache.forget()
    remembered.forget()
    small_diagrams = (modules._one_vote, diagram._chain, diagram._small_vote, truth_table._columns)
    for kept in (Header.of, gate_table._known_type, *small_diagrams):
        kept.cache_clear()


def afresh(function: Callable[..., object], *arguments: object) -> object:
    forget()
    return function(*arguments)


def in_turn_with_scram(job: Callable[[], object], path: Path) -> tuple[float, Run | None]:
    """The best of each side's runs. They take turns, since a machine's speed drifts."""
    ours, theirs, fixed_costs = [], [], []
    while len(ours) < 15 and (len(ours) < 3 or sum(ours) + sum(run.seconds for run in theirs) < 3):
        # Like SCRAM's, our time leaves out the freeing of the last model.
        forget()
        ours.append(least_seconds(job, runs=1)[1])
        if (run := run_scram(path.read_bytes())) is None:
            return min(ours), None
        theirs.append(run)
        fixed_costs.append(run_scram(TWO_EVENTS).seconds)
    best = min(theirs, key=lambda run: run.seconds)
    return min(ours), best._replace(seconds=best.seconds - min(fixed_costs))


def apart(job: Callable[[], object], seconds: float) -> object:
    """The result of a job in a forked process, or None if it fails or is too slow."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=lambda: sender.send(job()))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(seconds) else None
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()


def repyability(tree: Tree) -> tuple[float, float] | None:
    from repyability.fault_tree import FaultTree

    if any(kind in ("not", "xor") for kind, _, _ in tree.gates.values()):
        return None
    gates = {name: ("vote", k, inputs) if k else (kind, inputs) for name, (kind, k, inputs) in tree.gates.items()}

    def solve() -> float:
        return float(FaultTree(gates, tree.events).top_event_probability())

    return apart(lambda: least_seconds(solve, runs=2), REPYABILITY_SECONDS)


def ratio_in_turn(*jobs: Callable[[], object]) -> float:
    """The first job's best time over the second's."""
    first, second = zip(*([least_seconds(job, runs=1)[1] for job in jobs] for _ in range(15)), strict=True)
    return min(first) / min(second)


def warm_costs(gates: Rows, events: Rows) -> tuple[float, float, bool]:
    """All Birnbaum values over one probability, in cells and in the core, and whether new numbers reuse the model."""
    system = read_system(Grid.of(gates), Grid.of(events), timed=False)
    model, leaves = compiled.compiled(system.structure), system.components.at(None)
    in_cells = ratio_in_turn(lambda: udfs.BIRNBAUM(gates, events), lambda: udfs.FTA_TOP(gates, events))
    in_core = ratio_in_turn(lambda: Importance(model, leaves).birnbaum, lambda: model.chances(1, lambda _: leaves))
    changed = [events[0], *([name, p / 2] for name, p in events[1:])]
    reused = compiled.compiled(read_system(Grid.of(gates), Grid.of(changed), timed=False).structure) is model
    return in_cells, in_core, reused


def beside_peers(paths: list[Path]) -> None:
    ratios: dict[str, list[float]] = defaultdict(list)
    warm: list[tuple[float, float, bool]] = []

    def rows() -> Iterator[list[object]]:
        for path in paths:
            tree = Tree.read(path)
            gates, events = tree.cells()
            job = partial(afresh, udfs.FTA_TOP, gates, events)
            ours, seconds = least_seconds(job, runs=1)
            if isinstance(ours, str):
                peaks = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
                yield [path.stem, f"refused in {duration(seconds)}, under {sum(peaks) >> 10} MB", "", "", "", "", ""]
                continue
            warm.append(warm_costs(gates, events))
            seconds, scram = in_turn_with_scram(job, path)
            peers = {"SCRAM's": scram, "RePyability's": repyability(tree)}
            for name, theirs in peers.items():
                if theirs:
                    assert math.isclose(ours, theirs[0], rel_tol=1e-5), (path, name, ours, theirs)
                    ratios[name].append(seconds / theirs[1])
            if scram:
                size = "takes 20 ms or more" if scram.seconds >= 0.02 else "takes less than 20 ms"
                ratios[f"SCRAM's, where it {size}"].append(seconds / scram.seconds)
                ratios["SCRAM's analysis alone, without its reading"].append(seconds / scram.analysis)
            times = [duration(theirs[1]) if theirs else "no answer" for theirs in peers.values()]
            yield [path.stem, duration(seconds), *times, f"{ours:.6g}", f"{warm[-1][0]:.1f}", f"{warm[-1][1]:.1f}"]

    header = ["tree", "relia_xl", f"SCRAM (to {SCRAM_SECONDS} s)", f"RePyability (to {REPYABILITY_SECONDS} s)"]
    print_table([*header, "probability", "all Birnbaum / one probability, in cells", "the same, in the core"], rows())
    summary = []
    for name, each in sorted(ratios.items()):
        mean = statistics.geometric_mean(each)
        target = ["at most 1", verdict(mean <= 1)] if name == "SCRAM's" else ["", ""]
        summary.append([f"our time / {name}: geometric mean of {len(each)} trees", f"{mean:.2f}", *target])
    in_cells, in_core, reused = zip(*warm, strict=True)
    for place, worst in (("in cells", max(in_cells)), ("in the core", max(in_core))):
        measure = f"all Birnbaum values / one probability, {place}: worst tree"
        summary.append([measure, f"{worst:.1f}", "at most 4", verdict(worst <= 4)])
    measure = "trees whose model is reused when probabilities change"
    summary.append([measure, f"{sum(reused)} of {len(reused)}", "all", verdict(all(reused))])
    print_table(["measure", "value", "target", ""], summary)


def plant(sections: int) -> tuple[Rows, Rows]:
    """Sections of ten components, each with a vote and a supply that it shares with the next."""
    draws = random.Random(0)
    gates: Rows = [["gate", "type", "inputs"], ["top", "or", ", ".join(f"s{i}" for i in range(sections))]]
    for i in range(sections):
        gates.append([f"s{i}", "atleast 2", f"a{i}", f"b{i}", f"c{i}"])
        for train, supply in zip("abc", (i, i + 1, i), strict=True):
            gates.append(
                [
                    f"{train}{i}",
                    "or",
                    f"supply{supply}" if train != "c" else None,
                    *(f"{train}{i}_{k}" for k in range(3)),
                ]
            )
    names = {name for row in gates[2:] if row[1] == "or" for name in row[2:] if name}
    return gates, [["name", "rate"], *([name, draws.uniform(1e-7, 1e-6)] for name in sorted(names))]


def mesh(length: int) -> tuple[Rows, Rows]:
    """A grid five junctions wide."""
    ends = {(0, 0): "in", (4, length - 1): "out"}
    pairs = [((i, j), (i + down, j + 1 - down)) for i in range(5) for j in range(length) for down in (0, 1)]
    pairs = [(a, b) for a, b in pairs if b[0] < 5 and b[1] < length]
    links = [[ends.get(a, str(a)), ends.get(b, str(b)), f"link{k}"] for k, (a, b) in enumerate(pairs)]
    return [["from", "to", "component"], *links], [["name", "rate"], *([link[2], 1e-4] for link in links)]


def growth() -> None:
    times = [[t] for t in np.linspace(10, 1000, 100).tolist()]
    jobs = [
        ("FTA_TOP at 100 times", plant, 100, [times]),
        ("IMPORTANCE", plant, 20, [100]),
        ("BIRNBAUM", plant, 100, [100]),
        ("FTA_CUT_SETS", plant, 100, [100]),
        ("RBD_MTTF", plant, 100, []),
        ("RBD_R of a mesh", mesh, 20, [100]),
    ]

    def cost(name: str, arguments: list[object]) -> tuple[float, float]:
        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        result, seconds = least_seconds(lambda: afresh(getattr(udfs, name.split()[0]), *arguments), runs=2)
        assert not isinstance(result, str), result
        return seconds, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024

    def rows() -> Iterator[list[object]]:
        for name, model, size, rest in jobs:
            row: list[object] = [name]
            for structure, components in (model(size), model(10 * size)):
                seconds, megabytes = apart(lambda s=structure, c=components, n=name, r=rest: cost(n, [s, c, *r]), 120)
                row += [len(components) - 1, duration(seconds), f"{megabytes:.0f} MB"]
            yield row

    print_table(["function", *["components", "time", "added memory"] * 2], rows())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="Open-PSA files; without them only growth is measured")
    folder = parser.parse_args().folder
    growth()
    if folder:
        beside_peers(sorted(folder.glob("*.xml")))


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main()
