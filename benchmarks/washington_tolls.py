"""A MADE-UP toll table for the Washington network. COG's own is not public, and no rate here is a real one."""

from pathlib import Path

import netdb
from netdb.writers.dbf import Field, pack_dbf

FIELDS = ("ESCFAC", "DSTFAC", "AM_TFTR", "PM_TFTR", "OP_TFTR", "AT_MIN", "AT_MAX", "TOLLTYPE")

# In the order of FIELDS. Group 1 pays each link's own TOLL, and group 2 is a road with fixed rates by the mile.
FIXED = {1: (0, 0, 1, 1, 1, 0, 0, 1), 2: (0, 25, 1, 1, 0.8, 0, 0, 2)}
# The others are managed lanes, at the rates from which COG's toll search starts.
MANAGED = (0, 20, 1, 1, 0.75, 0, 0, 2)


def write_toll_table(db: netdb.Database, path: str | Path) -> int:
    """Writes a made-up Toll_Esc.dbf with each group of the checked-out network, and returns their number."""
    query = "SELECT DISTINCT tollgrp FROM core.tolled_links(net.year(), net.scenario()) ORDER BY 1"
    rows = [(row["tollgrp"], *FIXED.get(row["tollgrp"], MANAGED)) for row in db.rows(query)]
    fields = [Field("TOLLGRP", "number", 12), *(Field(name, "number", 12, 6) for name in FIELDS)]
    columns = [[str(row[place]) for row in rows] for place in range(len(fields))]
    Path(path).write_bytes(pack_dbf(Path(path).name, fields, columns))
    return len(rows)
