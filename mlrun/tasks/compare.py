"""task=compare"""

import json
import sys
import tempfile
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from mlrun.comparison.grouping import keys_compared, sorted_out
from mlrun.comparison.study import Question, Study, study_of
from mlrun.comparison.writing import FILES, write_comparison
from mlrun.model.errors import InputError
from mlrun.model.listing import some_of
from mlrun.model.notes import warning
from mlrun.model.settings import COMPARISON_KEYS, GeneralSettings, Settings, TrackingSettings, tags_of, tracking_of
from mlrun.model.stored import LeftOut, StoredRun, StoredSweep
from mlrun.model.text import printable
from mlrun.readers.plans.references import references_in
from mlrun.readers.plans.runs import known_sweeps, read_run, read_sweep, run_folders, survey
from mlrun.report.folders import claimed_folder
from mlrun.tracking import StoreRefused, Tracker, TrackingError, records

_FIGURES = 20  # instances that get figures of their own, which take about a second for each
_STORE_KEYS = {"tracking.experiment", "tracking.uri"}


class _Source(NamedTuple):
    name: str
    runs: list[StoredRun]
    left_out: list[LeftOut]
    sweep: StoredSweep | None
    tracking: TrackingSettings  # where the comparison is logged


def main(settings: Settings) -> int:
    source = _gather(settings)
    general = _with_defaults(settings, source)
    question = Question(
        keys_compared(general.by, source.runs, source.sweep),
        general.measure,
        general.baseline,
        general.group_by,
        general.columns,
    )
    if general.reference:
        question = question._replace(reference_of=references_in(general.reference).value_for)
    study = study_of(source.runs, question)
    study.left_out = source.left_out + study.left_out
    notes = [
        f"From {sum(row['runs'] for row in study.rows):,} runs in {source.name}.",
        *_on(study.left_out),
        *study.notes,
    ]
    with ExitStack() as stack:
        folder = stack.enter_context(claimed_folder(general.output, "compare", FILES))
        tracker = None if source.tracking.name == "none" else stack.enter_context(Tracker(source.tracking))
        text = write_comparison(folder, study, notes)
        if general.report:
            text += _draw(folder, study, general.figures)
        run_id = tracker and _log(tracker, folder, study, source, general, tags_of(settings.tree["tracking"]))
    if general.print == "json":
        found = {"folder": str(folder), "by": question.by, "rows": study.rows, "notes": notes, "summary": study.summary}
        print(json.dumps(found | {"left_out": [one._asdict() for one in study.left_out], "run_id": run_id}, indent=2))
    else:
        logged = f", and in MLflow's experiment {source.tracking.experiment}" if run_id else ""
        print(text + printable(f"\nThe tables{' and plots' * general.report} are in {folder}{logged}."))
    return 0


def _gather(settings: Settings) -> _Source:
    source, tracking, sweep = settings.general.source, settings.tracking, None
    if source is not None and not Path(source).expanduser().is_dir():
        tracking = replace(tracking, experiment=source)
    if (source is None and _STORE_KEYS & settings.given) or (source and not Path(source).expanduser().is_dir()):
        source, (runs, absent) = tracking.experiment, _downloaded(tracking)
    else:
        folder = Path(source).expanduser() if source else _latest_sweep()
        source, sweep, (folders, absent) = str(folder), read_sweep(folder), survey(folder)
        runs = list(map(read_run, folders))
        if runs and not {"tracking", *_STORE_KEYS} & settings.given:
            tracking = _beside(runs, sweep, tracking)
    usable, unusable = sorted_out(runs)
    if not usable:
        why = " ".join(_on(absent + unusable)) or "Give source= a sweep's folder or an experiment's name."
        raise InputError(f"{source} holds no finished search. {why}")
    return _Source(source, usable, absent + unusable, sweep, tracking)


def _beside(runs: list[StoredRun], sweep: StoredSweep | None, usual: TrackingSettings) -> TrackingSettings:
    """The comparison goes where its runs went. A store that a stranger's run names is never asked."""
    is_own = sweep is not None and any(one.folder.samefile(sweep.folder) for one in known_sweeps())
    with suppress(InputError, KeyError, TypeError):
        theirs = tracking_of(next((run for run in runs if run.result.get("run_id")), runs[0]).config["tracking"])
        if is_own and not (theirs.name == "none" and runs[0].result.get("run_id")):
            return theirs
        return replace(usual, experiment=theirs.experiment)
    return usual


def _with_defaults(settings: Settings, source: _Source) -> GeneralSettings:
    """What was not typed is the preset's, and the reference is the one that the runs were given."""
    references = {run.choices.get("reference") for run in source.runs} - {None}
    defaults: dict[str, Any] = {"reference": references.pop()} if len(references) == 1 else {}
    defaults |= {
        key: one for key, one in (source.sweep.comparison if source.sweep else {}).items() if key in COMPARISON_KEYS
    }
    if "measure" in settings.given:  # a preset's columns suit its own measure
        defaults.pop("columns", None)
    return replace(settings.general, **{key: value for key, value in defaults.items() if key not in settings.given})


def _latest_sweep() -> Path:
    if not (sweeps := known_sweeps()):
        raise InputError(
            "There is no sweep under outputs/. Run one with -m, or give source= a folder or an experiment."
        )
    return sweeps[0].folder


def _downloaded(tracking: TrackingSettings) -> tuple[list[StoredRun], list[LeftOut]]:
    with tempfile.TemporaryDirectory() as folder, Tracker(tracking, create=False) as tracker:
        try:
            unfinished = tracker.download(Path(folder))
        except StoreRefused as error:
            raise InputError(f"{tracking.experiment} is no folder, and {error}.") from None
        except TrackingError as error:
            raise InputError(
                f"{tracking.experiment} is no folder, and MLflow cannot give it ({error}). Check source= and tracking."
            ) from None
        runs = [
            replace(run, folder=Path(run.folder.name.partition("-")[2]))
            for run in map(read_run, run_folders(Path(folder)))
        ]
        return runs, [LeftOut(name, f"{status.lower()} in MLflow") for name, status in unfinished]


def _on(left_out: list[LeftOut]) -> list[str]:
    names: dict[str, list[str]] = {}
    for run, why in left_out:
        names.setdefault(why, []).append(Path(run).name)
    return [f"Left out, as {why} ({len(runs):,}): {some_of(runs)}." for why, runs in names.items()]


def _draw(folder: Path, study: Study, wanted: str | None) -> str:
    """Returns a line for the screen, if some instances have no figures."""
    from mlrun.comparison.plots import Figures

    lacking = Figures(folder, study).draw(None if wanted == "all" else int(wanted or _FIGURES))
    return f"\nInstances without figures of their own: {lacking:,}. figures=all draws them too." if lacking else ""


def _log(
    tracker: Tracker, folder: Path, study: Study, source: _Source, general: GeneralSettings, tags: dict[str, str]
) -> str | None:
    params = {key: getattr(general, key) for key in COMPARISON_KEYS} | {"source": source.name, "task": "compare"}
    params |= {"by": ",".join(study.question.by), "measure": study.rows[0]["measure"]}
    tags = tags | ({"sweep": source.sweep.name} if source.sweep else {})
    pooled = {run: its for one in study.scores if one.fronts for run, its in one.fronts.by_run_id().items()}
    try:
        run_id = tracker.log_record(records.comparison(folder, source.name, params, study.summary, tags))
        tracker.annotate(pooled)
    except TrackingError as error:
        print(printable(warning(f"tracking failed ({error}). The comparison is kept in {folder}.")), file=sys.stderr)
        return None
    return run_id
