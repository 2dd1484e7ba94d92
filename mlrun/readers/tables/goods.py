"""What the stops take and hand over, by the suffixes of the capacities."""

import math
import re

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.notation import is_numeral, is_zero
from mlrun.readers.cells.titles import words_of
from mlrun.readers.draft import Draft
from mlrun.readers.tables.collected import collected_rows
from mlrun.readers.tables.ids import is_key
from mlrun.readers.tables.languages import UNITS_OF_LOAD, unaccented
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.titled import Table
from mlrun.readers.tables.vehicles import VehicleTable

Goods = dict[str, Floats]

_LOAD = re.compile(
    r"\b(weight|wt|volume|vol|amount|quantity|qty|load|size|units|pieces|items|cases|cartons|passengers|pax|seats|pallets?|"
    r"parcels|packages|boxes|kgs?|lbs?|m3|cbm|litres|liters|volumen|paletten|pakete|poids|quantite|colis|palettes|peso|"
    r"cantidad|carga|bultos|quantidade|quantita|colli|aantal|hoeveelheid)\b|gewicht|menge"
)


def is_like_a_load(title: str) -> bool:
    return bool(_LOAD.search(unaccented(" ".join(words_of(title)))))


def goods_and_returns(
    draft: Draft, stops: Table | None, vehicles: VehicleTable | None, pickup_of: dict[int, int]
) -> tuple[Goods, Goods]:
    """Every suffix of the returns is one of the goods."""
    goods, returns = {} if draft.demand is None else {"": draft.demand}, Goods()
    limited = vehicles.goods if vehicles else []
    if stops:
        goods |= _amounts(draft, stops, "demand", limited, -math.inf)
        returns = _amounts(draft, stops, "returns", limited, 0.0)
        returns |= {"": stops.amounts("returns", 0.0)} if "returns" in stops.columns else {}
        _collect(goods, returns, collected_rows(stops, draft.ids, pickup_of))
        draft.demand = None if draft.demand is None else goods[""]
        if not pickup_of:  # the ends of a pair may have signs
            _require_no_signs(stops, goods)
    for suffix in [suffix for suffix in returns if goods and suffix not in goods and suffix not in limited]:
        draft.notes.append(
            warning(f"returns{suffix} shares no room with demand{next(iter(goods))}. Give both one suffix for that.")
        )
    goods |= {suffix: np.zeros(len(amounts)) for suffix, amounts in returns.items() if suffix not in goods}
    if vehicles and set(limited) - set(goods):
        _settle_idle_capacities(draft, stops, vehicles, list(goods))
    return goods, returns


def _collect(goods: Goods, returns: Goods, rows: list[int]) -> None:
    """The demands of these rows become returns, unless a row states its returns too."""
    for suffix, amounts in list(goods.items()):
        collected = returns.get(suffix, np.zeros(len(amounts))).copy()
        if moved := [row for row in rows if amounts[row] and not collected[row]]:
            goods[suffix], returns[suffix] = amounts.copy(), collected
            collected[moved], goods[suffix][moved] = np.abs(amounts[moved]), 0.0


def _require_no_signs(stops: Table, goods: Goods) -> None:
    """The plain demand is left to the problem, since one of them takes signs."""
    for suffix, amounts in goods.items():
        for row in np.flatnonzero(amounts < 0)[:1] if suffix else ():
            raise InputError(
                f"{stops.describe('demand' + suffix)(row)} is {stops.cells('demand' + suffix)[row]}, but must be 0 or "
                f"more. If it is collected, put the amount without its sign in a column returns{suffix}."
            )


def _settle_idle_capacities(draft: Draft, stops: Table | None, vehicles: VehicleTable, goods: list[str]) -> None:
    """A capacity without a demand is harmless, unless the load stands in a column that was not read as one."""
    limited = vehicles.goods
    idle = {suffix: vehicles.columns["capacity" + suffix].title for suffix in limited if suffix not in goods}
    loads = _possible_loads(stops, [suffix for suffix in goods if suffix not in limited]) if stops else []
    akin = {suffix: load for suffix in idle for load in reversed(loads) if suffix[1:] in words_of(load)}
    only = next(iter(idle))
    read = {column.title for name, column in stops.columns.items() if name.startswith("demand")} if stops else set()
    if len(limited) == len(goods) == 1 and set(akin.values()) <= read and _may_be_one(only, goods[0]):
        vehicles.columns["capacity" + goods[0]] = vehicles.columns.pop("capacity" + only)
        draft.notes.append(f"{idle[only]} limits demand{goods[0]}, and both are taken to be in one unit.")
        return
    titles, limit = " and ".join(idle.values()), "limit" if len(idle) > 1 else "limits"
    lack = f"{titles} {limit} nothing, since the stops have no {' or '.join('demand' + suffix for suffix in idle)}"
    sheet = " If this sheet holds no vehicles, give input.vehicles_sheet=none." if vehicles.grid.sheet else ""
    if not loads:
        draft.notes.append(warning(f"{lack}.{sheet}"))
        return
    guess = {"demand" + suffix: load for suffix, load in (akin or {only: loads[0]}).items()}
    if len(limited) == 1 and not goods and _may_be_one(only, ""):
        guess = {"demand": guess["demand" + only]}
    raise InputError(
        f"{vehicles.place}: {lack}. If {' and '.join(guess.values())} {'are' if len(guess) > 1 else 'is'} the load, "
        f"give {mapping_to(guess)}. To plan without {'these limits' if len(idle) > 1 else 'this limit'}, give "
        f"input.vehicles_columns={','.join(f'capacity{suffix}:null' for suffix in idle)}.{sheet}"
    )


def _may_be_one(suffix: str, other: str) -> bool:
    """Whether one of two suffixes is a unit, and the other is none at all."""
    return "" in (suffix, other) and (suffix or other)[1:] in UNITS_OF_LOAD.split()


def _possible_loads(stops: Table, unlimited: list[str]) -> list[str]:
    """The titles of demands that no capacity limits, and of other numbers that are called like a load."""
    demands = [stops.columns["demand" + suffix].title for suffix in unlimited if "demand" + suffix in stops.columns]
    others = stops.free_titles()
    if (weight := stops.columns.get("weight")) and not weight.mapped:
        others[weight.index] = weight.title
    return demands + [
        title
        for index, title in others.items()
        if is_like_a_load(title)
        and not is_key(title)
        and any(is_numeral(cell) and not is_zero(cell) for cell in stops.at(index))
    ]


def _amounts(draft: Draft, stops: Table, kind: str, limited: list[str], lowest: float) -> Goods:
    """Of the columns with a suffix."""
    found = {}
    for meaning in [meaning for meaning in stops.columns if meaning.startswith(kind + "_")]:
        try:
            found[meaning.removeprefix(kind)] = stops.amounts(meaning, 0.0, lowest)
        except InputError:
            if meaning.removeprefix(kind) in limited:
                raise
            draft.notes.append(warning(f"{stops.columns[meaning].title} holds no amounts, and is ignored after all."))
    return found
