-- Traffic counts. A count keeps the A and B that it came with, and lies at the middle of the stretch that they name.

CREATE TRIGGER record_row AFTER INSERT OR UPDATE OR DELETE ON store.count
FOR EACH ROW EXECUTE FUNCTION core.record_row();

CREATE FUNCTION core.count_period(period text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN lower(period) = 'daily' THEN 'daily' ELSE net.find_period(period) END
$$;
COMMENT ON FUNCTION core.count_period IS 'A period''s own name, or daily.';

CREATE TYPE core.counted_link AS (
    forward boolean, link_id integer, volume double precision, distance double precision, ftype integer, jur integer,
    screen integer, covers integer[], geom geometry);
COMMENT ON TYPE core.counted_link IS
    'A link under a count. Its volume is null if the run did not load it; covers has all the pieces of the stretch.';

CREATE FUNCTION core.counted_links(counted store.count, year integer, scenario_id integer, run integer DEFAULT NULL)
RETURNS SETOF core.counted_link LANGUAGE plpgsql STABLE ROWS 2
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off AS $$
#variable_conflict use_variable
BEGIN
    RETURN QUERY
    WITH stretch AS MATERIALIZED (
        SELECT way.as_given, t.road_id, (t.fraction < u.fraction) = way.as_given AS forward,
            least(t.fraction, u.fraction) AS lo, greatest(t.fraction, u.fraction) AS hi,
            (t.fraction + u.fraction) / 2 AS middle
        FROM core.position t JOIN core.position u ON u.road_id = t.road_id AND u.n = counted.b,
            (VALUES (true), (false)) AS way (as_given)
        WHERE t.n = counted.a AND t.fraction <> u.fraction AND (way.as_given OR counted.two_way)
    ), found AS (
        SELECT s.as_given, s.road_id, coalesce(loaded.link_id, (coded.link).id) AS link_id, loaded.volume,
            coalesce(loaded.distance, core.as_number((coded.link).vals -> 'distance')) AS distance,
            coalesce(loaded.ftype, core.as_number((coded.link).vals -> 'ftype')::integer) AS ftype,
            coalesce(loaded.jur, core.as_number((coded.link).vals -> 'jur')::integer) AS jur,
            coded.screen, coded.covers, (coded.link).geom,
            ARRAY[coalesce(loaded.a, (coded.link).a), coalesce(loaded.b, (coded.link).b)]
                <@ ARRAY[counted.a, counted.b] AS direct
        FROM stretch s
        CROSS JOIN LATERAL (
            SELECT (array_agg(l) FILTER (WHERE l.lo <= s.middle AND s.middle < l.hi))[1] AS link,
                max(nullif(core.as_number(l.vals -> 'screen'), 0))::integer AS screen, array_agg(l.id) AS covers
            FROM cache.span p JOIN cache.link l ON l.version = p.version
            WHERE (p.subject, p.kind) = (s.road_id, 'road') AND p.scenario_id IN (0, scenario_id)
                AND p.from_year <= year AND year < p.to_year
                AND l.layer = 'highway' AND l.forward = s.forward AND l.lo < s.hi AND l.hi > s.lo) coded
        -- The run's own pieces, since the road may have been split or retired after it.
        LEFT JOIN LATERAL (
            SELECT v.* FROM core.position t
            CROSS JOIN LATERAL (SELECT * FROM store.run_link v WHERE v.run_id = run
                AND v.link_id = 2 * coalesce(t.split_id, t.road_id) + (NOT s.forward)::integer AND v.a = t.n LIMIT 1) v
            JOIN core.position u ON u.road_id = s.road_id AND u.n = v.b
            WHERE t.road_id = s.road_id
                AND least(t.fraction, u.fraction) <= s.middle AND s.middle < greatest(t.fraction, u.fraction)
            LIMIT 1) loaded ON true
    )
    -- Parallel links share a count, but A-B does not share it with an A-M-B that an import has put beside it.
    SELECT f.as_given, f.link_id, f.volume, f.distance, f.ftype, f.jur, f.screen, f.covers, f.geom::geometry
    FROM (
        SELECT *, rank() OVER (PARTITION BY as_given ORDER BY CASE WHEN NOT direct THEN road_id END DESC) AS choice
        FROM found WHERE link_id IS NOT NULL) f
    WHERE f.choice = 1;
END $$;
COMMENT ON FUNCTION core.counted_links IS
    'The links that pass a count, in a network and in a run on it. Forward ones go from its A to its B.';

CREATE VIEW net.count AS
SELECT c.id, c.year, c.a, c.b, c.period, c.two_way, c.vehicles AS count, c.station,
    coalesce(c.screen, l.screen) AS screen,
    CASE WHEN l.directions = 0 THEN 'no link' WHEN c.two_way AND l.directions = 1 THEN 'one-way link'
        ELSE 'on a link' END AS status,
    ((l.geom, NULL)::core.with_srid).line AS geom
FROM store.count c, LATERAL (
    SELECT count(DISTINCT forward) AS directions, max(screen) AS screen,
        (array_agg(geom ORDER BY forward DESC))[1] AS geom
    FROM core.counted_links(c, greatest(c.year, (SELECT (core.base()).year)), (SELECT core.plan()))) l;
COMMENT ON VIEW net.count IS 'Every count, on the plan''s network of its year, or on the base if that is later.';

CREATE FUNCTION net.store_counts(year integer, counts jsonb, replace boolean DEFAULT false,
    OUT added integer, OUT changed integer, OUT removed integer)
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    given store.count[] := ARRAY(SELECT c FROM jsonb_populate_recordset(NULL::store.count, counts) c);
BEGIN
    PERFORM core.take_turn();
    PERFORM core.network((core.base()).year, 'plan');
    IF (year BETWEEN 1800 AND 2999) IS NOT TRUE THEN
        PERFORM core.refuse(format('%s cannot be the year of counts.', year), 'Give four digits, such as 2025.');
    END IF;
    -- A road has a two-way total or counts by direction, so the one kind takes the place of the other.
    DELETE FROM store.count c WHERE c.id IN (
        (SELECT o.id FROM store.count o WHERE o.year = year AND replace
        UNION SELECT o.id FROM store.count o JOIN unnest(given) g ON (g.a, g.b, g.period) = (o.b, o.a, o.period)
        WHERE o.year = year AND (o.two_way OR g.two_way))
        EXCEPT SELECT o.id FROM store.count o JOIN unnest(given) g USING (a, b, period) WHERE o.year = year);
    GET DIAGNOSTICS removed = ROW_COUNT;
    UPDATE store.count c SET (two_way, vehicles, station, screen) = (g.two_way, g.vehicles, g.station, g.screen)
    FROM unnest(given) g
    WHERE (c.year, c.a, c.b, c.period) = (year, g.a, g.b, g.period)
        AND (c.two_way, c.vehicles, c.station, c.screen) IS DISTINCT FROM (g.two_way, g.vehicles, g.station, g.screen);
    GET DIAGNOSTICS changed = ROW_COUNT;
    INSERT INTO store.count (name, year, a, b, period, two_way, vehicles, station, screen)
    SELECT format('%s-%s (%s, %s)', g.a, g.b, core.count_period(g.period), year), year, g.a, g.b, g.period, g.two_way,
        g.vehicles, g.station, g.screen
    FROM unnest(given) g ON CONFLICT DO NOTHING;
    GET DIAGNOSTICS added = ROW_COUNT;
END $$;
COMMENT ON FUNCTION net.store_counts IS
    'For "netdb import counts". Adds or changes a year''s counts, and with replace removes its others.';
