"""JSON from a server that the user names. It imports `requests`, so import it where it is used."""

import ipaddress
import json
import re
import threading
import time
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import suppress
from datetime import UTC
from email.utils import parsedate_to_datetime
from itertools import accumulate
from typing import Any, NamedTuple, NoReturn
from urllib.parse import unquote, urlencode, urlsplit

import requests

from mlrun.model.errors import InputError
from mlrun.model.logins import without_login
from mlrun.model.version import __version__

CONNECT_SECONDS = 5.0
ANSWER_SECONDS = 30.0  # from the look-up of the host's name to the reply's last byte
PAUSES = (0.5, 2.0)  # before each further try after a failure
PACES = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)  # between requests, one step further after each 429
LONGEST_WAIT = 120.0  # A server that asks for more ends the run.
MOST_BYTES = 64_000_000
_MOST_DEPTH = 40
_CALM = 50  # After so many good replies in a row, the pace goes one step back.
_TOO_MANY = 429
_PASSING = (500, 502, 503, 504)
_NO_STRUCTURE = re.compile(rb'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', re.DOTALL)


class Unavailable(InputError):
    """The server is down, slow or busy, so a later run may succeed."""


class Answer(NamedTuple):
    status: int
    content: Any  # None if the body is no JSON, holds NaN, or is nested too deeply


class _Response(NamedTuple):
    status: int
    headers: Mapping[str, str]
    body: bytes


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """The user's data go to the named server only, so a redirect is not followed."""


def is_on_this_machine(address: str) -> bool:
    """By its host alone, since a look-up of the name would itself leave the machine."""
    try:
        parts = urlsplit(address)
        if "\\" in parts.netloc:  # Libraries disagree on where such a host ends.
            return False
        if (host := (parts.hostname or "").rstrip(".")) == "localhost" or host.endswith(".localhost"):
            return True
        number = ipaddress.ip_address(host)
    except ValueError:
        return False
    number = getattr(number, "ipv4_mapped", None) or number
    return number.is_loopback or number.is_unspecified


