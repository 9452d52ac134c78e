import csv
import io
import json

from hypothesis import given
from hypothesis import strategies as st

from netdb.errors import NetdbError
from netdb.readers import gtfs

CELLS = st.text('ab ,"\\\t;\nñ', max_size=6).map(str.strip)


def unescaped(cell):
    return cell.encode("latin-1", "backslashreplace").decode("unicode_escape")


@given(st.lists(st.tuples(CELLS, CELLS), max_size=30), st.sampled_from([1, 40, 10_000]))
def test_what_the_csv_module_writes_reads_back_with_its_line_numbers(rows, batch):
    text, expected = io.StringIO(), []
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["stop_id", "stop_name", "note"])
    for i, (name, note) in enumerate(rows):
        expected.append((text.getvalue().count("\n") + 1, str(i), name, note))
        writer.writerow([i, name, note])
    usual, gtfs.BATCH_CHARACTERS, faults = gtfs.BATCH_CHARACTERS, batch, []
    try:
        copied = "".join(gtfs.read_rows("stops.txt", io.StringIO(text.getvalue()), faults))
    finally:
        gtfs.BATCH_CHARACTERS = usual
    cells = [["" if c == r"\N" else unescaped(c) for c in row.split("\t")] for row in copied.splitlines()]
    read = [(int(row[0]), row[1], row[2], json.loads(row[-1] or "{}").get("note", "")) for row in cells]
    assert (read, faults) == (expected, [])


@given(st.text('1.,"\n:-e\\\t', max_size=80))
def test_any_text_gives_whole_rows_or_faults(body):
    header, faults = "shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\n", []
    try:
        rows = "".join(gtfs.read_rows("shapes.txt", io.StringIO(header + body), faults)).splitlines()
    except NetdbError:
        return
    for line, _, sequence, lat, lon in (row.split("\t") for row in rows):
        assert int(line) > 1 and int(sequence) >= 0 and abs(float(lat)) <= 90 and abs(float(lon)) <= 180
    assert rows or faults or not body.strip(',"\n\t')
