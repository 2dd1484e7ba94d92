"""task=compare"""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

from mlrun.comparison.grouping import blocks_of, varying_keys
from mlrun.comparison.scores import Scores
from mlrun.comparison.writing import FILES, write_comparison
from mlrun.model.errors import InputError, suggestion
from mlrun.model.settings import Settings, TrackingSettings
from mlrun.model.stored import StoredRun, StoredSweep
from mlrun.model.text import printable
from mlrun.readers.plans.references import References
from mlrun.readers.plans.runs import known_sweeps, read_run, read_sweep, run_folders
from mlrun.report.folders import claimed_folder
from mlrun.tracking import StoreRefused, Tracker, TrackingError


def main(settings: Settings) -> int:
    general = settings.general
    references = References(Path(general.reference).expanduser()) if general.reference else None
    runs, sweep, notes = _gather(settings)
    by = _keys(general.by, runs, sweep)
    blocks, remarks = blocks_of(runs, by)
    labels = list(dict.fromkeys(arm.label for block in blocks for arm in block.arms))
    if general.baseline is not None and general.baseline not in labels:
        raise InputError(f"baseline={general.baseline} is not among those compared. Choose one of {', '.join(labels)}.")
    measure = general.measure or (sweep.comparison.get("measure") if sweep else None)
    scores = [Scores(block, measure) for block in blocks]
    rows = [
        row
        for one in scores
        for row in one.rows(general.baseline, references.value_for(one.block.first) if references else None)
    ]
    notes += remarks
    if references and (lacking := dict.fromkeys(row["instance"] for row in rows if "reference" not in row)):
        notes.append(f"No reference value fits {', '.join(lacking)}, under the conventions of the runs.")
    if any(row.get("rank_p") is not None for row in rows):
        notes.append(
            f"Each p is one-tailed, for {general.baseline or 'the first row of its instance'} being better than that "
            "row: by Welch's t-test, and by Mann-Whitney's rank test. Holm's correction is within each instance."
        )
    with claimed_folder(general.output, "compare", FILES) as folder:
        text = write_comparison(folder, rows, scores, " ".join(by) if len(by) <= 2 else "variant", notes)
        if general.report:
            from mlrun.comparison.plots import draw_block

            for number, one in enumerate(scores, 1):
                draw_block(one, folder / f"convergence-{number}.png")
    if general.print == "json":
        print(json.dumps({"folder": str(folder), "by": by, "rows": rows, "notes": notes}, indent=2))
    else:
        print(text + printable(f"\nThe tables{' and plots' * general.report} are in {folder}."))
    return 0


def _gather(settings: Settings) -> tuple[list[StoredRun], StoredSweep | None, list[str]]:
    source, sweep = settings.general.source, None
    if source is None and any(key.startswith("tracking.") for key in settings.given):
        source, runs = settings.tracking.experiment, _downloaded(settings.tracking)
    elif source is not None and not Path(source).expanduser().is_dir():
        runs = _downloaded(replace(settings.tracking, experiment=source))
    else:
        folder = Path(source).expanduser() if source else _latest_sweep()
        source, sweep, runs = str(folder), read_sweep(folder), list(map(read_run, run_folders(folder)))
    usable = [run for run in runs if run.result["algo"] and not run.unfinished]
    if not usable:
        raise InputError(f"{source} holds no finished search. Give source= a sweep's folder or an experiment's name.")
    absent = (len(sweep.jobs) if sweep else len(runs)) - len(usable)
    left_out = f" {absent:,} more are unfinished, failed or no searches, and are left out." * bool(absent)
    return usable, sweep, [f"From {len(usable):,} runs in {source}.{left_out}"]


def _latest_sweep() -> Path:
    if not (sweeps := known_sweeps()):
        raise InputError(
            "There is no sweep under outputs/. Run one with -m, or give source= a folder or an experiment."
        )
    return sweeps[0].folder


def _downloaded(tracking: TrackingSettings) -> list[StoredRun]:
    with tempfile.TemporaryDirectory() as folder, Tracker(tracking, create=False) as tracker:
        try:
            tracker.download(Path(folder))
        except StoreRefused as error:
            raise InputError(f"{tracking.experiment} is no folder, and {error}.") from None
        except TrackingError as error:
            raise InputError(
                f"{tracking.experiment} is no folder, and MLflow cannot give it ({error}). Check source= and tracking."
            ) from None
        return list(map(read_run, run_folders(Path(folder))))


def _keys(by: str | None, runs: list[StoredRun], sweep: StoredSweep | None) -> list[str]:
    varying = varying_keys(runs)
    if by is None and sweep:
        by = sweep.comparison.get("by") or next((key for key in sweep.swept if key in varying), None)
    keys = (
        [key.strip() for key in by.strip("[]").split(",")]
        if by
        else ["algo" if "algo" in varying or not varying else varying[0]]
    )
    known = {key for run in runs for key in run.choices}
    for key in keys:
        if key not in known:
            offer = f"They differ in {', '.join(varying)}." if varying else "They differ in no setting."
            raise InputError(f"by={key} is no setting of these runs. {offer}" + suggestion(key, known))
    return keys
