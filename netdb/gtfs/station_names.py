"""Tells whether two names are of one station, as "KING ST-OLD TOWN METRORAIL STATION" and "King Street" are."""

import re
import unicodedata

_SHORT = {
    "st": "street",
    "rd": "road",
    "sq": "square",
    "u": "university",
    "mt": "mount",
    "ft": "fort",
    "centre": "center",
}
_SUFFIX = re.compile(
    r"[\s,-]+((metrorail|metro|rail|light rail) station|station|((north|south|east|west)bound))\W*$", re.I
)
SAME, WITHIN = 1.0, 0.5


def plain_text(text: str) -> str:
    """Text in ASCII, which every line file can hold."""
    letters = unicodedata.normalize("NFKD", text.replace("\u2019", "'")).encode("ascii", "ignore").decode()
    return " ".join(re.sub(r'[^ -~]|[";]', " ", letters).split())


def station_title(name: str) -> str:
    """A feed's name as a station file would have it. "Union Station" keeps its last word."""
    name = " ".join(name.split())
    found = _SUFFIX.search(name)
    if found and (found[1].lower() != "station" or " " in name[: found.start()]):
        name = name[: found.start()]
    return name.title() if name.isupper() else name


def likeness(first: str, second: str) -> float:
    """SAME for the same words, from WITHIN up where one name's words are all in the other, and else 0."""
    fewer, more = sorted((_words(first), _words(second)), key=len)
    rest = iter(more)
    if not fewer or not all(any(_is_same_word(word, other) for other in rest) for word in fewer):
        return 0
    return SAME if fewer == more else WITHIN + 0.4 * len(fewer) / len(more)


def _words(name: str) -> list[str]:
    words = re.findall(r"[^\W_]+", (plain_text(name) or name).casefold())
    return [_SHORT.get(word, word) for word in words if word not in ("station", "metrorail")]


def _is_same_word(first: str, second: str) -> bool:
    """A word may be cut short, as Ave, or have lost its vowels, as Blvd."""
    short, long = sorted((first, second), key=len)
    if short == long or len(short) < 3 or not short.isalpha():
        return short == long
    letters = iter(long)
    contracted = short[0] == long[0] and not set(short[1:]) & set("aeiou") and all(c in letters for c in short)
    return contracted or long.startswith(short)
