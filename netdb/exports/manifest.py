"""manifest.json says which network the files beside it are. The same network gives the same bytes."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

from netdb.errors import NetdbError

NAME = "manifest.json"
UNFINISHED = "EXPORT-NOT-FINISHED.json"


@dataclass(frozen=True)
class Manifest:
    """`projects` has the opening years, in the order in which they apply. `files` has the SHA-256 hashes."""

    format: str
    year: int
    scenario: str
    release: str | None
    projects: dict[str, int]
    files: dict[str, str]
    warnings: list[str]
    options: dict[str, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        """What manifest.json holds. It has "options" and "faults" only where there are some."""
        return {key: value for key, value in asdict(self).items() if value or key not in ("options", "faults")}


def file_hash(content: bytes) -> str:
    return sha256(content).hexdigest()


def as_bytes(manifest: Manifest) -> bytes:
    return (json.dumps(manifest.as_json(), indent=2) + "\n").encode()


def unfinished(earlier: Mapping[str, set[str]], coming: Mapping[str, bytes]) -> bytes:
    """What a folder holds in place of a manifest while its files change, so that the next export knows them all."""
    files = {name: sorted(hashes) for name, hashes in earlier.items()}
    for name in coming.keys() - {NAME}:
        files.setdefault(name, []).append(file_hash(coming[name]))
    note = "An export to this folder was cut off, and files may be missing. Export again."
    return json.dumps({"unfinished": note, "files": files}, indent=2).encode()


def earlier_files(folder: Path) -> dict[str, set[str]]:
    """The files that earlier exports put in a folder, with the hashes that each may have.

    A manifest that netdb did not write is refused, so that it is not lost.
    """
    earlier: dict[str, set[str]] = {}
    for path in filter(Path.exists, (folder / UNFINISHED, folder / NAME)):
        try:
            found = json.loads(path.read_bytes())
        except ValueError:
            found = None
        match found:
            case {"format": str(), "year": int(), "scenario": str(), "files": dict(files)} | {
                "unfinished": str(),
                "files": dict(files),
            }:
                for name, hashes in files.items():
                    earlier.setdefault(name, set()).update(map(str, hashes if isinstance(hashes, list) else [hashes]))
            case _:
                raise NetdbError(
                    f"{path} is not one that netdb wrote, and the export would replace it.",
                    "Move it away, or export to another folder.",
                )
    return earlier
