"""The way that task=solve and task=evaluate share: the input, the work, the files and MLflow, and the screen."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from mlrun.model.disk import DiskFull
from mlrun.model.errors import PluginError
from mlrun.model.instance import Instance
from mlrun.model.result import Observer, Result, Routes
from mlrun.model.settings import Settings
from mlrun.report.progress import progress_display
from mlrun.tasks.evaluate import evaluate
from mlrun.tasks.fitting import Held, set_up
from mlrun.tasks.publishing import publishing, show
from mlrun.tasks.solve import search_alone


def main(settings: Settings, read: Instance | None = None, held: Held | None = None) -> int:
    instance, given = set_up(settings, read, held)
    try:
        with progress_display() as display:
            result = published(instance, settings, display, given, after_work=display.finish)
    except DiskFull as error:
        if error.result:
            with suppress(DiskFull):  # Standard output may be on the same disk.
                show(instance, settings, error.result)
        raise
    return show(instance, settings, result)


def published(
    instance: Instance,
    settings: Settings,
    observer: Observer,
    given: list[Routes],
    after_work: Callable[[], None] = lambda: None,
) -> Result:
    """If the disk is full, the work is done all the same, and DiskFull holds its result."""
    with ExitStack() as stack:
        try:
            publisher = stack.enter_context(publishing(instance, settings, observer))
        except DiskFull as error:
            for note in (*instance.notes, "The disk is full, so the plan will not be saved."):
                observer.note(note)
            raise error.holding(worked_out(instance, settings, observer, given)) from None
        publisher.prepare()
        try:
            result = worked_out(instance, settings, observer, given, publisher.folder)
        except PluginError as error:
            if error.result:
                after_work()
                try:
                    error.result = publisher.publish(error.result)
                except DiskFull as full:
                    full.args = (f"{error} {full}",)
                    raise full from None
                error.args = (f"{error} What was found until then is in {publisher.folder}.",)
            raise
        after_work()
        return publisher.publish(result)


def worked_out(
    instance: Instance, settings: Settings, observer: Observer, given: list[Routes], folder: Path | None = None
) -> Result:
    if settings.task.name == "evaluate":
        return evaluate(instance, settings, given)
    return search_alone(instance, settings, observer, given, folder)
