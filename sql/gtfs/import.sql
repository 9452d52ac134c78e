-- A feed is copied into a staging table for each file, checked there, and stored. Only storing takes the turn.

CREATE FUNCTION core.begin_gtfs() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.require('admin', 'import');
    -- The default compression would take a quarter of the import's time.
    PERFORM set_config(name, 'lz4', true) FROM pg_settings WHERE name = 'default_toast_compression'
        AND 'lz4' = ANY (enumvals);
    PERFORM core.scratch('gtfs_' || name, 'line integer, ' || replace(columns, 'text', 'text COLLATE "C"'))
    FROM (VALUES
        ('agency', 'agency_id text, agency_name text, other jsonb'),
        ('routes', 'route_id text, agency_id text, route_short_name text, route_long_name text, route_type integer, '
            'other jsonb'),
        ('stops', 'stop_id text, stop_name text, parent_station text, stop_lat float8, stop_lon float8, other jsonb'),
        ('calendar', 'service_id text, monday bool, tuesday bool, wednesday bool, thursday bool, friday bool, '
            'saturday bool, sunday bool, start_date date, end_date date, other jsonb'),
        ('calendar_dates', 'service_id text, date date, exception_type smallint, other jsonb'),
        ('trips', 'trip_id text, route_id text, service_id text, direction_id smallint, shape_id text, other jsonb'),
        ('frequencies', 'trip_id text, start_time integer, end_time integer, headway_secs integer, other jsonb'),
        ('shapes', 'shape_id text, shape_pt_sequence bigint, shape_pt_lat float8, shape_pt_lon float8'),
        ('stop_times', 'trip_id text, stop_sequence bigint, stop_id text, arrival_time integer, '
            'departure_time integer, pickup_type smallint, drop_off_type smallint, shape_dist_traveled real'),
        ('rows', 'file text, other jsonb'),
        ('faults', 'file text, id text, problem text')
    ) AS stage (name, columns);
END $$;
COMMENT ON FUNCTION core.begin_gtfs IS 'Makes the staging tables: gtfs_stops for stops.txt, and so on.';

