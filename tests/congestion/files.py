"""Small made-up probe files."""

from datetime import datetime, timedelta

import netdb

SEGMENTS = "tmc,miles,road,direction,road_order,timezone_name,f_system"
READINGS = "tmc_code,measurement_tstamp,speed,reference_speed"
# A leads into B, and so on. D alone is too short to be a bottleneck.
ROAD = [
    f"{code},{miles},I-1,NORTHBOUND,{n},America/New_York,1"
    for n, (code, miles) in enumerate(zip("ABCD", (1, 0.5, 2, 0.2), strict=True))
]


class Probes:
    def __init__(self, db, folder):
        self.db, self.folder = db, folder

    def write(self, name, *lines):
        (self.folder / name).write_text("".join(f"{line}\n" for line in lines))
        return self.folder / name

    def segments(self, rows=ROAD, columns=SEGMENTS, **options):
        return netdb.import_probes(self.db, self.write("segments.csv", columns, *rows), **options)

    def readings(self, *rows, name="r.csv", columns=READINGS, **options):
        if not self.db.value("SELECT count(*) FROM net.probe_segment"):
            self.segments()
        return netdb.import_probes(self.db, self.write(name, columns, *rows), **options)

    def stored(self, segment="A", columns=("time", "speed")):
        return [tuple(row[name] for name in columns) for row in netdb.probe_readings(self.db, segment)]

    def everything(self):
        tables = ("segment", "file", "day", "month")
        return [self.db.rows(f"SELECT t::text FROM store.probe_{table} t ORDER BY 1") for table in tables]


def drawn(start="2025-07-01 08:00", minutes=1, **pictures):
    """A letter a reading, against a reference of 50 mph: # is 20 mph, = is 30, a dot is 50 and a blank is missing."""
    speeds = {"#": 20, "=": 30, ".": 50}
    return [
        f"{code},{datetime.fromisoformat(start) + timedelta(minutes=minutes * step)},{speeds[letter]},50"
        for code, picture in pictures.items()
        for step, letter in enumerate(picture)
        if letter != " "
    ]
