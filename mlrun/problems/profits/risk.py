"""Risk measures. For our purposes each is the mean plus gamma standard deviations."""

import itertools
import math
from dataclasses import dataclass

from mlrun.model.errors import require


@dataclass(frozen=True)
class Risk:
    name: str = "cvar"
    alpha: float = 0.9
    spectrum: list[float] | None = None
    gamma: float = 0.0

    def __post_init__(self) -> None:
        require(0 < self.alpha < 1, "risk.alpha", self.alpha, "a number between 0 and 1, such as 0.9")
        require(0 <= self.gamma <= 1e6, "risk.gamma", self.gamma, "a number from 0 to 1000000")
        if self.name == "spectral":
            steps = self.spectrum or [math.nan]
            rising = all(low <= high for low, high in itertools.pairwise([0, *steps]))
            require(rising, "risk.spectrum", self.spectrum, "steps of 0 or more that never fall, such as [0,2]")
            mean = sum(steps) / len(steps)
            require(abs(mean - 1) <= 1e-6, "risk.spectrum", steps, f"steps whose mean is 1; theirs is {mean:.7g}")

    @property
    def deviations(self) -> float:
        """Gamma, for any measure."""
        match self.name:
            case "cvar":
                return math.sqrt(self.alpha / (1 - self.alpha))
            case "evar":
                return math.sqrt(-2 * math.log1p(-self.alpha))
            case "spectral":
                assert self.spectrum is not None
                return math.sqrt(sum((step - 1) ** 2 for step in self.spectrum) / len(self.spectrum))
        return self.gamma
