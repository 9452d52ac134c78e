from decimal import Decimal

import pytest

import netdb
from netdb import NetdbError
from tests.shared_data import DATA, needs_data


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def line(name, headways="FREQ[1]=15", nodes="20001, 20004"):
    return f'LINE NAME="{name}", MODE=1, {headways}, N={nodes}\n'


def headways(db, year, name=None):
    rows = db.rows("SELECT name, period, headway FROM net.lines(%s)", [year])
    return {(row["name"], row["period"]): row["headway"] for row in rows if name in (None, row["name"])}


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("MODE2OP.TB", "", {"OP": 15}),
        ("bus_pm.lin", "", {"PM": 15}),
        ("MD_bus.lin", "", {"OP": 15}),
        ("MODE2OP.TB", "--period nt", {"NT": 15}),
        ("TRAM.LIN", "", {"AM": 15, "PM": 40}),
    ],
)
def test_the_period_comes_from_the_option_the_name_or_the_index(town, cli, file, name, options, expected):
    cli(
        f"import lines --year 2025 {options}",
        file(name, line("9", "FREQ[1]=15, FREQ[3]=40" if "TRAM" in name else "FREQ[1]=15")),
    )
    assert headways(town, 2025, "9") == {("9", period): minutes for period, minutes in expected.items()}


def test_a_file_for_one_period_says_which_of_several_headways_it_takes(town, cli, file):
    ran = cli("import lines --year 2025", file("MODE1OP.TB", line("9", "FREQ[1]=10, FREQ[2]=30")))
    assert 'line "9" has several headways' in ran.err
    assert headways(town, 2025, "9") == {("9", "OP"): 10}
    assert town.value("SELECT keywords FROM net.lines(2025) WHERE name = '9'") == {"FREQ[2]": "30"}


def test_pt_and_trnbuild_need_no_first_row(town, file):
    netdb.import_lines(
        town, [file("a.lin", line("PT", "HEADWAY[1]=12")), file("b.lin", line("TB", "FREQ[1]=12"))], 2025
    )
    assert headways(town, 2025)["PT", "AM"] == headways(town, 2025)["TB", "AM"] == 12


def test_keywords_stay_on_their_line_and_node(town, file):
    text = line("9", 'FREQ[1]=7.50, OWNER="O\'Neil; {a}"', "20001, -20002, 20003, NNTIME=2.5, ; depot\n N=20006")
    netdb.import_lines(town, [file("a.lin", text)], 2025)
    (row,) = town.rows("SELECT headway::text, nodes, keywords, node_keywords FROM net.lines(2025) WHERE name = '9'")
    assert list(row.values()) == [
        "7.50",
        [20001, -20002, 20003, 20006],
        {"OWNER": "O'Neil; {a}"},
        {"3": {"NNTIME": "2.5"}},
    ]


def test_a_headway_of_zero_is_no_service(town, file):
    netdb.import_lines(town, [file("a.lin", line("9", "FREQ[1]=0, FREQ[2]=40"))], 2025)
    town.rows("SELECT net.add_project('better', 2030); SELECT net.checkout('better')")
    town.rows("UPDATE net.line SET headway = least(headway, 15)")
    assert headways(town, 2030, "9") == {("9", "OP"): 15}
    assert town.value("SELECT headway FROM net.all_lines(2030) WHERE (name, period) = ('9', 'AM')") == 0


def test_a_broken_line_is_listed_and_kept_as_it_came(town, cli, file):
    ran = cli("import lines --year 2025", file("a.lin", line("9", nodes="20001, 20002, 20006")))
    assert 'Line "9" is broken from 2025: there is no link 20002-20006.' in ran.err
    assert town.value("SELECT nodes FROM net.lines(2025) WHERE name = '9'") == [20001, 20002, 20006]
    town.checkout("base")
    town.rows("UPDATE net.line SET nodes = nodes || 3 WHERE name = '9'")
    assert town.value("SELECT nodes[4] FROM net.lines(2025) WHERE name = '9'") == 3


