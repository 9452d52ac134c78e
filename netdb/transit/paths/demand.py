"""Reads transit trips: one table, or one for each set, named as in metro_pnr."""

from pathlib import Path

import numpy as np

from netdb.errors import NetdbError, some
from netdb.profiles.paths import Submode
from netdb.readers.matrices import Demand, classes_in, read_demand
from netdb.readers.omx import Trips
from netdb.transit.paths.service import Service
from netdb.transit.paths.sets import ACCESS_MODES, choose_sets, submodes_of

Tables = list[tuple[Submode, dict[str, Trips]]]


def read_transit_trips(path: Path, service: Service, submode: str | None, access: str | None) -> tuple[Tables, Demand]:
    """Each sub-mode's tables by access mode, in the service's zones."""
    known = submodes_of(service.settings)
    ((usual, (way,)),) = choose_sets(service.settings, [submode or "any"], [access or "walk"])
    possible = {
        f"{name}_{mode}": (name, mode)
        for name in ([usual.name] if submode else known)
        for mode in ([way] if access else ACCESS_MODES)
    }
    sets = [possible[name] for name in classes_in(path, list(possible))] or [(usual.name, way)]
    demand = read_demand(path, [f"{name}_{mode}" for name, mode in sets], service.zones.tolist())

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
