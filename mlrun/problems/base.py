"""What a problem and an algorithm must offer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.result import Candidate, Routes, Solution
from mlrun.model.settings import Limits
from mlrun.search.run import Run


@dataclass(frozen=True)
class Algorithm:
    params: type  # the schema of its `algo` section
    solve: Callable[[Instance, Any, Any, Run], list[Candidate]]  # instance, rules, params, run
    auto_limits: Callable[[int], Limits]  # by the number of customers
    max_stops: int
    parallel: bool = False  # whether it uses `threads`


@dataclass(frozen=True)
class Problem:
    rules: type  # the schema of its `problem` section
    algorithms: dict[str, Algorithm]
    # Applies the rules to an instance as read, and refuses one that does not fit the problem.
    prepare: Callable[[Instance, Any], Instance]
    # Prices routes plainly, with none of the search's arithmetic.
    evaluate: Callable[[Instance, Any, Routes], Solution]
    generate: Callable[[int, np.random.Generator], Instance]
    # A sentence that proves that there is no feasible solution, or None.
    obstacle: Callable[[Instance], str | None] = lambda instance: None
