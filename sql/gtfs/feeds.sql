-- The stored feeds, as rows. Every view has all feeds and versions, so choose one with WHERE.

CREATE VIEW core.gtfs_feed AS SELECT * FROM store.gtfs_feed WHERE NOT dropped;
COMMENT ON VIEW core.gtfs_feed IS 'The versions of feeds that count.';

CREATE FUNCTION core.find_feed(feed text, year integer DEFAULT NULL) RETURNS core.gtfs_feed
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    versions core.gtfs_feed[] := ARRAY(SELECT f FROM core.gtfs_feed f
        WHERE lower(f.name) = lower(split_part(feed, '@', 1)) ORDER BY f.version DESC);
    result core.gtfs_feed;
BEGIN
    IF versions = '{}' THEN
        PERFORM core.refuse(format('There is no feed "%s".', split_part(feed, '@', 1)),
            'Run "netdb gtfs list" to see the names, or "netdb gtfs import" to add it.');
    END IF;
    SELECT * INTO result FROM unnest(versions) f WHERE feed NOT LIKE '%@%' OR f.version::text = split_part(feed, '@', 2)
    ORDER BY CASE WHEN f.year > year THEN -f.year WHEN year IS NOT NULL THEN f.year END DESC, f.version DESC LIMIT 1;
    IF NOT FOUND THEN
        PERFORM core.refuse(format('There is no version "%s".', feed), format('The versions are %s.',
            core.listing(ARRAY(SELECT f.name || '@' || f.version FROM unnest(versions) f))));
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.find_feed IS
    'NAME@VERSION; or NAME''s latest version; or with a year the one then in effect, and failing that the first to be.';

CREATE FUNCTION net.drop_gtfs(feed text) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    named core.gtfs_feed;
    dropped_versions integer;
BEGIN
    PERFORM core.require('admin', 'drop a feed');
    PERFORM core.take_turn();
    named := core.find_feed(feed);
    UPDATE store.gtfs_feed f SET dropped = true
    WHERE NOT f.dropped AND (f.id = named.id OR f.name = named.name AND feed NOT LIKE '%@%');
    GET DIAGNOSTICS dropped_versions = ROW_COUNT;
    RETURN dropped_versions;
END $$;
COMMENT ON FUNCTION net.drop_gtfs IS
    'Removes NAME@VERSION, or every version of NAME, and says how many. Lines that were coded from it stay.';

CREATE VIEW net.gtfs_feed AS
SELECT f.name AS feed, f.version, f.year, f.service_date, f.first_date, f.last_date,
    (SELECT count(*) FROM store.gtfs_route r WHERE r.feed_id = f.id) AS routes,
    (SELECT count(*) FROM store.gtfs_trip t WHERE t.feed_id = f.id) AS trips,
    (SELECT count(*) FROM store.gtfs_stop s WHERE s.feed_id = f.id) AS stops,
    (SELECT count(*) FROM store.gtfs_fault x WHERE x.feed_id = f.id) AS faults, f.source, f.sha256
FROM core.gtfs_feed f ORDER BY f.name, f.version;
COMMENT ON VIEW net.gtfs_feed IS 'The feeds, with a row for each version.';

DO $$
DECLARE
    part record;
BEGIN
    FOR part IN SELECT oid, relname FROM pg_class WHERE relnamespace = 'store'::regnamespace AND relname = ANY (
        '{gtfs_agency,gtfs_route,gtfs_stop,gtfs_calendar,gtfs_calendar_date,gtfs_frequency,gtfs_shape,gtfs_pattern,
        gtfs_trip,gtfs_row,gtfs_fault}')
    LOOP
        EXECUTE format('CREATE VIEW net.%1$I AS SELECT f.name AS feed, f.version, %2$s FROM core.gtfs_feed f '
            'JOIN store.%1$I t ON t.feed_id = f.id; COMMENT ON VIEW net.%1$I IS %3$L', part.relname, (
                SELECT string_agg(format('t.%I', attname), ', ' ORDER BY attnum) FROM pg_attribute
                WHERE attrelid = part.oid AND attnum > 1 AND NOT attisdropped),
            obj_description(part.oid, 'pg_class'));
    END LOOP;
END $$;

CREATE FUNCTION core.stop_times(trip store.gtfs_trip, along double precision[])
RETURNS TABLE (i bigint, arrival double precision, departure double precision) LANGUAGE sql IMMUTABLE AS $$
    WITH stop AS (
        SELECT u.i, max(u.i) FILTER (WHERE u.timed IS NOT NULL) OVER (ORDER BY u.i) AS before,
            min(u.i) FILTER (WHERE u.timed IS NOT NULL) OVER (ORDER BY u.i DESC) AS after
        FROM unnest(trip.arrivals) WITH ORDINALITY AS u (timed, i)
    )
    SELECT i, coalesce(trip.arrivals[i], t), coalesce(trip.departures[i], t)
    FROM stop, LATERAL (SELECT trip.departures[before] + (trip.arrivals[after] - trip.departures[before]) * coalesce(
        CASE WHEN trip.distances[i] BETWEEN trip.distances[before] AND trip.distances[after] THEN
            (trip.distances[i] - trip.distances[before]) / nullif(trip.distances[after] - trip.distances[before],
                0) END,
        (along[i] - along[before]) / nullif(along[after] - along[before], 0),
        (i - before)::double precision / nullif(after - before, 0))) AS interpolated (t)
$$;
COMMENT ON FUNCTION core.stop_times IS
    'A trip''s times by position. Blanks are filled by shape_dist_traveled, or else by the distance from stop to stop.';

CREATE VIEW net.gtfs_stop_time AS
SELECT f.name AS feed, f.version, t.trip_id, t.sequences[s.i] AS stop_sequence, p.stops[s.i] AS stop_id,
    round(s.arrival)::integer AS arrival_time, round(s.departure)::integer AS departure_time,
    t.arrivals[s.i] IS NULL AS interpolated, t.pickup_types[s.i] AS pickup_type,
    t.drop_off_types[s.i] AS drop_off_type, t.distances[s.i] AS shape_dist_traveled
FROM core.gtfs_feed f
JOIN store.gtfs_trip t ON t.feed_id = f.id
JOIN store.gtfs_pattern p ON (p.feed_id, p.pattern) = (t.feed_id, t.pattern)
CROSS JOIN core.stop_times(t, p.along) s;
COMMENT ON VIEW net.gtfs_stop_time IS 'stop_times.txt, in seconds of the service day, with its blank times filled in.';
