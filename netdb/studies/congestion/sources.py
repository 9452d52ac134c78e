"""Finds the segment files and reading files among files, folders and zips. Nothing large is unpacked to disk."""

import codecs
import csv
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, TextIO, cast

from netdb.errors import NetdbError, some
from netdb.readers.headings import SEARCHED_ROWS
from netdb.readers.text import codec_name, empty_file, read_start
from netdb.studies.congestion.layouts import kind_of, plain

TABLES = (".xlsx", ".xlsm", ".dbf")
"""Segments may come in these too."""
COLUMNS_FIX = (
    "Readings need tmc_code, measurement_tstamp, and speed or travel_time_seconds. Segments need tmc and miles. "
    "For other names, use --map, as in --map segment=LINK,time=WHEN,speed=MPH."
)


@dataclass
class Source:
    """`kind` is "segments", "readings" or None. The column names are on line `header_line`."""

    name: str
    opener: Callable[[], IO[bytes]]
    path: Path | None = None
    kind: str | None = None
    codec: str = "utf-8-sig"
    separator: str = ","
    header_line: int = 0
    names: Sequence[str] = ()

    @contextmanager
    def content(self) -> Iterator[IO[bytes]]:
        with _unpacking(self.name), self.opener() as stream:
            packed = stream.read(2) == b"\x1f\x8b"
            stream.seek(0)
            yield cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if packed else stream

    @contextmanager
    def text(self) -> Iterator[TextIO]:
        """A byte that fits no letter can spoil only a code or a number, which is then named."""
        with self.content() as stream:
            yield io.TextIOWrapper(stream, self.codec, errors="replace")


@contextmanager
def open_sources(
    paths: Sequence[Path], mapping: Mapping[str, str], encoding: str | None, notes: list[str]
) -> Iterator[list[Source]]:
    """A file that is named must be of use. Other files in a folder or a zip are passed over, with a note."""
    with ExitStack() as archives:
        sources: list[Source] = []
        for path in paths:
            files = sorted(p for p in path.iterdir() if p.is_file() and _wanted(p.name)) if path.is_dir() else [path]
            found = [source for file in files for source in _sources_in(file, archives)]
            for source in found:
                _recognise(source, mapping, encoding)
            if not any(source.kind for source in found):
                if found and found[0].path == path:
                    raise _unrecognised(found[0], path)
                raise NetdbError(f"{path}: it holds no file of segments or of readings.", COLUMNS_FIX)
            for source in found:
                # Passing over a misnamed column's file would lose a month without a word.
                if not source.kind and re.search("tstamp|date.?time", " ".join(source.names), re.IGNORECASE):
                    raise _unrecognised(source, path)
            if others := [s.name for s in found if not s.kind and not s.name.lower().endswith("contents.txt")]:
                notes.append(f"{some(others)}: neither segments nor readings, and not read.")
            sources += [source for source in found if source.kind]
        there = {plain(name) for source in sources for name in source.names}
        if all(source.names for source in sources) and (absent := sorted(set(mapping.values()) - there)):
            raise NetdbError(f"No file has the column {some(absent)}, which --map names.", "Check its spelling.")
        yield sources


def _wanted(name: str) -> bool:
    parts = PurePosixPath(name).parts
    hidden = any(part.startswith((".", "~$")) or part == "__MACOSX" for part in parts)
    return not hidden and name.lower().endswith((".csv", ".tsv", ".txt", ".gz", ".zip"))


def _sources_in(path: Path, archives: ExitStack) -> list[Source]:
    if read_start(path, 2) != b"PK" or path.suffix.lower() in TABLES:
        return [Source(path.name, lambda: path.open("rb"), path)]
    with _unpacking(path.name):
        archive = archives.enter_context(zipfile.ZipFile(path))
    members = sorted((member for member in archive.infolist() if _wanted(member.filename)), key=lambda m: m.filename)
    return [Source(f"{path.name}/{member.filename}", partial(archive.open, member)) for member in members]


def _recognise(source: Source, mapping: Mapping[str, str], encoding: str | None) -> None:
    if source.name.lower().endswith(TABLES):
        source.kind = "segments"
        return
    with source.content() as stream:
        start = stream.read(1 << 16)
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        source.codec = "utf-16"
    elif encoding and not start.startswith(codecs.BOM_UTF8):
        source.codec = codec_name(encoding)
    elif start[:200].count(0) > len(start[:200]) / 3:
        source.codec = "utf-16-le" if start[0] else "utf-16-be"
    lines = list(islice(io.StringIO(start.decode(source.codec, "replace"), newline=None), SEARCHED_ROWS))
    for number, line in enumerate(lines, 1):
        for separator in ",;\t|":
            names = [name.strip() for name in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
            if kind := kind_of(names, mapping):
                source.kind, source.separator, source.header_line, source.names = kind, separator, number, names
                return
    source.names = next((line.strip().split(",") for line in lines if line.strip()), [])


def _unrecognised(source: Source, path: Path) -> NetdbError:
    if not source.names:
        return empty_file(path)
    return NetdbError(f"{source.name}:1: these columns are neither those of segments nor of readings.", COLUMNS_FIX)


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError):
        raise NetdbError(f"{name}: the archive is damaged or cut off.", "Copy or download it again.") from None
    except (RuntimeError, NotImplementedError):
        raise NetdbError(
            f"{name}: the zip has a password, or a rare kind of compression.", "Unpack it, and give the folder."
        ) from None
