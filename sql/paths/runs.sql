-- Stored transit assignments.

CREATE VIEW net.transit_run AS
SELECT id AS run, at, author, message, year, scenario, period, demand, demand_sha256, options, trips,
    unassigned_trips, boardings, passenger_miles, passenger_hours, notes, last_edit_id AS last_edit
FROM store.transit_run ORDER BY id;
COMMENT ON VIEW net.transit_run IS 'The stored transit assignments. last_edit is the latest edit that each saw.';

CREATE VIEW net.transit_run_segment AS
SELECT (c.run_id::bigint << 32) + c.number AS id, c.run_id AS run, c.line, c.direction, c.mode, c.seq, c.n AS a,
    c.nodes[cardinality(c.nodes)] AS b, c.miles, c.minutes, c.load, c.capacity, c.load / c.capacity AS load_factor,
    (((SELECT ST_MakeLine(core.point(d.x, d.y, core.srid()) ORDER BY u.i)
        FROM unnest(c.nodes) WITH ORDINALITY AS u (n, i) JOIN store.node d USING (n) HAVING count(d.x) > 1),
        NULL)::core.with_srid).line AS geom
FROM store.transit_run_call c WHERE c.nodes IS NOT NULL;
COMMENT ON VIEW net.transit_run_segment IS
    'Riders from each stop of a line to its next, against the period''s capacity.';

CREATE VIEW net.transit_run_line_stop AS
SELECT (c.run_id::bigint << 32) + c.number AS id, c.run_id AS run, c.line, c.direction, c.mode, c.seq, c.n,
    c.boardings, c.alightings, ((NULL, core.point(d.x, d.y, core.srid()))::core.with_srid).point AS geom
FROM store.transit_run_call c LEFT JOIN store.node d USING (n);
COMMENT ON VIEW net.transit_run_line_stop IS 'Riders who board and leave each line at each of its stops.';

CREATE VIEW net.transit_run_stop AS
SELECT (s.run::bigint << 32) + s.n AS id, s.*, ((NULL, core.point(d.x, d.y, core.srid()))::core.with_srid).point AS geom
FROM (
    SELECT run_id AS run, n, min(station) AS station, count(DISTINCT line) AS lines, sum(boardings) AS boardings,
        sum(alightings) AS alightings
    FROM store.transit_run_call GROUP BY run_id, n) s
LEFT JOIN store.node d USING (n);
COMMENT ON VIEW net.transit_run_stop IS 'Riders who board and leave at each node, over all its lines. Transfers count.';

CREATE VIEW net.transit_run_line AS
SELECT run_id AS run, line, min(mode) AS mode, min(headway) AS headway, sum(boardings) AS boardings,
    coalesce(sum(load * miles), 0) AS passenger_miles, coalesce(sum(load * minutes), 0) / 60 AS passenger_hours,
    max(load) AS peak_load, min(capacity) AS capacity, max(load / capacity) AS load_factor
FROM store.transit_run_call GROUP BY run_id, line;
COMMENT ON VIEW net.transit_run_line IS 'Each line''s riders in both directions, and the load on its fullest segment.';

CREATE FUNCTION core.stored_transit_run(run integer) RETURNS store.transit_run LANGUAGE plpgsql STABLE AS $$
DECLARE
    result store.transit_run;
BEGIN
    SELECT * INTO result FROM store.transit_run r WHERE r.id = run;
    IF NOT FOUND THEN
        PERFORM core.refuse(format('There is no transit run %s.', coalesce(run::text, 'null')),
            'Run "netdb transit runs" to see the numbers.');
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.stored_transit_run IS 'The transit run of that number.';

CREATE FUNCTION net.drop_transit_runs(runs integer[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.require('coder', 'drop a transit run');
    PERFORM core.require('admin', format('drop transit run %s, which is "%s"''s', r.id, r.author))
    FROM unnest(runs) AS id, core.stored_transit_run(id) r WHERE r.author <> session_user;
    DELETE FROM store.transit_run r WHERE r.id = ANY (runs);
END $$;
COMMENT ON FUNCTION net.drop_transit_runs IS 'Removes transit runs for good: a coder''s own, or any for an admin.';
