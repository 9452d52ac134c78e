-- Which services run on a day, and which day stands for a feed.

CREATE FUNCTION core.services_on(feed integer, day date) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    (SELECT service_id FROM store.gtfs_calendar
    WHERE feed_id = feed AND day BETWEEN start_date AND end_date
        AND (ARRAY[monday, tuesday, wednesday, thursday, friday, saturday, sunday])[extract(isodow FROM day)]
    UNION SELECT service_id FROM store.gtfs_calendar_date WHERE (feed_id, date, exception_type) = (feed, day, 1)
    EXCEPT SELECT service_id FROM store.gtfs_calendar_date WHERE (feed_id, date, exception_type) = (feed, day, 2))
    UNION ALL SELECT DISTINCT service_id FROM store.gtfs_trip WHERE feed_id = feed AND day IS NULL
$$;
COMMENT ON FUNCTION core.services_on IS 'The services of a day. With no day, all of them.';

CREATE FUNCTION core.is_holiday(day date) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM jsonb_array_elements(core.profile('gtfs', 'holidays')) AS h
        WHERE to_char(day, 'MM-DD') BETWEEN h ->> 0 AND h ->> 1)
$$;
COMMENT ON FUNCTION core.is_holiday IS 'The day lies in one of the profile''s holiday seasons.';

CREATE FUNCTION core.typical_day(feed store.gtfs_feed) RETURNS date LANGUAGE sql STABLE AS $$
    WITH service AS MATERIALIZED (
        SELECT t.service_id, sum(coalesce(ceil((q.end_time - q.start_time)::numeric / q.headway_secs), 1)) AS trips
        FROM store.gtfs_trip t LEFT JOIN store.gtfs_frequency q USING (feed_id, trip_id)
        WHERE t.feed_id = feed.id AND t.pattern IS NOT NULL AND (q.end_time > q.start_time) IS NOT FALSE GROUP BY 1
    ), candidate (day) AS (
        -- A calendar may run for a century, so only the first year of each service is tried, and the feed's own year.
        SELECT c.start_date + generate_series(0, least(c.last - c.start_date, 365))
        FROM (SELECT start_date, max(end_date) AS last FROM store.gtfs_calendar WHERE feed_id = feed.id GROUP BY 1) c
        UNION SELECT make_date(feed.year, 1, 1) + generate_series(0, 364)
        UNION SELECT date FROM store.gtfs_calendar_date WHERE feed_id = feed.id AND exception_type = 1
    ), day AS MATERIALIZED (
        SELECT c.day, sum(s.trips) AS trips,
            CASE extract(isodow FROM c.day) WHEN 6 THEN 4 WHEN 7 THEN 4 WHEN 1 THEN 1 WHEN 5 THEN 1 ELSE 0 END
                + 2 * core.is_holiday(c.day)::integer AS oddness
        FROM candidate c CROSS JOIN core.services_on(feed.id, c.day) AS running JOIN service s ON s.service_id = running
        GROUP BY c.day
    ), ordinary AS (
        SELECT * FROM day WHERE oddness = (SELECT min(oddness) FROM day)
    )
    SELECT day FROM ordinary WHERE trips >= 0.7 * (SELECT max(trips) FROM ordinary)
    ORDER BY extract(year FROM day) <> feed.year,
        count(*) OVER (PARTITION BY trips, extract(year FROM day) = feed.year) DESC,
        abs(trips - (SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY trips) FROM ordinary)),
        abs(day - make_date(extract(year FROM day)::integer, 10, 15)), day DESC
    LIMIT 1
$$;
COMMENT ON FUNCTION core.typical_day IS
    'A Tuesday to Thursday that is no holiday and has the commonest number of trips, as near to mid-October as may be.';

CREATE FUNCTION core.check_service(feed integer, day date) RETURNS void LANGUAGE sql STABLE AS $$
    SELECT core.refuse(format('Feed "%s" has no service on %s.', f.name, day), CASE
        WHEN f.first_date IS NULL THEN 'It has no calendar, so every trip counts. Leave --date out.'
        ELSE format('Its service runs from %s to %s. Give a day with service, or leave --date out.',
            f.first_date, f.last_date) END)
    FROM store.gtfs_feed f
    WHERE f.id = feed AND day IS NOT NULL AND NOT EXISTS (
        SELECT FROM store.gtfs_trip t
        WHERE t.feed_id = feed AND t.pattern IS NOT NULL AND t.service_id IN (SELECT core.services_on(feed, day)))
$$;
COMMENT ON FUNCTION core.check_service IS 'Refuses a day on which no trip runs.';

CREATE FUNCTION core.set_service_date(feed integer, day date) RETURNS void LANGUAGE sql AS $$
    SELECT core.check_service(feed, day);
    UPDATE store.gtfs_feed SET service_date = day WHERE id = feed AND service_date IS DISTINCT FROM day;
$$;
COMMENT ON FUNCTION core.set_service_date IS 'Chooses the day whose service is summarised and coded.';
