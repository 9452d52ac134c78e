-- Line summaries and rail miles: Tables 3-28 to 3-34 of COG's 2022 network report.

CREATE FUNCTION net.line_summaries(year integer, scenario text DEFAULT 'plan', periods text[] DEFAULT NULL,
    modes integer[] DEFAULT NULL)
RETURNS TABLE (period text, mode integer, name text, origin text, destination text, headway numeric, runtime numeric,
    miles numeric, mph numeric)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    owner_fields text[] := string_to_array(core.profile_of(scenario) #>> '{gtfs,owner}', ';');
    stations jsonb := (SELECT jsonb_object_agg(s.n, s.name) FROM store.station_name s);
BEGIN
    stations := coalesce(stations, '{}') || coalesce((SELECT jsonb_object_agg(s.n, s.fields ->> 'sname')
        FROM core.stations(year, scenario) s WHERE s.fields ->> 'sname' <> ''), '{}');
    RETURN QUERY
    WITH summary AS MATERIALIZED (
        SELECT * FROM net.list_lines(year, scenario, '*', periods, modes)
    ), pattern AS MATERIALIZED (
        SELECT l.name, l.period, coalesce(nullif(core.stops(l.nodes), '{}'), core.unsigned(l.nodes)) AS stops
        FROM core.lines(year, scenario) l
    )
    SELECT s.period, s.mode, s.name, ends.names[1], ends.names[2], s.headway, s.runtime, s.miles,
        round(60 * s.miles / nullif(s.runtime, 0), 1)
    FROM summary s JOIN pattern l ON (l.name, l.period) = (s.name, s.period)
    LEFT JOIN net.period p ON p.name = s.period, LATERAL (
        SELECT array_agg(coalesce(stations ->> e.n::text,
            nullif(btrim(split_part(s.keywords ->> 'OWNER', ';', array_position(owner_fields, e.field))), ''),
            'Node ' || e.n) ORDER BY e.place)
        FROM (VALUES (1, l.stops[1], '{origin}'), (2, l.stops[cardinality(l.stops)], '{destination}'))
            AS e (place, n, field)) AS ends (names)
    ORDER BY p.number, s.mode, s.name COLLATE "C";
END $$;
COMMENT ON FUNCTION net.line_summaries IS
    'Each line''s ends, service, miles and speed. An end is named by its station, OWNER or node.';

CREATE FUNCTION net.centerline_miles(year integer, scenario text DEFAULT 'plan', modes integer[] DEFAULT NULL)
RETURNS TABLE (mode integer, miles numeric) LANGUAGE sql STABLE AS $$
    WITH pattern AS MATERIALIZED (
        SELECT DISTINCT (l.vals -> 'mode')::integer AS mode, core.unsigned(l.nodes) AS nodes
        FROM core.lines(year, scenario) l
        WHERE core.runs(l) AND (modes IS NULL OR (l.vals -> 'mode')::integer = ANY (modes))
    ), hop AS (
        SELECT DISTINCT p.mode, h.a, h.b, k.miles
        FROM pattern p, core.hops(p.nodes, year, scenario) k,
            LATERAL (SELECT p.nodes[k.i], p.nodes[k.i + 1]) AS h (a, b)
    ), way AS (
        SELECT h.mode, avg(h.miles) AS miles FROM hop h GROUP BY h.mode, least(h.a, h.b), greatest(h.a, h.b)
    )
    SELECT w.mode, round(sum(w.miles), 2) FROM way w GROUP BY w.mode ORDER BY w.mode
$$;
COMMENT ON FUNCTION net.centerline_miles IS
    'The miles that each mode runs on in any period. A stretch that lines or directions share counts once.';
