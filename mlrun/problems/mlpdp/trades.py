"""Compares two ways to split the same stops into stretches, group by group."""

from typing import NamedTuple

from mlrun.model.arrays import Ints


class Trade(NamedTuple):
    """New stretches that hold the same stops as some old ones, and so can be taken or left by themselves."""

    old: list[int]
    new: list[Ints]
    gain: float


def independent_groups(old_of: Ints, new: list[Ints]) -> list[tuple[list[int], list[Ints]]]:
    """The smallest groups of old and new stretches that hold the same stops. `old_of` is by stop."""
    leader: dict[int, int] = {}

    def find(old: int) -> int:
        while leader.setdefault(old, old) != old:
            leader[old] = leader[leader[old]]
            old = leader[old]
        return old

    for stops in new:
        first, *others = old_of[stops].tolist()
        root = find(first)
        for other in others:
            leader[find(other)] = root
    groups: dict[int, tuple[list[int], list[Ints]]] = {}
    for old in list(leader):
        groups.setdefault(find(old), ([], []))[0].append(old)
    for stops in new:
        groups[find(int(old_of[stops[0]]))][1].append(stops)
    return list(groups.values())
