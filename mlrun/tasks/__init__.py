"""What the command can do. Each task is a module whose `main` takes the settings and returns an exit code."""

from importlib import import_module

from mlrun.model.instance import Instance
from mlrun.model.settings import Settings


def run_task(settings: Settings, read: Instance | None = None) -> int:
    """Imported late, so that a run does not load what only a comparison needs. The instance may be `read` already."""
    main = import_module(f"{__name__}.{settings.task.name}").main
    return int(main(settings, read) if read else main(settings))
