-- The files of a frequency-based feed. A route is a line, and a stop is a node.

CREATE FUNCTION core.gtfs_clock(seconds integer) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT to_char(make_interval(secs => seconds), 'HH24:MI:SS')
$$;
COMMENT ON FUNCTION core.gtfs_clock IS 'Seconds of the service day as 07:05:00, or past midnight as 25:10:00.';

CREATE FUNCTION core.gtfs_lat_lon(point geometry) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT round(ST_Y(point)::numeric, 6)::text || ',' || round(ST_X(point)::numeric, 6)::text
$$;
COMMENT ON FUNCTION core.gtfs_lat_lon IS 'The two cells of a point that is in degrees.';

CREATE VIEW export.gtfs_agency AS
SELECT 0 AS row_no, 'agency_id,agency_name,agency_url,agency_timezone' AS text
UNION ALL
SELECT 1, export.csv_row('1', format('Transit of %s', core.network_name(net.year(), net.scenario())),
    coalesce(export.option('url'), 'https://example.org'),
    coalesce((SELECT name FROM pg_timezone_names WHERE lower(name) = lower(wish) LIMIT 1),
        export.refuse(format('There is no time zone "%s".', wish), 'Give one such as America/New_York.')))
FROM coalesce(export.option('timezone'), core.profile('gtfs', 'timezone') #>> '{}', 'Etc/UTC') AS wish;
COMMENT ON VIEW export.gtfs_agency IS 'The rows of agency.txt.';

CREATE VIEW export.gtfs_calendar AS
SELECT 0 AS row_no, 'service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date' AS text
UNION ALL SELECT 1, format('weekday,1,1,1,1,1,0,0,%1$s0101,%1$s1231', net.year());
COMMENT ON VIEW export.gtfs_calendar IS 'The rows of calendar.txt: the weekdays of the network''s year.';

CREATE VIEW export.gtfs_feed_info AS
SELECT 0 AS row_no, 'feed_publisher_name,feed_publisher_url,feed_lang,feed_start_date,feed_end_date,feed_version'
    AS text
UNION ALL
SELECT 1, export.csv_row('netdb', coalesce(export.option('url'), 'https://example.org'), 'en', net.year() || '0101',
    net.year() || '1231', net.year() || ':' || net.scenario());
COMMENT ON VIEW export.gtfs_feed_info IS 'The rows of feed_info.txt.';

CREATE VIEW export.gtfs_routes AS
SELECT 0 AS row_no, 'route_id,agency_id,route_short_name,route_long_name,route_type' AS text
UNION ALL
SELECT t.row_no, export.csv_row(t.name, '1', t.name, t.vals ->> 'LONGNAME', coalesce((
    SELECT o.row -> 'route_types' ->> 0
    FROM jsonb_array_elements((SELECT core.profile('gtfs', 'operators'))) WITH ORDINALITY AS o (row, place)
    WHERE o.row -> 'mode' = t.vals -> 'mode' AND o.row -> 'route_types' <> '[]' ORDER BY o.place LIMIT 1), '3'))
FROM (SELECT DISTINCT ON (name) * FROM core.gtfs_out_trip ORDER BY name, row_no) t;
COMMENT ON VIEW export.gtfs_routes IS
    'The rows of routes.txt. A mode''s route type is the first that gtfs.operators gives it.';

CREATE VIEW export.gtfs_stops AS
SELECT 0 AS row_no, 'stop_id,stop_name,stop_lat,stop_lon' AS text
UNION ALL
SELECT d.n, export.csv_row(d.n::text, coalesce(d.vals ->> '@station.sname', d.vals ->> '@label',
    d.vals #>> '{@xy,label}', 'Node ' || d.n)) || ',' || core.gtfs_lat_lon(ST_Transform(d.geom, 4326))
FROM core.places(net.year(), net.scenario()) d WHERE d.n > 0 AND d.n IN (SELECT unnest(nodes) FROM core.gtfs_out_trip);
COMMENT ON VIEW export.gtfs_stops IS 'The rows of stops.txt.';

CREATE VIEW export.gtfs_trips AS
SELECT 0 AS row_no, 'route_id,service_id,trip_id,direction_id,shape_id' AS text
UNION ALL SELECT row_no, export.csv_row(name, 'weekday', trip_id, direction::text, shape_id::text)
    FROM core.gtfs_out_trip;
COMMENT ON VIEW export.gtfs_trips IS 'The rows of trips.txt.';

CREATE VIEW export.gtfs_frequencies AS
SELECT 0 AS row_no, 'trip_id,start_time,end_time,headway_secs,exact_times' AS text
UNION ALL
SELECT row_no, export.csv_row(trip_id, core.gtfs_clock(lower(runs)), core.gtfs_clock(upper(runs)),
    greatest(1, round(60 * headway))::text, '0')
FROM core.gtfs_out_trip;
COMMENT ON VIEW export.gtfs_frequencies IS 'The rows of frequencies.txt.';

CREATE VIEW export.gtfs_stop_times AS
SELECT 0 AS row_no, 'trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type' AS text
UNION ALL
SELECT row_number() OVER (ORDER BY trip_no, i), format('%1$s,%2$s,%2$s,%3$s,%4$s,%5$s,%6$s', core.csv_cell(trip_id),
    core.gtfs_clock(seconds), n, i, (access IS NOT DISTINCT FROM '2')::integer,
        (access IS NOT DISTINCT FROM '1')::integer)
FROM core.gtfs_out_stop_time;
COMMENT ON VIEW export.gtfs_stop_times IS 'The rows of stop_times.txt.';

CREATE VIEW export.gtfs_shapes AS
SELECT 0 AS row_no, 'shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence' AS text
UNION ALL
SELECT row_number() OVER (ORDER BY s.shape_id, p.path),
    format('%s,%s,%s', s.shape_id, core.gtfs_lat_lon(p.geom), p.path[1])
FROM (
    SELECT shape_id, ST_Transform(ST_RemoveRepeatedPoints(ST_MakeLine(geom ORDER BY i)), 4326) AS geom
    FROM core.gtfs_out_hop GROUP BY shape_id) s, ST_DumpPoints(s.geom) p;
COMMENT ON VIEW export.gtfs_shapes IS 'The rows of shapes.txt.';

CREATE VIEW export.gtfs_warnings AS
WITH line AS MATERIALIZED (
    SELECT name, vals, left_out FROM core.gtfs_out_line
)
SELECT format('The feed leaves these lines out, since %s: %s.', left_out,
    core.listing(array_agg(DISTINCT '"' || name || '"')))
    AS message
FROM line WHERE left_out IS NOT NULL GROUP BY left_out
UNION ALL
SELECT format('These lines have no run time, so they take their tracks'' times, or else run at %s mph: %s.',
    trim_scale(coalesce(core.profile('gtfs', 'mph')::numeric, 12)),
        core.listing(array_agg(DISTINCT '"' || name || '"')))
FROM line WHERE left_out IS NULL AND coalesce(vals -> 'runtime', '0') = '0' HAVING count(*) > 0
UNION ALL
SELECT export.refuse(format('%s has no line that a feed can hold.', core.network_name(net.year(), net.scenario()))
    || coalesce(' Its lines are left out, since ' || min(left_out) || '.', ''),
        'Check the year with "netdb line list".')
FROM line HAVING count(*) = count(left_out);
COMMENT ON VIEW export.gtfs_warnings IS 'What the feed leaves out or assumes. A feed with no trip is refused.';