CREATE FUNCTION core.fault_gtfs_rows(file text, id text, faulty text, problem text, leave_out boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('WITH found AS (%s) INSERT INTO gtfs_faults SELECT line, $1, %I, %s || $2 FROM found',
        format(CASE WHEN leave_out THEN 'DELETE FROM %I r WHERE %s RETURNING *' ELSE 'SELECT * FROM %I r WHERE %s' END,
            'gtfs_' || file, faulty), id, problem)
    USING file || '.txt', CASE WHEN leave_out THEN ' The row is left out.' ELSE '' END;
END $$;
COMMENT ON FUNCTION core.fault_gtfs_rows IS 'Lists the staged rows r that meet a condition. Problem is an expression.';

CREATE FUNCTION core.check_gtfs_tables() RETURNS void LANGUAGE plpgsql SET default_statistics_target = 10 AS $body$
BEGIN
    UPDATE gtfs_agency SET agency_id = '' WHERE agency_id IS NULL;
    ANALYZE gtfs_routes, gtfs_stops, gtfs_trips, gtfs_calendar, gtfs_calendar_dates, gtfs_frequencies,
        gtfs_stop_times (trip_id, stop_id), gtfs_shapes (shape_id);
    PERFORM core.fault_gtfs_rows(file, split_part(key, ',', 1),
        format('line IN (SELECT unnest((array_agg(line ORDER BY line))[2:]) FROM %I GROUP BY %s)', 'gtfs_'
            || file, key),
        quote_literal(format('An earlier row has this %s.', replace(key, ',', ' and'))), true)
    FROM (VALUES ('agency', 'agency_id'), ('routes', 'route_id'), ('stops', 'stop_id'), ('trips', 'trip_id'),
        ('calendar', 'service_id'), ('calendar_dates', 'service_id, date'), ('frequencies', 'trip_id, start_time')
    ) AS keys (file, key);
    PERFORM core.fault_gtfs_rows(file, id, faulty, problem, leave_out) FROM (VALUES
        ('routes', 'route_id', $$agency_id <> '' AND agency_id NOT IN (SELECT agency_id FROM gtfs_agency)$$,
            $$format('agency.txt has no agency "%s".', agency_id)$$, false),
        ('stops', 'stop_id', $$(stop_lat IS NULL OR stop_lon IS NULL OR (stop_lat, stop_lon) = (0, 0))
            AND coalesce(other ->> 'location_type', '') NOT IN ('3', '4')$$,
            $$'The stop has no place, so no line is matched to it.'$$, false),
        ('calendar', 'service_id', 'end_date < start_date', $$'It ends before it starts.'$$, true),
        ('trips', 'trip_id', 'NOT EXISTS (SELECT FROM gtfs_routes o WHERE o.route_id = r.route_id)',
            $$format('routes.txt has no route "%s".', route_id)$$, true),
        ('trips', 'trip_id', 'service_id NOT IN (SELECT service_id FROM gtfs_calendar '
            'UNION SELECT service_id FROM gtfs_calendar_dates) AND core.has_staged_calendar()',
            $$format('No calendar has the service "%s", so the trip never runs.', service_id)$$, false),
        ('trips', 'trip_id', 'shape_id IS NOT NULL '
            'AND shape_id NOT IN (SELECT shape_id FROM gtfs_shapes GROUP BY 1 HAVING count(*) > 1)',
            $$format('shapes.txt lacks the shape "%s", or has one point of it.', shape_id)$$, false),
        ('frequencies', 'trip_id', 'NOT EXISTS (SELECT FROM gtfs_trips o WHERE o.trip_id = r.trip_id)',
            $$'The feed has no such trip.'$$, true),
        ('frequencies', 'trip_id', 'end_time <= start_time',
            $$'It does not end after it starts, so it gives no trip.'$$,
            false),
        ('frequencies', 'trip_id', 'EXISTS (SELECT FROM gtfs_frequencies o WHERE o.trip_id = r.trip_id '
            'AND o.start_time < r.start_time AND o.end_time > r.start_time)',
            $$'Its hours overlap those of another row of the trip. The trips of both count.'$$, false),
        ('stop_times', 'trip_id', 'NOT EXISTS (SELECT FROM gtfs_trips o WHERE o.trip_id = r.trip_id)',
            $$'The feed has no such trip.'$$, true),
        ('stop_times', 'trip_id', 'NOT EXISTS (SELECT FROM gtfs_stops o WHERE o.stop_id = r.stop_id)',
            $$format('stops.txt has no stop "%s".', stop_id)$$, true),
        ('shapes', 'shape_id', '(shape_pt_lat, shape_pt_lon) = (0, 0)', $$'The point is at 0, 0.'$$, true)
    ) AS rule (file, id, faulty, problem, leave_out);
    PERFORM core.check_gtfs_places();
END $body$;
COMMENT ON FUNCTION core.check_gtfs_tables IS 'Lists the staged rows that repeat an id, or name what is not there.';

CREATE FUNCTION core.check_gtfs_places() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    -- Distance alone proves nothing, as a train may run across the continent. So a slip must explain it.
    WITH middle AS MATERIALIZED (
        SELECT point(percentile_disc(0.5) WITHIN GROUP (ORDER BY stop_lon),
            percentile_disc(0.5) WITHIN GROUP (ORDER BY stop_lat)) AS place
        FROM gtfs_stops WHERE core.stop_place(stop_lon, stop_lat) IS NOT NULL
    ), slipped AS (
        SELECT DISTINCT ON (s.line) s.line, s.stop_id, s.stop_lat, s.stop_lon, slip.what
        FROM gtfs_stops s, middle, LATERAL (VALUES
            (point(-stop_lon, stop_lat), 'stop_lon has the wrong sign'),
            (point(stop_lon, -stop_lat), 'stop_lat has the wrong sign'),
            (point(stop_lat, stop_lon), 'the two are swapped')) AS slip (place, what)
        WHERE point(stop_lon, stop_lat) <-> middle.place > 20 AND slip.place <-> middle.place < 2  -- degrees
        ORDER BY s.line, slip.place <-> middle.place
    ), unplaced AS (
        UPDATE gtfs_stops s SET stop_lat = NULL, stop_lon = NULL FROM slipped WHERE slipped.line = s.line
    )
    INSERT INTO gtfs_faults
    SELECT line, 'stops.txt', stop_id,
        format('%s, %s is far from the other stops, as if %s. The stop has no place, so no line is matched to it.',
            stop_lat, stop_lon, what)
    FROM slipped;
END $$;
COMMENT ON FUNCTION core.check_gtfs_places IS 'Lists the staged stops that a slip has put far away, and unplaces them.';

CREATE FUNCTION core.has_staged_calendar() RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM gtfs_calendar) OR EXISTS (SELECT FROM gtfs_calendar_dates)
        OR EXISTS (SELECT FROM gtfs_faults WHERE file IN ('calendar.txt', 'calendar_dates.txt'));
