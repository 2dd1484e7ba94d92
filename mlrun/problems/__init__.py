"""The problems on offer. Each has its rules, and a file for each algorithm."""

from mlrun.problems import mlpdp
from mlrun.problems.base import Problem

PROBLEMS: dict[str, Problem] = {"mlpdp": mlpdp.PROBLEM}
