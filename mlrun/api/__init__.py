"""mlrun for Python programs."""

from mlrun.api.loading import load
from mlrun.api.result import Result
from mlrun.api.solving import evaluate, solve
from mlrun.api.studies import load_study
from mlrun.model.result import Solution
from mlrun.plugins.search import Search

__all__ = ["Result", "Search", "Solution", "evaluate", "load", "load_study", "solve"]
