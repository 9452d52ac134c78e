-- The rules that come with netdb, in the order in which a check lists them.

SELECT core.define_rule('broken_line', 'error', 'core.broken_lines',
    'A line uses a link that is not there, or runs the wrong way on a one-way link.',
    'Add the link, or change the route with "netdb line reroute". A two-way line needs both directions.');
SELECT core.define_rule('missing_node', 'error', 'core.missing_nodes',
    'A highway link ends at a node that the network lacks.',
    'Add the node with "netdb node add X Y --number N", or retire the link.');
SELECT core.define_rule('unreachable_zone', 'error', 'core.road_faults',
    'No class can reach a zone, or leave it, in some period.',
    'Correct its connectors, or the directions, lanes and limit codes of the links near it.',
    apart => true);
SELECT core.define_rule('broken_station', 'error', 'core.broken_stations',
    'A station in use names a node, lot, zone or bus node that the network lacks.',
    'Add the node, or correct the field with "netdb station set".');
SELECT core.define_rule('toll_group', 'error', 'core.toll_faults',
    'The toll table lacks a link''s group, or a group that charges has TOLLTYPE 0.',
    'Add or correct the group with "netdb toll set", or give the links another TOLLGRP.');

SELECT core.define_rule('link_format', 'warning', 'core.one_format_lines',
    'A line uses a PT-only or TRNBUILD-only link, which the other format''s export would lack.',
    'Give the links linkformat=C, or reroute the line.');
SELECT core.define_rule('clash', 'warning', 'core.project_faults',
    'Two projects of one year give one attribute different values.',
    'Make the values agree, or give the projects different years.');
SELECT core.define_rule('waiting_change', 'warning', 'core.project_faults',
    'A project is open, but one of its changes has no effect.',
    'Re-time one of the projects, or have the scenario include or exclude both.');
SELECT core.define_rule('built_twice', 'warning', 'core.links_built_twice',
    'A project adds a link that another has open, which wipes out the changes between them.',
    'Take the link out of one of the two with "netdb link delete".');
SELECT core.define_rule('shared_number', 'warning', 'core.shared_numbers',
    'A later import uses a coded node''s number for another place.',
    'Export the project, drop it and import it again, which renumbers its nodes.');
SELECT core.define_rule('link_value', 'warning', 'core.odd_link_values',
    'A road link has no distance or lanes, or a facility type that the profile''s tables lack.',
    'Give the value with "netdb link set".');
SELECT core.define_rule('duplicate_link', 'warning', 'core.road_faults',
    'Two links have the same A and B, as only an import can give.',
    'Retire or split all but one.',
    apart => true);
SELECT core.define_rule('missing_centroid', 'warning', 'core.missing_centroids',
    'A zone number has no node.',
    'Add the centroid and its connectors, or accept this if the number is not used.');
SELECT core.define_rule('orphan_node', 'warning', 'core.orphan_nodes',
    'No link touches a highway node.',
    'Join it to the network, or retire it.');
SELECT core.define_rule('barred_zone', 'warning', 'core.road_faults',
    'Limit codes keep a class from reaching a zone, or leaving it, in some period.',
    'Correct the limit codes near it, or give it a connector to a road that the class may use.',
    apart => true);
SELECT core.define_rule('island', 'warning', 'core.road_faults',
    'Roads that are open to traffic have no open road to or from the rest of the network.',
    'Join them to the network, or retire them.',
    apart => true);
SELECT core.define_rule('dead_end', 'warning', 'core.road_faults',
    'Traffic can never get to a link or away from it, or a road leads nowhere.',
    'Add the missing link, or correct the directions and limit codes there.',
    apart => true);
SELECT core.define_rule('node_number', 'warning', 'core.nodes_out_of_range',
    'A node''s number is in none of the profile''s ranges or the reserved blocks.',
    'Give the node a number from "netdb node ranges", or add a range to the profile.');
SELECT core.define_rule('code_range', 'warning', 'core.codes_out_of_range',
    'A link''s value is outside its range, or a line has a mode that the profile lacks.',
    'Correct the value, or widen checks.codes or lines.modes in the profile.');
SELECT core.define_rule('lane_limit', 'warning', 'core.lanes_against_limits',
    'A link has no lanes in a period, but its limit code lets traffic on.',
    'Give it lanes, or the limit code that closes it.');
SELECT core.define_rule('link_distance', 'warning', 'core.odd_lengths',
    'A link''s distance is far from its length on the map.',
    'Measure it again with "netdb link recompute", or move its nodes, or give it a shape.');
SELECT core.define_rule('link_speed', 'warning', 'core.odd_lengths',
    'A link''s own time or speed is impossible.',
    'Correct its time, speed or distance.');
SELECT core.define_rule('direction_mismatch', 'warning', 'core.road_faults',
    'A road''s two directions differ in type, distance, lanes or limit, and it is not reversible.',
    'Set the right values with "netdb link set --both", or --mirror for a reversible lane.',
    apart => true);
SELECT core.define_rule('lane_drop', 'warning', 'core.road_faults',
    'One link of a corridor has fewer lanes than those before and after it.',
    'Set its lanes with "netdb link set". A widening may have skipped it.',
    apart => true);
SELECT core.define_rule('toll_without_group', 'warning', 'core.tolls_without_group',
    'A link has a toll and no toll group.',
    'Give it a TOLLGRP with "netdb link set".');
SELECT core.define_rule('wrong_way_line', 'warning', 'core.lines_against_traffic',
    'A line runs on a reversible road in a period in which its direction has no lanes.',
    'Reroute the line in that period, or correct the lanes.');
SELECT core.define_rule('line_speed', 'warning', 'core.odd_line_speeds',
    'A line''s length and run time give an impossible speed.',
    'Correct its run time with "netdb line set", or the distances of its links.');
SELECT core.define_rule('line_headway', 'warning', 'core.odd_headways',
    'A line''s headway is missing or impossible.',
    'Give the minutes between vehicles with "netdb line set", or 0 for no service.');
SELECT core.define_rule('station_service', 'warning', 'core.idle_stations',
    'No line stops at a station that is in use.',
    'Code a stop there, or set STAUSE to N with "netdb station set".');
SELECT core.define_rule('station_access', 'warning', 'core.idle_stations',
    'Riders cannot walk to a station that is in use, board there, or park where it says they can.',
    'Add a transfer link with "netdb access add", or set STAT or STAP with "netdb station set".');
SELECT core.define_rule('empty_project', 'warning', 'core.empty_projects',
    'A project is open, but has no changes.',
    'Code its changes, or drop it with "netdb project drop".');
SELECT core.define_rule('undone_project', 'warning', 'core.project_faults',
    'A later year takes back what a project does.',
    'Correct the later project''s value, or accept this if it is meant.');
