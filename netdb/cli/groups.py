"""The command groups, which the other modules fill."""

import typer


def _group(name: str, purpose: str) -> typer.Typer:
    group = typer.Typer(help=purpose, no_args_is_help=True, rich_markup_mode=None)
    app.add_typer(group, name=name)
    return group


app = typer.Typer(
    help='Multi-year highway and transit networks for travel models. Start with "netdb demo".',
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

imports = _group("import", "Bring in networks, lines, zones and project tables.")
project = _group("project", "Add, re-time, show and exchange projects.")
link = _group("link", "Show and edit links.")
corridor = _group("corridor", "Show and edit a run of links at once.")
node = _group("node", "Show and edit nodes, and reserve their numbers.")
line = _group("line", "Show and edit transit lines.")
station = _group("station", "Show and edit stations and park-and-ride lots.")
track = _group("track", "Show and edit the links that trains run on.")
access = _group("access", "Show and edit the walk and drive links at stations.")
gtfs = _group("gtfs", "Import operators' feeds, and code them as lines.")
build = _group("build", "List the zones and links as the highway build gives them.")
toll = _group("toll", "Show, edit and search for the rates of toll groups.")
turn = _group("turn", "Show and edit turn penalties and prohibitions.")
run = _group("run", "List, compare and add up assignment runs.")
transit = _group("transit", "Make access links, skims and fares, and assign riders.")
finding = _group("finding", "Accept findings of check, list those accepted, and reopen them.")
rule = _group("rule", "List the rules of check, and add the agency's own.")
report = _group("report", "Tabulate lane-miles, tolls, lines, projects and more, for years side by side.")
congestion = _group("congestion", "Import probe speeds; report indices and bottlenecks; check the model's speeds.")
impact = _group("impact", "Review a development's traffic: trips, intersections and adequacy.")
scenario = _group("scenario", "Make and change alternatives to the plan.")
release = _group("release", "Freeze the plan under a name.")
column = _group("column", "List, add and name link and node columns.")
profile = _group("profile", "Show or change the agency's conventions.")
team = _group("team", "Give logins the roles viewer, coder and admin.")
db = _group("db", "Manage databases and the embedded server.")