END $$;
COMMENT ON FUNCTION core.has_staged_calendar IS 'The feed means to say on which days its trips run.';

CREATE FUNCTION core.stage_gtfs_runs() RETURNS void
LANGUAGE plpgsql SET work_mem = '64MB' SET client_min_messages = warning AS $$
BEGIN
    DROP TABLE IF EXISTS pg_temp.gtfs_runs;
    CREATE TEMP TABLE gtfs_runs ON COMMIT DROP AS
    SELECT trip_id, array_agg(line) FILTER (WHERE NOT own) AS repeats,
        min(line) FILTER (WHERE own AND (arrival < latest OR departure < arrival)) AS backwards,
        -- No aggregate here has an ORDER BY, so that all take the window's order and need no sort of their own.
        array_agg(stop_id) FILTER (WHERE own) AS stops, array_agg(stop_sequence) FILTER (WHERE own) AS sequences,
        array_agg(arrival) FILTER (WHERE own) AS arrivals, array_agg(departure) FILTER (WHERE own) AS departures,
        array_agg(pickup_type) FILTER (WHERE own) AS pickup_types,
        array_agg(drop_off_type) FILTER (WHERE own) AS drop_off_types,
        array_agg(shape_dist_traveled) FILTER (WHERE own) AS distances,
        array_agg((pickup_type = 1 AND drop_off_type = 1) IS TRUE) FILTER (WHERE own) AS passed
    FROM (
        SELECT *, coalesce(arrival_time, departure_time) AS arrival,
            coalesce(departure_time, arrival_time) AS departure,
            stop_sequence IS DISTINCT FROM lag(stop_sequence) OVER earlier AS own,
            max(coalesce(departure_time, arrival_time)) OVER earlier AS latest
        FROM gtfs_stop_times
        WINDOW earlier AS (PARTITION BY trip_id ORDER BY stop_sequence, line ROWS BETWEEN UNBOUNDED PRECEDING
            AND 1 PRECEDING)
        ORDER BY trip_id, stop_sequence, line
    ) visit
    GROUP BY trip_id ORDER BY trip_id;
    ANALYZE gtfs_runs (trip_id);

    INSERT INTO gtfs_faults
    SELECT unnest(repeats), 'stop_times.txt', trip_id,
        'An earlier row has this trip_id and stop_sequence. The row is left out.' FROM gtfs_runs
    UNION ALL
    SELECT backwards, 'stop_times.txt', trip_id, 'The time goes backwards here, so the trip counts in no run time.'
    FROM gtfs_runs WHERE backwards IS NOT NULL
    UNION ALL
    SELECT t.line, 'trips.txt', trip_id, problem FROM gtfs_trips t LEFT JOIN gtfs_runs r USING (trip_id), LATERAL (
        SELECT CASE
            WHEN r.stops IS NULL THEN 'The trip has no stop times, so it counts in no headway.'
            WHEN cardinality(r.stops) = 1 THEN 'The trip has one stop, so it counts in no headway.'
            WHEN array_remove(r.departures, NULL) = '{}' THEN 'The trip has no times.'
            WHEN r.departures[1] IS NULL
                THEN 'The trip''s first stop has no time. It counts by its first time, and in no run time.'
            WHEN r.arrivals[cardinality(r.stops)] IS NULL
                THEN 'The trip''s last stop has no time, so it counts in no run time.' END) AS found (problem)
    WHERE problem IS NOT NULL;
