-- A run's volumes beside the counts.

CREATE TYPE core.comparison AS (
    run integer, year integer, scenario text, scenario_id integer, counts_year integer, period text,
    hour_share double precision, periods text[], volume_groups numeric[]);

CREATE FUNCTION core.comparison(run integer, counts_year integer, period text, hour_share double precision)
RETURNS core.comparison LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    stored store.run := (SELECT r FROM store.run r WHERE r.id = run);
    -- A run outlives its scenario. The plan is then the nearest network to draw it on.
    network text := coalesce((SELECT c.name FROM store.scenario c WHERE c.name = stored.scenario), 'plan');
    profile jsonb := core.profile_of(network);
BEGIN
    IF stored.id IS NULL THEN
        PERFORM core.refuse(format('There is no run %s.', run), 'The view net.run lists the runs.');
    ELSIF NOT (hour_share > 0 AND hour_share <= 1) THEN
        PERFORM core.refuse(format('An hour cannot have %s of a period''s traffic.', hour_share),
            'Give a share above 0 and at most 1, such as 0.1.');
    END IF;
    period := CASE WHEN period IS NULL THEN stored.period ELSE core.count_period(period) END;
    RETURN (run, stored.year, network, (core.find_scenario(network)).id, coalesce(counts_year, stored.year), period,
        coalesce(hour_share, CASE WHEN period = 'daily' THEN 0.1 END, (
            SELECT (p ->> 'peak_hour_share')::double precision FROM jsonb_array_elements(profile -> 'periods') p
            WHERE p ->> 'name' = period), 1),
        ARRAY(SELECT jsonb_array_elements(profile -> 'periods') ->> 'name'),
        ARRAY(SELECT DISTINCT trim_scale(jsonb_array_elements(coalesce(profile #> '{assignment,volume_groups}',
            '[5000, 10000, 15000, 20000, 30000, 50000]'))::numeric) ORDER BY 1));
END $$;
COMMENT ON FUNCTION core.comparison(integer, integer, text, double precision) IS
    'Which counts a run is compared with, and the share of their traffic that one hour has.';

CREATE FUNCTION core.counts_for(chosen core.comparison) RETURNS SETOF store.count LANGUAGE sql STABLE AS $$
    SELECT * FROM store.count c WHERE (c.year, c.period) = (chosen.counts_year, chosen.period)
    UNION ALL
    SELECT min(c.id), min(c.name), c.year, c.a, c.b, 'daily', c.two_way, sum(c.vehicles), min(c.station), max(c.screen)
    FROM store.count c
    WHERE chosen.period = 'daily' AND c.year = chosen.counts_year AND c.period = ANY (chosen.periods)
        AND NOT EXISTS (SELECT FROM store.count d WHERE (d.year, d.a, d.b, d.period) = (c.year, c.a, c.b, 'daily'))
        AND NOT EXISTS (SELECT FROM store.count d WHERE (d.year, d.a, d.b, d.period) = (c.year, c.b, c.a, 'daily')
            AND (d.two_way OR c.two_way))
    GROUP BY c.year, c.a, c.b, c.two_way HAVING count(*) = cardinality(chosen.periods)
$$;
COMMENT ON FUNCTION core.counts_for IS
    'The counts of a comparison. A link with no daily count has the sum of its periods, if it has them all.';

CREATE FUNCTION net.geh(volume double precision, count double precision) RETURNS double precision
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN volume + count = 0 THEN 0 ELSE sqrt(2 * (volume - count) ^ 2 / (volume + count)) END
$$;
COMMENT ON FUNCTION net.geh IS 'The GEH statistic of two hourly flows.';

CREATE FUNCTION core.compared_counts(chosen core.comparison) RETURNS TABLE (
    count_id integer, a integer, b integer, two_way boolean, station text, count double precision,
    volume double precision, geh double precision, distance double precision, ftype integer, jur integer,
    screen integer, status text, covers integer[], geom geometry
) LANGUAGE sql STABLE AS $$
    SELECT c.id, c.a, c.b, c.two_way, c.station, c.vehicles::double precision, l.volume,
        net.geh(chosen.hour_share * l.volume, chosen.hour_share * c.vehicles), l.distance, l.ftype, l.jur,
        coalesce(c.screen, l.screen),
        CASE WHEN l.volume IS NULL THEN 'no link' WHEN l.loaded THEN 'compared' ELSE 'closed' END, l.covers, l.geom
    FROM core.counts_for(chosen) c, LATERAL (
        -- A run has no row for a link that is closed to every class. Its volume there is nothing.
        SELECT sum(coalesce(k.volume, 0)) AS volume, bool_or(k.volume IS NOT NULL) AS loaded,
            avg(k.distance) AS distance, (array_agg(k.ftype ORDER BY k.forward DESC, k.link_id))[1] AS ftype,
            (array_agg(k.jur ORDER BY k.forward DESC, k.link_id))[1] AS jur, max(k.screen) AS screen,
            string_to_array(string_agg(array_to_string(k.covers, ','), ','), ',')::integer[] AS covers,
            (array_agg(k.geom ORDER BY k.forward DESC, k.link_id))[1] AS geom
        FROM core.counted_links(c, chosen.year, chosen.scenario_id, chosen.run) k) l
$$;
COMMENT ON FUNCTION core.compared_counts IS 'Each count of a comparison, with the volume that passes it.';

CREATE FUNCTION net.run_counts(run integer, counts_year integer DEFAULT NULL, period text DEFAULT NULL,
    hour_share double precision DEFAULT NULL)
RETURNS TABLE (
    count_id integer, a integer, b integer, two_way boolean, station text, count double precision,
    volume double precision, difference double precision, ratio double precision, geh double precision, ftype integer,
    jur integer, screen integer, status text, geom geometry
) LANGUAGE sql STABLE SET jit = off AS $$
    SELECT c.count_id, c.a, c.b, c.two_way, c.station, c.count, c.volume, c.volume - c.count,
        c.volume / nullif(c.count, 0), c.geh, c.ftype, c.jur, c.screen, c.status, c.geom
    FROM core.comparison(run, counts_year, period, hour_share) chosen, core.compared_counts(chosen) c
    ORDER BY c.a, c.b
$$;
COMMENT ON FUNCTION net.run_counts IS
    'Each count beside a run''s volume. The counts are those of the run''s year and period, unless others are named.';

CREATE VIEW net.run_count AS
SELECT (r.id::bigint << 32) + c.count_id AS id, r.id AS run, c.a, c.b, c.two_way, c.station, c.count, c.volume,
    c.difference, c.ratio, c.geh, c.ftype, c.jur, c.screen, c.status, ((c.geom, NULL)::core.with_srid).line AS geom
FROM store.run r, net.run_counts(r.id) c;
COMMENT ON VIEW net.run_count IS 'Each run beside the counts of its year and period, as a map layer.';
