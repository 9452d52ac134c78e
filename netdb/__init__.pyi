# ruff: isort: skip_file
# Databases
from .errors import NetdbError as NetdbError
from .database import Database as Database, Row as Row, Rows as Rows, connect as connect, in_release as in_release
from .database.statements import run_sql as run_sql
from .frames import Matrices as Matrices, geodataframe as geodataframe, read_matrices as read_matrices
from .database.setup import init as init
from .database.upgrading import upgrade as upgrade
from .database.backups import Backup as Backup, backup as backup
from .database.restoring import copy_database as copy_database, restore as restore
from .database.embedded import (
    database_url as database_url,
    drop_database as drop_database,
    list_databases as list_databases,
    stop_server as stop_server,
)

# Imports
from .imports.summary import Imported as Imported, list_imports as list_imports
from .imports.highway import import_tables as import_tables, import_tntp as import_tntp
from .imports.cube_folder import import_cube as import_cube
from .imports.lines import import_lines as import_lines
from .imports.fixed import import_fixed as import_fixed
from .imports.ugdb import import_ugdb as import_ugdb
from .imports.cube_net import import_net as import_net
from .imports.gmns import import_gmns as import_gmns
from .imports.shapes import JoinedShapes as JoinedShapes, import_shapes as import_shapes

# Stations and rail
from .imports.stations import ImportedStations as ImportedStations, import_stations as import_stations
from .edits.stations import (
    add_station as add_station,
    list_stations as list_stations,
    retire_station as retire_station,
    set_station as set_station,
    show_station as show_station,
)
from .edits.transit_links import (
    add_transit_links as add_transit_links,
    list_transit_links as list_transit_links,
    retire_transit_links as retire_transit_links,
    set_transit_links as set_transit_links,
)

# Projects, scenarios and edits
from .plan.projects import (
    ProjectReport as ProjectReport,
    add_project as add_project,
    drop_project as drop_project,
    due_projects as due_projects,
    list_projects as list_projects,
    rebase as rebase,
    set_project as set_project,
    show_project as show_project,
)
from .plan.scenarios import (
    add_release as add_release,
    add_scenario as add_scenario,
    drop_scenario as drop_scenario,
    list_releases as list_releases,
    list_scenarios as list_scenarios,
    set_scenario as set_scenario,
)
from .edits.links import (
    add_link as add_link,
    copy_to_reverse as copy_to_reverse,
    delete_link as delete_link,
    link_builder as link_builder,
    recompute_links as recompute_links,
    reroute_lines as reroute_lines,
    reshape_link as reshape_link,
    restore_link as restore_link,
    retire_link as retire_link,
    set_link as set_link,
    show_link as show_link,
    split_link as split_link,
)
from .edits.centrelines import trace_centreline as trace_centreline
from .edits.corridors import (
    add_parallel as add_parallel,
    find_corridor as find_corridor,
    retire_corridor as retire_corridor,
    set_corridor as set_corridor,
    show_corridor as show_corridor,
)
from .edits.nodes import (
    add_node as add_node,
    free_nodes as free_nodes,
    move_node as move_node,
    node_ranges as node_ranges,
    reserve_nodes as reserve_nodes,
    retire_node as retire_node,
    set_node as set_node,
    show_node as show_node,
)
from .edits.lines import (
    LineReport as LineReport,
    add_line as add_line,
    copy_line as copy_line,
    extend_line as extend_line,
    line_repairs as line_repairs,
    list_lines as list_lines,
    repair_lines as repair_lines,
    reroute_line as reroute_line,
    retire_lines as retire_lines,
    reverse_line as reverse_line,
    set_lines as set_lines,
    set_stops as set_stops,
    shorten_line as shorten_line,
    show_line as show_line,
)
from .history import log as log, undo as undo
from .differences import diff as diff, write_diff as write_diff
from .settings import (
    add_column as add_column,
    list_columns as list_columns,
    list_team as list_team,
    set_profile as set_profile,
    set_role as set_role,
    set_short_name as set_short_name,
    show_profile as show_profile,
)

# GTFS
from .gtfs.importing import ImportedFeed as ImportedFeed, import_gtfs as import_gtfs
from .gtfs.feeds import (
    drop_gtfs as drop_gtfs,
    gtfs_faults as gtfs_faults,
    gtfs_service as gtfs_service,
    list_gtfs as list_gtfs,
    save_gtfs as save_gtfs,
)
from .gtfs.coding import CodedFeed as CodedFeed, code_gtfs as code_gtfs
from .gtfs.review import (
    gtfs_crosswalk as gtfs_crosswalk,
    gtfs_matches as gtfs_matches,
    tie_route as tie_route,
    write_gtfs_review as write_gtfs_review,
)
from .gtfs.jobs import FeedResult as FeedResult, run_gtfs_job as run_gtfs_job

# Exports
from .exports.manifest import Manifest as Manifest
from .exports.networks import export as export, export_years as export_years

# Assignment and checks
from .imports.zones import ImportedZones as ImportedZones, import_zones as import_zones
from .assignment.run import assign as assign
from .assignment.day import Day as Day, assign_day as assign_day
from .assignment.results import Assignment as Assignment, Unassigned as Unassigned
from .solver.progress import Progress as Progress
from .checks.accepting import (
    accept_findings as accept_findings,
    list_acceptances as list_acceptances,
    reopen_findings as reopen_findings,
)
from .checks.finding import check as check, findings as findings, new_findings as new_findings
from .checks.rules import add_rule as add_rule, drop_rule as drop_rule, list_rules as list_rules

