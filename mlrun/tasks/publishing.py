"""The end of every run: files first, then MLflow, then the screen."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from mlrun.model.instance import Instance
from mlrun.model.result import Observer, Result
from mlrun.model.settings import Settings, run_name
from mlrun.report.files import new_run_folder, run_files, write_result, write_run
from mlrun.report.summary import summary
from mlrun.tracking import Tracker, TrackingError


@dataclass
class Publisher:
    instance: Instance
    settings: Settings
    observer: Observer
    folder: Path
    tracker: Tracker | None

    def publish(self, result: Result) -> None:
        result.folder = self.folder
        write_run(self.folder, result, self.settings.tree)
        if self.settings.general.report:
            from mlrun.report.picture import draw_run

            draw_run(self.folder, self.instance, result)
        if self.tracker is not None:
            try:
                result.run_id = self.tracker.run_id()
                write_result(self.folder, result)
                self.tracker.finish(result, run_files(self.folder))
            except TrackingError as error:
                self.observer.warn(f"tracking failed ({error}). The result is safe in {self.folder}.")


@contextmanager
def publishing(instance: Instance, settings: Settings, observer: Observer) -> Iterator[Publisher]:
    """Claims the run's folder before the work, and lets MLflow start up beside it."""
    name = run_name(settings, instance.name)
    folder = new_run_folder(settings.general.output, name)
    tracker = None if settings.tracking.name == "none" else Tracker(settings, name, instance)
    status = "FAILED"
    try:
        yield Publisher(instance, settings, observer, folder, tracker)
    except KeyboardInterrupt:
        status = "KILLED"
        raise
    finally:
        if tracker is not None:
            tracker.close(status)
        if settings.general.output is None:
            with suppress(OSError):
                folder.rmdir()  # succeeds only if the run wrote nothing


def show(instance: Instance, settings: Settings, result: Result) -> int:
    """Prints the result, and returns its exit code."""
    as_json = settings.general.print == "json"
    print(json.dumps(result.to_dict(), indent=2) if as_json else summary(instance, settings, result))
    if result.stopped_by == "interrupt":
        return 130
    return 0 if result.solutions else 1
