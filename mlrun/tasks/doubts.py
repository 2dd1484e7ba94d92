"""Notes on an instance whose answer would mean less than it seems to."""

from dataclasses import replace

import numpy as np

from mlrun.model.barred import all_barred, bar_of, has_bars
from mlrun.model.instance import Instance
from mlrun.model.notes import warning
from mlrun.model.text import percent
from mlrun.model.travel import Metric, Rounding

_SAMPLE = 4000  # legs
_MOST_ROUNDED_AWAY = 0.1  # as a share of the legs; routes are made of the shortest ones


def doubts(instance: Instance) -> list[str]:
    return [note for find in (_zero_times, _zero_weights, _barred_legs) if (note := find(instance))]


def _zero_times(instance: Instance) -> str | None:
    travel, stops = instance.travel, instance.stops
    count = stops * (stops - 1)
    legs = np.arange(count) if count <= _SAMPLE else np.random.default_rng(0).integers(count, size=_SAMPLE)
    origins = legs % stops
    ends = (origins, (origins + 1 + legs // stops) % stops)
    is_zero = travel.times(*ends) == 0
    rounded_away = is_zero & (replace(travel, rounding=Rounding.NONE).times(*ends) > 0)
    if rounded_away.mean() > _MOST_ROUNDED_AWAY:
        cause = "The map is so small that its times are rounded to 0. Give input.rounding=none."
    elif is_zero.mean() <= 0.5:
        return None
    elif travel.metric is Metric.MATRIX:
        cause = (
            "An engine gives such a matrix if its map does not cover the stops. "
            "Check its map, and the order of latitude and longitude."
        )
    else:
        cause = f"{'All' if is_zero.all() else 'Most'} stops are at one place. Check their coordinates."
    share = "all" if is_zero.all() else "about " * (count > _SAMPLE) + f"{percent(is_zero.sum(), len(legs))} of the"
    return warning(f"{share} legs take no time, so the result says little. {cause}")


def _zero_weights(instance: Instance) -> str | None:
    if instance.weight[instance.bases :].any():
        return None
    return warning("all weights are 0, so every route has a latency of 0. Correct the weights, or remove their column.")


def _barred_legs(instance: Instance) -> str | None:
    if instance.roads or not has_bars(instance.travel):  # the roads have their own note
        return None
    count = int(all_barred(instance.travel).sum())
    legs = "1 leg is" if count == 1 else f"{count:,} legs are"
    return f"{legs} barred: a time of {bar_of(instance.travel):.12g} or more means that there is no way."
