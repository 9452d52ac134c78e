"""A coder sees the faults that a project brought, apart from those that the network came with."""

import netdb


def test_against_lists_only_what_the_other_network_lacks(town, cli):
    town.checkout("base")
    netdb.set_link(town, 20001, 20002, {"toll": 25})
    netdb.set_link(town, 20002, 20003, {"toll": 30})
    town.checkout(netdb.add_project(town, "tolls", 2030))
    netdb.set_link(town, 20002, 20003, {"toll": 75})
    netdb.set_link(town, 20004, 20005, {"toll": 50})
    netdb.add_scenario(town, "free", exclude=["tolls"])

    def objects(words):
        return [row["object"] for row in cli(f"check --rule toll_without_group --format json {words}").json]

    assert objects("--year 2030") == ["link 20001-20002", "link 20002-20003", "link 20004-20005"]
    for words in ("--year 2030 --against 2025", "--year 2030 --against 2030:free", "--all-years --against 2025"):
        assert objects(words) == ["link 20002-20003", "link 20004-20005"]
    assert objects("--year 2030 --scenario free --against 2025") == []
    assert "does not name a network" in cli("check --against last-year", code=1).err
