"""What a stored run or sweep meant by the keys that it does not state."""

from typing import Any

EDITION = 2  # of the defaults. A sweep that names none has the first
# By group and option: the keys that a stored run may lack, with the values that give what it did.
_ADDED_KEYS: dict[tuple[str, str], dict[str, Any]] = {
    ("algo", "ga"): {"algo.children": 1, "algo.distinct": "none", "algo.ties": "child", "algo.tolerance": 0.0},
    ("crossover", "ox"): {"crossover.form": "cyclic"},
    ("crossover", "cx"): {"crossover.form": "alternating"},
    ("algo", "bp"): {"algo.sieve": False},
    ("algo", "smsa"): {"algo.second_descent": "pass", "algo.archive": True},
    ("algo", "eils"): {"algo.warm_up": False, "algo.successes": "rounds", "algo.calls": "rounds", "algo.archive": True},
    ("algo", "moils"): {"algo.quota": True, "algo.interleaved": True},
}
# Keys that every stored run states, with their defaults in the first edition.
_CHANGED_DEFAULTS: dict[tuple[str, str], dict[str, Any]] = {("algo", "smsa"): {"algo.descents": 0.1}}


def implied_keys(choices: dict[str, Any]) -> dict[str, Any]:
    """For a run of these options that lacks them."""
    return _of_options(_ADDED_KEYS, choices)


def earlier_defaults(choices: dict[str, Any], edition: int) -> dict[str, Any]:
    """The keys with which a command means what it meant in that edition."""
    return implied_keys(choices) | _of_options(_CHANGED_DEFAULTS, choices) if edition == 1 else {}


def _of_options(table: dict[tuple[str, str], dict[str, Any]], choices: dict[str, Any]) -> dict[str, Any]:
    chosen = [
        keys for (group, option), keys in table.items() if choices.get(f"{group}.name", choices.get(group)) == option
    ]
    return {key: value for keys in chosen for key, value in keys.items()}
