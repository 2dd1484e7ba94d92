"""The end of every run: files first, then MLflow, then the screen."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from mlrun.model.disk import DiskFull, is_disk_full
from mlrun.model.gc_pauses import without_garbage_collection
from mlrun.model.instance import Instance
from mlrun.model.notes import remarks_among
from mlrun.model.result import Observer, Result
from mlrun.model.roads import ADDRESS_FILE
from mlrun.model.settings import Settings, run_name
from mlrun.model.stored import CHECKPOINT_FILE, RUN_FILES, StoredRun
from mlrun.model.text import printable
from mlrun.report.day_summary import ROWS_SHOWN
from mlrun.report.drivers import why_no_drivers_files, write_drivers_files
from mlrun.report.files import write_result, write_tables
from mlrun.report.folders import claimed_folder
from mlrun.report.fronts import featured
from mlrun.report.routes_csv import routes_text
from mlrun.report.summary import summary
from mlrun.report.writing import write_whole
from mlrun.tasks.interrupts import undisturbed
from mlrun.tracking import StoreFull, Tracker, TrackingError


@without_garbage_collection()
def save(folder: Path, instance: Instance, settings: Settings, found: Result) -> tuple[Result, StoredRun]:
    """The result as it is saved. result.json comes after the tables, so that it stands for a whole run."""
    note = settings.general.report and why_no_drivers_files(instance, found)
    result = replace(found.noting(note) if note else found, folder=folder)
    with undisturbed():
        write_tables(folder, instance, settings, result)
        if instance.roads:
            instance.roads.keep(folder)
        if instance.addresses:
            write_whole(folder / ADDRESS_FILE, instance.addresses)
        write_result(folder, result)
    if settings.general.report:
        from mlrun.report.page import write_page

        write_page(folder, instance, settings, result)
        write_drivers_files(folder, instance, result)
        if result.stopped_by != "interrupt":  # matplotlib would keep the user waiting
            from mlrun.report.picture import draw_run

            draw_run(folder, instance, result)
    return result, StoredRun(folder, result.to_dict(), settings.tree, result.progress)


@dataclass
class Publisher:
    instance: Instance
    settings: Settings
    observer: Observer
    folder: Path
    tracker: Tracker | None = None
    warned: bool = False

    @without_garbage_collection()
    def prepare(self) -> None:
        """Does what needs no result, so that less is left for after Ctrl-C."""
        if self.settings.general.report:
            from mlrun.report.page import prepare_page

            prepare_page(self.instance)

    def publish(self, found: Result) -> Result:
        """The result with its folder and its MLflow run."""
        try:
            result, run = save(self.folder, self.instance, self.settings, found)
        except Exception as error:
            if not is_disk_full(error):
                raise
            raise DiskFull(_about_unsaved(self.folder)).holding(found) from None
        if self.tracker is None:
            return result
        try:
            if (run_id := self.tracker.end(run, hurry=run.interrupted)) is None:
                self.observer.note("MLflow is still at work. It will log the run in a few seconds.")
        except StoreFull:
            raise DiskFull(
                f"The disk that MLflow writes to is full, or fails. The files are in {self.folder}. "
                f"Make room, and `mlrun task=log source={self.folder}` logs the run."
            ).holding(result) from None
        except TrackingError as error:
            self.warn(error)
            return result
        return replace(result, run_id=run_id)

    def warn(self, error: TrackingError) -> None:
        if not self.warned:
            self.warned = True
            self.observer.warn(
                f"tracking failed ({error}). The result is kept in {self.folder}, "
                "and `mlrun task=log source=FOLDER` logs it later."
            )


def _about_unsaved(folder: Path) -> str:
    names = sorted(path.name for path in folder.glob("[!.]*") if path.name in (*RUN_FILES, CHECKPOINT_FILE))
    saved = f"so it holds only {', '.join(names)}" if names else "so nothing is saved"
    return (
        f"The disk of {folder} is full, {saved}. "
        "Make room there and run again into a new folder, or give output= one on another disk."
    )


@contextmanager
def publishing(instance: Instance, settings: Settings, observer: Observer) -> Iterator[Publisher]:
    """Claims the run's folder before the work, and lets MLflow start up beside it."""
    with claimed_folder(settings.general.output, run_name(settings.tree, instance.name)) as folder:
        for note in instance.notes:  # a misreading should show before a long search
            observer.note(note)
        publisher, status = Publisher(instance, settings, observer, folder), "FAILED"
        if settings.tracking.name == "none":
            yield publisher
            return
        with Tracker(settings.tracking) as publisher.tracker:
            publisher.tracker.on_failure_to_connect(publisher.warn)
            publisher.tracker.begin(settings.tree, instance)
            try:
                yield publisher
            except KeyboardInterrupt:
                status = "KILLED"
                raise
            finally:
                publisher.tracker.abandon(status)


def show(instance: Instance, settings: Settings, result: Result) -> int:
    """Prints the result, and returns its exit code."""
    if settings.general.print == "json":
        text = json.dumps(result.to_dict(), indent=2)
    else:
        on_screen = remarks_among(instance.notes) if sys.stdout.isatty() and sys.stderr.isatty() else []
        news = [note for note in result.notes if note not in on_screen]
        text = summary(instance, settings, replace(result, notes=news)) + _unsaved_stops(instance, result)
    try:
        print(text, flush=True)
    except OSError as error:
        if not is_disk_full(error):
            raise
        print(text, file=sys.stderr)
        raise DiskFull("The disk that standard output goes to is full. Make room there.") from None
    if result.stopped_by == "interrupt":
        return 130
    return 0 if result.solutions else 1


def _unsaved_stops(instance: Instance, result: Result) -> str:
    """The summary leaves most of a long plan to routes.csv, which a full disk did not take."""
    if result.folder or not result.plans:
        return ""
    plan = result.plans[featured(result)]
    if sum(map(len, plan.routes)) <= ROWS_SHOWN:
        return ""
    rows = routes_text(instance, replace(result, solutions=[plan]) if result.solutions else result)
    return printable(f"\n\nAll stops of this plan, as routes.csv would have them:\n{rows.rstrip()}")
