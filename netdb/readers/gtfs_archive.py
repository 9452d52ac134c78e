"""A GTFS feed as a zip, within limits. Its members are read as streams, and never written to disk."""

import codecs
import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TextIO

from netdb.errors import NetdbError, some
from netdb.readers import limits
from netdb.readers.table import shown
from netdb.readers.text import codec_name, guess_note, read_start, unmarked_utf16

MOST_ZIP_BYTES = 1024**3
MOST_UNPACKED_BYTES = 8 * 1024**3
MOST_EXPANSION = 200
MOST_MEMBERS = 1000
LONGEST_LINE = 1024**2
SMALL_BYTES = 16 * 1024**2  # a smaller feed may expand by any factor
NEEDED = ("stops.txt", "routes.txt", "trips.txt", "stop_times.txt")


@dataclass(frozen=True)
class Archive:
    """`tables` has the feed's text files by their lower-case names, each with its encoding."""

    zip: zipfile.ZipFile
    tables: dict[str, tuple[zipfile.ZipInfo, str]]
    sha256: str
    notes: list[str]

    @contextmanager
    def text(self, name: str) -> Iterator[TextIO]:
        member, codec = self.tables[name]
        with self.zip.open(member) as stream:
            yield io.TextIOWrapper(stream, codec)


def pack_folder(folder: Path, target: Path) -> None:
    """Zips the feed in a folder, or in one below it."""
    found = [PurePosixPath(path.relative_to(folder).as_posix()) for path in folder.rglob("*.[tT][xX][tT]")]
    home = folder / _home(str(folder), [path for path in found if not _is_litter(path)])
    files = [path for path in sorted(home.iterdir()) if path.is_file() and path.suffix.lower() in (".txt", ".geojson")]
    _check_size(str(folder), len(files), sum(path.stat().st_size for path in files))
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        for path in files:
            read_start(path, 0)
            archive.write(path, path.name)


@contextmanager
def open_archive(path: Path, title: str, encoding: str | None = None) -> Iterator[Archive]:
    """Checks a zip and every byte of its feed. `title` is what messages call it."""
    start, size = read_start(path, 2), path.stat().st_size
    if size > MOST_ZIP_BYTES:
        raise NetdbError(f"{title}: the zip has over {MOST_ZIP_BYTES:,} bytes.", "Cut the feed down to your region.")
    if start != b"PK":
        raise NetdbError(f"{title}: this is not a zip.", "Give the feed's zip, or the folder that has its files.")
    limits.ZIP_DIRECTORY.check(title, _directory_bytes(path, size))
    with _unzipping(title):
        opened = zipfile.ZipFile(path)
    with opened:
        members = _members(title, opened, size)
        whole, tables, notes = hashlib.sha256(), {}, []
        for name, member in sorted(members.items()):
            with _unzipping(title):
                digest, codec = _scan(name, opened, member, encoding)
            whole.update(f"{name}\0{digest}\0".encode(errors="replace"))
            if codec:
                tables[name] = member, codec
            elif name.endswith(".txt"):
                notes.append(f"{name} is not text, or has a line of over {LONGEST_LINE:,} characters. It was not read.")
            if codec in ("cp1252", "latin-1", "utf-16-le", "utf-16-be") and not encoding:
                notes.append(guess_note(name, codec))
        if unread := [name for name in NEEDED if name not in tables]:
            raise NetdbError(
                f"{title}: {some(unread)} is not {encoding or 'plain'} text in lines of at most "
                f"{LONGEST_LINE:,} characters.",
                "Copy or download the feed again, or name its encoding with --encoding.",
            )
        yield Archive(opened, tables, whole.hexdigest(), notes)


def _directory_bytes(path: Path, size: int) -> int:
    """From the records that end a zip, since zipfile makes an object of every entry before any can be counted."""
    with path.open("rb") as stream:
        stream.seek(max(size - 2**16 - 100, 0))  # a comment may follow them
        before, found, record = stream.read().rpartition(b"PK\x05\x06")
    zip64 = before[-76:]
    field = zip64[40:48] if zip64.startswith(b"PK\x06\x06") else record[8:12]
    return min(int.from_bytes(field, "little"), size) if found else 0


