"""The fare files that are plain lists: station discounts, rail turn penalties, districts and PT's fare matrices."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from netdb.errors import NetdbError
from netdb.readers.fare_text import FareFile, amount, is_number, once, whole
from netdb.readers.lists import read_list

_signed, _from_zero = partial(amount, signed=True), partial(whole, least=0)


@dataclass(frozen=True)
class Listing:
    """`subject` says what a row is about, of which there may be only one."""

    subject: str
    example: str
    columns: dict[str, Callable[[str, str, str], object]]


LISTINGS = {
    "discounts": Listing("station {station}", "12 25 10", {"station": whole, "peak": _signed, "off_peak": _signed}),
    "turns": Listing(
        "turn {a}-{b}-{c} of set {penalty_set}",
        "8001 8002 8003 1 5",
        {"a": whole, "b": whole, "c": whole, "penalty_set": _from_zero, "minutes": _signed},
    ),
    "districts": Listing("zone {taz}", "101 3", {"taz": whole, "district": _from_zero}),
    "matrix": Listing(
        "the fare from {origin} to {destination} in matrix {matrix}",
        "1 2 3 2.25",
        {"matrix": whole, "origin": whole, "destination": whole, "fare": amount},
    ),
}


def read_listing(kind: str, name: str, text: str) -> FareFile:
    """A file with no rows lists nothing, and so ends what an earlier year's listed."""
    listing, rows = LISTINGS[kind], []
    seen: dict[str, str] = {}
    count = len(listing.columns)
    listed = read_list(name, text, count)
    for place, words in listed.rows:
        # A remark, such as a station's name, may follow. A further number would be a slip.
        if len(words) < count or any(not word or is_number(word) for word in words[count : count + 1]):
            raise NetdbError(
                f"{place}: the row should have {count} values, and has {len(words)}.",
                f'Give {", ".join(listing.columns)}, such as "{listing.example}". A semicolon starts a comment.',
            )
        row = {
            key: read(place, key.upper(), word)
            for (key, read), word in zip(listing.columns.items(), words, strict=False)
        }
        once(seen, listing.subject.format(**row), place)
        rows.append(row)
    if not text.strip():
        listed.notes.append(f"{name} is empty, so from its year on it lists nothing.")
    return FareFile({"rows": rows}, notes=listed.notes, rewritten=listed.rewritten)
