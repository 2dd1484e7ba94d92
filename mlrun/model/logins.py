"""Addresses as others may see them."""

import re

# SQLAlchemy lets a password hold / and ?, and HTTP clients let it hold @. A query may hold a login too.
_WITH_LOGIN = re.compile(r"([\w+.-]+://)?(?:[^:/]*:[^@]*@)?(?:[^/]*@)?([^?]*).*", re.DOTALL)


def without_login(uri: str) -> str:
    return uri if uri.startswith("sqlite:///") else _WITH_LOGIN.sub(r"\1\2", uri, count=1)
