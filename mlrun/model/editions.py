"""What a stored run or sweep meant by the keys that it does not state."""

from typing import Any

EDITION = 3  # of the defaults. A sweep that names none has the first
_ByOption = dict[tuple[str, str], dict[str, Any]]  # keys and their values, by group and option
# The keys that a stored run may lack, with the values that give what it did.
_ADDED_IN_SECOND: _ByOption = {
    ("algo", "ga"): {"algo.children": 1, "algo.distinct": "none", "algo.ties": "child", "algo.tolerance": 0.0},
    ("crossover", "ox"): {"crossover.form": "cyclic"},
    ("crossover", "cx"): {"crossover.form": "alternating"},
    ("algo", "bp"): {"algo.sieve": False},
    ("algo", "smsa"): {"algo.second_descent": "pass", "algo.archive": True},
    ("algo", "eils"): {"algo.warm_up": False, "algo.successes": "rounds", "algo.calls": "rounds", "algo.archive": True},
    ("algo", "moils"): {"algo.quota": True, "algo.interleaved": True},
}
_ADDED_IN_THIRD: _ByOption = {
    ("algo", "smsa"): {"algo.mutated": "children", "algo.insertion": "random", "algo.offspring": "eights"},
    ("algo", "eils"): {"algo.elite": "down", "algo.rotation": "either", "algo.dearest": "duration"},
    ("algo", "moils"): {"algo.loops": "restart", "algo.ties": "cheapest"},
}
_ADDED_KEYS = {2: _ADDED_IN_SECOND, 3: _ADDED_IN_THIRD}
# By the edition that changed them: keys that were there before it, with the defaults that they then had.
_CHANGED_DEFAULTS: dict[int, _ByOption] = {
    2: {("algo", "smsa"): {"algo.descents": 0.1}},
    3: {("algo", "moils"): {"algo.quota": True}},
}


def implied_keys(choices: dict[str, Any]) -> dict[str, Any]:
    """For a run of these options that lacks them."""
    return _of_options(list(_ADDED_KEYS.values()), choices)


def earlier_defaults(choices: dict[str, Any], edition: int) -> dict[str, Any]:
    """The keys with which a command means what it meant in that edition."""
    later = range(EDITION, edition, -1)  # the earliest comes last, so that its values win
    return _of_options([table.get(one, {}) for one in later for table in (_ADDED_KEYS, _CHANGED_DEFAULTS)], choices)


def _of_options(tables: list[_ByOption], choices: dict[str, Any]) -> dict[str, Any]:
    chosen = [
        keys
        for table in tables
        for (group, option), keys in table.items()
        if choices.get(f"{group}.name", choices.get(group)) == option
    ]
    return {key: value for keys in chosen for key, value in keys.items()}
