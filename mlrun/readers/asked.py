"""When a day's rules are read, where that is not known before the input is."""

from enum import Enum


class DayIf(Enum):
    RULES = "the input states any rule of a day"
    VEHICLES = "it lists vehicles"


AsDay = bool | DayIf
