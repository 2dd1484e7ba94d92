"""The master LP: a convex combination of walks that visits each customer once."""

from typing import NamedTuple

import highspy
import numpy as np

from mlrun.exact.ng.graph import Graph
from mlrun.model.arrays import Flags, Floats, Ints

_OPTIONS = {"output_flag": False, "presolve": "off", "simplex_strategy": 4, "simplex_scale_strategy": 0}
_MOST_WALKS = 5  # for each customer; then the worse half goes


class Mix(NamedTuple):
    value: float
    prizes: Floats  # the duals
    walks: Ints  # those in use
    shares: Floats
    boxed: bool  # whether the box held a prize back


class Master:
    """Row 0 is the convexity row. The others hold visits less one, which keeps the columns sparse.

    Cuts follow likewise. Two slack columns for each row keep its prize inside a box, and the LP feasible.
    """

    def __init__(self, graph: Graph, typical_cost: float) -> None:
        rows = graph.stops + len(graph.cuts.legs)
        self._graph, self._scale, self._slacks = graph, 1e4 / typical_cost, 2 * (rows - 1)
        self._lowest = np.where(np.arange(1, rows) < graph.stops, -np.inf, 0.0)  # a cut is an inequality
        self.walks = np.zeros((0, graph.stops - 1), np.uint8)
        self._highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        sides, nothing = (np.arange(rows) == 0).astype(float), np.zeros(0, np.int32)
        self._highs.addRows(rows, sides, sides, 0, nothing, nothing, np.zeros(0))
        self._add_columns(np.zeros(self._slacks), np.concatenate((np.eye(rows)[1:], -np.eye(rows)[1:])))

    def add(self, walks: Ints) -> None:
        columns = self._graph.columns(walks)
        columns[:, 0] = 1
        self._add_columns(self._graph.costs(walks) * self._scale, columns)
        self.walks = np.concatenate((self.walks, walks))

    def keep(self, kept: Flags) -> None:
        gone = (self._slacks + np.flatnonzero(~kept)).astype(np.int32)
        self._highs.deleteCols(len(gone), gone)
        self.walks = self.walks[kept]

    def solve(self, centre: Floats, radius: float) -> Mix | None:
        """From the last basis. None if HiGHS fails, which costs a proof only time: bounds come from pricing."""
        costs = np.concatenate((centre[1:] + radius, -np.maximum(self._lowest, centre[1:] - radius))) * self._scale
        self._highs.changeColsCost(self._slacks, np.arange(self._slacks, dtype=np.int32), costs)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._highs.clearSolver()
            return None
        solution = self._highs.getSolution()
        values, prizes = np.array(solution.col_value), np.array(solution.row_dual) / self._scale
        shares, value, prizes[0] = values[self._slacks :], float(prizes[0]), 0.0
        prizes[1:] = np.maximum(self._lowest, prizes[1:])
        below, above = values[: self._slacks].reshape(2, -1)
        boxed = below.sum() + above[centre[1:] - radius > self._lowest].sum() > 1e-6
        mix = Mix(value, prizes, self.walks[shares > 1e-7], shares[shares > 1e-7], boxed)
        if len(shares) > _MOST_WALKS * self._graph.stops + 200:
            reduced = np.array(solution.col_dual)[self._slacks :]
            self.keep(reduced <= max(1e-6, float(np.median(reduced))))
        return mix

    def _add_columns(self, costs: Floats, columns: Floats) -> None:
        count, (owners, rows) = len(costs), np.nonzero(columns)
        starts = np.searchsorted(owners, np.arange(count)).astype(np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, *bounds, len(rows), starts, rows.astype(np.int32), columns[owners, rows])
