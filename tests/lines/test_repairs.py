import pytest

import netdb
from tests import real_networks
from tests.shared_data import DATA, needs_data
from tests.town import route


def broken(db, year):
    return {
        row["name"] for row in db.rows("SELECT name FROM core.gaps(core.network(%s::integer, 'plan'), NULL)", [year])
    }


def test_repairs_are_proposed_and_made_only_when_asked(town, cli, tmp_path):
    (tmp_path / "MODE2AM.TB").write_text(
        'LINE NAME="GAPS", MODE=2, FREQ[1]=30, N=20001, 20003, 20006, 20004\n'
        'LINE NAME="ZIGZAG", MODE=2, FREQ[1]=30, N=20001, 20005, 20003\n'
        'LINE NAME="LOST", MODE=2, FREQ[1]=30, N=20001, 20002, 29999\n'
    )
    netdb.import_lines(town, [tmp_path / "MODE2AM.TB"], 2025)
    cli("project add mend --year 2030")

    proposed = cli("line repair --format json").json
    assert [(row["name"], row["from_node"], row["to_node"], row["miles_added"], row["note"]) for row in proposed] == [
        ("GAPS", 20001, 20003, 0, ""),
        ("GAPS", 20006, 20004, 0, ""),
        ("LOST", 20002, 29999, None, "No path nearby."),
        ("ZIGZAG", 20001, 20003, 1.17, ""),  # four blocks for two diagonals
    ]
    assert route(town, "GAPS", 2030) == [20001, 20003, 20006, 20004]

    made = cli("line repair --apply --project mend --format json")
    assert made.json == proposed
    assert 'still broken: "LOST"' in made.err
    assert route(town, "GAPS", 2030) == [20001, -20002, 20003, 20006, -20005, 20004]
    assert 20005 in route(town, "ZIGZAG", 2030)
    assert [row["gap"] for row in netdb.show_line(town, "GAPS", 2025).nodes] == [False, True, False, True]
    assert cli("line repair GAPS --year 2030").out == "No line has a gap.\n"


@needs_data
@pytest.mark.slow
def test_each_of_the_bay_areas_23_broken_lines_is_repaired_or_made_a_pair_of_one_way_lines(new_db):
    db, source = real_networks.bay_area(new_db), DATA / "bay-area"
    netdb.import_lines(db, [source / "transitLines.lin", source / "transitLines.link"], 2015)
    db.checkout("base")
    repairs = netdb.repair_lines(db)

    assert len({row["name"] for row in repairs}) == 23
    assert all("Whole as a one-way line." in row["note"] for row in repairs)
    assert all(abs(n) > 1475 for row in repairs for n in row["nodes"] or ())
    assert max(row["miles_added"] or 0 for row in repairs) < 5
    left = broken(db, 2015)
    assert left == {row["name"] for row in repairs if row["nodes"] is None}

    for name in left:
        netdb.set_lines(db, name, {"oneway": True})
        netdb.reverse_line(db, name, f"{name}R")
    assert broken(db, 2015) == set()
