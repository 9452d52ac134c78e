"""The ranges of node numbers, used and free."""

from netdb.documents.model import Block, Cell, Column, Section, Table
from netdb.reports import layouts
from netdb.reports.request import NETWORK, Part, Request

KEYS = ["type", "jur", "first", "last", "free", "next_free"]


def nodes(request: Request) -> Part:
    rows = request.read(f"SELECT * FROM net.node_use({NETWORK})")
    body: list[list[Cell]] = []
    taken = []
    for row, likes in layouts.matched(rows, KEYS[:4], layouts.by("first")):
        name = row["type"] + ("" if row["jur"] is None else f": {request.name('jur', row['jur'])}")
        size = row["first"] and row["last"] - row["first"] + 1
        used = layouts.values(likes, "used", 0)
        body.append([name, row["first"], row["last"], size, *used, row["free"], row["next_free"]])
        if size:
            taken.append((name, 100 * (size - row["free"]) / size))
    columns = [Column("Range"), Column("First"), Column("Last"), Column("Size", 0)]
    columns += [*(Column(f"Used in {name}", 0) for name in request.labels), Column("Free", 0), Column("Next free")]
    note = "A free number is not reserved and has been in no year or scenario, so used and free need not fill a range."
    parts: list[Block] = [Table("Node ranges", columns, body, note=note, sheet="Node ranges")]
    if taken:
        parts.append(layouts.largest("Percent of the range that is taken", taken))
    return Part(KEYS, ["used"], rows, Section("Node numbers", parts), 0, layouts.by("first"))
