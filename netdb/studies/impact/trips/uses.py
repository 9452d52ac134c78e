"""From the user's vehicle trips to person trips by mode."""

import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass

from netdb.studies.impact.development import PEAKS, Development, Peak, Proposal, Use
from netdb.studies.impact.entries import Key
from netdb.studies.impact.guidelines import Kind, PolicyArea
from netdb.studies.impact.rounding import nearest


@dataclass(frozen=True)
class Trips:
    """In one peak hour. `vehicle` has the pass-by trips in it."""

    base: int = 0
    vehicle: int = 0
    passenger: int = 0
    transit: int = 0
    non_motorized: int = 0
    person: int = 0
    pass_by: int = 0

    @property
    def pedestrian(self) -> int:
        return self.transit + self.non_motorized


@dataclass(frozen=True)
class UseTrips:
    use: Use
    key: Key
    kind: Kind
    factor: float | None
    modes: list[float] | None
    peaks: dict[Peak, Trips]
    adjustments: list[str]

    @property
    def in_total(self) -> int:
        """How many times its trips count among the site's total ones."""
        return int(self.use.status != "removed")

    @property
    def in_new(self) -> int:
        return {"proposed": 1, "kept": 0, "removed": -1}[self.use.status]

    @property
    def pattern(self) -> Kind:
        """The kind whose distribution its trips follow."""
        return self.use.distribute_as or self.kind

    def added(self, peak: Peak) -> int:
        return self.in_new * (self.peaks[peak].vehicle - self.peaks[peak].pass_by)

    @property
    def moves_traffic(self) -> bool:
        return any(self.added(peak) for peak in PEAKS)


@dataclass(frozen=True)
class SiteTrips:
    proposal: Proposal
    key: Key
    area: PolicyArea
    uses: list[UseTrips]

    def total(self, peak: Peak) -> Trips:
        """All that the built site makes."""
        return _sum((use.in_total, use.peaks[peak]) for use in self.uses)

    def new(self, peak: Peak) -> Trips:
        """The proposed uses' trips, less the credit for those that they replace."""
        return _sum((use.in_new, use.peaks[peak]) for use in self.uses)

    def added(self, peak: Peak) -> int:
        """The vehicles that are not on the roads already."""
        return self.new(peak).vehicle - self.new(peak).pass_by

    @property
    def most_new_vehicles(self) -> int:
        return max(self.new(peak).vehicle for peak in PEAKS)


def site_trips(development: Development) -> SiteTrips:
    return _trips_of(development, development.given, ())


def background_trips(development: Development) -> list[SiteTrips]:
    return [_trips_of(development, site, ("background", i)) for i, site in enumerate(development.given.background)]


def _trips_of(development: Development, proposal: Proposal, key: Key) -> SiteTrips:
    area = development.area
    if proposal.policy_area is not None:
        area = development.tables.area(proposal.policy_area, development.source.place(*key, "policy_area"))
    uses = [
        _ancillary(development, proposal, use, (*key, "use", place))
        if use.ancillary
        else _by_mode(development, proposal, area, use, (*key, "use", place))
        for place, use in enumerate(proposal.use)
    ]
    return SiteTrips(proposal, key, area, uses)