# The highway build
from .highway_build import built_links as built_links, deflator as deflator, list_zones as list_zones
from .imports.build_texts import import_cpi as import_cpi, import_overrides as import_overrides
from .imports.tolls import ImportedTolls as ImportedTolls, import_tolls as import_tolls
from .edits.tolls import (
    list_toll_groups as list_toll_groups,
    retire_toll_group as retire_toll_group,
    set_toll_group as set_toll_group,
)
from .toll_setting.search import TollRate as TollRate, TollSearch as TollSearch, search_tolls as search_tolls

# Turns, counts and validation
from .edits.turns import (
    ban_turn as ban_turn,
    list_turns as list_turns,
    remove_turn as remove_turn,
    set_turn as set_turn,
)
from .imports.turns import ImportedTurns as ImportedTurns, import_turns as import_turns
from .imports.counts import ImportedCounts as ImportedCounts, import_counts as import_counts
from .validation.report import Validation as Validation, validate as validate
from .validation.plot import plot_validation as plot_validation

# Incidents
from .studies.incident.study import IncidentStudy as IncidentStudy, incident_study as incident_study
from .studies.incident.results import IncidentResult as IncidentResult
from .studies.incident.run import simulate_incident as simulate_incident, simulate_xxexq as simulate_xxexq
from .studies.incident.demo import incident_demo as incident_demo

# Transit access
from .exports.access import TransitAccess as TransitAccess, transit_access as transit_access
from .transit.access.explaining import explain_access as explain_access

# Transit paths
from .transit.paths.skims import TransitSkim as TransitSkim, skim_transit as skim_transit
from .transit.paths.trips import TransitLeg as TransitLeg, TransitPath as TransitPath, transit_path as transit_path
from .transit.paths.assigning import TransitAssignment as TransitAssignment, assign_transit as assign_transit
from .transit.paths.stored import (
    drop_transit_runs as drop_transit_runs,
    list_transit_runs as list_transit_runs,
    transit_loads as transit_loads,
)
from .transit.paths.paradox import Paradox as Paradox, transit_paradox as transit_paradox

# Transit fares
from .imports.fares import import_fares as import_fares, list_fare_files as list_fare_files
from .transit.fares.skims import zone_fares as zone_fares
from .transit.fares.rail import rail_fare as rail_fare, station_fares as station_fares

# Runs and batches
from .runs.stored import RunReport as RunReport, drop_runs as drop_runs, list_runs as list_runs, show_run as show_run
from .assignment.sums import sum_runs as sum_runs
from .runs.comparing import compare_runs as compare_runs, write_comparison as write_comparison
from .runs.batch.running import run_batch as run_batch
from .runs.batch.tasks import BatchRun as BatchRun

# Project tables and project files
from .imports.boundaries import (
    ImportedBoundaries as ImportedBoundaries,
    import_jurisdictions as import_jurisdictions,
    import_screenlines as import_screenlines,
)
from .imports.project_table import import_projects as import_projects
from .exchange.export import export_project as export_project
from .exchange.importing import ImportedProject as ImportedProject, import_project as import_project

# Reports
from .reports.making import Report as Report, report as report, write_report as write_report

# Observed congestion
from .studies.congestion.importing import ImportedProbes as ImportedProbes, import_probes as import_probes
from .studies.congestion.stored import (
    drop_probes as drop_probes,
    list_probes as list_probes,
    probe_readings as probe_readings,
)
from .studies.congestion.indices import congestion_indices as congestion_indices
from .studies.congestion.bottlenecks import bottlenecks as bottlenecks
from .studies.congestion.matching import match_segments as match_segments
from .studies.congestion.speeds import SpeedComparison as SpeedComparison, compare_speeds as compare_speeds
from .studies.congestion.report import congestion_report as congestion_report
from .studies.congestion.demo import CongestionDemo as CongestionDemo, run_congestion_demo as run_congestion_demo

# Maps
from .maps.pictures import draw_map as draw_map

# Development review
from .studies.impact.trips.generation import ImpactTrips as ImpactTrips, impact_trips as impact_trips
from .studies.impact.adequacy.lone_counts import (
    CountedPeak as CountedPeak,
    critical_lane_volumes as critical_lane_volumes,
)
from .studies.impact.guidelines import write_impact_tables as write_impact_tables
from .studies.impact.scope.scoping import (
    ImpactScope as ImpactScope,
    impact_scope as impact_scope,
    write_counts_sheet as write_counts_sheet,
)
from .studies.impact.report.maps import ring_map as ring_map
from .studies.impact.study import ImpactStudy as ImpactStudy, impact_study as impact_study
from .studies.impact.report.document import write_impact_report as write_impact_report
from .studies.impact.demo import ImpactDemo as ImpactDemo, impact_demo as impact_demo

# The web map
from .viewer.serving import WebMap as WebMap, serve as serve

# QGIS and the demo
from .demo.run import Demo as Demo, DemoYear as DemoYear, run_demo as run_demo
from .qgis.project_file import write_qgis_project as write_qgis_project
