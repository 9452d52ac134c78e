"""COG's tariff.txt, which is a piece of Cube script: NAME = value, several to a row."""

import re

from netdb.errors import NetdbError, some
from netdb.readers.fare_text import FareFile, amount, once
from netdb.readers.lists import text_rows
from netdb.readers.table import shown

TIMES = {"peak": "Pk", "off_peak": "Op"}
SERIES = {"increments": ("Incr", 3), "rates": ("Rate", 3), "miles": ("Dist", 2)}
DISCOUNTS = ("DC_RailBus_Disc", "MD_RailBus_Disc", "VA1_RailBusDisc", "VA2_RailBusDisc")

_SETTING = re.compile(r"\b([A-Za-z_]\w*+)\s*+=\s*([^\s,]*),?")


def read_tariff(name: str, text: str) -> FareFile:
    """The facts have the shape of the profile's fares.tariff."""
    given: dict[str, tuple[str, str, str]] = {}
    seen: dict[str, str] = {}
    for place, row in text_rows(name, text):
        if rest := _SETTING.sub("", row).strip():
            raise NetdbError(
                f"{place}: {shown(rest)} is no part of a setting.",
                "Write settings such as Pk_Fare_Incr1 = 225.0, and start a comment with a semicolon.",
            )
        for setting, word in _SETTING.findall(row):
            once(seen, setting.upper(), place)
            given[setting.upper()] = (place, setting, word)
    lacking = []

    def take(setting: str) -> float:
        if setting.upper() in given:
            return float(amount(*given.pop(setting.upper())))
        lacking.append(setting)
        return 0

    facts: dict[str, object] = {
        time: {
            **{key: [take(f"{prefix}_Fare_{word}{i + 1}") for i in range(n)] for key, (word, n) in SERIES.items()},
            "cap": take(f"{prefix}_Fare_Max"),
        }
        for time, prefix in TIMES.items()
    }
    facts["rail_bus"] = [take(setting) for setting in DISCOUNTS]
    if lacking:
        raise NetdbError(f"{name} does not set {some(lacking, 5)}.", f"Add a row for each, such as {lacking[0]} = 0.0")
    return FareFile(facts, notes=[f"{place}: {setting} is not used." for place, setting, _ in given.values()])
