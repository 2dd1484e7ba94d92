"""Finishes a node by listing the beginnings of all real routes that the backward labels cannot rule out."""

from typing import NamedTuple

import numpy as np

from mlrun.exact.ng.graph import Arcs, arc_cost
from mlrun.exact.ng.labeling import FULL, Labels
from mlrun.exact.ng.node import Node
from mlrun.exact.ng.pricing import total_of
from mlrun.exact.ng.sets import NgSets
from mlrun.model.arrays import Floats, Ints
from mlrun.search.jit import at, inline, kernel, signed

_WORDS = 4
_PATH_BYTES = 126  # two layers and the hash table
_SLICE = 20_000  # paths


class Paths(NamedTuple):
    """Of those with the same customers and the same last one, only the cheapest is kept."""

    visited: Ints  # [path, word]
    key: Ints  # a hash of the customers
    cost: Floats  # less the prizes
    rebate: Floats  # earned from cuts; twins differ in it, so it has no say between them
    parent: Ints
    stop: Ints


def _empty_paths(size: int) -> Paths:
    columns = (np.zeros(size, kind) for kind in (np.uint64, float, float, np.int32, np.uint8))
    return Paths(np.zeros((size, _WORDS), np.uint64), *columns)


def enumerate_routes(node: Node, width: int) -> bool:
    """Closes the node, unless some position has more than `width` paths. Returns whether it did."""
    proof, stops = node.proof, node.graph.stops
    width = max(1, min(width, int(0.5e6 * proof.params.megabytes / (_PATH_BYTES + 5 * stops))))
    behind = node.pricer.label(node.graph, node.sets, node.centre, 1, stops - 1)
    keys = np.random.default_rng(0).integers(0, 2**64, stops, np.uint64)
    paths, following, count = _empty_paths(width), _empty_paths(width), 1
    limit, trail = proof.cutoff - total_of(node.centre), []
    for leg in range(stops - 1):
        table, size = np.full(2 * min(width, count * stops) + 1, -1, np.int32), 0
        task = _Task(node.graph.arcs(1, node.centre), node.sets, behind, node.centre, keys, limit, leg)
        for start in range(0, count, _SLICE):
            size = _extend(task, paths, start, min(count, start + _SLICE), following, table, size)
            proof.check()
            if size == FULL:
                return False
        paths, following, count = following, paths, size
        trail.append((paths.stop[:count].copy(), paths.parent[:count].copy()))
    for index in range(count):
        route = np.zeros(stops - 1, np.uint8)
        for position in reversed(range(stops - 1)):
            route[position], index = trail[position][0][index], trail[position][1][index]
        proof.offer(route)
    node.enumerated = True
    return True


class _Task(NamedTuple):
    arcs: Arcs  # the backward ones, which list the arcs out of each stop
    sets: NgSets
    behind: Labels
    prizes: Floats
    keys: Ints
    limit: float
    leg: int


@kernel
def _extend(task: _Task, paths: Paths, start: int, end: int, following: Paths, table: Ints, size: int) -> int:
    arcs, stops = task.arcs, len(task.keys)
    step = stops - task.leg
    for path in range(start, end):
        origin, visited = signed(paths.stop[path]), paths.visited[path]
        for arc in range(arcs.starts[step * stops + origin], arcs.starts[step * stops + origin + 1]):
            stop = signed(arcs.sources[at(arc)])
            if _has(visited, stop):
                continue
            plain = arcs.waiting[step - 1] * arcs.times[origin, stop]
            cost, rebate = paths.cost[path] + plain, paths.rebate[path] + plain - arc_cost(arcs, step - 1, stop, origin)
            if not _can_finish(task, visited, (step - 1) * stops + stop, stop, task.limit - cost + rebate):
                continue
            if size == len(following.cost):
                return FULL
            for word in range(_WORDS):
                following.visited[size, word] = visited[word]
            following.visited[size, stop >> 6] |= at(1) << at(stop & 63)
            following.key[size], following.stop[size] = paths.key[path] ^ task.keys[stop], stop
            twin = _find_or_enter(following, table, size)
            if twin == size or cost - task.prizes[stop] < following.cost[twin]:
                following.cost[twin], following.parent[twin] = cost - task.prizes[stop], path
                following.rebate[twin] = rebate
            size += twin == size
    return size


@inline
def _has(visited: Ints, stop: int) -> np.uint64:
    return visited[at(stop >> 6)] >> at(stop & 63) & at(1)


@inline
def _can_finish(task: _Task, visited: Ints, bucket: int, stop: int, budget: float) -> bool:
    behind = task.behind
    start, end = behind.first[at(bucket)], behind.first[at(bucket + 1)]
    if start == end or behind.cost[at(start)] >= budget:
        return False
    clash = at(0)
    for bit in range(1, task.sets.sizes[stop]):
        clash |= _has(visited, task.sets.members[at(stop), at(bit)]) << at(bit)
    for label in range(start, end):
        if behind.cost[at(label)] >= budget:
            return False
        if not behind.memory[at(label)] & clash:
            return True
    return False


@inline
def _find_or_enter(paths: Paths, table: Ints, new: int) -> int:
    mixed = (paths.key[new] + at(paths.stop[new])) * np.uint64(0x9E3779B97F4A7C15)
    slot = signed(((mixed >> at(32)) * at(len(table))) >> at(32))
    while table[slot] >= 0:
        old = signed(table[slot])
        same = paths.key[old] == paths.key[new] and paths.stop[old] == paths.stop[new]
        for word in range(_WORDS if same else 0):
            same &= paths.visited[old, word] == paths.visited[new, word]
        if same:
            return old
        slot = slot + 1 if slot + 1 < len(table) else 0
    table[slot] = new
    return new
