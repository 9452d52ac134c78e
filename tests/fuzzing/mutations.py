"""Ways to damage a file. Each takes its bytes and a random generator, and gives other bytes."""

import io
import re
import struct
import zipfile

LONGEST = 150_000  # enough for a parser that rescans its input to run out of time

NUMBERS = (
    b"0 -0 -1 1 0.5 .5 5. 1,5 99 32768 99999 9999999 999999999 2147483647 2147483648 9223372036854775808 1e9 1e38 "
    b"1e308 1e999 1e-999 1e999999999 0e-999999999 nan inf -inf 1_0 0x1F 1-2000000000 1999*1 true \xd9\xa3 \xc2\xb2"
).split()
MARKS = [
    *rb"""/* */ ; , = " ' "" [ ] [[ { } < > ~ : - . * # \ % \u0000 \ud800 a. {a= [1] [999999999] """.split(),
    *(b" ", b"\t", b"\n", b"\r", b"\0", b"\x1a", b"\x0c", b"\xff", b"\xc2\xa0", b"\xed\xa0\x80", b"\xef\xbb\xbf"),
]
_TOKEN = re.compile(rb"[\w.]+|\s+|.", re.DOTALL)
_NUMBER = re.compile(rb"\d+(?:\.\d+)?")
_WORD = re.compile(rb"[A-Za-z]\w*")


def _span(data, random, pattern=_TOKEN):
    start = random.randrange(len(data) + 1)
    found = pattern.search(data, start) or pattern.search(data)
    return found.span() if found else (start, start)


def set_byte(data, random):
    at = random.randrange(len(data) + 1)
    return data[:at] + random.randbytes(1) + data[at + 1 :]


def set_length(data, random):
    """A count or a length in a binary header, which is mostly near the start."""
    at, size = int(len(data) * random.random() ** 2), random.choice((1, 2, 4, 8))
    value = random.choice((0, 1, len(data), 2 ** (8 * size - 1) - 1, 2 ** (8 * size - 1), -1)) % 256**size
    return data[:at] + value.to_bytes(size, "little") + data[at + size :]


def set_number(data, random):
    """Half the time it keeps its width, so that the fields after it stay in their columns."""
    (start, end), number = _span(data, random, _NUMBER), random.choice(NUMBERS)
    if random.random() < 0.5:
        number, start = number.rjust(end - start), max(min(start, end - len(number)), 0)
    return data[:start] + number + data[end:]


def lengthen_word(data, random):
    """With letters that do not compress, since PostgreSQL's limit on an index entry is on what is left."""
    _, end = _span(data, random, _WORD)
    return data[:end] + random.randbytes(random.choice((10, 200, 4000))).hex().encode() + data[end:]


def insert_mark(data, random):
    start, _ = _span(data, random)
    return data[:start] + random.choice(MARKS) + data[start:]


def copy_token(data, random):
    (start, end), (first, last) = _span(data, random), _span(data, random)
    return data[:start] + data[first:last] + data[end:]


def delete(data, random):
    start, end = _span(data, random)
    return data[:start] + data[random.choice((end, end, end + 20, len(data))) :]


def move_row(data, random):
    rows = data.split(b"\n")
    row = random.choice(rows) if random.random() < 0.5 else rows.pop(random.randrange(len(rows)))
    rows.insert(random.randrange(len(rows) + 1), row)
    return b"\n".join(rows)


def repeat(data, random):
    """Long rows, long numbers and deep nesting."""
    start, end = _span(data, random)
    piece = random.choice((data[start:end], data[start : end + random.randrange(12)], random.choice(MARKS) + b" "))
    piece = random.choice((piece, piece.strip())) or b"9"
    return data[:start] + piece * (random.choice((50, 5000, LONGEST)) // len(piece)) + data[start:]


WEIGHTS = {
    set_byte: 3,
    set_length: 2,
    set_number: 8,
    lengthen_word: 1,
    insert_mark: 4,
    copy_token: 3,
    delete: 3,
    move_row: 2,
    repeat: 1,
}


def mutate(data, random):
    for mutation in random.choices(list(WEIGHTS), list(WEIGHTS.values()), k=random.choice((1, 1, 1, 2, 2, 4))):
        data = mutation(data, random)
    return data[: 2 * LONGEST]


def mutate_block(data, random):
    """Damages one block of a Cube network, and keeps the lengths true so that the parser gets that far."""
    blocks = []
    while data:
        (length,) = struct.unpack_from("<I", data)
        blocks.append(data[4:length])
        data = data[length:]
    at = random.randrange(len(blocks))
    blocks[at] = blocks[at][:4] + mutate(blocks[at][4:], random)
    return b"".join(struct.pack("<I", len(block) + 4) + block for block in blocks)


def mutate_member(data, random):
    """Damages one file in a zip, and keeps its checksum true."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = random.choice(list(members))
    return zipped(members | {name: mutate(members[name], random)})


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
