"""The trips that mitigation is credited with, and the fee of an area that has one."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from netdb.errors import some
from netdb.studies.impact.development import Development, Facility, Peak
from netdb.studies.impact.entries import closest
from netdb.studies.impact.trips.uses import SiteTrips


@dataclass(frozen=True)
class Credits:
    facilities: list[tuple[Facility, str]]
    """Each with the reason why it does not count, if it does not."""
    dollars: float
    trips: int
    by_peak: dict[Peak, int]
    """With demand management, and no more than the site adds."""


@dataclass(frozen=True)
class FeeLine:
    use: str
    fee_type: str
    size: float
    unit: str
    rate: float
    dollars: Decimal


@dataclass(frozen=True)
class Fee:
    lines: list[FeeLine]
    credit: Decimal

    @property
    def dollars(self) -> Decimal:
        return max(Decimal("0.00"), sum((line.dollars for line in self.lines), -self.credit))


def trip_credits(development: Development, trips: SiteTrips) -> Credits:
    rules, offered = development.tables.credits, development.given.mitigation

    def fault(facility: Facility) -> str:
        if facility.feet > rules.feet:
            return f"more than {rules.feet:,.0f} feet from the site"
        return (
            f"service is more than {rules.headway:g} minutes apart" if (facility.headway or 0) > rules.headway else ""
        )

    facilities = [(facility, fault(facility)) for facility in offered.facility]
    dollars = sum(facility.dollars for facility, why_not in facilities if not why_not)
    earned = min(rules.most_trips, int(round(dollars, 2) // rules.dollars_per_trip))
    managed: dict[Peak, int] = {"am": offered.am_tdm_trips, "pm": offered.pm_tdm_trips}
    by_peak = {peak: max(0, min(trips.added(peak), earned + more)) for peak, more in managed.items()}
    return Credits(facilities, dollars, earned, by_peak)


def area_fee(development: Development, trips: SiteTrips) -> Fee | None:
    """A use that is removed counts against the new ones, since the fee is for net additional trips."""
    schedule, refusal = development.tables.fees.get(development.area.name), development.source.refusal
    if schedule is None or development.given.mandatory_referral:
        return None
    rates, lines = schedule.per_dwelling | schedule.per_square_foot, []
    for part in trips.uses:
        if not part.in_new:
            continue
        use, name = part.use, part.use.fee_type or schedule.usual.get(part.kind, "")
        if name not in rates:
            raise refusal(
                (*part.key, "fee_type"),
                f"{use.name} needs a fee_type of {development.area.name}'s schedule.",
                f"{closest(name, list(rates))}It has {some(list(rates), 30)}.",
            )
        unit, size = ("dwellings", use.dwellings) if name in schedule.per_dwelling else ("square_feet", use.square_feet)
        if size is None:
            raise refusal(part.key, f"the fee for {use.name} needs its {unit}.", f"Give {unit}.")
        dollars = _cents(part.in_new * Decimal(str(size)) * Decimal(str(rates[name])))
        lines.append(FeeLine(use.name, name, part.in_new * size, unit.replace("_", " "), rates[name], dollars))
    return Fee(lines, _cents(Decimal(str(development.given.mitigation.fee_credit))))


def _cents(dollars: Decimal) -> Decimal:
    return dollars.quantize(Decimal("0.01"), ROUND_HALF_UP)
