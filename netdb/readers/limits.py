"""How large and how deep a file may be. Each is far above real use; docs/limits.md lists them."""

from dataclasses import dataclass

from netdb.errors import NetdbError


@dataclass(frozen=True)
class Limit:
    most: int
    what: str
    fix: str = "Check that it is the right file, and that it is not damaged."

    def check(self, place: str, count: float) -> None:
        if count > self.most:
            raise self.refusal(place)

    def refusal(self, place: str) -> NetdbError:
        return NetdbError(f"{place}: this is over netdb's limit of {self.most:,} {self.what}.", self.fix)


_SPLIT = "Check that it is the right file. If it is, split it into several."

ROWS = Limit(10_000_000, "rows in a file of this kind")
COLUMNS = Limit(2_048, "columns")  # PostgreSQL stores 1,600
ZONES = Limit(100_000, "zones", "Check the number of zones.")
NODE_NUMBER = Limit(2**31 - 1, "for a node's number", "Check the number.")

STATEMENT_CHARACTERS = Limit(256 * 1024**2, "characters in a file of Cube statements", _SPLIT)
KEYWORDS = Limit(20_000_000, "keywords in a file", _SPLIT)
AMOUNT = Limit(10**12 - 1, "for a coordinate, a distance or a time", "Check the number.")
LINE_NODES = Limit(100_000, "nodes in a line", "Check that each line starts with LINE.")
NAME = Limit(500, "characters in a name", "Give a shorter name.")  # an index entry holds about 2,700 bytes
FARE_SYSTEMS = Limit(1_999, "fare systems", "Give one statement, and one fare in FAREFROMFS, for each fare system.")
CARD = Limit(2_000, "characters in a row of XXEXQ's files")  # its own have 80

SETTINGS_CHARACTERS = Limit(16 * 1024**2, "characters in a TOML file")
PROJECT_CHARACTERS = Limit(512 * 1024**2, "characters in a project file")
NESTING = Limit(32, "levels of nesting", "Check the brackets and the dotted keys.")
BARE_WORD = Limit(1_000, "characters in a number or a key", "Shorten it, and put quotes around text.")

ZIP_DIRECTORY = Limit(16 * 1024**2, "bytes in a zip's list of files", "Zip the feed's own files alone.")
