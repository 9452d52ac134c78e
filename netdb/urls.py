"""A URL may hold a password or a key, which must reach no log, message or list of processes."""

import re
from urllib.parse import unquote


def is_url(source: object) -> bool:
    return isinstance(source, str) and re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", source) is not None


def without_secrets(text: str) -> str:
    """A URL without its login and its query, even where a password's own @, / or # was not percent-encoded.

    Other text is as it was.
    """
    if not is_url(text):
        return text
    scheme, rest = text.split("://", 1)
    place = re.split(r"\?[\w.%-]+=", rest)[0]
    if "@" in place and re.match(r"[^/]*[:@]", place):
        login, _, place = place.rpartition("@")
        place = f"...@{place}" if "/" in login else place
    place = re.sub(r"(?is)[?#].*|\W\w*password\s*=.*", "", place)
    # What follows a colon, and is no port, is a password that lacks its host.
    return f"{scheme}://" + re.sub(r"(?s)^([^/\[:]*):(?!\d+([/,]|$)).+", r"\1:...", place)


def without_password(url: str) -> str:
    """A valid PostgreSQL URL that still names its login and its other settings."""
    place, _, query = re.sub(r"^([^/]*//[^:/@]*):[^/@]*@", r"\1@", url).partition("?")
    kept = [part for part in query.split("&") if part and not re.match(r"\w*(password|secret|_key)=", unquote(part))]
    return f"{place}?{'&'.join(kept)}" if kept else place
