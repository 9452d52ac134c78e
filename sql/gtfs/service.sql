-- Trips, headways and run times by period. A trip belongs to the period of its first departure.

CREATE FUNCTION core.clock_seconds(clock jsonb) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT extract(epoch FROM (clock #>> '{}')::interval)::integer
$$;
COMMENT ON FUNCTION core.clock_seconds IS 'A profile''s "07:30" as seconds from midnight.';

CREATE FUNCTION core.clock_span(clocks jsonb) RETURNS int4range LANGUAGE sql IMMUTABLE AS $$
    SELECT int4range(first, last + CASE WHEN last <= first THEN 86400 ELSE 0 END)
    FROM core.clock_seconds(clocks -> 0) AS first, core.clock_seconds(clocks -> 1) AS last
$$;
COMMENT ON FUNCTION core.clock_span IS 'A profile''s ["19:00", "06:00"] as seconds. It may end on the next day.';

CREATE VIEW core.gtfs_window AS
SELECT p.name AS period, p.number, core.clock_span(w.counts) AS counts,
    core.clock_span(coalesce(w.runs, w.counts)) AS runs
FROM jsonb_to_recordset(core.profile('gtfs', 'windows')) AS w (period text, counts jsonb, runs jsonb)
JOIN net.period p ON p.name = w.period;
COMMENT ON VIEW core.gtfs_window IS
    'The hours in which each period''s trips are counted, and those that it stands for.';

CREATE TYPE core.departure AS (trip_id text, route_id text, direction_id smallint, pattern integer,
    departure_time integer, seconds integer, period text, period_minutes numeric);

CREATE FUNCTION core.departures(feed integer, day date) RETURNS SETOF core.departure LANGUAGE sql STABLE AS $$
    WITH hours AS MATERIALIZED (
        SELECT * FROM core.gtfs_window
    )
    SELECT t.trip_id, t.route_id, t.direction_id, t.pattern, d.at, t.seconds, w.period,
        (upper(w.counts) - lower(w.counts)) / 60.0
    FROM store.gtfs_trip t
    LEFT JOIN store.gtfs_frequency q USING (feed_id, trip_id)
    LEFT JOIN generate_series(q.start_time, q.end_time - 1, q.headway_secs) AS repeated (at) ON true
    CROSS JOIN LATERAL (SELECT coalesce(repeated.at, t.start_time)) AS d (at)
    LEFT JOIN hours w ON w.counts @> d.at % 86400 OR w.counts @> d.at % 86400 + 86400
    WHERE t.feed_id = feed AND t.pattern IS NOT NULL AND t.service_id IN (SELECT core.services_on(feed, day))
        -- A repeated trip's own time is only a template, even where its rows of frequencies.txt are faulty.
        AND (repeated.at IS NOT NULL OR t.trip_id NOT IN (
            SELECT x.id FROM store.gtfs_fault x WHERE (x.feed_id, x.file) = (feed, 'frequencies.txt') AND x.id <> ''))
$$;
COMMENT ON FUNCTION core.departures IS 'A day''s trips, with frequencies written out, each with its period if any.';

CREATE FUNCTION core.feed_service(feed integer, day date, by_pattern boolean) RETURNS TABLE (
    route_id text, direction_id smallint, pattern integer, period text, trips integer, headway numeric, runtime numeric
) LANGUAGE sql STABLE AS $$
    SELECT d.route_id, d.direction_id, CASE WHEN by_pattern THEN d.pattern END, d.period, count(*),
        trim_scale(round(least(d.period_minutes / count(*), core.profile('gtfs', 'longest_headway')::numeric), 3)),
        trim_scale(round(avg(d.seconds) / 60, 3))
    FROM core.departures(feed, day) d WHERE d.period IS NOT NULL
    GROUP BY 1, 2, 3, 4, d.period_minutes ORDER BY d.route_id COLLATE "C", 2, 3, core.period_number(d.period)
$$;
COMMENT ON FUNCTION core.feed_service IS 'A day''s service by route and direction, or by pattern too.';

CREATE VIEW net.gtfs_departure AS
SELECT f.name AS feed, f.version, d.trip_id, d.route_id, d.direction_id, d.pattern, d.departure_time, d.seconds,
    d.period
FROM core.gtfs_feed f, core.departures(f.id, f.service_date) d;
COMMENT ON VIEW net.gtfs_departure IS 'Every trip of each feed''s day. Period is null outside the profile''s windows.';

CREATE VIEW net.gtfs_service AS
SELECT f.name AS feed, f.version, s.route_id, s.direction_id, s.period, s.trips, s.headway, s.runtime
FROM core.gtfs_feed f, core.feed_service(f.id, f.service_date, false) s;
COMMENT ON VIEW net.gtfs_service IS 'Trips, headway and mean run time in minutes, by route, direction and period.';

CREATE VIEW net.gtfs_pattern_service AS
SELECT f.name AS feed, f.version, s.* FROM core.gtfs_feed f, core.feed_service(f.id, f.service_date, true) s;
COMMENT ON VIEW net.gtfs_pattern_service IS 'As net.gtfs_service, for each pattern.';

CREATE FUNCTION core.check_windows() RETURNS void LANGUAGE sql STABLE AS $$
    SELECT core.refuse('The profile does not say at what hours its periods are.',
        'Give it gtfs.windows, with "netdb profile set". docs/profiles.md has the keys.')
    WHERE NOT EXISTS (SELECT FROM core.gtfs_window)
$$;
COMMENT ON FUNCTION core.check_windows IS 'Refuses a profile in which no trip has a period.';

CREATE FUNCTION core.pattern_minutes(feed integer, pattern integer, trips text[]) RETURNS double precision[]
LANGUAGE sql STABLE AS $$
    SELECT array_agg(minutes ORDER BY i) FROM (
        SELECT s.i, avg(CASE s.i WHEN 1 THEN 0 ELSE s.arrival - t.start_time END) / 60 AS minutes
        FROM store.gtfs_trip t JOIN store.gtfs_pattern p USING (feed_id, pattern), core.stop_times(t, p.along) s
        WHERE (t.feed_id, t.pattern) = (feed, $2) AND t.trip_id = ANY (trips) AND t.seconds IS NOT NULL
        GROUP BY s.i) mean
$$;
COMMENT ON FUNCTION core.pattern_minutes IS 'The mean time in which these trips reach each stop of their pattern.';
