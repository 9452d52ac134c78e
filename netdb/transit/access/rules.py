"""The access rules of a network: the profile's, and over them the small tables of an imported Inputs folder."""

import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from netdb.database import Database
from netdb.errors import NetdbError
from netdb.readers.table import Table, shown
from netdb.readers.tables import read_table

Rules = dict[str, Any]
"""The profile's [access], with `peak_period` and `off_peak_period` filled in."""

FIX = 'Correct the file, and run "netdb import cube" on its folder again.'


@dataclass(frozen=True)
class _Row:
    table: Table
    index: int

    def text(self, name: str) -> str:
        if (column := self.table.find(name)) is None:
            raise NetdbError(f"{self.table.path.name} has no field {name}.", FIX)
        return (column.values[self.index] or "").strip()

    def whole(self, name: str, least: int = 0) -> int:
        try:
            number = Decimal(self.text(name))
            if least <= number < 2**31 and number == int(number):
                return int(number)
        except InvalidOperation:
            pass
        raise self.refusal(name, f"a whole number of {least} or more")

    def refusal(self, name: str, wanted: str) -> NetdbError:
        return NetdbError(f"{self.table.place(self.index)}: {name} is {shown(self.text(name))}, not {wanted}.", FIX)


def read_rules(db: Database) -> tuple[Rules, list[str]]:
    """The rules of the checked-out network, and the names of the imported files that had a say in them."""
    rules: Rules = json.loads(db.value("SELECT core.access_rules(net.scenario())::text"))
    kept = db.rows(
        "SELECT file, content FROM core.kept_files('trnbuild') WHERE lower(file) = ANY (%s) ORDER BY lower(file)",
        [list(_READERS)],
    )
    for file in kept:
        with tempfile.TemporaryDirectory(prefix="netdb-") as folder:
            (path := Path(folder, file["file"])).write_bytes(file["content"])
            table = read_table(path)
        _READERS[path.name.lower()](rules, [_Row(table, index) for index in range(len(table))])
    return rules, [file["file"] for file in kept]


def _extra_walks(rules: Rules, rows: list[_Row]) -> None:
    for row in rows:
        if (sign := row.text("AD")) not in ("+", "-"):
            raise row.refusal("AD", "+ or -")
        rules["walk"]["add" if sign == "+" else "remove"].append([row.whole("AD_A", 1), row.whole("AD_B", 1)])


def _ranges(rules: Rules, rows: list[_Row]) -> None:
    # In COG's script the last row that fits a station counts.
    rules["drive"]["ranges"] = [
        {"mm": row.text("MODE"), "nct": row.whole("ACCCODE"), "miles": row.whole("ACCDIST") / 100}
        for row in reversed(rows)
    ]


def _banks(rules: Rules, rows: list[_Row]) -> None:
    banks = {bank["group"]: bank | {"jurs": []} for bank in rules["drive"]["banks"]}
    groups: dict[int, int] = {}
    for row in rows:
        jur, group = row.whole("JUR_CODE"), row.whole("ACCGRP")
        if groups.setdefault(jur, group) != group:
            raise row.refusal("ACCGRP", f"{groups[jur]}, which an earlier record gives jurisdiction {jur}")
        if group and group not in banks:  # 0 marks a code that is not in use
            raise row.refusal("ACCGRP", "a group of the profile's access.drive.banks")
    rules["drive"]["banks"] = [
        bank | {"jurs": [jur for jur in groups if groups[jur] == group]} for group, bank in banks.items()
    ]


def _slug_zones(rules: Rules, rows: list[_Row]) -> None:
    rules["drive"]["slug_zones"] = sorted({row.whole("PENTNODE", 1) for row in rows})


_READERS: dict[str, Callable[[Rules, list[_Row]], None]] = {
    "xtrawalk.dbf": _extra_walks,
    "staacc.dbf": _ranges,
    "jur.dbf": _banks,
    "pen.dbf": _slug_zones,
}