@contextmanager
def _unzipping(title: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError):
        raise NetdbError(f"{title}: the zip is damaged or cut off.", "Copy or download it again.") from None
    except (RuntimeError, NotImplementedError):
        raise NetdbError(
            f"{title}: the zip has a password, or a rare kind of compression.", "Unpack it, and give the folder."
        ) from None


def _members(title: str, archive: zipfile.ZipFile, size: int) -> dict[str, zipfile.ZipInfo]:
    every = archive.infolist()
    unpacked = sum(member.file_size for member in every)  # zipfile reads no more than a member declares
    _check_size(title, len(every), unpacked)
    if unpacked > max(SMALL_BYTES, MOST_EXPANSION * size):
        raise NetdbError(
            f"{title}: the zip would unpack to over {MOST_EXPANSION} times its size, as no timetable does.",
            "If you trust it, unpack it and give the folder.",
        )
    files = []
    for member in every:
        path = PurePosixPath(member.filename.replace("\\", "/"))
        if path.is_absolute() or ".." in path.parts or ":" in member.filename[:2]:
            raise NetdbError(
                f"{title}: the member {shown(member.filename)} would lie outside the zip's folder.",
                "Ask the operator for a zip without it.",
            )
        # Only deflate is unpacked a block at a time.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise NetdbError(f"{title}: the zip has a rare kind of compression.", "Unpack it, and give the folder.")
        if member.filename and not member.is_dir() and not _is_litter(path):
            files.append((path, member))
    home = _home(title, [path for path, _ in files])
    members: dict[str, zipfile.ZipInfo] = {}
    for path, member in files:
        if path.parent == home and path.suffix.lower() in (".txt", ".geojson"):
            if path.name.lower() in members:
                raise NetdbError(f"{title}: it has {path.name.lower()} twice.", "Remove one of the two.")
            members[path.name.lower()] = member
    return members


def _check_size(title: str, files: int, size: int) -> None:
    if files > MOST_MEMBERS or size > MOST_UNPACKED_BYTES:
        raise NetdbError(
            f"{title}: it has {files:,} files of {size:,} bytes. A feed may have {MOST_MEMBERS:,} files of "
            f"{MOST_UNPACKED_BYTES:,} bytes.",
            "Cut the feed down to your region.",
        )


def _is_litter(path: PurePosixPath) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in path.parts)


def _home(title: str, files: list[PurePosixPath]) -> PurePosixPath:
    """The one folder that has a feed's files."""
    homes = sorted({path.parent for path in files if path.name.lower() in NEEDED})
    if PurePosixPath() in homes:
        homes = [PurePosixPath()]
    if len(homes) > 1:
        raise NetdbError(f"{title}: it holds several feeds, in {some(homes)}.", "Import each folder by itself.")
    there = {path.name.lower() for path in files if path.parent in homes}
    if missing := [name for name in NEEDED if name not in there]:
        raise NetdbError(
            f"{title}: there is no {some(missing)}.", f"A GTFS feed has {some(NEEDED)}. If it holds zips, give those."
        )
    return homes[0]


def _scan(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo, encoding: str | None) -> tuple[str, str | None]:
    """A member's hash, and the first encoding in which it is all text."""
    digest = hashlib.sha256()
    with archive.open(member) as stream:
        start = stream.read(2000)
        digest.update(start)
        while block := stream.read(LONGEST_LINE):
            digest.update(block)
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        choices = ["utf-16"]
    elif encoding and not start.startswith(codecs.BOM_UTF8):
        choices = [codec_name(encoding)]
    elif wide := unmarked_utf16(start):
        choices = [wide]
    else:
        choices = ["utf-8-sig", "cp1252", "latin-1"]
    fits = (codec for codec in choices if name.endswith(".txt") and _is_text(archive, member, codec))
    return digest.hexdigest(), next(fits, None)


def _is_text(archive: zipfile.ZipFile, member: zipfile.ZipInfo, codec: str) -> bool:
    with archive.open(member) as stream:
        text = io.TextIOWrapper(stream, codec)
        try:
            while block := text.read(LONGEST_LINE):
                if "\0" in block or (len(block) == LONGEST_LINE and "\n" not in block):
                    return False
        except UnicodeError:
            return False
    return True
