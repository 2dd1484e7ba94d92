"""What the command can do. Each task takes the settings and returns an exit code."""

from collections.abc import Callable

from mlrun.model.settings import Settings
from mlrun.tasks import evaluate, generate, solve

TASKS: dict[str, Callable[[Settings], int]] = {
    "solve": solve.main,
    "evaluate": evaluate.main,
    "generate": generate.main,
}
