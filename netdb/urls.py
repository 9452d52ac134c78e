"""A URL may hold a password or a key, which must reach no log or message."""

import re


def is_url(source: object) -> bool:
    return isinstance(source, str) and re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", source) is not None


def without_secrets(text: str) -> str:
    """A URL without its login and its query. Other text is as it was."""
    return re.sub(r"[?#].*", "", re.sub(r"(?<=://)[^/]*@", "", text), flags=re.DOTALL) if is_url(text) else text
