"""The engine's finished diagrams, copied out as plain arrays."""

import os
import tempfile
from itertools import accumulate, islice
from pathlib import Path
from typing import Any

import numpy as np

from relia_xl.core.systems.diagram import FALSE, TRUE, Diagram
from relia_xl.core.systems.isolation import MachineLimitError

# Making a file takes as long as visiting this many nodes.
_MOST_VISITED = 800


def exported(manager: Any, roots: list[Any], order: tuple[int, ...], *, sets: bool) -> Diagram:
    sizes = accumulate(root.node_count() for root in roots)
    if any(size > _MOST_VISITED for size in sizes):
        return _through_a_file(manager, roots, order)
    return _node_by_node((manager.empty(), manager.base()) if sets else (manager.false(), manager.true()), roots, order)


def _node_by_node(terminals: tuple[Any, Any], roots: list[Any], order: tuple[int, ...]) -> Diagram:
    found = list(dict.fromkeys([*terminals, *roots]))
    number = {function: node for node, function in enumerate(found)}
    children = []
    for function in islice(found, 2, None):
        for child in function.cofactors():
            children.append(node := number.setdefault(child, len(found)))
            if node == len(found):
                found.append(child)
    levels = np.array([function.node_level() for function in found[2:]], dtype=np.int32)
    deepest_first = np.argsort(-levels, kind="stable")
    moved = np.arange(len(found), dtype=np.int32)
    moved[deepest_first + 2] = np.arange(2, len(found))
    high, low = moved[np.array(children, dtype=np.intp).reshape(-1, 2)[deepest_first].T]
    return Diagram(order, levels[deepest_first], high, low, tuple([moved.item(number[root]) for root in roots]))


def _through_a_file(manager: Any, roots: list[Any], order: tuple[int, ...]) -> Diagram:
    """The only way out of oxidd that takes no Python call for each node."""
    try:
        handle, name = tempfile.mkstemp(prefix="relia_xl-", suffix=".dddmp")
        try:
            os.close(handle)
            manager.export_dddmp(name, roots, ascii=True)
            return _read_dddmp(Path(name), order)
        finally:
            Path(name).unlink()
    except OSError as error:
        raise MachineLimitError(
            f"the folder for temporary files cannot be written ({error}): make room in it"
        ) from None


def _read_dddmp(path: Path, order: tuple[int, ...]) -> Diagram:
    """After the header come the terminals that are in use, then `id, variable, high, low` from the deepest level up."""
    with path.open("rb") as file:
        header = {key: values for key, *values in map(bytes.split, iter(file.readline, b".nodes\n"))}
        count, terminals = int(header[b".nnodes"][0]), [FALSE]
        while len(terminals) <= count and not (line := file.readline()).split()[1].isdigit():
            terminals.append(TRUE if line.split()[1] in (b"T", b"B") else FALSE)
        inner = count - len(terminals) + 1
        text = line + file.read().rpartition(b".end")[0] if inner else b""
    table = np.fromstring(text, dtype=np.int32, sep=" ").reshape(inner, 4)
    node = np.concatenate([terminals, np.arange(2, inner + 2)]).astype(np.int32)
    levels = np.array(list(map(int, header.get(b".ids", []))), dtype=np.int32)
    roots = tuple(node[list(map(int, header[b".rootids"]))].tolist())
    return Diagram(order, levels[table[:, 1]], node[table[:, 2]], node[table[:, 3]], roots)