END $$;
COMMENT ON FUNCTION core.stage_gtfs_runs IS
    'Gathers each trip''s stop times into table gtfs_runs, and lists their faults.';

CREATE FUNCTION core.store_gtfs_trips(feed integer) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    WITH found AS MATERIALIZED (
        SELECT row_number() OVER (ORDER BY t.route_id, t.direction_id, r.stops, r.passed) AS pattern, t.route_id,
            t.direction_id, r.stops, r.passed, array_agg(t.trip_id) AS trips, array_agg(t.shape_id) AS shapes
        FROM gtfs_trips t JOIN gtfs_runs r USING (trip_id) WHERE cardinality(r.stops) > 1
        GROUP BY t.route_id, t.direction_id, r.stops, r.passed
    ), stored AS (
        INSERT INTO store.gtfs_trip (feed_id, trip_id, route_id, service_id, direction_id, shape_id, pattern,
            start_time,
            seconds, sequences, arrivals, departures, pickup_types, drop_off_types, distances, line, other)
        SELECT feed, trip_id, route_id, service_id, direction_id, shape_id, pattern,
            (array_remove(departures, NULL))[1],
            CASE WHEN backwards IS NULL THEN arrivals[cardinality(arrivals)] - departures[1] END,
            sequences, arrivals, departures, pickup_types, drop_off_types, distances, line, other
        FROM gtfs_trips LEFT JOIN gtfs_runs USING (trip_id)
        LEFT JOIN (SELECT pattern, unnest(trips) AS trip_id FROM found) own USING (trip_id)
    ), step AS (
        SELECT p.pattern, u.i, core.stop_place(s.stop_lon, s.stop_lat)::geography AS place
        FROM found p CROSS JOIN unnest(p.stops) WITH ORDINALITY AS u (stop_id, i) JOIN gtfs_stops s USING (stop_id)
    ), running AS (
        SELECT pattern, i, sum(metres) OVER (PARTITION BY pattern ORDER BY i) AS metres FROM (
            SELECT pattern, i, coalesce(ST_Distance(place, lag(place) OVER (PARTITION BY pattern ORDER BY i), false), 0)
            FROM step) AS hop (pattern, i, metres)
    )
    INSERT INTO store.gtfs_pattern (feed_id, pattern, route_id, direction_id, shape_id, stops, passed, along)
    SELECT feed, pattern, route_id, direction_id, (SELECT mode() WITHIN GROUP (ORDER BY id) FROM unnest(shapes) AS id),
        stops, passed, along
    FROM found JOIN (SELECT pattern, array_agg(metres ORDER BY i) AS along FROM running
        GROUP BY 1) summed USING (pattern);
END $$;
COMMENT ON FUNCTION core.store_gtfs_trips IS 'Stores the staged trips, and the patterns that they make.';

CREATE FUNCTION core.stop_place(lon double precision, lat double precision) RETURNS geometry
    LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN (lon, lat) <> (0, 0) THEN ST_Point(lon, lat, 4326) END
$$;
COMMENT ON FUNCTION core.stop_place IS 'A stop''s point. Feeds put a stop whose place they lack at 0, 0.';

CREATE FUNCTION core.same_gtfs(name text, year integer, sha256 text) RETURNS integer LANGUAGE sql STABLE AS $$
    SELECT max(f.id) FROM core.gtfs_feed f WHERE (lower(f.name), f.year, f.sha256) = (lower($1), $2, $3)
$$;
COMMENT ON FUNCTION core.same_gtfs IS 'The stored version that has this name, year and hash, if any.';

CREATE FUNCTION core.check_feed_name(name text, year integer) RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF (name ~ '^[^@/[:cntrl:]]{1,100}$' AND name = btrim(name)) IS NOT TRUE THEN
        PERFORM core.refuse(format('"%s" cannot name a feed.', name),
            'Give a short name such as wmata-bus, with no @ or /, and no blank at either end.');
    ELSIF (year BETWEEN 1800 AND 2999) IS NOT TRUE THEN
        PERFORM core.refuse(format('%s is not a year.', year), 'Give a year of four digits, up to 2999.');
    END IF;
