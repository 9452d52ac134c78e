import re

import pytest

import netdb
from tests.congestion.files import READINGS, SEGMENTS, Probes, drawn

AWKWARD = "=<b>I-1</b>"


def test_from_the_files_to_a_report_and_a_drop(db, cli, tmp_path):
    files = Probes(db, tmp_path)
    ends = "start_longitude,start_latitude,end_longitude,end_latitude"
    files.write("s.csv", f"{SEGMENTS},{ends}", f"A,2,{AWKWARD},NORTHBOUND,1,America/New_York,1,-77,38,-77,38.03")
    days = [("2024-07-02", "...."), ("2025-06-03", "#..."), ("2025-07-01", "####")]
    files.write(
        "r.csv", READINGS, *(row for d, p in days for h in ("08", "16") for row in drawn(f"{d} {h}:00", 15, A=p))
    )
    cli("congestion import --dry-run", tmp_path)
    assert "No probe speeds" in cli("congestion indices", code=1).err
    assert cli("congestion import -m July --format json", tmp_path).json["added"] == 24
    assert cli("congestion list --format json").json[0]["message"] == "July"
    assert len(cli("congestion readings A --during 2025-07-01 --format json").json) == 8
    assert re.search(r"2025Q3 +all +both +2.50 +1.50 +150.0", cli("congestion indices --during 2025Q3").out)
    assert f",'{AWKWARD} N @ A," in cli("congestion bottlenecks --format csv").out

    assert "not a quarter" in cli("congestion report --quarter 2025 --out", tmp_path / "q.html", code=1).err
    cli("congestion report --out", tmp_path / "q.html")
    page = (tmp_path / "q.html").read_text()
    words = " ".join(re.sub(r"<style.*</style>|<[^>]*>", " ", page, flags=re.DOTALL).split())
    assert "3rd quarter 2025" in words and "All roads 2.50 2.50 2.50 +1.50 +150.0" in words
    assert "1 1 =&lt;b&gt;I-1&lt;/b&gt; N @ A 1 h 0 m 8:00 2.00 2 240" in words
    assert (page.count("data:image/png"), "17:00-18:00: there are no readings" in words) == (2, True)

    cli("congestion drop --during 2025", code=1)
    assert cli("congestion drop --during 2025 --yes --format json").json == {"dropped": 16}
    assert [row["month"] for row in cli("congestion list --by month --format json").json] == ["2024-07"]


def test_one_segment_may_be_dropped_by_its_name_alone(probes):
    probes.segments([f"{code},1,I-1,NORTHBOUND,1,UTC,1" for code in ("A", "B", "AB")])
    probes.readings(*drawn(A="#", B="#", AB="#"))
    assert netdb.drop_probes(probes.db, segments="AB") == 1
    assert [len(probes.stored(code)) for code in ("A", "B", "AB")] == [1, 1, 0]


def test_with_two_datasets_a_command_must_name_one(probes):
    probes.segments(dataset="cars")
    probes.segments(dataset="trucks")
    with pytest.raises(netdb.NetdbError, match='--dataset one of "cars", "trucks"'):
        netdb.bottlenecks(probes.db)
