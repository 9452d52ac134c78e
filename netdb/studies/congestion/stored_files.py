"""The table of imported files, which counts the readings that each still has."""

from collections import Counter

from netdb.database import Database


def take_turn(db: Database, deed: str) -> None:
    """Imports and drops wait for one another. Readers and network coders do not wait for them."""
    db.call("core.require", "admin", deed)
    db.rows("LOCK TABLE store.probe_file IN EXCLUSIVE MODE")


def discount(db: Database, lost: Counter[int]) -> None:
    """Takes readings that are gone off their files' counts."""
    for file, count in lost.items():
        db.rows("UPDATE store.probe_file SET readings = readings - %s WHERE id = %s", [count, file])


def forget_empty(db: Database) -> None:
    db.rows("DELETE FROM store.probe_file WHERE readings = 0")
