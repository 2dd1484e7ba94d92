"""The steps at which curves are logged. MLflow averages a group's runs step by step, so all runs use the same ones."""

import itertools
from bisect import bisect_right
from collections.abc import Iterator

_IN_A_DECADE = (10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 25, 28, 30, 35, 40, 45, 50, 55, 60, 70, 75, 80, 90)


def steps_through(last: float) -> list[int]:
    """From 0 to the first step that is not before `last`."""
    steps = list(itertools.takewhile(lambda step: step < last, _all_steps()))
    return list(itertools.islice(_all_steps(), len(steps) + 1))


def _all_steps() -> Iterator[int]:
    yield from range(10)
    for decade in itertools.count():
        yield from (step * 10**decade for step in _IN_A_DECADE)


def sampled(places: list[float], last: float) -> list[tuple[int, int]]:
    """Each step, with the index of the point that holds there. Before the first point, that one stands in."""
    return [(step, max(0, bisect_right(places, step) - 1)) for step in steps_through(max(last, places[-1]))]
