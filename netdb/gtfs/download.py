"""Fetches a feed from a URL, within limits of time and size."""

import http.client
import logging
import re
import time
import urllib.error
import urllib.request
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from netdb.errors import NetdbError
from netdb.readers import gtfs_archive

TIMEOUT, RETRIES = 60.0, 3
FIRST_PAUSE = 1.0  # seconds, doubled each time
PATIENCE = 20  # timeouts that one whole download may take
WORTH_RETRYING = (408, 425, 429, 500, 502, 503, 504)

log = logging.getLogger("netdb")


def download(url: str, title: str, target: Path, timeout: float, retries: int, headers: Mapping[str, str]) -> None:
    """A server that is silent, busy or cut off is tried again. One that refuses is not."""
    if not 0 < timeout <= 86400 or retries < 0:
        raise NetdbError(
            "A download needs a timeout above 0, and 0 or more retries.", "Give them in seconds and times."
        )
    for attempt in range(retries + 1):
        try:
            _fetch(_request(url, headers), target, timeout, title)
            return
        except urllib.error.HTTPError as error:
            error.close()
            cause = f"the server answered {error.code} {http.client.responses.get(error.code, '')}".strip()
            if error.code not in WORTH_RETRYING:
                raise NetdbError(f"{title}: {cause}.", "Check the address, and any key that it needs.") from None
        except (ValueError, http.client.InvalidURL):
            raise NetdbError(
                f"{title}: the address or a header is not valid.", "Give an address that starts with https://."
            ) from None
        except (OSError, http.client.HTTPException) as error:
            reason = getattr(error, "reason", error)
            cause = f"no answer in {timeout:g} seconds" if isinstance(reason, TimeoutError) else str(reason).rstrip(".")
        if attempt < retries:
            log.warning("%s: %s. Trying again.", title, cause)
            time.sleep(min(FIRST_PAUSE * 2**attempt, timeout))
    raise NetdbError(
        f"{title} could not be downloaded in {retries + 1} {'tries' if retries else 'try'}: {cause}.",
        "Check the address, or try later. --timeout and --retries allow more.",
    )


def _request(url: str, headers: Mapping[str, str]) -> urllib.request.Request:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError
    bare = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
    request = urllib.request.Request(
        re.sub(r"[^!-~]", lambda odd: quote(odd[0]), bare), headers={"User-Agent": "netdb"}
    )
    if parts.username:
        login = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
        headers = {"Authorization": f"Basic {b64encode(login.encode()).decode()}", **headers}
    for name, value in headers.items():
        request.add_unredirected_header(name, value)  # a key must not follow a redirect to another server
    return request


def _fetch(request: urllib.request.Request, target: Path, timeout: float, title: str) -> None:
    deadline = time.monotonic() + PATIENCE * timeout
    with urllib.request.urlopen(request, timeout=timeout) as response, target.open("wb") as file:
        while block := response.read1(1 << 20):
            file.write(block)
            if file.tell() > gtfs_archive.MOST_ZIP_BYTES:
                raise NetdbError(
                    f"{title}: the download has over {gtfs_archive.MOST_ZIP_BYTES:,} bytes.", "Check the address."
                )
            if time.monotonic() > deadline:
                raise http.client.HTTPException(f"it took over {PATIENCE * timeout:g} seconds")
        if getattr(response, "length", None):
            raise http.client.HTTPException("the download was cut off")
