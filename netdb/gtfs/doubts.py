"""Why a line's loss of service may be a slip in the feed, and no decision of the operator's."""

from netdb.database import Database, Row
from netdb.errors import some
from netdb.gtfs.crosswalk import Crosswalk
from netdb.gtfs.laying import Laid, Laying

SHORTER = 0.95  # of a line's miles


class Doubts:
    """Each method gives a reason to hold a line for review, or None."""

    def __init__(self, db: Database, feed: Row, laying: Laying, crosswalk: Crosswalk) -> None:
        self.laying, self.crosswalk = laying, crosswalk
        rows = db.call_rows("core.costly_faults", feed["id"], feed["service_date"])
        self._faults: dict[str | None, str] = {row["route_id"]: row["fault"] for row in rows}
        # A route that is unknown here may be a known one that is misspelt or renumbered.
        known = {tie.route_id for tie in crosswalk.ties}
        known |= set(db.value("SELECT ARRAY(SELECT route_id FROM store.gtfs_route WHERE feed_id = %s)", [feed["id"]]))
        self._stray = next((fault for route, fault in self._faults.items() if route not in known), None)

    def fault(self, name: str) -> str | None:
        """A faulty row that touches the line's route."""
        routes = [tie.route_id for tie in self.crosswalk.ties if tie.name == name]
        fault = next((self._faults[route] for route in routes if route in self._faults), None)
        return fault and f"Its route has faulty rows, such as {fault}"

    def of_change(self, name: str, variants: list[Laid]) -> str | None:
        """Why a new route or a longer headway must wait."""
        if fault := self.fault(name):
            return fault
        for laid in variants:
            for period, match in laid.matches.items():
                if match.unserved:
                    return unserved_note(match.unserved)
                said = self.crosswalk.lines.get(name, {}).get(period, {}).get("base_nodes")
                if match.served and said and match.miles < SHORTER * self.laying.miles(said):
                    return "It is shorter, with end stops outside the region. Check their places in stops.txt."
        return None

    def of_drop(self, name: str, variants: list[Laid]) -> str | None:
        """Why the end of a line, or of one of its periods, must wait."""
        if fault := self.fault(name):
            return fault
        if outside := next((laid for laid in variants if laid.outside), None):
            stops = some([stop.id for stop in outside.variant.main.stops], 3)
            return f"The feed puts its stops outside the region: {stops}. Check their places in stops.txt."
        return self._stray and f"Its trips may be among the faulty rows, such as {self._stray}"


def unserved_note(share: float) -> str:
    return f"{share:.0%} of its shape lies beyond its end stops, so stops may be missing or the shape out of date."
