"""1-PDTSP files: the form without keywords, and the conventions of both forms."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.travel import Metric, Rounding, Travel
from mlrun.readers.benchmarks.sections import in_order, numbered_rows
from mlrun.readers.cells.words import is_number, number, whole_number, word_rows
from mlrun.readers.draft import Draft


def is_bare_pdtsp(text: str) -> bool:
    opening = word_rows(text[:1024])[:2]
    return len(opening) == 2 and all(len(row.cells) == 1 and is_number(row.cells[0]) for row in opening)


def read_bare_pdtsp(path: Path, text: str) -> Draft:
    """A line with the number of stops, one with the capacity, the coordinates, and the demands."""
    count, capacity, *rows = word_rows(text)
    stops = whole_number(count.cells[0], path, count.line, "the number of stops", 1)
    if len(rows) != 2 * stops:
        raise InputError(
            f"{path}, line {count.line}: {stops} stops need {2 * stops} lines of coordinates and demands, "
            f"but {len(rows)} follow. Correct the number, or check that the file is not cut off."
        )
    coordinates = numbered_rows(path, rows[:stops], 2, "the coordinates")
    ids, points = list(coordinates), np.array(list(coordinates.values()))
    demands = numbered_rows(path, rows[stops:], 1, "the demands")
    draft = Draft(path.stem, ids, Travel(Metric.EUCLIDEAN, points), positions=points)
    draft.demand = in_order(demands, ids, str(path), "the list of demands")[:, 0]
    draft.capacity = number(capacity.cells[0], path, capacity.line, "the capacity", 0)
    return apply_pdtsp_conventions(path, draft)


def apply_pdtsp_conventions(path: Path, draft: Draft) -> Draft:
    """In these files the depot balances the customers. Our vehicle starts empty, so a customer must."""
    assert draft.demand is not None
    demand, changes = draft.demand, []
    if draft.travel is not None:
        draft.travel = replace(draft.travel, rounding=Rounding.NONE)
    balanced = abs(math.fsum(demand)) <= 1e-12 * np.abs(demand).sum()
    if not balanced and demand[draft.depot]:
        raise InputError(
            f"{path}: the demands of a 1-PDTSP file add up to 0, but these give {math.fsum(demand):.12g}. "
            "Check that the file is whole, or set the depot's demand to 0."
        )
    if balanced and _repeats_depot(draft):
        kept = np.arange(len(draft.ids) - 1)
        changes.append(f"dropped node {draft.ids.pop()} (the depot again)")
        draft.travel = draft.travel and draft.travel.reordered(kept)
        demand = demand[kept]
        draft.service = None if draft.service is None else draft.service[kept]
        draft.diagonal = draft.diagonal and draft.diagonal.reordered(kept)
        draft.positions = None if draft.positions is None else draft.positions[kept]
    if demand[draft.depot]:
        changes.append("set the depot's demand to 0")
        demand[draft.depot] = 0.0
    last = len(demand) - 1 - (draft.depot == len(demand) - 1)
    if balanced and changes and (excess := math.fsum(demand)):
        changes.append(f"changed stop {draft.ids[last]}'s demand from {demand[last]:g} to {demand[last] - excess:g}")
        demand[last] -= excess
    draft.demand = demand
    draft.notes.append(f"Read as 1-PDTSP: {', '.join([*changes, 'distances unrounded by default'])}.")
    return draft


def _repeats_depot(draft: Draft) -> bool:
    """The `mos` files split the depot in two: the first node and the last, one loading and one unloading."""
    if draft.positions is None or draft.demand is None or draft.depot != 0:
        return False
    return bool((draft.positions[0] == draft.positions[-1]).all() and draft.demand[0] * draft.demand[-1] < 0)
