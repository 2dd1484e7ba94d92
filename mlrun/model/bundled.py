"""Where the shipped configuration and examples are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds these folders inside the package; a checkout, beside it.
_ROOT = _PACKAGE if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent

CONF = _ROOT / "conf"
INSTANCES = _ROOT / "instances"
REFERENCES = _ROOT / "reference" if _ROOT == _PACKAGE else _ROOT / "benchmarks" / "reference"
_SUFFIXES = (".csv", ".atsp", ".vrp", ".xlsx")


def bundled_instances() -> dict[str, Path]:
    return {path.stem: path for path in sorted(INSTANCES.iterdir()) if path.suffix in _SUFFIXES}
