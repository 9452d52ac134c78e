"""Finds schema/, sql/ and exporters/: inside the package when installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

SCHEMA = _ROOT / "schema"
SQL = _ROOT / "sql"
EXPORTERS = _ROOT / "exporters"


def sql_files() -> list[Path]:
    """All that an upgrade makes again, in loading order."""
    listed = [SQL / name for name in (SQL / "order.txt").read_text(encoding="utf-8").split()]
    return [*listed, *sorted(EXPORTERS.glob("*/*.sql")), SQL / "variable_types.sql", SQL / "grants.sql"]


def has_migration(revision: str) -> bool:
    """Each migration's file is named for its revision."""
    return any(path.name.startswith(f"{revision}_") for path in (SCHEMA / "versions").glob("*.py"))
