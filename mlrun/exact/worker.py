"""The process that holds HiGHS for `program.Solver`. It imports nothing of mlrun, and so starts quickly."""

import math
import os
import pickle
import signal
import sys
import threading
from typing import Any

import highspy
import numpy as np

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    # Our programs come with a good solution or a cutoff. Without these helpers they are proven twice as fast.
    "presolve": "off",
    "mip_pscost_minreliable": 0,
    "mip_heuristic_effort": 0.0,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}
_TRIMMED = {"presolve": "on", "mip_allow_restart": False, "mip_allow_cut_separation_at_nodes": False}
_NOTHING_FOUND = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kObjectiveBound)


def main() -> None:
    """Solves on a second thread, so that the end of the input, if the search was killed, ends this process too."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # Slurm sends it to every process, and the search ends this one
    _reply("done", None)
    while True:
        try:
            request = pickle.load(sys.stdin.buffer)
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)
        threading.Thread(target=_answer, args=request).start()


def _reply(kind: str, content: Any) -> None:
    pickle.dump((kind, content), sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _answer(program: tuple[Any, ...], start: Any, cutoff: float) -> None:
    try:
        _reply("done", _minimise(program, start, cutoff))
    except Exception as error:
        _reply("failed", repr(error))


def _minimise(program: tuple[Any, ...], start: Any, cutoff: float) -> tuple[Any, float]:
    solver, kept = _loaded(program), np.ones(len(program[0]), bool)
    if cutoff < math.inf:
        if not (kept := _promising(program, cutoff)).any():
            return None, cutoff
        solver.deleteCols(int((~kept).sum()), np.flatnonzero(~kept).astype(np.int32))
        for option, value in (_TRIMMED | {"objective_bound": float(cutoff)}).items():
            solver.setOptionValue(option, value)
    elif start is not None:
        solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def in_full(values: Any) -> Any:
        full = np.zeros(len(kept))
        full[kept] = values
        return full

    solver.cbMipImprovingSolution.subscribe(lambda event: _reply("better", in_full(event.data_out.mip_solution)))
    if not _is_solved(solver):
        return None, cutoff
    found = solver.getInfo().objective_function_value
    return (in_full(solver.getSolution().col_value) if found < cutoff else None), min(found, cutoff)


def _promising(program: tuple[Any, ...], cutoff: float) -> Any:
    """The columns that can be 1 in a solution below the cutoff, by the reduced costs of the LP relaxation."""
    costs, upper, whole, *rows = program
    solver = _loaded((costs, upper, np.zeros_like(whole), *rows))
    room = cutoff * (1 + 1e-7) - solver.getInfo().objective_function_value if _is_solved(solver) else -1.0
    return (upper > 0) & (np.array(solver.getSolution().col_dual) < room) if room > 0 else np.zeros(len(costs), bool)


def _loaded(program: tuple[Any, ...]) -> Any:
    costs, upper, whole, (rows, columns, values), (lows, highs) = program
    solver = highspy.Highs()
    for option, value in (_OPTIONS | {"random_seed": int(sys.argv[1])}).items():
        solver.setOptionValue(option, value)
    by_column = np.argsort(columns, kind="stable")
    starts = np.searchsorted(columns[by_column], np.arange(len(costs))).astype(np.int32)
    solver.passModel(
        *(len(costs), len(lows), len(values), int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(costs, np.zeros(len(costs)), upper, lows, highs),
        *(starts, rows[by_column].astype(np.int32), values[by_column], whole.astype(np.int32)),
    )
    return solver


def _is_solved(solver: Any) -> bool:
    """False if there is no solution."""
    solver.run()
    status = solver.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal and status not in _NOTHING_FOUND:
        raise RuntimeError(solver.modelStatusToString(status))
    return status not in _NOTHING_FOUND


if __name__ == "__main__":
    main()
