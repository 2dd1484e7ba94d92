"""What the stops take and hand over, by the suffixes of the capacities."""

import math

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.readers.draft import Draft
from mlrun.readers.tables.titled import Table
from mlrun.readers.tables.vehicles import VehicleTable

Goods = dict[str, Floats]


def goods_and_returns(draft: Draft, stops: Table | None, vehicles: VehicleTable | None) -> tuple[Goods, Goods]:
    """Every suffix of the returns is one of the goods."""
    goods, returns = {} if draft.demand is None else {"": draft.demand}, Goods()
    limited = vehicles.goods if vehicles else []
    if stops:
        lowest = -math.inf if any(stops.texts("pickup")) else 0.0  # the ends of a pair may have signs
        goods |= _amounts(draft, stops, "demand", limited, lowest)
        returns = _amounts(draft, stops, "returns", limited, 0.0)
        returns |= {"": stops.amounts("returns", 0.0)} if "returns" in stops.columns else {}
    for suffix in [suffix for suffix in returns if goods and suffix not in goods and suffix not in limited]:
        draft.notes.append(
            f"Warning: returns{suffix} shares no room with demand{next(iter(goods))}. Give both one suffix for that."
        )
    goods |= {suffix: np.zeros(len(amounts)) for suffix, amounts in returns.items() if suffix not in goods}
    for suffix in [suffix for suffix in limited if suffix not in goods][:1]:
        assert vehicles is not None
        others = f" They have {', '.join('demand' + other for other in goods)}." * bool(goods)
        raise InputError(
            f"{vehicles.place}: {vehicles.columns['capacity' + suffix].title} limits nothing, since the stops have no "
            f"demand{suffix}.{others} Add that column, name it with input.columns=demand{suffix}:TITLE, or give "
            f"input.vehicles_columns=capacity{suffix}:null."
            + " If this sheet holds no vehicles, give input.vehicles_sheet=none."
            * bool(vehicles.grid.sheet)
        )
    return goods, returns


def _amounts(draft: Draft, stops: Table, kind: str, limited: list[str], lowest: float) -> Goods:
    """Of the columns with a suffix."""
    found = {}
    for meaning in [meaning for meaning in stops.columns if meaning.startswith(kind + "_")]:
        try:
            found[meaning.removeprefix(kind)] = stops.amounts(meaning, 0.0, lowest)
        except InputError:
            if meaning.removeprefix(kind) in limited:
                raise
            draft.notes.append(f"Warning: {stops.columns[meaning].title} holds no amounts, and is ignored after all.")
    return found
