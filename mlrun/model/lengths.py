"""Units of length."""

KILOMETRES_IN = {"m": 0.001, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}
_NAMES = {
    "m": "m metre metres meter meters",
    "km": "km kms kilometre kilometres kilometer kilometers",
    "ft": "ft feet",
    "mi": "mi mile miles",
}


def length_named(word: str) -> str | None:
    return next((unit for unit, names in _NAMES.items() if word.lower() in names.split()), None)
