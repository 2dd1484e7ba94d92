"""Where the page gets its background map, once the reader asks for it."""

import re

from mlrun.model.errors import InputError

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
# The origin goes into the page's security policy, which takes no login, placeholder or IPv6 address.
_TEMPLATE = re.compile(r"(https?://[A-Za-z0-9.-]+(?::[0-9]{1,5})?)/(?:[^\s{}\\]|\{(?:[xyzr]|-y)\})*")


def tile_origin(template: str) -> str:
    match = _TEMPLATE.fullmatch(template)
    if not match or not all(part in template.replace("{-y}", "{y}") for part in ("{z}", "{x}", "{y}")):
        raise InputError(  # without the value, which may hold a key
            "tiles is not valid. Give an http or https address on one host, with {z}, {x} and {y} in its path and "
            "with no login or {s}, such as 'tiles=https://maps.example.org/{z}/{x}/{y}.png'."
        )
    return match[1]
