"""Made-up DBF and Cube .net files, laid out byte by byte."""

import struct

FIRST = b"\x01\x4f\xd1" + b"\x95\x58\xcc" + b"\xc4Pe\xf1a"
SECOND = b"\x50\x2a\x4f\x01" + b"\xa4" + struct.pack("<f", -0.1) + b"\xc0"


def made_up_net(links=(FIRST, SECOND), stated=2):
    def records(rows):
        return b"".join(bytes([len(row)]) + row for row in rows)

    place = b"\x88" + struct.pack("<d", 1000.5) + b"\x61"
    blocks = [
        b"NET PGM=TEST\0",
        b"PAR Zones=1 Nodes=20266 Links=%d NodeRecs=3  " % stated,
        b"XYZ an unknown block",
        b"NVR 3\0N\0X\0Y\0",
        b"NOD\0" + records(n + place for n in (b"\x01", b"\x4f\xd1", b"\x50\x2a\x4f")),
        b"LVR 4\0A\0B\0GRADE\0STREET=008\0",
        b"LNK\0" + records(links),
        b"END\0",
    ]
    return b"".join(struct.pack("<I", len(block) + 4) + block for block in blocks)


def dbf(fields, records, language=0, count=None):
    """A file laid out by hand. Each record starts with its deletion flag."""
    count = len(records) if count is None else count
    length = 1 + sum(field[2] for field in fields)
    header = struct.pack("<B3xIHH17xB2x", 3, count, 33 + 32 * len(fields), length, language)
    return header + b"".join(struct.pack("<11sc4xBB14x", *field) for field in fields) + b"\r" + b"".join(records)
