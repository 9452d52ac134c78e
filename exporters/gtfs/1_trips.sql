-- A line gives one trip for each period and direction, which frequencies.txt repeats.

CREATE VIEW core.gtfs_out_line AS
WITH known AS MATERIALIZED (
    SELECT n FROM core.places(net.year(), net.scenario()) WHERE geom IS NOT NULL
)
SELECT l.*, w.runs, (l.vals -> 'headway')::numeric AS headway, CASE
    WHEN w.period IS NULL THEN format('the profile''s gtfs.windows has no hours for period %s', l.period)
    WHEN NOT l.vals ? 'headway' THEN 'they have no headway'
    WHEN cardinality(core.stops(l.nodes)) < 2 THEN 'they have fewer than two stops'
    WHEN EXISTS (SELECT FROM unnest(l.nodes) AS u (n) WHERE abs(u.n) NOT IN (SELECT n FROM known))
        THEN 'a node of theirs has no place' END AS left_out
FROM core.file_line l LEFT JOIN core.gtfs_window w USING (period)
WHERE l.vals -> 'headway' IS DISTINCT FROM '0';
COMMENT ON VIEW core.gtfs_out_line IS 'The lines with service, each with the reason if a feed cannot hold it.';

CREATE VIEW core.gtfs_out_trip AS
SELECT row_number() OVER (ORDER BY l.name, l.period_number, way.direction) AS row_no,
    format('%s:%s:%s', l.name, l.period, way.direction) AS trip_id, l.name, l.vals, l.runs, l.headway, way.direction,
    way.nodes, l.node_keywords, dense_rank() OVER (ORDER BY way.nodes) AS shape_id
FROM core.gtfs_out_line l, LATERAL (
    SELECT 0, l.nodes UNION ALL SELECT 1, core.backwards(l.nodes)
        WHERE l.vals @> '{"oneway": false}') AS way (direction, nodes)
WHERE l.left_out IS NULL;
COMMENT ON VIEW core.gtfs_out_trip IS 'The trips. Direction 1 is a two-way line''s way back.';

CREATE VIEW core.gtfs_out_hop AS
WITH hop AS MATERIALIZED (
    SELECT t.shape_id, h.i, h.a, h.b
    FROM (SELECT DISTINCT shape_id, nodes FROM core.gtfs_out_trip) t
    CROSS JOIN unnest(core.unsigned(t.nodes[:cardinality(t.nodes) - 1]), core.unsigned(t.nodes[2:]))
        WITH ORDINALITY AS h (a, b, i)
), place AS MATERIALIZED (
    SELECT n, geom FROM core.places(net.year(), net.scenario()) WHERE n IN (SELECT a FROM hop UNION SELECT b FROM hop)
), link AS MATERIALIZED (
    SELECT DISTINCT ON (way.a, way.b) way.a, way.b, l.vals, l.layer,
        CASE WHEN way.a = l.a THEN l.geom ELSE ST_Reverse(l.geom) END AS geom
    FROM core.all_links(net.year(), net.scenario()) l, core.ways_of(l.a, l.b, l.layer, l.vals) way
    WHERE l.a IN (SELECT n FROM place) ORDER BY way.a, way.b, l.layer DESC, l.id
), step AS MATERIALIZED (
    SELECT h.a, h.b, g.geom, greatest(length.miles, 0.001) AS miles, CASE WHEN l.layer = 'transit'
        THEN nullif(coalesce((l.vals -> 'time')::numeric, 60 * length.miles / nullif((l.vals -> 'speed')::numeric, 0)),
            0) END
        AS minutes
    FROM (SELECT DISTINCT a, b FROM hop) h JOIN place tail ON tail.n = h.a JOIN place head ON head.n = h.b
    LEFT JOIN link l USING (a, b)
    CROSS JOIN LATERAL (SELECT coalesce(l.geom, ST_MakeLine(tail.geom, head.geom))) AS g (geom)
    CROSS JOIN core.link_miles(l.vals, l.layer, g.geom, (SELECT core.miles_per_unit(net.scenario()))) AS length (miles)
)
SELECT h.shape_id, h.i, s.geom, s.miles, s.minutes FROM hop h JOIN step s USING (a, b);
COMMENT ON VIEW core.gtfs_out_hop IS 'Each shape''s steps, with a track''s own minutes.';

CREATE VIEW core.gtfs_out_stop_time AS
WITH shape AS MATERIALIZED (
    SELECT shape_id, 0 || array_agg(miles ORDER BY i) AS miles,
        CASE WHEN bool_and(timed) THEN 0 || array_agg(minutes ORDER BY i) END AS minutes
    FROM (
        SELECT shape_id, i, minutes IS NOT NULL AS timed, sum(miles) OVER so_far AS miles, sum(minutes)
            OVER so_far AS minutes
        FROM core.gtfs_out_hop WINDOW so_far AS (PARTITION BY shape_id ORDER BY i)) running
    GROUP BY shape_id
), trip AS MATERIALIZED (
    SELECT t.row_no, t.trip_id, t.nodes, t.node_keywords, t.direction, lower(t.runs) AS start,
        coalesce(s.minutes, s.miles) AS progress, coalesce(nullif((t.vals -> 'runtime')::numeric, 0), s.minutes[size],
            60 * s.miles[size] / (SELECT coalesce(core.profile('gtfs', 'mph')::numeric, 12))) AS runtime, size
    FROM core.gtfs_out_trip t JOIN shape s USING (shape_id), cardinality(t.nodes) AS size
), visit AS (
    SELECT t.row_no, t.trip_id, t.start, u.i, u.n, 60 * t.runtime * u.progress / t.progress[t.size] AS seconds,
        -- ACCESS is 1 for boarding only and 2 for leaving only. It is not known what Cube makes of it on the way back.
        CASE t.direction WHEN 0 THEN coalesce(u.keywords ->> 'ACCESS', (array_agg(u.keywords ->> 'ACCESS_C')
            FILTER (WHERE u.keywords ? 'ACCESS_C') OVER so_far)[count(u.keywords -> 'ACCESS_C')
                OVER so_far]) END AS access
    FROM trip t, unnest(t.nodes, t.progress, t.node_keywords) WITH ORDINALITY AS u (n, progress, keywords, i)
    WINDOW so_far AS (PARTITION BY t.row_no ORDER BY u.i)
)
SELECT row_no AS trip_no, trip_id, i, n, access,
    start + round(seconds - min(seconds) OVER (PARTITION BY row_no))::integer AS seconds
FROM visit WHERE n > 0;
COMMENT ON VIEW core.gtfs_out_stop_time IS
    'Each trip''s stops. A run time is shared out by the tracks'' times if all have one, and else by distance.';
