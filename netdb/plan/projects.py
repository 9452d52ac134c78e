"""Projects and their phases."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from netdb.arguments import several
from netdb.database import Database, Rows


@dataclass(frozen=True)
class ProjectReport:
    """A project, as `show_project` gives it.

    `lane_miles` is what the project adds to the plan. `dependencies` has the reasons for the needs.
    """

    id: str
    year: int
    title: str | None
    sponsor: str | None
    status: str
    lane_miles: Decimal
    needs: list[str]
    needed_by: list[str]
    phases: Rows
    dependencies: Rows
    changes: Rows


def add_project(
    db: Database, project: str, year: int, *, title: str | None = None, sponsor: str | None = None, study: bool = False
) -> str:
    """Makes a project, or with "ID/PHASE" a stage of one. A study is in no network unless a scenario includes it."""
    return str(db.call("net.add_project", project, year, title, sponsor, study))


def set_project(
    db: Database,
    project: str,
    *,
    year: int | None = None,
    title: str | None = None,
    sponsor: str | None = None,
    study: bool | None = None,
    with_dependents: bool = False,
) -> None:
    """Changes a project's year, title or sponsor, or whether it is a study. What is None stays.

    It is refused if a line of the plan would break, unless `with_dependents` takes that line's projects too.
    """
    db.call("net.set_project", project, year, title, sponsor, study, with_dependents)


def drop_project(db: Database, project: str, *, with_dependents: bool = False) -> None:
    """Removes a project, or one phase, with all its changes. Releases keep it, and undo brings it back."""
    db.call("net.drop_project", project, with_dependents)


def list_projects(db: Database, year: int | None = None, scenario: str | None = None) -> Rows:
    """Every project with its year in the plan; or, given a year or a scenario, those that such a network has."""
    if year is None and scenario is None:
        return db.rows("SELECT * FROM net.project")
    return db.rows(
        """SELECT s.project AS id, s.year, p.title, p.sponsor, p.status, p.changes
        FROM net.projects(coalesce(%s::integer, 2999), %s) WITH ORDINALITY AS s (project, year, turn)
        LEFT JOIN net.project p ON p.id = s.project ORDER BY s.turn""",
        [year, scenario],
    )


def show_project(db: Database, project: str) -> ProjectReport:
    """A project's changes, the lane-miles that it adds, what it needs and what needs it."""
    with db.transaction():
        phases = db.rows(
            "SELECT p.* FROM core.phases_of(%s) f JOIN net.project p ON p.id = f.label ORDER BY p.year", [project]
        )
        own = [phase["id"] for phase in phases]
        dependencies = db.rows(
            "SELECT * FROM net.dependency WHERE project = ANY (%s) OR needs = ANY (%s) ORDER BY 1, 2, 3", [own, own]
        )
        return ProjectReport(
            id=own[0] if len(own) == 1 else db.value("SELECT (core.find_phase(%s)).code", [project]),
            **{name: phases[0][name] for name in ("year", "title", "sponsor", "status")},
            lane_miles=db.value("SELECT net.lane_miles_added(%s)", [project]),
            needs=sorted({row["needs"] for row in dependencies if row["project"] in own}),
            needed_by=sorted({row["project"] for row in dependencies if row["needs"] in own}),
            phases=phases,
            dependencies=dependencies,
            changes=db.rows(
                "SELECT phase, edit, kind, object, action, vals AS values FROM net.project_changes(%s)", [project]
            ),
        )


def due_projects(db: Database, year: int) -> Rows:
    """The plan's projects that open by a year and are not yet confirmed as built."""
    db.value("SELECT core.network(%s::integer, 'plan')", [year])
    return db.rows("SELECT * FROM net.due_projects(%s::integer)", [year])


def rebase(db: Database, year: int, *, built: Sequence[str] | None = None, not_built: Sequence[str] = ()) -> Rows:
    """Rolls the base year forward, and returns the projects due with whether each is now marked as built.

    Those in `built`, or by default all that are due, less those in `not_built`, are then in every scenario.
    """
    labels = "SELECT ARRAY(SELECT f.label FROM unnest(%s::text[]) AS p, core.phases_of(p) f)"
    with db.edit():
        due = due_projects(db, year)
        named = db.value(labels, [several(built)])
        confirmed = [row["project"] for row in due if built is None or row["project"] in named] + several(built)
        left_out = {label.lower() for label in db.value(labels, [several(not_built)])}
        confirmed = [project for project in confirmed if project.lower() not in left_out]
        db.call("net.rebase", year, confirmed)
    return Rows(({**row, "built": row["project"] in confirmed} for row in due), [*due.columns, "built"])
