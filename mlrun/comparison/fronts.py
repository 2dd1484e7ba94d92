"""The fronts of a block's runs on one scale, and their measures there."""

import numpy as np

from mlrun.comparison.grouping import Block, blocks_of, keys_compared, sorted_out
from mlrun.model.arrays import Floats
from mlrun.model.stored import StoredRun, StoredSweep
from mlrun.problems import PROBLEMS
from mlrun.problems.base import Front
from mlrun.search.pareto.measures import covered, on_pooled_scale, pooled_measures

FRONT_MEASURES = ("hypervolume", "points", "k_distance", "m1", "igd_plus")
POOLED = "pooled_"  # in MLflow, before the name of a measure on this scale


def points_of(run: StoredRun, front: Front) -> Floats:
    values = [[one["objectives"][name] for name in front.objectives] for one in run.result["solutions"]]
    return np.array(values).reshape(-1, 2)


class PooledFronts:
    def __init__(self, block: Block, front: Front) -> None:
        values = [[one["objectives"] for one in run.result["solutions"]] for run in block.runs]
        fronts = [front.measured(own).reshape(-1, 2) * front.signs for own in values]
        scaled, pooled = on_pooled_scale(fronts) if any(values) else (fronts, fronts[0])
        remaining = iter(scaled)
        self._block, self._scaled = block, [[next(remaining) for _ in arm.runs] for arm in block.arms]
        self.measures: list[list[dict[str, float | None]]] = [
            [pooled_measures(points, pooled) if len(points) else dict.fromkeys(FRONT_MEASURES) for points in arm]
            for arm in self._scaled
        ]

    def coverage(self) -> Floats:
        """C(row, column), averaged over all pairs of their runs. An empty front is covered by any.

        Runs share most of their points, so each distinct point is looked at once, with the weight of all its copies.
        """
        shares = np.zeros((len(self._scaled),) * 2)
        for column, fronts in enumerate(self._scaled):
            points, copies = np.unique(np.concatenate(fronts), axis=0, return_inverse=True)
            own = np.concatenate([np.full(len(one), 1 / max(1, len(one))) for one in fronts])
            weights, empty = np.bincount(copies.ravel(), own, len(points)), sum(not len(one) for one in fronts)
            for row, covering in enumerate(self._scaled):
                shares[row, column] = (np.mean([weights @ covered(one, points) for one in covering]) + empty) / len(
                    fronts
                )
        return shares

    def by_run_id(self) -> dict[str, dict[str, float]]:
        """As metrics for the runs that are in MLflow. The count of points needs no scale."""
        measured = zip(self._block.runs, (one for arm in self.measures for one in arm))
        return {
            run.result["run_id"]: {
                POOLED + name: one for name, one in own.items() if name != "points" and one is not None
            }
            for run, own in measured
            if run.result.get("run_id")
        }


def pooled_metrics(runs: list[StoredRun], sweep: StoredSweep | None) -> dict[str, dict[str, float]]:
    """By run id: the measures that a comparison of these runs gives by default."""
    if not (usable := sorted_out(runs)[0]):
        return {}
    blocks = blocks_of(usable, keys_compared(sweep.comparison.get("by") if sweep else None, usable, sweep))[0]
    fronts = [PooledFronts(one, front) for one in blocks if (front := PROBLEMS[one.first.result["problem"]].front)]
    return {run_id: metrics for one in fronts for run_id, metrics in one.by_run_id().items()}
