"""Reads transit trips: one table, or one for each set, named as in metro_pnr."""

from pathlib import Path

import numpy as np

from netdb.errors import NetdbError, some
from netdb.profiles.paths import Submode
from netdb.readers.matrices import Demand, classes_in, read_demand
from netdb.readers.trip_tables import Trips
from netdb.transit.paths.service import Service
from netdb.transit.paths.sets import ACCESS_MODES, choose_sets, submodes_of

Tables = list[tuple[Submode, dict[str, Trips]]]


def read_transit_trips(
    path: Path, service: Service, period: str, periods: list[str], submode: str | None, access: str | None
) -> tuple[Tables, Demand]:
    """Each sub-mode's tables by access mode, in the service's zones. `periods` are all those of the profile."""
    known = submodes_of(service.settings)
    ((usual, (way,)),) = choose_sets(service.settings, [submode or "any"], [access or "walk"])
    # A table may have the name of its skim's file, and some programs allow no hyphen in a name.
    spelled = {
        joint.join([of, word, mode]).lstrip(joint): (of or period, name, mode)
        for name in known
        for mode in ACCESS_MODES
        for of in ("", *periods)
        for joint in "_ "
        for word in (name, name.replace("-", joint))
    }
    named, sets = classes_in(path, list(spelled)), dict[tuple[str, str], str]()
    for table_name in named:
        of, name, mode = spelled[table_name]
        wanted = of == period and (not submode or name == usual.name) and (not access or mode == way)
        if wanted and sets.setdefault((name, mode), table_name) != table_name:
            raise NetdbError(f"{path.name}: {sets[name, mode]} and {table_name} are one set.", "Keep one of them.")
    if named and not sets:
        asked = ", ".join(word for word in (period, submode, access) if word)
        raise NetdbError(
            f"{path.name} has trips for {some(named)}, and none for {asked}.",
            "Check --period, --submode and --access, or rename the table.",
        )
    sets = sets or {(usual.name, way): f"{usual.name}_{way}"}
    try:
        demand = read_demand(path, list(sets.values()), service.zones.tolist())
    except NetdbError as error:
        if "each class" not in error.fix:
            raise
        raise NetdbError(
            error.problem,
            f"Give one table of trips, or name each after its set, as in {list(known)[-1]}_walk: "
            f"one of {some(list(known), 30)}, and then one of {some(ACCESS_MODES)}.",
        ) from None

    busy = demand.trips.any(axis=(0, 1)) | demand.trips.any(axis=(0, 2))
    inside = np.isin(demand.zones, service.zones)
    if beyond := demand.zones[busy & ~inside].tolist():
        raise NetdbError(
            f"{path.name} has trips for zones {some(beyond)}, but the network's zones end at {service.zones[-1]}.",
            "Use the trip table of this network.",
        )
    if within := float(np.trace(demand.trips, axis1=1, axis2=2, dtype=np.float64).sum()):
        demand.notes.append(f"{within:,.2f} trips stay within their zone, and were not assigned.")
    tables: dict[str, dict[str, Trips]] = {}
    place = np.searchsorted(service.zones, demand.zones[inside])
    for (name, mode), table in zip(sets, demand.trips, strict=True):
        whole = table
        if not np.array_equal(demand.zones, service.zones):
            whole = np.zeros((len(service.zones),) * 2, table.dtype)
            whole[np.ix_(place, place)] = table[np.ix_(inside, inside)]
        np.fill_diagonal(whole, 0)
        tables.setdefault(name, {})[mode] = whole
    return [(known[name], by_access) for name, by_access in tables.items()], demand
