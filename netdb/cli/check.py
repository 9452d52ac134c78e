"""netdb check, netdb finding and netdb rule."""

import sys
from collections import Counter
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups, options
from netdb.cli.commands import reads, writes
from netdb.cli.options import Db, Format, Release, Scenario, Style, Year
from netdb.cli.output import Abridged, Result, Summary, show, table

LONGEST_RUN, FIRST_OF_RUN = 50, 5

AllYears = Annotated[bool, typer.Option("--all-years", help="Every year, with each finding once.")]
Rule = Annotated[str, typer.Argument(help="The rule's name.")]
Objects = Annotated[
    list[str] | None, typer.Argument(metavar="OBJECT", help='As check shows it: "link 101-102", or just 101-102.')
]
Every = Annotated[bool, typer.Option("--all", help="Every finding of the rule.")]


@groups.app.command("check")
def check(
    year: Year = None,
    all_years: AllYears = False,
    scenario: Scenario = None,
    release: Release = None,
    rule: Annotated[
        list[str] | None, typer.Option("--rule", metavar="NAME", help="Run only this rule. May be repeated.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="NETWORK", help="Leave out what this network has too, such as 2025 or 2045:no-build."),
    ] = None,
    accepted: Annotated[bool, typer.Option("--accepted", help="Show accepted findings too, with reasons.")] = False,
    rules: Annotated[bool, typer.Option("--rules", help="List the rules, and check nothing.")] = False,
    style: Format = Style.table,
    address: Db = None,
) -> None:
    """List a network's faults. Exit with 1 if any would stop or spoil a model run.

    Example: netdb check --year 2040
    """
    _one_year_or_all(year, all_years)
    names = options.names(rule)
    with netdb.connect(address) as db:
        if rules:
            return show(list_rules(db), style)
        scenario = netdb.in_release(scenario, release)
        if against is None:
            found = netdb.findings(db, year, scenario, rules=names, all_years=all_years)
        else:
            found = netdb.new_findings(db, against, year, scenario, rules=names, all_years=all_years)
    unsettled = [row for row in found if row["accepted"] is None]
    columns = [name for name in found.columns if name != "fix" and (accepted or name != "accepted")]
    shown = netdb.Rows(({name: row[name] for name in columns} for row in (found if accepted else unsettled)), columns)
    if style is not Style.table:
        show(shown, style)
    elif shown:
        show(shown if names else _folded(shown), style)
    if unsettled and style is Style.table:
        tally = Counter((row["rule"], row["fix"]) for row in unsettled)
        fixes = [{"rule": name, "findings": count, "fix": fix} for (name, fix), count in tally.items()]
        sys.stdout.flush()
        print(f"\n{table(fixes)}\n", file=sys.stderr)
    errors = sum(row["severity"] == "error" for row in unsettled)
    settled = f" Accepted: {len(found) - len(unsettled):,}." if len(found) > len(unsettled) else ""
    print(f"Errors: {errors:,}. Warnings: {len(unsettled) - errors:,}.{settled}", file=sys.stderr)
    if errors:
        raise typer.Exit(1)


@writes(groups.finding, "accept", wait=False)
def accept(
    db: "netdb.Database",
    rule: Rule,
    objects: Objects = None,
    every: Every = False,
    reason: Annotated[str | None, typer.Option(help="Why it may stay [default: the --message].")] = None,
    year: Year = None,
    all_years: AllYears = False,
    scenario: Scenario = None,
) -> Result:
    """Accept findings with a reason, so that check no longer lists or counts them.

    Example: netdb finding accept lane_drop 20001-20002 --reason "The bridge has one lane" --year 2040
    """
    _one_year_or_all(year, all_years)
    chosen = _chosen(objects, every)
    count = netdb.accept_findings(db, rule, chosen, reason, year=year, scenario=scenario, all_years=all_years)
    return Summary(f"Findings accepted: {count:,}.", {"accepted": count})


@writes(groups.finding, "reopen")
def reopen(db: "netdb.Database", rule: Rule, objects: Objects = None, every: Every = False) -> Result:
    """Take back the acceptance of findings.

    Example: netdb finding reopen lane_drop 20001-20002
    """
    count = netdb.reopen_findings(db, rule, _chosen(objects, every))
    return Summary(f"Findings reopened: {count:,}.", {"reopened": count})


@reads(groups.finding, "list")
def list_accepted(db: "netdb.Database") -> Result:
    """List the accepted findings: who accepted each, when and why.

    Example: netdb finding list
    """
    return netdb.list_acceptances(db)


@reads(groups.rule, "list")
def list_rules(db: "netdb.Database") -> Result:
    """List the rules of check. CSV and JSON also have each one's fix, and the query of the agency's own.

    Example: netdb rule list
    """
    return Abridged(netdb.list_rules(db), ["fix", "query"])


@writes(groups.rule, "add")
def add_rule(
    db: "netdb.Database",
    name: Rule,
    fix: Annotated[str, typer.Option(help="What to do about a finding.")],
    query: Annotated[str | None, typer.Argument(help="A SELECT of object, message and perhaps geom.")] = None,
    file: Annotated[Path | None, typer.Option("--file", "-f", help="Read the SELECT from this file.")] = None,
    severity: Annotated[str, typer.Option(help="error or warning.")] = "warning",
    finds: Annotated[str | None, typer.Option(help="What it looks for, for the list of rules.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace the rule of that name.")] = False,
) -> Result:
    """Add a rule of the agency's own, as a view that check runs.

    Example: netdb rule add wide_ramp --file wide_ramp.sql --fix "Give the ramp one or two lanes."
    """
    given = file or query
    if given is None or (file and query):
        raise typer.BadParameter("Give a SELECT, or --file, and not both.")
    count = netdb.add_rule(db, name, given, fix, severity=severity, finds=finds, replace=replace)
    words = f"Added the view net.rule_{name.lower()}. Its findings in the base year: {count:,}."
    return Summary(words, {"rule": name.lower(), "findings": count})


@writes(groups.rule, "drop")
def drop_rule(db: "netdb.Database", name: Rule) -> Result:
    """Drop a rule of the agency's own. "netdb undo" brings it back.

    Example: netdb rule drop wide_ramp
    """
    netdb.drop_rule(db, name)
    return Summary(f"Dropped the rule {name.lower()}.", {"rule": name.lower()})


def _folded(findings: "netdb.Rows") -> Result:
    """A long run of one rule's warnings would bury the others."""
    rows: list[dict[str, object]] = []
    for (severity, rule), alike in groupby(findings, itemgetter("severity", "rule")):
        run = list(alike)
        if severity == "error" or len(run) <= LONGEST_RUN:
            rows += run
        else:
            rest = {"object": f"{len(run) - FIRST_OF_RUN:,} more", "message": f"Add --rule {rule} to list them all."}
            rows += [*run[:FIRST_OF_RUN], dict.fromkeys(run[0]) | {"severity": severity, "rule": rule} | rest]
    return rows


def _one_year_or_all(year: int | None, all_years: bool) -> None:
    if all_years and year is not None:
        raise typer.BadParameter("Give --year or --all-years, and not both.")


def _chosen(objects: list[str] | None, every: bool) -> list[str] | None:
    if bool(objects) == every:
        raise typer.BadParameter("Name the objects, or give --all, and not both.")
    return objects or None
