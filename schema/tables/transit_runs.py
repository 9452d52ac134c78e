"""Transit assignments and their results."""

from sqlalchemy import DateTime, Double, Integer, Table, Text
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from .columns import key, metadata, optional, refers, required

transit_run = Table(
    "transit_run",
    metadata,
    key(),
    required("at", DateTime(timezone=True), "When it ended."),
    required("author", Text, "The database login that ran it."),
    optional("message", Text, "Why, in the author's words."),
    required("year", Integer, "The network's year."),
    required("scenario", Text, "The network's scenario."),
    required("period", Text, "The period."),
    refers("last_edit_id", "edit.id", "The latest edit that the run saw."),
    required("demand", Text, "The trip table's file name."),
    required("demand_sha256", Text, "The hash of that file."),
    required("options", JSONB, "The sets that were loaded, the source of the times, and the weights."),
    required("trips", Double, "Trips between zones that have a path."),
    required("unassigned_trips", Double, "Trips between zones that have none."),
    required("boardings", Double, "Boardings of all lines."),
    required("passenger_miles", Double, "Riders times miles."),
    required("passenger_hours", Double, "Riders times hours in vehicles."),
    required("notes", ARRAY(Text), "What the run assumed or left out."),
    comment="One transit assignment.",
)

transit_run_call = Table(
    "transit_run_call",
    metadata,
    refers("run_id", "transit_run.id", "The run.", primary_key=True, owned=True),
    required("number", Integer, "Its place among the run's rows.", primary_key=True),
    required("line", Text, "The line's name."),
    required("direction", Integer, "0 as coded, or 1 for a two-way line's way back."),
    required("mode", Integer, "The line's mode."),
    required("headway", Double, "The line's headway."),
    required("seq", Integer, "The stop's place among the line's nodes, in the direction of travel, from 1."),
    required("n", Integer, "The stop's node."),
    optional("station", Text, "The name of the station there."),
    required("boardings", Double, "Riders who board."),
    required("alightings", Double, "Riders who leave."),
    optional("nodes", ARRAY(Integer), "The nodes as far as the next stop. This and the rest are null at the last."),
    optional("miles", Double, "The distance to the next stop."),
    optional("minutes", Double, "The time to the next stop."),
    optional("load", Double, "Riders on the way there."),
    optional("capacity", Double, "The places that the line offers in the period, if that is known."),
    comment="A line's stop in a transit run, with the segment that starts there.",
)
