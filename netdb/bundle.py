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


def migrations() -> list[str]:
    """Each migration's file is named for its revision."""
    return sorted(path.name.partition("_")[0] for path in (SCHEMA / "versions").glob("*.py"))


def own_version() -> str:
    from importlib.metadata import version

    return version("netdb")


def is_newer(revision: str, version: str | None) -> bool:
    """Whether a database at this migration, which this version set up, is of a later netdb."""
    from packaging.version import Version

    return revision not in migrations() or Version(version or "0") > Version(own_version())
