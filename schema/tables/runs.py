"""Assignment runs and their results."""

from sqlalchemy import Boolean, DateTime, Double, Integer, Table, Text
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from .columns import key, metadata, optional, refers, required

run = Table(
    "run",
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
    required("classes", ARRAY(Text), "The vehicle classes, in the order of run_link.class_volumes."),
    required("options", JSONB, "The target gap and the cost weights."),
    required("gap", Double, "The relative gap reached."),
    required("converged", Boolean, "Whether that met the target."),
    required("iterations", Integer, "The iterations taken."),
    required("solve_seconds", Double, "The solver's time, without reading, compiling and storing."),
    required("objective", Double, "The Beckmann function, in vehicle-minutes."),
    required("vmt", Double, "Vehicles times distance."),
    required("vht", Double, "Vehicle-hours."),
    required("unassigned_trips", Double, "Trips with no path."),
    required("notes", ARRAY(Text), "What the run assumed."),
    optional("inputs_sha256", Text, "The hash of all that the solver was given. Runs that share it give one result."),
    optional("parts", ARRAY(Integer), "For a sum of periods: the runs that it adds up."),
    comment="One traffic assignment.",
)

run_link = Table(
    "run_link",
    metadata,
    refers("run_id", "run.id", "The run.", primary_key=True, owned=True),
    required("link_id", Integer, "The link's netdb_id.", primary_key=True),
    required("a", Integer, "Its start node."),
    required("b", Integer, "Its end node."),
    required("volume", Double, "Vehicles of all classes."),
    required("minutes", Double, "The congested time."),
    required("class_volumes", ARRAY(Double), "Vehicles by class."),
    optional("distance", Double, "Its length. This and the next four are as the run saw them; null in older runs."),
    optional("free_minutes", Double, "Its free-flow time."),
    optional("capacity", Double, "Its capacity for the period."),
    optional("jur", Integer, "Its jurisdiction."),
    optional("ftype", Integer, "Its facility type."),
    comment="A link's result in a run.",
)

run_unassigned = Table(
    "run_unassigned",
    metadata,
    refers("run_id", "run.id", "The run.", primary_key=True, owned=True),
    required("class", Text, "The vehicle class.", primary_key=True),
    required("zone", Integer, "The zone.", primary_key=True),
    required("trips_from", Double, "Trips from the zone that have no path."),
    required("trips_to", Double, "Trips to the zone that have no path."),
    comment="Trips that a run could not load, by zone.",
)

run_selected = Table(
    "run_selected",
    metadata,
    refers("run_id", "run.id", "The run.", primary_key=True, owned=True),
    required("selection", Text, "The selected link, as A-B.", primary_key=True),
    required("link_id", Integer, "A link that its trips use.", primary_key=True),
    required("class_volumes", ARRAY(Double), "Those trips, by class."),
    comment="Where the trips that use a selected link run.",
)

run_turn = Table(
    "run_turn",
    metadata,
    refers("run_id", "run.id", "The run.", primary_key=True, owned=True),
    required("from_link", Integer, "The link into the node.", primary_key=True),
    required("to_link", Integer, "The link out of it.", primary_key=True),
    required("class_volumes", ARRAY(Double), "Vehicles by class."),
    comment="A turning volume at a chosen node.",
)

run_skim = Table(
    "run_skim",
    metadata,
    refers("run_id", "run.id", "The run.", primary_key=True, owned=True),
    required("class", Text, "The vehicle class.", primary_key=True),
    required("zone", Integer, "The origin.", primary_key=True),
    required("zones_reached", Integer, "How many other zones it has a path to."),
    optional("minutes", Double, "The mean time of its trips. Null if it has none."),
    optional("distance", Double, "Their mean distance."),
    optional("toll", Double, "Their mean toll."),
    comment="A run's skims, summed up by origin. The matrices themselves are in OMX files.",
)
