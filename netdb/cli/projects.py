"""netdb project and rebase."""

import sys
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import note_dry_run, reads, typed, writes
from netdb.cli.options import Db, DryRun, Format, Message, Release, Scenario, Style, Yes, confirm
from netdb.cli.output import Result, Summary, facts, show, table

MOST_CHANGES_SHOWN = 200

Id = Annotated[str, typer.Argument(metavar="ID", help="The project's id, or ID/PHASE for one stage of it.")]
Title = Annotated[str | None, typer.Option(help="What it is.")]
Sponsor = Annotated[str | None, typer.Option(help="The agency that proposes it.")]
Dependents = Annotated[bool, typer.Option("--with-dependents", help="Do the same to the projects whose lines need it.")]


@writes(groups.project, "add")
def add(
    db: "netdb.Database",
    name: Id,
    opens: Annotated[int, typer.Option("--year", help="Its opening year.")],
    title: Title = None,
    sponsor: Sponsor = None,
    study: Annotated[bool, typer.Option("--study", help="Keep it out of the plan.")] = False,
) -> Result:
    """Add a project, or a phase of one.

    Example: netdb project add VP7a --year 2030 --title "Widen Route 7"
    """
    name = netdb.add_project(db, name, opens, title=title, sponsor=sponsor, study=study)
    return Summary(
        f"Added {'study' if study else 'project'} {name}, which opens in {opens}.", {"id": name, "year": opens}
    )


@writes(groups.project, "set")
def set_(
    db: "netdb.Database",
    name: Id,
    opens: Annotated[int | None, typer.Option("--year", help="Its new opening year.")] = None,
    title: Title = None,
    sponsor: Sponsor = None,
    study: Annotated[bool | None, typer.Option("--study/--plan", help="Take it out of the plan, or put it in.")] = None,
    with_dependents: Dependents = False,
) -> Result:
    """Change a project's year, title, sponsor or status.

    Example: netdb project set VP7a --year 2035
    """
    if (opens, title, sponsor, study) == (None,) * 4:
        raise typer.BadParameter("Give --year, --title, --sponsor, --study or --plan.")
    netdb.set_project(db, name, year=opens, title=title, sponsor=sponsor, study=study, with_dependents=with_dependents)
    return Summary(f"{name} now opens in {opens}." if opens else f"Changed {name}.", {"id": name, "year": opens})


@reads(groups.project, "list")
def list_(
    db: "netdb.Database",
    year: Annotated[int | None, typer.Option(help="Only those open by this year.")] = None,
    scenario: Scenario = None,
    release: Release = None,
) -> Result:
    """List the projects, or those of one network.

    Example: netdb project list --year 2030
    """
    return netdb.list_projects(db, year, netdb.in_release(scenario, release))


@reads(groups.project, "show")
def show_(db: "netdb.Database", name: Id) -> Result:
    """Show a project's changes, its lane-miles, what it needs and what needs it.

    Example: netdb project show VP7a
    """
    report = netdb.show_project(db, name)
    about = {
        "project": " - ".join(filter(None, (report.id, report.title))),
        "sponsor": report.sponsor,
        "status": report.status,
        "opens": ", ".join(f"{p['year']} ({p['id']})" for p in report.phases) if report.phases[1:] else report.year,
        "lane-miles": f"{report.lane_miles:+,}",
        "needs": "; ".join(f"{d['needs']} ({d['why']})" for d in report.dependencies if d["needs"] in report.needs),
        "needed by": "; ".join(
            f"{d['project']} ({d['why']})" for d in report.dependencies if d["project"] in report.needed_by
        ),
    }
    words = [facts({name: value or "-" for name, value in about.items()})]
    words.append(table(report.changes[:MOST_CHANGES_SHOWN]) or "It has no changes yet.")
    if more := len(report.changes[MOST_CHANGES_SHOWN:]):
        words.append(f"There are {more:,} more changes. --format json gives them all.")
    return Summary("\n\n".join(words), vars(report), report.changes)


@writes(groups.project, "drop", asks='Drop project "{name}" with all its changes?')
def drop(db: "netdb.Database", name: Id, with_dependents: Dependents = False) -> Result:
    """Remove a project with all its changes.

    Example: netdb project drop VP7a --yes
    """
    netdb.drop_project(db, name, with_dependents=with_dependents)
    return Summary(f'Dropped {name}. "netdb undo" brings it back.', {"id": name})


@groups.app.command()
def rebase(
    year: Annotated[int, typer.Argument(help="The new base year.")],
    built: Annotated[list[str] | None, typer.Option(help="Confirm only this project. May be repeated.")] = None,
    not_built: Annotated[list[str] | None, typer.Option(help="Confirm all but this one. May be repeated.")] = None,
    yes: Yes = False,
    dry_run: DryRun = False,
    message: Message = None,
    style: Format = Style.table,
    db: Db = None,
) -> None:
    """Roll the base year forward: confirm the projects due as built, so that no scenario can drop them.

    Example: netdb rebase 2030 --not-built VP7a --yes
    """
    with netdb.connect(db) as database:
        if not (yes or dry_run or built):
            with database.edit(dry_run=True):
                print(table(netdb.rebase(database, year, not_built=not_built or ())), file=sys.stderr)
            confirm(f"Mark these as shown, and make {year} the base year?", yes)
        with database.edit(message, dry_run=dry_run, command=typed.get()):
            due = netdb.rebase(database, year, built=built or None, not_built=not_built or ())
    show(due, style)
    if late := sum(not row["built"] for row in due):
        print(f'{late} due but not built stay in the plan. Re-time them with "netdb project set".', file=sys.stderr)
    note_dry_run(dry_run)
