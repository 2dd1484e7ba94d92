"""The problems on offer. Each has its rules, and a file for each algorithm."""

from mlrun.problems import fleet, mldp, mlp, mlpdp, profits
from mlrun.problems.base import Problem

PROBLEMS: dict[str, Problem] = {
    "mlp": mlp.PROBLEM,
    "mlpdp": mlpdp.PROBLEM,
    "mldp": mldp.PROBLEM,
    "fleet": fleet.PROBLEM,
    "profits": profits.PROBLEM,
}