def _kind(development: Development, use: Use, key: Key) -> Kind:
    kind = use.kind or development.tables.trips.ite_kinds.get(str((use.ite_code or 0) // 100))
    if kind is None:
        raise development.source.refusal(
            (*key, "ite_code"),
            f"the guidelines give land use {use.ite_code} no kind, and ask for figures of the site's own.",
            'Give kind = "other", with the factor and modes that the planners agreed to.',
        )
    return kind


def _by_mode(development: Development, proposal: Proposal, area: PolicyArea, use: Use, key: Key) -> UseTrips:
    rules, kind = development.tables.trips, _kind(development, use, key)
    factor, modes = use.factor or area.factors[kind], use.modes or area.modes[kind]
    notes = ["the site's own factor"] * bool(use.factor) + ["the site's own mode split"] * bool(use.modes)
    if use.internal:
        notes.append(f"{use.internal:g}% of trips stay on the site")
    points, cut = 0, 0.0
    if proposal.rapid_transit_feet is not None and area.colour != "red" and kind in rules.feet_per_point:
        points = max(0, math.floor((rules.station_feet - proposal.rapid_transit_feet) / rules.feet_per_point[kind]))
        notes += [f"{points} points of mode share move from drivers to transit"] * bool(points)
    if use.parking_below_minimum:
        if kind not in rules.parking_per_percent:
            raise development.source.refusal(
                (*key, "parking_below_minimum"),
                f"less parking earns no cut in trips for a use of the kind {kind}.",
                f"Leave the key out. It is for {' and '.join(rules.parking_per_percent)} uses.",
            )
        cut = use.parking_below_minimum / rules.parking_per_percent[kind]
        notes.append(f"less parking cuts vehicle trips by {cut:.3g}%")

    peaks = {}
    for peak in PEAKS:
        base = nearest(use.base_trips(peak))
        vehicle = nearest(base * (1 - use.internal / 100) * factor / 100)
        person = nearest(100 * vehicle / modes[0])
        others = [person * share / 100 for share in modes[1:]]
        shifted = min(vehicle, nearest(person * points / 100))
        vehicle, others[1] = vehicle - shifted, others[1] + shifted
        parked = nearest(vehicle * cut / 100)
        # Those who no longer drive still come, in the shares of the other modes.
        growth = 1 + parked / sum(others) if sum(others) else 1
        passenger, transit, non_motorized = (nearest(trips * growth) for trips in others)
        vehicle -= parked
        peaks[peak] = Trips(base, vehicle, passenger, transit, non_motorized, person, _passing(use, peak, vehicle))
    return UseTrips(use, key, kind, factor, modes, peaks, notes)


def _ancillary(development: Development, proposal: Proposal, use: Use, key: Key) -> UseTrips:
    rules, refusal = development.tables.trips, development.source.refusal
    if _kind(development, use, key) != "retail" or use.square_feet is None:
        raise refusal((*key, "ancillary"), "only retail can be ancillary.", 'Give kind = "retail" and square_feet.')
    if use.ancillary == "no parking":
        if use.building_square_feet is None:
            raise refusal(key, f"{use.name} needs building_square_feet.", "Give the floor area of its whole building.")
        alike = (use.ancillary, use.building_square_feet, use.status)
        shops = sum(
            u.square_feet or 0 for u in proposal.use if (u.ancillary, u.building_square_feet, u.status) == alike
        )
        if shops > (most := min(rules.ancillary_square_feet, use.building_square_feet * rules.ancillary_percent / 100)):
            raise refusal(
                (*key, "ancillary"),
                f"the building has {shops:,.0f} square feet of retail, and at most {most:,.0f} can be ancillary.",
                "Leave the key out, and give the use's trips.",
            )
        return UseTrips(use, key, "retail", None, None, dict.fromkeys(PEAKS, Trips()), ["ancillary, with no parking"])
    peaks, rates = {}, rules.parking_district_pm
    for peak in PEAKS:
        size = use.square_feet / 1000 * (rules.parking_district_am_percent / 100 if peak == "am" else 1)
        vehicle, transit, walk = (nearest(size * rate) for rate in (rates.vehicle, rates.transit, rates.non_motorized))
        peaks[peak] = Trips(vehicle, vehicle, 0, transit, walk, vehicle + transit + walk, _passing(use, peak, vehicle))
    return UseTrips(use, key, "retail", None, None, peaks, ["ancillary, at the parking lot district's rates"])


def _passing(use: Use, peak: Peak, vehicle: int) -> int:
    return nearest(vehicle * (use.am_pass_by if peak == "am" else use.pm_pass_by) / 100)


def _sum(terms: Iterable[tuple[int, Trips]]) -> Trips:
    return Trips(*map(sum, zip(*([times * n for n in astuple(trips)] for times, trips in terms), strict=True)))
