-- What transit paths read of a network, besides its lines and its generated access links.

CREATE FUNCTION core.paths_profile(scenario text) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT profile || core.profile_of(scenario) FROM store.setting
$$;
COMMENT ON FUNCTION core.paths_profile IS 'A scenario''s profile. A release that lacks a whole section takes today''s.';

CREATE FUNCTION core.lists_mode(modes text, mode integer) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT EXISTS (SELECT FROM regexp_matches(modes, '(\d{1,9})(?:-(\d{1,9}))?', 'g') AS span
        WHERE mode BETWEEN span[1]::integer AND coalesce(span[2], span[1])::integer)
$$;
COMMENT ON FUNCTION core.lists_mode IS 'Whether a list such as 3,5-7 has the mode.';

CREATE FUNCTION core.line_hops(year integer, scenario text, period text) RETURNS TABLE (
    mode integer, a integer, b integer, road integer, miles double precision, minutes double precision
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET enable_nestloop = off SET jit = off AS $$
DECLARE
    miles_per_unit numeric := core.miles_per_unit(scenario);
BEGIN
    RETURN QUERY
    WITH hop AS MATERIALIZED (
        SELECT DISTINCT (l.vals -> 'mode')::integer AS mode, abs(way.a) AS a, abs(way.b) AS b
        FROM core.lines(year, scenario) l, unnest(l.nodes, l.nodes[2:]) AS h (a, b),
            LATERAL (SELECT h.a, h.b UNION ALL SELECT h.b, h.a WHERE l.vals @> '{"oneway": false}') AS way (a, b)
        WHERE l.period = line_hops.period AND h.b IS NOT NULL
    ), way AS MATERIALIZED (
        SELECT w.a, w.b, l.id, l.layer, l.vals, l.geom
        FROM core.all_links(year, scenario) l, core.ways_of(l.a, l.b, l.layer, l.vals) w
    ), chosen AS MATERIALIZED (
        SELECT DISTINCT ON (h.mode, h.a, h.b) h.*, w.id, w.layer, w.vals, w.geom
        FROM hop h LEFT JOIN way w USING (a, b)
        ORDER BY h.mode, h.a, h.b,
            CASE WHEN w.layer = 'highway' THEN 2 WHEN core.lists_mode(w.vals ->> 'modes', h.mode) THEN 1
                ELSE 3 END, w.id
    ), place AS MATERIALIZED (
        SELECT d.n, d.geom FROM core.places(year, scenario) d
    ), measured AS MATERIALIZED (
        SELECT c.*, core.link_miles(c.vals, c.layer, coalesce(c.geom, ST_MakeLine(tail.geom, head.geom)),
            miles_per_unit)::double precision AS miles
        FROM chosen c LEFT JOIN place tail ON tail.n = c.a LEFT JOIN place head ON head.n = c.b
    )
    SELECT m.mode, m.a, m.b, CASE m.layer WHEN 'highway' THEN m.id END, m.miles, CASE m.layer WHEN 'transit'
        THEN core.link_minutes(m.vals, m.miles, '{rail_time,time,trantime}')
            ELSE nullif(core.as_number(m.vals -> 'trantime'), 0) END
    FROM measured m;
END $$;
COMMENT ON FUNCTION core.line_hops IS
    'The steps of a period''s lines: on a track of their mode, or else a road. '
    'Minutes are the link''s own, if it has any.';

CREATE FUNCTION core.link_minutes(vals jsonb, miles double precision, times text[]) RETURNS double precision
LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(
        (SELECT core.as_number(vals -> name) FROM unnest(times) WITH ORDINALITY AS u (name, place)
            WHERE core.as_number(vals -> name) > 0 ORDER BY place LIMIT 1),
        60 * miles / nullif(coalesce(core.as_number(vals -> 'speed'), core.as_number(vals -> 'pspeed')), 0))
$$;
COMMENT ON FUNCTION core.link_minutes IS
    'The first of a transit link''s times that it has, or else its time at its speed.';

CREATE FUNCTION core.coded_access(year integer, scenario text) RETURNS TABLE (
    a integer, b integer, driven boolean, miles double precision, minutes double precision
) LANGUAGE sql STABLE AS $$
    WITH rule AS MATERIALIZED (
        SELECT core.miles_per_unit(scenario) AS miles_per_unit,
            coalesce((p #> '{stations,walk_mph}')::float8, 3) AS walk_mph,
            ARRAY(SELECT jsonb_array_elements(p #> '{paths,drive_modes}')::integer) AS drive_modes
        FROM core.paths_profile(scenario) p
    )
    SELECT way.a, way.b, driven, miles, coalesce(core.link_minutes(l.vals, miles, '{time,wktime}'),
        CASE WHEN NOT driven THEN 60 * miles / r.walk_mph END)
    FROM core.all_links(year, scenario) l, rule r,
        CAST(core.link_miles(l.vals, l.layer, l.geom, r.miles_per_unit) AS double precision) AS miles,
        LATERAL (SELECT EXISTS (
            SELECT FROM unnest(r.drive_modes) m WHERE core.lists_mode(l.vals ->> 'modes', m))) AS mode (driven),
        LATERAL (SELECT l.a, l.b UNION ALL SELECT l.b, l.a WHERE NOT l.vals @> '{"oneway": true}') AS way (a, b)
    WHERE l.layer = 'transit' AND core.statement_kind(l.vals) = 'access'
    ORDER BY 1, 2, l.id
$$;
COMMENT ON FUNCTION core.coded_access IS 'The access links that coders keep, a row for each direction.';