def test_lines_carry_forward_unless_they_are_replaced(town, cli, file):
    before = headways(town, 2025)
    cli("import lines --year 2030", file("MODE1AM.TB", line("9")))
    ran = cli("import lines --year 2040 --replace --format json", file("MODE1AM.TB", line("9", "FREQ[1]=5")))
    assert (ran.json["lines_changed"], ran.json["lines_removed"]) == (1, 2)
    assert headways(town, 2029) == before
    assert headways(town, 2039) == before | {("9", "AM"): 15}
    assert headways(town, 2040) == {("7", "OP"): 20, ("9", "AM"): 5}


def test_a_rail_line_runs_on_its_files_own_nodes_and_links(town, file):
    stations = file("met_node.tb", "XY NODE=8001 X=1300100 Y=450100 ;;West\nXY NODE=8002 X=1310000 Y=450100\n")
    track = file("met_link.tb", "LINK NODES=8001-8002 MODES=3 DIST=250 ONEWAY=N SPEED=40\n")
    red = file("MODE3AM.TB", 'LINE NAME="RED", MODE=3, ONEWAY=N, FREQ[1]=6, N=8001, 8002\n')
    assert netdb.import_lines(town, [red, stations, track], 2030).faults == []
    assert town.value("SELECT array_agg(label ORDER BY n) FROM net.transit_nodes(2030)") == ["West", None]
    (link,) = town.rows("SELECT a, b, distance, speed, ST_Length(geom) FROM net.transit_links(2030)")
    assert list(link.values()) == [8001, 8002, Decimal("2.5"), 40, 9900]
    assert town.value("SELECT count(*) FROM net.links(2030)") == 20
    assert town.value("SELECT count(*) FROM net.nodes(2029)") == 9


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (line("9") + line("10", "FREQ[1]=1S"), "a.lin:2"),
        (line("9") + line("9"), 'a.lin:2: line "9" is a duplicate of the one at a.lin:1'),
        (line("9", "FREQ[5]=10"), "the profile has 4 periods"),
        ("XY NODE=8001 X=1 Y=1\nXY NODE=8001 X=2 Y=1\n", "a.lin:2: node 8001 is at another place"),
        ("; nothing\n", "There are no lines, links or nodes in a.lin"),
    ],
)
def test_a_bad_file_changes_nothing(town, cli, file, text, words):
    before = headways(town, 2025)
    assert words in cli(
        "import lines --year 2025", file("good.lin", line("1") if "LINE" in text else ""), file("a.lin", text), code=1
    ).err.replace("good.lin, ", "")
    assert headways(town, 2025) == before


def test_lines_need_a_network_of_their_year(town, file):
    with pytest.raises(NetdbError, match="the earliest import is 2025"):
        netdb.import_lines(town, [file("a.lin", line("9"))], 2020)


@needs_data
@pytest.mark.slow
def test_the_bay_area(new_db):
    db, folder = new_db("generic", "EPSG:26910"), DATA / "bay-area"
    netdb.import_tables(db, folder / "link.csv", folder / "node.csv", 2015, drop=["[c-z]?*", "[ab]?*"])
    done = netdb.import_lines(db, [folder / "transitLines.lin", folder / "transitLines.link"], 2015)
    assert (done.lines, done.links, len(done.faults)) == (1119, 505, 23)
    counts = (
        "SELECT ARRAY[count(*), sum(cardinality(nodes))] FROM (SELECT DISTINCT name, nodes FROM net.all_lines(2015)) l"
    )
    assert db.value(counts) == [1119, 36087]


@needs_data
def test_the_twin_cities_lines_with_no_highway(new_db):
    db = new_db("generic")
    assert netdb.import_lines(db, [DATA / "twin-cities/transit.LIN"], 2018).lines == 508
    assert db.value(
        "SELECT array_agg(c ORDER BY c) FROM (SELECT count(*) AS c FROM net.lines(2018) GROUP BY period) p"
    ) == [203, 305]
    assert db.value("SELECT ARRAY[count(*), count(*) FILTER (WHERE stop)] FROM net.line_nodes(2018)") == [62510, 21374]
