"""A file's bytes and text, however the program that saved it chose to encode them."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path

from netdb.errors import NetdbError

MOST_BYTES = 2 * 1024**3  # the most that a DBF or a shapefile can hold
MOST_UNPACKED_BYTES = 1024**3
ENCODING_FIX = "Name the file's encoding with --encoding (such as cp1252 or utf-8), or save the file as UTF-8."

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b]")


def read_text(path: Path, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text of a file that is not empty, with \\n line ends, and notes on anything guessed."""
    text, notes = decode(path.name, read_bytes(path), encoding)
    if not text or text.isspace():
        raise empty_file(path)
    return text, notes


def empty_file(path: Path) -> NetdbError:
    return NetdbError(f"{path.name}: the file is empty.", "Export or copy it again.")


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    data = read_start(path, -1)
    if not data.startswith(b"\x1f\x8b"):
        return data
    unpacked = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            while block := stream.read(1 << 20):
                unpacked.write(block)
                if unpacked.tell() > MOST_UNPACKED_BYTES:
                    raise NetdbError(
                        f"{path.name}: the file unpacks to more than {MOST_UNPACKED_BYTES:,} bytes.",
                        "Unpack it first, and give the unpacked file.",
                    )
    except (OSError, EOFError, zlib.error) as error:
        raise NetdbError(f"{path.name}: the gzip file is damaged or cut off.", "Copy or download it again.") from error
    return unpacked.getvalue()


def read_start(path: Path, size: int) -> bytes:
    """The first bytes of a file as stored, or all of them for a size of -1."""
    try:
        if path.is_dir():
            raise NetdbError(f"{path}: this is a folder, not a file.", "Name a file inside it.")
        if size < 0 and path.stat().st_size > MOST_BYTES:
            raise NetdbError(
                f"{path.name}: the file has more than {MOST_BYTES:,} bytes.",
                "Check that it is the right file. Give so large a table as a GeoPackage, and trips as OMX.",
            )
        with path.open("rb") as stream:
            return stream.read(size)
    except (FileNotFoundError, NotADirectoryError):
        raise NetdbError(f"{path}: there is no such file.", "Check the folder and the spelling.") from None
    except OSError as error:
        raise NetdbError(
            f"{path}: the file cannot be read ({error.strerror}).",
            "Close it in other programs, and check that you may read it.",
        ) from error


def codec_name(encoding: str) -> str:
    """Python's name for an encoding that a user gave."""
    try:
        "a".encode(encoding)  # Unlike lookup, this refuses codecs that are not for text.
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise NetdbError(
            f'"{encoding}" is not a known encoding.', "Give --encoding a name such as utf-8, cp1252 or cp437."
        ) from None


def decode(name: str, data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """Text with \\n line ends from the content of file `name`. A byte-order mark outranks `encoding`."""
    if data.startswith(b"PK\x03\x04"):
        raise NetdbError(
            f"{name}: this is a zip archive or a workbook, not text.", "Unpack it, or give it its right extension."
        )
    given = codec_name(encoding) if encoding else None
    codec = next((codec for mark, codec in _MARKS if data.startswith(mark)), given)
    notes = []
    if codec is None:
        codec = _guess(name, data)
        if codec != "utf-8":
            notes.append(guess_note(name, codec))
    try:
        text = data.decode(codec)
    except UnicodeError as error:
        start = error.start if isinstance(error, UnicodeDecodeError) else 0
        line = data.count(b"\n", 0, start) + 1
        if b"\0" in data and not codec.startswith(("utf-16", "utf-32")):
            raise _not_text(name, line) from None
        raise NetdbError(f"{name}:{line}: the text is not valid {codec}.", ENCODING_FIX) from None

    text = _one_line_end(text).lstrip("\ufeff")
    if "\x1a" in text:  # DOS ends a file with Ctrl-Z, and "copy a+b" can leave one between the parts.
        text = re.sub(r"(?m)^\x1a+|(?<!\x1a)\x1a+(?=\n*\Z)", "", text)
    text = text.replace("\n\ufeff", "\n")  # Files joined end to end keep their marks.
    if "\0" in text:
        raise _not_text(name, text.count("\n", 0, text.index("\0")) + 1)
    if len(_CONTROL.findall(text, 0, 2000)) > min(len(text), 2000) / 20:
        raise _not_text(name, 1)
    return text, notes


def for_cube(name: str, data: bytes, rewritten: str | None, notes: list[str]) -> bytes:
    """What an export gives the model for an imported text file: its own bytes, unless Cube could not read them."""
    if rewritten is None and (b"\0" in data or data.startswith(codecs.BOM_UTF8)):
        rewritten = decode(name, data)[0].replace("\n", "\r\n")
    if rewritten is None:
        return data
    notes.append(f"{name} will be exported as plain text in Cube's form, not byte for byte.")
    return rewritten.encode()


def guess_note(name: str, codec: str) -> str:
    shown = "Windows-1252" if codec == "cp1252" else codec.upper()
    return f"{name}: the text was read as {shown}. That is a guess; --encoding sets it."


def _one_line_end(text: str) -> str:
    if "\r" not in text:
        return text
    # Python's csv module writes \r\r\n on Windows when the file is opened carelessly.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def unmarked_utf16(data: bytes) -> str | None:
    """Text that is mostly ASCII shows UTF-16 by a NUL in every other byte."""
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, codec in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) * 0.7 and low.count(0) < len(low) * 0.05:
            return codec
    return None


def _guess(name: str, data: bytes) -> str:
    if codec := unmarked_utf16(data):
        return codec
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        # Either reading would garble some names in a file that mixes the two.
        escaped = data.decode("utf-8", "surrogateescape")
        valid = len(re.findall("[^\x00-\x7f\udc80-\udcff]", escaped))
        if b"\0" not in data and valid and valid * 4 >= len(re.findall("[\udc80-\udcff]", escaped)):
            line = data.count(b"\n", 0, error.start) + 1
            raise NetdbError(
                f"{name}:{line}: this row is not UTF-8, though other text in the file is.",
                "Type the row's accented letters again and save as UTF-8, or name the encoding with --encoding.",
            ) from None
        return "cp1252"
    return "utf-8"


def _not_text(name: str, line: int) -> NetdbError:
    return NetdbError(
        f"{name}:{line}: the file holds NUL or other binary bytes, so it is damaged or is not text.",
        "Check that it is the right file, and export it again as text.",
    )
