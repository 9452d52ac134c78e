"""Finds a stored run that had the same inputs, so that it need not be solved again."""

import hashlib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from netdb.assignment.loading import Posed
from netdb.assignment.network import Network
from netdb.assignment.outputs import stamps
from netdb.assignment.saved_bushes import is_saved
from netdb.database import Database


def inputs_sha256(network: Network, posed: Posed, demand_sha256: str, options: Mapping[str, Any]) -> str:
    """Of all that decides what a run stores. An edit to another year, or to a transit line, does not change it."""
    about = network.year, network.scenario, network.period, network.class_names, posed.steps, demand_sha256, options
    digest = hashlib.sha256(repr(about).encode())
    given = [getattr(posed.problem, field.name) for field in fields(posed.problem) if field.name != "demand"]
    for values in (*given, *network.links.values(), network.toll_factors):
        digest.update(b"|" if values is None else np.asarray(values).tobytes() + b"|")
    return digest.hexdigest()


def same_run(db: Database, inputs: str, outputs: Mapping[str, Path], with_bushes: bool) -> int | None:
    """The latest that converged, and whose files are still as it wrote them."""
    runs = db.rows("SELECT id, options FROM store.run WHERE inputs_sha256 = %s AND converged ORDER BY -id", [inputs])
    for run in runs:
        written = run["options"].get("files", {})
        untouched = all(stamp and written.get(option) == stamp for option, stamp in stamps(outputs).items())
        if untouched and (is_saved(run["options"]) or not with_bushes):
            return int(run["id"])
    return None