END $$;
COMMENT ON FUNCTION core.check_feed_name IS 'Refuses a name or a year that no feed can have.';

CREATE FUNCTION core.store_gtfs(name text, year integer, sha256 text, source text, day date) RETURNS integer
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan SET default_statistics_target = 10 AS $$
#variable_conflict use_variable
DECLARE
    feed store.gtfs_feed;
BEGIN
    INSERT INTO store.gtfs_feed (name, version, year, sha256, source, first_date, last_date)
    SELECT coalesce(min(f.name), name), coalesce(max(f.version), 0) + 1, year, sha256, source, days.first, days.last
    FROM (
        SELECT min(first), max(last) FROM (
            SELECT service_id, start_date, end_date FROM gtfs_calendar
            WHERE monday OR tuesday OR wednesday OR thursday OR friday OR saturday OR sunday
            UNION ALL SELECT service_id, date, date FROM gtfs_calendar_dates WHERE exception_type = 1
        ) AS run (service_id, first, last) WHERE service_id IN (SELECT service_id FROM gtfs_trips)) AS days (first,
            last)
    LEFT JOIN core.gtfs_feed f ON lower(f.name) = lower(name) GROUP BY days.first, days.last
    RETURNING * INTO feed;

    INSERT INTO store.gtfs_agency SELECT feed.id, agency_id, agency_name, line, other FROM gtfs_agency;
    INSERT INTO store.gtfs_route
    SELECT feed.id, route_id, agency_id, route_short_name, route_long_name, route_type, line, other FROM gtfs_routes;
    INSERT INTO store.gtfs_stop
    SELECT feed.id, stop_id, stop_name, parent_station, core.stop_place(stop_lon, stop_lat), line, other
        FROM gtfs_stops;
    INSERT INTO store.gtfs_calendar
    SELECT feed.id, service_id, monday, tuesday, wednesday, thursday, friday, saturday, sunday, start_date, end_date,
        line, other FROM gtfs_calendar;
    INSERT INTO store.gtfs_calendar_date
    SELECT feed.id, service_id, date, exception_type, line, other FROM gtfs_calendar_dates;
    INSERT INTO store.gtfs_frequency
    SELECT feed.id, trip_id, start_time, end_time, headway_secs, line, other FROM gtfs_frequencies;
    INSERT INTO store.gtfs_shape
    SELECT feed.id, shape_id, ST_MakeLine(ST_Point(shape_pt_lon, shape_pt_lat, 4326))
    FROM (SELECT * FROM gtfs_shapes ORDER BY shape_id, shape_pt_sequence, line) point
        GROUP BY shape_id HAVING count(*) > 1;
    INSERT INTO store.gtfs_row SELECT feed.id, file, line, other FROM gtfs_rows;
    INSERT INTO store.gtfs_fault SELECT feed.id, file, line, id, problem FROM gtfs_faults ORDER BY file, line;
    PERFORM core.store_gtfs_trips(feed.id);
    PERFORM core.analyze('gtfs');

    IF day IS NULL AND core.has_staged_calendar() THEN
        day := core.typical_day(feed);
    END IF;
    IF day IS NULL AND core.has_staged_calendar()
        OR NOT EXISTS (SELECT FROM store.gtfs_pattern p WHERE p.feed_id = feed.id)
    THEN
        PERFORM core.refuse(format('No trip of %s runs on any day, from one stop to another.', source) || coalesce((
                SELECT format(' It has %s faulty rows, such as %s:%s: %s', count(*) OVER (), file, line, problem)
                FROM gtfs_faults ORDER BY problem NOT LIKE '%which is not%', file, line LIMIT 1), ''),
            'Correct the feed, or ask the operator for another. Nothing was imported.');
    END IF;
    PERFORM core.set_service_date(feed.id, day);
    RETURN feed.id;
END $$;
COMMENT ON FUNCTION core.store_gtfs IS 'Stores the staged feed as its name''s next version, and returns its key.';