class WebClient:
    """One server. Its address may hold a login and a query, which go with each request and into no message.

    Messages name the setting `key`, give `example` as a sound address, and offer `otherwise`, as in "give a map".
    """

    def __init__(self, address: str, key: str, example: str, otherwise: str = "", least_interval: float = 0.0) -> None:
        try:
            parts = urlsplit(address)
            is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_sound = False
        if not is_sound or "@" in parts.path + parts.query + parts.fragment or "\\" in parts.netloc:
            raise InputError(
                f"{key} is no valid address. Give one such as {example}. "
                "In a password, write / as %2F, ? as %3F and # as %23."
            )
        self.name, self.is_local = without_login(address).rstrip("/"), is_on_this_machine(address)
        self._key, self._or = key, f", or {otherwise}" if otherwise else ""
        self._own_query, self._login = parts.query, None
        if parts.username is not None:  # It is kept apart from the address, which libraries log.
            self._login = tuple(unquote(part or "") for part in (parts.username, parts.password))
        self._session = self._new_session()
        self._least_interval, self._not_before = least_interval, 0.0
        self._slowed, self._good_replies = 0, 0

    def get(self, path: str, query: str | Mapping[str, object] = "") -> Answer:
        """`path` follows the address, as in "/search". A query that is text is sent as it is.

        A failure that may pass is tried again, and then raises Unavailable. A refused login, a redirect and an
        oversized reply raise InputError. Every other status is the caller's to judge.
        """
        query = "&".join(filter(None, (query if isinstance(query, str) else urlencode(query), self._own_query)))
        response = self._patiently(f"{self.name}{path}?{query}".removesuffix("?"))
        said = f"{self.name} answered with HTTP {response.status}"
        if response.status in (401, 403):
            raise InputError(f"{said}. Give its login, as in https://USER:PASSWORD@HOST, or in ~/.netrc.")
        if 300 <= response.status < 400 and "location" in response.headers:
            host = "/".join(without_login(response.headers["location"]).split("/")[:3])
            raise InputError(f"{said}. Give {self._key} the address that it leads to, on {self.quoted(host)}.")
        return Answer(response.status, _json_in(response.body))

    def quoted(self, words: object) -> str:
        """A server's own words as one short line for a message, without the secrets that it may echo."""
        text = str(words)
        values = [pair.partition("=")[2] for pair in self._own_query.split("&")]
        secrets = [*values, *map(unquote, values), *(self._login or ())[1:]]
        for secret in filter(None, (self._own_query, *(secret for secret in secrets if len(secret) > 3))):
            text = text.replace(secret, "...")
        return "".join(letter if letter.isprintable() else " " for letter in text[:200])

    def _patiently(self, url: str) -> _Response:
        pauses, refusals, tries = list(PAUSES), 0, 0
        while True:
            time.sleep(max(0.0, self._not_before - time.monotonic()))
            tries += 1
            try:
                response = self._in_time(url)
            except (requests.RequestException, TimeoutError, ValueError) as error:
                if isinstance(error, InputError):
                    raise
                self._rest(0.0)
                if not pauses:
                    raise Unavailable(self._about(error, tries)) from None
                self._rest(pauses.pop(0))
                continue
            self._adjust_pace(response.status)
            if response.status != _TOO_MANY and response.status not in _PASSING:
                return response
            said = f"{self.name} answered with HTTP {response.status}"
            if (wanted := _seconds_to_wait(response.headers)) > LONGEST_WAIT:
                raise Unavailable(f"{said}, and asks for a pause of {wanted / 60:,.0f} min. Try again then{self._or}.")
            self._rest(wanted)
            refusals += response.status == _TOO_MANY
            if refusals > len(PACES) or (response.status != _TOO_MANY and not pauses):
                raise Unavailable(f"{said}. It was asked {tries} times. Try again later{self._or}.")
            if response.status != _TOO_MANY:
                self._rest(pauses.pop(0))

    def _adjust_pace(self, status: int) -> None:
        self._good_replies += 1
        if status == _TOO_MANY:
            self._slowed, self._good_replies = min(self._slowed + 1, len(PACES)), 0
        elif self._slowed and self._good_replies >= _CALM:
            self._slowed, self._good_replies = self._slowed - 1, 0
        self._rest(PACES[self._slowed - 1] if self._slowed else 0.0)

    def _rest(self, seconds: float) -> None:
        self._not_before = max(self._not_before, time.monotonic() + max(seconds, self._least_interval))

    def _in_time(self, url: str) -> _Response:
        """A socket's timeout starts anew with each byte, so a thread asks, and is left behind at the deadline."""
        outcome, given_up, session = Future[_Response](), threading.Event(), self._session

        def ask() -> None:
            try:
                outcome.set_result(self._fetch(session, url, given_up))
            except Exception as error:
                outcome.set_exception(error)

        threading.Thread(target=ask, daemon=True).start()
        try:
            return outcome.result(ANSWER_SECONDS)
        finally:
            if not outcome.done():
                given_up.set()
                self._session = self._new_session()

    def _fetch(self, session: requests.Session, url: str, given_up: threading.Event) -> _Response:
        proxies: Any = dict.fromkeys(("http", "https", "all")) if self.is_local else None  # None hides the variable's.
        with session.get(url, timeout=(CONNECT_SECONDS, ANSWER_SECONDS), proxies=proxies, stream=True) as response:
            body = bytearray()
            for chunk in response.iter_content(16_384):
                body += chunk
                if len(body) > MOST_BYTES:
                    raise InputError(f"{self.name} answered with more than {MOST_BYTES / 1e6:g} MB. Check {self._key}.")
                if given_up.is_set():
                    break
            return _Response(response.status_code, response.headers, bytes(body))

    def _new_session(self) -> requests.Session:
        session = _Session()
        session.headers["User-Agent"] = f"mlrun/{__version__}"
        if self._login:
            session.auth = requests.auth.HTTPBasicAuth(*(part.encode() for part in self._login))
        return session

    def _about(self, error: Exception, tries: int) -> str:
        """Never the error's own text, which holds the whole request."""
        if isinstance(error, requests.exceptions.SSLError):
            return f"{self.name} has no certificate that is trusted. Set REQUESTS_CA_BUNDLE, or try http://."
        if isinstance(error, requests.exceptions.ProxyError):
            return f"{self.name} cannot be reached through the proxy. Check http_proxy, or add the host to no_proxy."
        if isinstance(error, TimeoutError) or "ReadTimeout" in repr(error):  # It may come as a ConnectionError.
            return (
                f"{self.name} is too slow: it was asked {tries} times, and gave no whole answer in "
                f"{ANSWER_SECONDS:g} s. Try again later{self._or}."
            )
        return f"{self.name} cannot be reached. Check the address and that the server runs{self._or}."


def _seconds_to_wait(headers: Mapping[str, str]) -> float:
    """Retry-After holds seconds or a date. A date is set against the server's own clock, where it gives that."""
    if re.fullmatch(r"[0-9]{1,12}(\.[0-9]+)?", wanted := headers.get("Retry-After", "").strip()):
        return float(wanted)
    if (then := _moment_in(wanted)) is None:
        return 0.0
    return max(0.0, then - (_moment_in(headers.get("Date", "")) or time.time()))


def _moment_in(text: str) -> float | None:
    with suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return None


def _json_in(body: bytes) -> Any:
    def refuse(constant: str) -> NoReturn:
        raise ValueError(constant)

    depths = accumulate(1 if bracket in b"[{" else -1 for bracket in _NO_STRUCTURE.sub(b"", body))
    if any(depth > _MOST_DEPTH for depth in depths):
        return None
    try:
        return json.loads(body.decode("utf-8-sig"), parse_constant=refuse)
    except ValueError:
        return None
